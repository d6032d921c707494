"""The options that files, a script or a planner state. An `Options` knows which of its fields were given."""

from collections.abc import Mapping
from typing import Any, Literal, TypedDict

from hubcore.network.options import Basis, Options, Unlisted
from hubcore.reading.choices import merged, validated

NONE_STATED = Options.model_validate({})


class OptionValues(TypedDict, total=False):
    """The keys of network.toml, as keyword arguments. Its `source` is not among them, as that names the files."""

    format: Literal[1]
    name: str
    basis: Basis | None
    distance_unit: Literal["mi", "km"]
    volume_unit: str
    currency: str
    road_circuity: float
    rail_circuity: float
    road_speed: float | None
    rail_speed: float | None
    unlisted_road: Unlisted | None
    unlisted_rail: Unlisted | None
    rail_access: float | None
    settings: Mapping[str, Mapping[str, Any]]
    published_settings: Mapping[str, Mapping[str, Any]]
    costs: Mapping[str, float | None]


def stating(**values: Any) -> Options:
    """Options that state those of these values that are not None."""
    return validated(Options, {name: value for name, value in values.items() if value is not None})


def states(options: Options, *names: str) -> bool:
    return bool(options.model_fields_set & set(names))


def overlaid(*layers: Options) -> Options:
    """What each layer states, the later winning."""
    return validated(Options, merged(*(layer.model_dump(exclude_unset=True) for layer in layers)))


def all_stated(options: Options) -> Options:
    """The same, with its defaults stated too, so that none gives way to what other files imply."""
    return Options.model_validate(options.model_dump())


def changes(before: Options, after: Options) -> Options:
    """Options that state only what differs."""
    old, new = before.model_dump(), after.model_dump()
    return Options.model_validate({name: value for name, value in new.items() if value != old[name]})
