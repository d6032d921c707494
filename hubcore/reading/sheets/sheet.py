"""A grid, with what it has been judged to hold."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import pandas as pd

from hubcore.network.checks.columns import tidy
from hubcore.network.checks.findings import counted, quoted
from hubcore.network.schema import MODES
from hubcore.reading.files.grid import ERRORS, WIDEST_LIST, Grid
from hubcore.reading.notation.columns import columns_of, match_columns, missing_columns
from hubcore.reading.notation.numbers import figures_in
from hubcore.reading.notation.vocabulary import mentioned, says, tables_named

# What a row of flows is: a lane with its volume, one shipment, a lane with only a price, or a row of a FAF table.
Rows = Literal["lanes", "shipments", "rates", "faf"]
_SAMPLE_ROWS = 200
_WITH_UNIT = re.compile(r"[-+]?[0-9][0-9.,' ]*?( ?[^\W\d_][^\W_]*\.?)")


@dataclass(frozen=True)
class Sheet:
    """How one file or sheet is understood. `table` is None for one that is left out.

    `header` is the header's position in the grid, and `headers` has the grid's column under each name.
    `certain` says that the planner chose the table, or gave the file its very name. `depth` is the number of header
    rows, `parts` are the headers that add up to the volume, and `months` is the time that the headers say it covers.
    Shipments may give the relay model's loads too. A `partial` list of nodes says where some of the places are.
    """

    grid: Grid = field(repr=False)
    table: str | None
    certain: bool
    matrix: bool
    header: int
    headers: Mapping[str, int]
    columns: Mapping[str, str]
    depth: int = 1
    parts: tuple[str, ...] = ()
    months: float | None = None
    rows: Rows = "lanes"
    gives_loads: bool = False
    partial: bool = False

    @property
    def file(self) -> str:
        return self.grid.file

    @property
    def header_row(self) -> int:
        return int(self.grid.rows[self.header])

    @property
    def start(self) -> int:
        """The position of the first row below the header."""
        return self.header + self.depth

    @property
    def row_count(self) -> int:
        return len(self.grid.rows) - self.start

    @property
    def follows_format(self) -> bool:
        """Whether the file and its columns have the format's very names, and so its meaning."""
        named = self.table is not None and tables_named(self.grid.title).get(self.table) == 2
        required = [name for name, column in columns_of(self.table).items() if column.required] if self.table else []
        return named and all(self.columns.get(name) == name for name in required)

    @property
    def unused(self) -> list[str]:
        used = {*self.columns.values(), *self.parts}
        return [header for header in self.headers if header not in used]

    @property
    def missing(self) -> list[str]:
        """The required columns that it lacks."""
        if self.table is None or self.matrix:
            return []
        return [name for name in missing_columns(self.table, self.columns) if name != "volume" or self.rows == "lanes"]

    def left_out(self) -> "Sheet":
        return Sheet(self.grid, None, False, False, self.header, self.headers, {}, self.depth)

    def with_columns(self, **headers: str | None) -> "Sheet":
        """None takes a column away, and a header leaves the column that it had."""
        kept = {name: header for name, header in self.columns.items() if header not in headers.values()}
        return replace(self, columns={name: header for name, header in (kept | headers).items() if header})

    @property
    def _sample_rows(self) -> slice:
        return slice(self.start, None, self.row_count // _SAMPLE_ROWS + 1)

    def _sampled(self, header: str) -> pd.Series:
        return self.grid.take(self.grid.where[self._sample_rows, self.headers[header]])

    def sample(self, header: str) -> list[str]:
        """The filled cells under a header, in rows spread over the sheet."""
        return [text for text in self._sampled(header).tolist() if text and text not in ERRORS and text != header]

    def suffix(self, header: str) -> str:
        """The unit that follows the figures of a column, as in "28,400 lbs"."""
        sample = self.sample(header)[:20]
        found = Counter(match[1].strip() for text in sample if (match := _WITH_UNIT.fullmatch(text)))
        unit, count = next(iter(found.most_common(1)), ("", 0))
        return (
            unit
            if 2 * count > len(sample) and (mentioned("volume_in", unit) or mentioned("distance_unit", unit))
            else ""
        )

    def figures(self, headers: Sequence[str]) -> pd.DataFrame:
        """Those of these columns that hold numbers, over a sample of the rows."""
        cells = {header: self._sampled(header) for header in headers[:WIDEST_LIST] if header in self._with_values}
        columns = {
            header: figures_in(each.str.removesuffix(self.suffix(header)).str.strip() if self.suffix(header) else each)
            for header, each in cells.items()
        }
        return pd.DataFrame({header: values for header, values in columns.items() if values is not None})

    @cached_property
    def _with_values(self) -> set[str]:
        filled = self.grid.filled[self._sample_rows]
        return {header for header, column in self.headers.items() if filled[:, column].any()}

    @cached_property
    def units(self) -> dict[str, str]:
        """What a row of units under the header says of each column: it has no digit, and lacks a required label."""
        if self.table is None or self.matrix or self.row_count < 2:
            return {}
        row, kinds = self.grid.row(self.start), columns_of(self.table)
        cells = {name: row[self.headers[header]] for name, header in self.columns.items()}
        units = {name: cell for name, cell in cells.items() if cell and kinds[name].kind in ("number", "integer")}
        unlabelled = any(kinds[name].required and not cell for name, cell in cells.items())
        return units if unlabelled and not any(map(str.isdigit, "".join(row).replace("1000", ""))) else {}

    def heading(self, name: str) -> str:
        """A column's header, with its unit if that stands below. A matrix may name its volume in its corner."""
        if self.matrix and name == "volume":
            return self.grid.row(self.header)[int(self.grid.filled[self.start :].any(axis=0).argmax())]
        header = self.columns.get(name, "")
        unit = self.units.get(name) or (
            self.suffix(header) if header and name in ("volume", "distance", "weight") else ""
        )
        return f"{header} {unit}".strip()

    @property
    def titles(self) -> list[str]:
        """The texts above the header."""
        return [text for position in range(self.header) for text in self.grid.row(position) if text]

    def by_mode(self) -> list["Sheet"]:
        """Links with a column of road distances and one of rail distances, as a sheet for each. Else nothing."""
        if self.table != "links" or "mode" in self.columns or not mentioned("mode", self.heading("distance")):
            return []
        sheets = []
        for mode in MODES:
            own = [header for header in self.headers if mentioned("mode", header) == mode]
            hours = [header for header in own if says("duration", header) or mentioned("time_in", header)]
            lengths = match_columns("links", [header for header in own if header not in hours])
            if "distance" in lengths:
                columns = {**self.columns, "distance": lengths["distance"]} | ({"hours": hours[0]} if hours else {})
                sheets.append(replace(self, columns=columns))
        return sheets if len(sheets) > 1 else []

    @property
    def description(self) -> str:
        sources = {name: f"'{header}'" for name, header in self.columns.items() if name != header}
        sources |= {"volume": f"the sum of {quoted(list(self.parts))}"} if self.parts else {}
        renamed = ", ".join(f"{name} from {source}" for name, source in sources.items())
        return self.summary + (f", with {renamed}" if renamed else "")

    @property
    def summary(self) -> str:
        if self.table is None:
            return "left out"
        what = {"shipments": "shipments", "rates": "rates", "faf": "a FAF table"}.get(self.rows, self.table)
        return f"{what.replace('_', ' ')}, {'a matrix of ' * self.matrix}{counted(self.row_count, 'row')}"

    def values(self, header: str, most: int) -> list[str]:
        """The commonest values under a header."""
        return self.grid.take(self.grid.where[self.start :, self.headers[header]]).value_counts().index[:most].tolist()

    def first_cells(self, header: str, count: int) -> list[str]:
        return self.grid.take(self.grid.where[self.start : self.start + count, self.headers[header]]).tolist()


def find_header(wanted: str, headers: Mapping[str, int]) -> str | None:
    return wanted if wanted in headers else {name.casefold(): name for name in headers}.get(tidy(wanted).casefold())
