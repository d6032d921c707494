"""The planner's answers about how to read their files: the `[read]` table of network.toml."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from hubcore.errors import InputError, Problem, did_you_mean
from hubcore.network.costs.entries import StatedCosts
from hubcore.network.options import KM_PER_MILE
from hubcore.network.schema import TABLES

IGNORE = "ignore"
SUM = "sum"
TONS_IN = {"tons": 1.0, "tonnes": 1.0, "kilotons": 1000.0, "kilograms": 0.001, "pounds": 0.0005}
HOURS_IN = {"hours": 1.0, "days": 24.0, "minutes": 1 / 60, "seconds": 1 / 3600, "weeks": 168.0}
KM_IN = {"km": 1.0, "mi": KM_PER_MILE, "m": 0.001}

Declared = TypeVar("Declared", bound=BaseModel)


class _Shared(BaseModel):
    """Choices that hold for every file, or under `files` for one."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    encoding: str | None = Field(None, description="The code page of a file that is not Unicode, such as cp1250.")
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark: settles 1,234 and 1.234.")
    dates: Literal["day_first", "month_first"] | None = Field(None, description="Settles 03/04/2026.")
    keep: dict[str, list[str]] = Field({}, description="Keep only the rows with one of these values in a column.")
    blank_labels: Literal["above", "refuse"] | None = Field(
        None, description="A blank origin repeats the one above it, as in a pivot table, or is a fault."
    )
    volume_column: str | None = Field(None, description='Which of several columns is the volume, or "sum" for all.')
    rows: Literal["shipments", "lanes"] | None = Field(
        None, description="Each row is one shipment, or gives the volume of a lane."
    )
    volume_in: Literal["units", "header", "tons", "tonnes", "kilotons", "kilograms", "pounds"] | None = Field(
        None, description="What volumes are given in. Weights are converted, and units are taken as they are."
    )
    tons_per_load: float | None = Field(None, ge=1e-3, le=1e6, description="Converts weights to loads.")
    cubic_metres_per_load: float = Field(60, ge=1e-3, le=1e6, description="Converts cubic measures to loads.")
    scale: float | None = Field(None, ge=1e-6, le=1e9, description="Multiplies volumes, in place of a header's 000s.")
    prices: Literal["each", "total"] | None = Field(
        None, description="A price is for one unit, or for all the volume of its row."
    )
    year: int | None = Field(None, ge=1900, le=2200, description="Which of several years is read.")
    carried_by: Literal["truck", "rail", "intermodal", "all"] | None = Field(
        None, description="The mode whose freight is read from a FAF table."
    )
    time_in: Literal["hours", "days", "minutes", "seconds", "weeks"] | None = Field(
        None, description="What times are given in. They are converted to hours."
    )
    period: Literal["year", "quarter", "month", "week", "day"] | None = Field(
        None, description="The time that volumes cover. They are scaled to a year."
    )
    distance_unit: Literal["mi", "km", "m"] | None = Field(
        None, description="What distances are given in. They are converted to the network's unit."
    )
    mode: Literal["road", "rail", "both"] | None = Field(None, description="The mode of distances that state none.")

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "ascii")
        except (LookupError, ValueError):
            raise ValueError("Name a code page, such as cp1252") from None
        return name

    @field_validator("keep", mode="before")
    @classmethod
    def _lists(cls, keep: Any) -> Any:
        if not isinstance(keep, dict):
            return keep
        return {column: values if isinstance(values, list | tuple) else [values] for column, values in keep.items()}


class FileChoices(_Shared):
    """Choices for one file, or one sheet of a workbook."""

    table: str | None = Field(None, description='The table that the file holds, or "ignore".')
    layout: Literal["rows", "matrix"] | None = Field(None, description="A row for each lane, or a matrix.")
    repeats: Literal["leave_out", "add"] | None = Field(
        None, description="Flows that repeat another file's are left out, or added to them."
    )
    header_row: int | None = Field(None, ge=1, description="The row that holds the column names.")
    columns: dict[str, str] = Field({}, description='The file\'s header for each of our columns, or "" for none.')

    @field_validator("table")
    @classmethod
    def _known_table(cls, name: str | None) -> str | None:
        if name not in (None, IGNORE, *TABLES):
            raise ValueError(f"Choose one of {', '.join(TABLES)} or {IGNORE}")
        return name


