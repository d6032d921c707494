"""What `network.toml` may say about a network."""

import unicodedata
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from hubcore.network.costs.entries import StatedCosts

KM_PER_MILE = 1.609344
TONS_PER_LOAD = 20.0
MOST_CIRCUITY = 100.0
LEAST_SPEED, MOST_SPEED = 1e-6, 1e6
_TON_WORDS = {"t", "ton", "tons", "tonne", "tonnes"}
_UNIT_NAMES = {"miles": "mi", "kilometres": "km", "kilometers": "km"}
_RAIL_ACCESS_MILES = 20.0
_DEFAULT_MPH = {"road": 30.0, "rail": 22.0}

Basis = Literal["published", "practical"]
Unlisted = Literal["estimate", "shortest_path", "routed", "forbidden"]


class Options(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    format: Literal[1] = Field(1, description="The version of the file format.")
    name: str = Field("Network", pattern=r"\S", description="The name on pages and reports.")
    source: str = Field("", description="Where the data come from, and what is synthetic. Reports print it.")
    basis: Basis | None = Field(
        None,
        description="`practical` takes its defaults from real routes, the cost sheet and the operating rules, and "
        "`published` from the papers. Unstated: `practical` for `hubcore plan`, `services` and uploads.",
    )
    distance_unit: Literal["mi", "km"] = Field("mi", description="The unit of every distance.")
    volume_unit: str = Field("loads", description="The unit of every volume, in the plural.")
    currency: str = Field("$", description="The sign or code of the currency.")
    road_circuity: float = Field(
        1.2, ge=1, le=MOST_CIRCUITY, description="Estimated road distance over the great circle."
    )
    rail_circuity: float = Field(
        1.3, ge=1, le=MOST_CIRCUITY, description="Estimated rail distance over the great circle."
    )
    road_speed: float | None = Field(
        None, ge=LEAST_SPEED, le=MOST_SPEED, description="Distance an hour, rest included. Default: 30 mph."
    )
    rail_speed: float | None = Field(
        None, ge=LEAST_SPEED, le=MOST_SPEED, description="The same, terminal time included. Default: 22 mph."
    )
    unlisted_road: Unlisted | None = Field(
        None,
        description="The road distance of a pair that links lacks. Unstated: `routed` on the practical basis or "
        "with lines of your own, and else `estimate`.",
    )
    unlisted_rail: Unlisted | None = Field(None, description="The same for rail.")
    rail_access: float | None = Field(
        None, ge=0, le=1e5, description="Where rail is routed, how far a candidate may be from a line. Default: 20 mi."
    )
    settings: dict[str, dict[str, Any]] = Field({}, description="`[settings.MODEL]` replaces that model's defaults.")
    published_settings: dict[str, dict[str, Any]] = Field({}, description="The same, on the published basis alone.")
    costs: StatedCosts = Field(StatedCosts.model_validate({}), description="`[costs]` gives entries of the cost sheet.")

    @field_validator("name", "source", "volume_unit", "currency")
    @classmethod
    def _tidied(cls, text: str) -> str:
        return unicodedata.normalize("NFC", text.strip())

    @field_validator("basis", "distance_unit", "unlisted_road", "unlisted_rail", mode="before")
    @classmethod
    def _any_case(cls, word: Any) -> Any:
        return _UNIT_NAMES.get(word.casefold(), word.casefold()) if isinstance(word, str) else word

    def plain(self) -> dict[str, Any]:
        """The options as TOML can hold them: unset ones are left out, and a setting with no limit is "none"."""
        dumped, optional = self.model_dump(mode="json"), dict[str, Any](source=self.source, costs=self.costs.given())
        for key in ("settings", "published_settings"):
            optional[key] = {model: _without_null(given) for model, given in dumped[key].items() if given}
        always = self.model_dump(exclude=set(optional), exclude_none=True)
        return always | {key: value for key, value in optional.items() if value}

    @property
    def practical(self) -> bool:
        return self.basis == "practical"

    def settings_of(self, model: str) -> dict[str, Any]:
        """The network's own settings of a model, on its basis."""
        return ({} if self.practical else self.published_settings.get(model, {})) | self.settings.get(model, {})

    @property
    def mile(self) -> float:
        """One mile, in this network's distance unit."""
        return KM_PER_MILE if self.distance_unit == "km" else 1.0

    @property
    def load(self) -> float:
        """One truckload, in this network's volume unit."""
        return TONS_PER_LOAD if self.volume_unit.casefold() in _TON_WORDS else 1.0

    def circuity(self, mode: str) -> float:
        return self.road_circuity if mode == "road" else self.rail_circuity

    def speed(self, mode: str) -> float:
        return (self.road_speed if mode == "road" else self.rail_speed) or _DEFAULT_MPH[mode] * self.mile

    @property
    def rail_reach(self) -> float:
        """`rail_access`, or its default: an assumption, wide enough for the branch lines that the graph lacks."""
        return _RAIL_ACCESS_MILES * self.mile if self.rail_access is None else self.rail_access

    def unlisted(self, mode: str, geographic: bool = False, own_lines: bool = False) -> Unlisted:
        """Only nodes with lat and lon can be routed."""
        default: Unlisted = "routed" if geographic and (self.practical or own_lines) else "estimate"
        return (self.unlisted_road if mode == "road" else self.unlisted_rail) or default


def _without_null(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_null(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_null(item) for item in value]
    return "none" if value is None else value
