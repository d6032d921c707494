"""A checked plan with its proof. It is plain data, and survives a trip through JSON."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar

import numpy as np
import pandas as pd

from hubcore.network.options import Basis
from hubcore.results.units import percent

Status = Literal["optimal", "feasible", "infeasible", "no_plan", "failed"]
Item = TypeVar("Item")


class Frozen(Mapping[str, Item]):
    """A mapping that cannot be changed, not even through the tables that it hands out."""

    def __init__(self, items: Mapping[str, Item]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> Item:
        item = self._items[key]
        return item.copy(deep=False) if isinstance(item, pd.DataFrame) else item

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


@dataclass(frozen=True, eq=False)
class Result:
    """`decision` states the plan in a sentence, or why there is none.

    The status "failed" is for one point of a sweep: `solve` raises the error instead.
    `history` has (seconds, objective, bound) at each improvement, with None for what was not yet known.
    `saving_gap` is the gap as a share of what the plan gains over the baseline. `sheet_costs` are the entries of the
    cost sheet that drive the plan, and `assumed_costs` those of them that the planner has not confirmed.
    `too_large` marks a failure that a smaller network would cure. `cut_short` marks the best plan of a search whose
    process ended early, as for lack of memory.
    """

    model: str
    method: str
    settings: Mapping[str, Any]
    status: Status
    decision: str
    seconds: float
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    open: tuple[str, ...] = ()
    metrics: Mapping[str, float] = field(default_factory=dict)
    baseline: Mapping[str, float] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    assumptions: tuple[str, ...] = ()
    history: tuple[tuple[float, float | None, float | None], ...] = field(default=(), repr=False)
    basis: Basis = "published"
    saving_gap: float | None = None
    sheet_costs: tuple[str, ...] = ()
    assumed_costs: tuple[str, ...] = ()
    too_large: bool = False
    cut_short: bool = False

    def __post_init__(self) -> None:
        for name in ("settings", "metrics", "baseline"):
            object.__setattr__(self, name, Frozen(plain(getattr(self, name))))
        object.__setattr__(self, "tables", Frozen(self.tables))
        for name in ("open", "assumptions", "sheet_costs", "assumed_costs"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        object.__setattr__(self, "history", tuple(tuple(point) for point in plain(self.history)))

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def proof(self) -> str:
        """How good the plan is known to be, in words."""
        if not self.has_plan:
            return {"infeasible": "No plan exists", "no_plan": "No plan found in time"}.get(self.status, "Not solved")
        if self.cut_short:
            known = "" if self.gap is None else f". {gap_in_words(self.gap)}"
            return f"Unproven: the solver's process ended early{known}"
        if self.gap is None:
            return "A checked plan, with no proof of how far it is from the best"
        if self.status == "optimal":
            return "Optimal"
        if self.saving_gap is None or math.isclose(self.saving_gap, self.gap):
            return gap_in_words(self.gap)
        return f"{gap_in_words(self.gap)} ({_rounded_up(self.saving_gap)} of the saving)"

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON values. A table is a list of rows; `columns` keeps the columns of an empty one."""
        data = {entry.name: plain(getattr(self, entry.name)) for entry in fields(self)}
        return data | {"columns": {name: list(table.columns) for name, table in self.tables.items()}}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        tables = {name: pd.DataFrame(rows, columns=data["columns"][name]) for name, rows in data["tables"].items()}
        # A result of an earlier release lacks the later fields, whose defaults describe it rightly.
        values: dict[str, Any] = {entry.name: data[entry.name] for entry in fields(cls) if entry.name in data}
        values["tables"] = tables
        return cls(**values)


def gap_in_words(gap: float) -> str:
    """Rounded up. "Within 95%" would read as nearly the best, so a wide gap is put the other way round."""
    size = _rounded_up(gap)
    return f"Within {size} of the best possible" if gap < 0.1 else f"The best possible may be {size} better"


def _rounded_up(gap: float) -> str:
    step = 1e-4 if gap < 1e-3 else 1e-3 if gap < 0.1 else 1e-2
    return percent(math.ceil(gap / step - 1e-9) * step)


def plain(value: Any) -> Any:
    """The value in JSON's own types, with None for NaN and infinity."""
    if isinstance(value, pd.DataFrame):
        finite = value.replace([np.inf, -np.inf], np.nan)
        return finite.astype(object).where(finite.notna(), None).to_dict("records")
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
