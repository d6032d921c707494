"""How a model's default follows from the cost sheet."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass

from hubcore.network.costs.entries import ENTRIES
from hubcore.network.costs.sheet import DERIVED, WEEKS, WELL_FILLED, CostSheet


@dataclass(frozen=True)
class Formula:
    """`text` says `compute` in the planner's words. The parameters of `compute` name properties of the sheet."""

    text: str
    compute: Callable[..., float]

    def value(self, sheet: CostSheet) -> float:
        return self.compute(*(getattr(sheet, name) for name in inspect.signature(self.compute).parameters))

    @property
    def entries(self) -> tuple[str, ...]:
        """The entries of the sheet that it rests on."""
        names = inspect.signature(self.compute).parameters
        return tuple(dict.fromkeys(entry for name in names for entry in DERIVED.get(name, (name,))))

    @property
    def is_entry(self) -> bool:
        return len(self.entries) == 1 and self.text == ENTRIES[self.entries[0]].label.lower()


def entry(name: str) -> Formula:
    """One entry of the sheet, as it stands."""

    def same(value: float) -> float:
        return value

    parameter = inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY)
    same.__signature__ = inspect.Signature([parameter])  # type: ignore[attr-defined]
    return Formula(ENTRIES[name].label.lower(), same)


_RAIL = f"wagon rate + train rate ÷ {WELL_FILLED:.0%} of a full train"

TERMINAL_COST = Formula("terminal upkeep + investment ÷ annuity factor", lambda terminal_cost: terminal_cost)
RAIL_RATE = Formula(_RAIL, lambda rail_rate: rail_rate)
DISCOUNT = Formula(f"({_RAIL}) ÷ truck rate", lambda rail_rate, truck_rate: rail_rate / truck_rate)
DRAYAGE_FACTOR = Formula("drayage rate ÷ truck rate", lambda dray_rate, truck_rate: dray_rate / truck_rate)
A_WEEKLY_TRAIN = Formula("full train × 52", lambda train_load: train_load * WEEKS)
# For the models that know no drayage fee: a load pays one lift and one fee at each of its terminals.
LIFT_AND_DRAY_FEE = Formula("lift cost + drayage fee", lambda lift_cost, dray_fee: lift_cost + dray_fee)
