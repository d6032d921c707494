"""Which of a solve's settings come from the cost sheet, and what a result says about them."""

from dataclasses import dataclass
from math import isclose
from typing import Any

from hubcore.models.common.formulas import Formula
from hubcore.models.common.settings import Settings
from hubcore.network.costs.entries import ENTRIES
from hubcore.network.network import Network
from hubcore.results.units import listing


@dataclass(frozen=True)
class Books:
    """The settings in use that have a formula: those that `follow` the sheet, and those that `override` it."""

    network: Network
    settings: Settings
    follow: dict[str, Formula]
    override: dict[str, Formula]

    @classmethod
    def of(cls, network: Network, settings: Settings) -> "Books":
        declared, values = settings.declarations(), dict(settings)
        used = {name: one for name, one in settings.formulas(network).items() if declared[name].applies(values)}
        follow = {name: one for name, one in used.items() if _same(values[name], one.value(network.costs))}
        return cls(network, settings, follow, {name: one for name, one in used.items() if name not in follow})

    @property
    def entries(self) -> tuple[str, ...]:
        """The entries of the sheet that drive the plan. Emissions drive none unless carbon has a price."""
        used = {entry for formula in self.follow.values() for entry in formula.entries}
        if not getattr(self.settings, "carbon_price", 0):
            used -= {"road_co2", "rail_co2", "carbon_price"}
        return tuple(name for name in ENTRIES if name in used)

    @property
    def assumed(self) -> tuple[str, ...]:
        return tuple(name for name in self.entries if name not in self.network.costs.confirmed)

    def notes(self) -> list[str]:
        sheet, notes = self.network.costs, list[str]()
        if self.assumed:
            labels = listing((ENTRIES[name].label.lower() for name in self.assumed), len(ENTRIES))
            notes += [f"Not yet confirmed on the cost sheet ({sheet.edition.name} edition): {labels}.", *sheet.cautions]
        notes += [
            f"{self._written(name, getattr(self.settings, name))} is the cost sheet's {formula.text}."
            for name, formula in self.follow.items()
            if not formula.is_entry
        ]
        notes += [
            f"{self._written(name, getattr(self.settings, name))} overrides the cost sheet's "
            f"{self._value(name, formula.value(sheet))}."
            for name, formula in self.override.items()
        ]
        return notes

    def _written(self, name: str, value: Any) -> str:
        return f"{self.settings.declarations()[name].label} ({self._value(name, value)})"

    def _value(self, name: str, value: Any) -> str:
        return "none" if value is None else self.settings.declarations()[name].unit.write(value, self.network.options)


def _same(value: Any, default: Any) -> bool:
    return value == default or (value is not None and default is not None and isclose(value, default, rel_tol=1e-9))
