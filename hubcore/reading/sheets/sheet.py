"""Work out what a grid holds: its table, its header row, and which column is which."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from hubcore.errors import InputError, Problem, did_you_mean
from hubcore.network.checks.columns import tidy
from hubcore.network.checks.findings import counted, quoted
from hubcore.network.checks.suggestions import as_whole_number
from hubcore.network.schema import MODES, TABLES
from hubcore.reading.choices import IGNORE, FileChoices
from hubcore.reading.files.grid import Grid
from hubcore.reading.notation.periods import months_in
from hubcore.reading.notation.vocabulary import (
    columns_of,
    match_columns,
    may_be_volume,
    missing_columns,
    table_fit,
    tables_named,
    unit_named,
)
from hubcore.reading.sheets.headers import read_headers
from hubcore.reading.tables.numbers import figures_in

_TITLE_ROWS = 25
_WIDEST_LIST = 300
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Sheet:
    """How one file or sheet is understood. `table` is None for one that is left out.

    `header` is the header's position in the grid, and `headers` has the grid's column under each name.
    `certain` says that the planner chose the table, or gave the file its very name. `depth` is the number of header
    rows, `parts` are the headers that add up to the volume, and `months` is the time that the headers say it covers.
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

    def figures(self, headers: Sequence[str]) -> pd.DataFrame:
        """Those of these columns that hold numbers, over a sample of the rows."""
        where = self.grid.where[self.start :: self.row_count // _SAMPLE_ROWS + 1]
        columns = {
            header: figures_in(self.grid.take(where[:, self.headers[header]])) for header in headers[:_WIDEST_LIST]
        }
        return pd.DataFrame({header: values for header, values in columns.items() if values is not None})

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
        return f"{self.columns.get(name, '')} {self.units.get(name, '')}"

    def by_mode(self) -> list["Sheet"]:
        """Links with a column of road distances and one of rail distances, as a sheet for each. Else nothing."""
        if self.table != "links" or "mode" in self.columns or not unit_named("mode", self.heading("distance")):
            return []
        sheets = []
        for mode in MODES:
            own = [header for header in self.headers if unit_named("mode", header) == mode]
            hours = [header for header in own if re.search("(?i)hour|hrs|time|min", header)]
            lengths = match_columns("links", [header for header in own if header not in hours])
            if "distance" in lengths:
                columns = {**self.columns, "distance": lengths["distance"]} | ({"hours": hours[0]} if hours else {})
                sheets.append(replace(self, columns=columns))
        return sheets if len(sheets) > 1 else []

    @property
    def description(self) -> str:
        if self.table is None:
            return "left out"
        sources = {name: f"'{header}'" for name, header in self.columns.items() if name != header}
        sources |= {"volume": f"the sum of {quoted(list(self.parts))}"} if self.parts else {}
        renamed = ", ".join(f"{name} from {source}" for name, source in sources.items())
        shape = "a matrix of " * self.matrix + counted(self.row_count, "row")
        return f"{self.table}, {shape}" + (f", with {renamed}" if renamed else "")

    def values(self, header: str, most: int) -> list[str]:
        """The commonest values under a header."""
        cells = self.grid.take(self.grid.where[self.start :, self.headers[header]])
        return cells.value_counts().index[:most].tolist()

    def first_rows(self, count: int) -> dict[str, list[str]]:
        where = self.grid.where[self.start : self.start + count]
        return {header: self.grid.take(where[:, column]).tolist() for header, column in list(self.headers.items())[:40]}


def understand(grid: Grid, chosen: FileChoices) -> Sheet:
    if not len(grid.rows):
        raise InputError(Problem("The file is empty.", "Fill it in, or leave it out.", grid.file))
    named = tables_named(grid.title)
    table = chosen.table if chosen.table in TABLES else next((name for name in named if named[name] == 2), None)
    certain = table is not None
    header = _header(grid, table, chosen)
    headers, depth = read_headers(grid, header)
    if table is None and len(headers) <= _WIDEST_LIST:
        fits = {name: fit + named.get(name, 0) for name in TABLES if (fit := table_fit(name, list(headers)))}
        table = max(fits, key=fits.__getitem__, default=None)
        if table in ("links", "loads") and table not in named:
            sheet = Sheet(grid, "flows", False, False, header, headers, match_columns("flows", list(headers)), depth)
            table = "flows" if _has_volume(sheet, table, chosen) else table
    matrix = chosen.layout == "matrix" if chosen.layout else _is_matrix(grid, header, table, named, chosen)
    if matrix and not certain:
        distances = "links" in named or unit_named("mode", grid.title) or unit_named("distance_unit", grid.title)
        table = "links" if distances and "flows" not in named else "flows"
    table = table or next((name for name in named if match_columns(name, list(headers))), None)
    if table is None or chosen.table == IGNORE:
        return Sheet(grid, None, False, False, header, headers, {}, depth)
    if matrix and table in ("flows", "links"):
        return Sheet(grid, table, certain, True, header, headers, {})
    fixed = {name: _chosen_header(grid.file, table, name, given, headers) for name, given in chosen.columns.items()}
    return Sheet(grid, table, certain, False, header, headers, match_columns(table, list(headers), fixed), depth)


def _has_volume(sheet: Sheet, rival: str, chosen: FileChoices) -> bool:
    """Whether lanes that also fit the `rival` table have a column of figures that may be their volume."""
    if set(missing_columns("flows", sheet.columns)) - {"volume"}:
        return False
    if "volume" in chosen.columns or find_header(chosen.volume_column or "", sheet.headers):
        return True
    taken = match_columns(rival, list(sheet.headers)).values()
    if volume := sheet.columns.get("volume"):
        # The edges of a graph have a weight too.
        return volume not in taken and volume.casefold() != "weight"
    spare = [
        str(header) for header in sheet.figures(sheet.unused) if header not in taken and may_be_volume(str(header))
    ]
    lanes = rival == "loads" or "flows" in tables_named(sheet.grid.title)
    return any(lanes or months_in(header) for header in spare)


def find_header(wanted: str, headers: Mapping[str, int]) -> str | None:
    return wanted if wanted in headers else {name.casefold(): name for name in headers}.get(tidy(wanted).casefold())


def _chosen_header(file: str, table: str, name: str, given: str, headers: Mapping[str, int]) -> str:
    if name not in columns_of(table):
        raise InputError(Problem(f"{table} has no column '{name}'.", did_you_mean(name, columns_of(table)), file))
    if given and not find_header(given, headers):
        raise InputError(
            Problem(f"There is no column '{given}' to take as {name}.", did_you_mean(given, headers), file)
        )
    return find_header(given, headers) or ""


def _header(grid: Grid, table: str | None, chosen: FileChoices) -> int:
    """The first row that has all a table's columns, else the first that is about as wide as the rows below."""
    if chosen.header_row:
        return min(int(np.searchsorted(grid.rows, chosen.header_row)), len(grid.rows) - 1)
    counts = grid.filled[: 2 * _TITLE_ROWS].sum(axis=1)
    usual = max(float(np.median(counts[len(counts) // 2 :])), min(2, counts.max()))
    for position, count in enumerate(counts[:_TITLE_ROWS]):
        if 2 <= count <= _WIDEST_LIST and count >= usual / 2:
            headers = [text for text in map(tidy, grid.row(position)) if text]
            # Flows whose volume has no known header have just the columns of loads.
            if any(
                table_fit(name, headers)
                for name in (("flows", "loads") if table == "flows" else [table] if table else TABLES)
            ):
                return position
    return int(np.argmax(counts >= max(min(2, usual), 0.7 * usual - 0.5)))


def _is_matrix(grid: Grid, header: int, table: str | None, named: Mapping[str, int], chosen: FileChoices) -> bool:
    """The labels across the top recur down the side, or a file of flows has numbers where its columns should be."""
    if table not in (None, "flows", "links") or chosen.columns or header + 1 == len(grid.rows):
        return False
    side = int(grid.filled[header + 1 :].any(axis=0).argmax())
    across = [text for text in map(tidy, grid.row(header)[side + 1 :]) if text]
    if not across or (table and len(across) <= _WIDEST_LIST and table_fit(table, list(read_headers(grid, header)[0]))):
        return False
    down = {_loosely(text) for text in grid.take(grid.where[header + 1 :, side]).unique().tolist()}
    if len(down) < 0.9 * (len(grid.rows) - header - 2):
        return False
    if sum(_loosely(text) in down for text in across) >= max(min(len(across), len(down)) / 2, 1 + (table is None)):
        return True
    cells = grid.take(grid.where[header + 1 : header + 20, side + 1 : side + 50].ravel())
    numeric = cells.str.contains(r"[^\W\d]").mean() < 0.05
    expected = table or "flows" in named or "links" in named
    return bool(expected and numeric and not match_columns(table or "flows", across[:_WIDEST_LIST]))


def _loosely(label: str) -> str:
    return as_whole_number(label) or tidy(label).casefold()
