"""How a setting is declared, once, for its widget, its `--set` check and its row in the reference."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, Self, get_args
from weakref import WeakKeyDictionary

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from hubcore.errors import InputError, Problem, did_you_mean
from hubcore.models.common.formulas import Formula
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.results.units import Unit

Range = tuple[float, float]
SAME: Any = object()
_SUGGESTED: WeakKeyDictionary[Network, dict[type, dict[str, Any]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Declaration:
    """What the page needs to know beyond a setting's type and limits.

    The type picks the widget: a slider over `span` for a number (a box without one), with a switch if it may be
    None; a switch for a bool; `choices` for a Literal; a list of nodes for a tuple of ids, whose unit is `NODE`.
    `place` is "main" for the five or so that matter, "more" for the folded rest, and "page" for one that the page
    draws itself. `when` shows it only while other settings have one of the listed values. `practical` is the
    default on the practical basis: a value, or a `Formula` on the cost sheet. An operating `rule` stays off on the
    published basis, whatever the planner states on the sheet.
    """

    label: str
    help: str
    unit: Unit = units.PLAIN
    span: Range | None = None
    place: Literal["main", "more", "page"] = "more"
    choices: Mapping[str, str] = field(default_factory=dict)
    when: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    practical: Any = SAME
    rule: bool = False

    def applies(self, values: Mapping[str, Any]) -> bool:
        return all(values.get(name) in allowed for name, allowed in self.when.items())


def setting(default: Any, label: str, help: str, unit: Unit = units.PLAIN, **details: Any) -> Any:
    """Declare a field. `details` are pydantic's `ge`, `gt`, `le` and `lt`, and the rest of `Declaration`.

    State the default and the span in miles and truckloads: the unit converts them for other networks.
    """
    limits = {name: details.pop(name) for name in ("ge", "gt", "le", "lt") if name in details}
    declared = Field(default, description=help, **limits)
    declared.metadata.append(Declaration(label, help, unit, **details))
    return declared


class Settings(BaseModel):
    """A model's settings. Later wins: the declared default, `suggested`, `from_basis`, `network.toml`, the caller.

    `always_on_the_sheet` is for a model that has no published costs to fall back on.
    """

    always_on_the_sheet: ClassVar[bool] = False

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    @classmethod
    def suggested(cls, network: Network) -> dict[str, Any]:
        """Defaults that follow the data, so that a bare network gives a sensible plan. Keep this quick."""
        return {}

    @classmethod
    def suggestions(cls, network: Network) -> dict[str, Any]:
        """`suggested`, worked out once for a network, though a page resolves its settings several times a run."""
        known = _SUGGESTED.setdefault(network, {})
        if cls not in known:
            known[cls] = cls.suggested(network)
        return dict(known[cls])

    @classmethod
    def practical_defaults(cls, network: Network) -> dict[str, Any]:
        """Values and formulas for the practical basis. Extend it for an inherited setting. No cost follows demand."""
        return {name: one.practical for name, one in cls.declarations().items() if one.practical is not SAME}

    @classmethod
    def from_basis(cls, network: Network) -> dict[str, Any]:
        """The practical defaults in force. On the published basis, only those on a cost that the planner stated."""
        if network.practical or cls.always_on_the_sheet:
            return cls.practical_defaults(network)
        if not (stated := network.costs.confirmed):
            return {}
        declared = cls.declarations()
        defaults = [(name, one) for name, one in cls.practical_defaults(network).items() if not declared[name].rule]
        return {name: one for name, one in defaults if isinstance(one, Formula) and stated.intersection(one.entries)}

    @classmethod
    def formulas(cls, network: Network) -> dict[str, Formula]:
        """The settings whose default comes from the cost sheet."""
        return {name: one for name, one in cls.from_basis(network).items() if isinstance(one, Formula)}

    @classmethod
    def spans(cls, network: Network) -> dict[str, Range]:
        """Slider ranges that follow the data, in the network's own units."""
        return {}

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        return {
            name: next(item for item in info.metadata if isinstance(item, Declaration))
            for name, info in cls.model_fields.items()
        }

    @classmethod
    def optional(cls, name: str) -> bool:
        return type(None) in get_args(cls.model_fields[name].annotation)

    @classmethod
    def resolve(cls, network: Network, *layers: Mapping[str, Any]) -> Self:
        """Fill in every default for this network, and check the rest."""
        declared = cls.declarations()
        values: dict[str, Any] = {
            name: declared[name].unit.convert(info.default, network.options)
            for name, info in cls.model_fields.items()
            if type(info.default) is float
        }
        # A network too large for distances must still have settings, so that its page can show the refusal.
        with suppress(InputError):
            values |= cls.suggestions(network)
        with suppress(InputError):
            for name, one in cls.from_basis(network).items():
                values[name] = one.value(network.costs) if isinstance(one, Formula) else one
        for layer in layers:
            values |= layer
        for name in values.keys() & declared.keys():
            value = values[name]
            if cls.optional(name) and isinstance(value, str) and value.casefold() == "none":
                values[name] = None
            elif isinstance(cls.model_fields[name].default, tuple) and isinstance(value, str | int):
                values[name] = (value,)
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(cls._explain(fault) for fault in error.errors()) from None

    @classmethod
    def _explain(cls, fault: Mapping[str, Any]) -> Problem:
        reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "It should").rstrip(".") + "."
        if not fault["loc"]:
            return Problem(reason)
        name = str(fault["loc"][0])
        if fault["type"] == "extra_forbidden":
            remedy = did_you_mean(name, cls.model_fields) or f"The settings are {', '.join(cls.model_fields)}."
            return Problem(f"There is no setting '{name}'.", remedy)
        if fault["type"] in ("float_parsing", "int_parsing"):
            reason = "Give a bare number, and a share as a fraction: 0.5 for 50%."
        return Problem(f"The setting {name} cannot be {fault['input']!r}.", reason)