class Choices(_Shared):
    """Everything is optional: what is left out is detected, or asked about."""

    files: dict[str, FileChoices] = Field({}, description='Choices for one file, or for "book.xlsx [sheet]".')
    coordinates: str | None = Field(
        None,
        pattern=r"^(plane|degrees|swapped|west|as_given|(?i:epsg):\d+)$",
        description='x and y are "plane", "degrees" or in a system such as "EPSG:32618"; '
        'lat and lon are "swapped", "west" (with no minus sign) or "as_given".',
    )
    first_day: date | None = Field(None, description="The date of day 1 in orders. Default: the earliest.")
    leading_zeros: Literal["ignore", "keep"] | None = Field(None, description="Whether the id 011 means the node 11.")
    same_as: dict[str, str] = Field({}, description="The node that each unknown id or name stands for.")
    accept_suggestions: bool = Field(False, description="Take each clear suggestion for an unknown id or name.")
    unknown_nodes: Literal["refuse", "drop", "add"] = Field(
        "refuse", description="Rows that name no node are faults, are left out, or add a node at the town of that name."
    )
    lane_ends: Literal["own", "nearest"] | None = Field(
        None, description="Lane ends given by coordinates become nodes of their own, or move to the nearest node."
    )
    place_codes: Literal["zip", "zip3", "faf", "fips", "none"] | None = Field(
        None, description="What places given as numbers are. zip3 also merges full ZIP codes into their areas."
    )
    country: str | None = Field(None, description="The country to look for towns in, by name or code.")
    accept_towns: bool = Field(False, description="Take the likeliest town where a name is doubtful.")
    places: dict[str, tuple[float, float]] = Field({}, description="The latitude and longitude of a named place.")

    def for_file(self, file: str) -> FileChoices:
        shared = self.model_dump(include=set(_Shared.model_fields))
        own = self.files[file].model_dump(exclude_unset=True, exclude_none=True) if file in self.files else {}
        return FileChoices.model_validate(shared | own | {"keep": self.keep | own.get("keep", {})})


@dataclass(frozen=True)
class Question:
    """Something that the files leave open. `key` is the choice that settles it, for `file` if that is given.

    `answer` is the choice made, and `assumed` is what holds without one. With neither, the files are not read.
    """

    key: str
    text: str
    options: Mapping[str, str]
    answer: str | None = None
    assumed: str | None = None
    file: str | None = None
    row: int | None = None
    column: str | None = None

    @property
    def settled(self) -> str | None:
        return self.answer or self.assumed

    @property
    def for_one_file(self) -> bool:
        """Whether the choice is one that can differ from file to file."""
        return self.key in FileChoices.model_fields

    def problem(self) -> Problem:
        others = " or ".join(f'"{value}"' for value in [value for value in self.options if value != self.assumed][:3])
        taken = f" Assumed: {self.options[self.assumed]}." if self.assumed else ""
        remedy = f"{'Otherwise set' if self.assumed else 'Set'} {self.key} = {others} under [read] in network.toml."
        return Problem(self.text + taken, remedy, self.file, self.row, self.column)


def merged(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Nested tables of choices, the later winning."""
    result: dict[str, Any] = {}
    for layer in layers:
        for key, value in layer.items():
            both = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
            result[key] = merged(result[key], value) if both else value
    return result


def validated(declared: type[Declared], values: Any, file: str | None = None) -> Declared:
    """Options or choices from what a user wrote, with faults in the planner's words."""
    try:
        return declared.model_validate(values)
    except ValidationError as error:
        raise InputError(_explained(fault, declared, file) for fault in error.errors()) from None


def _explained(fault: Mapping[str, Any], declared: type[BaseModel], file: str | None) -> Problem:
    path = ".".join(map(str, fault["loc"])) or "read"
    if fault["type"] == "extra_forbidden":
        inner = StatedCosts if fault["loc"][0] == "costs" else FileChoices
        known = (inner if len(fault["loc"]) > 1 else declared).model_fields
        remedy = did_you_mean(str(fault["loc"][-1]), known) or f"The keys are {', '.join(known)}."
        return Problem(f"There is no key '{path}'.", remedy, file)
    if fault["type"] == "string_pattern_mismatch":
        reason = declared.model_fields[path].description or ""
    else:
        reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "It should").rstrip(".") + "."
    return Problem(f"{path} cannot be {fault['input']!r:.80}.", reason, file)
