"""A business case as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from hubcore.results.result import Result, Status, plain


@dataclass(frozen=True, eq=False)
class BusinessCase:
    """A figure that does not exist is None, and so is a part of the study that was stopped before it was solved.

    `npv_doubt` is how far the net present value of the best trains could lie from `npv`, by the proven bounds.
    `first_terminals` are those that would pay first, where none is built. `volumes` is what the cash flows rest on.
    """

    decision: str
    settings: Mapping[str, Any]
    services: Result = field(repr=False)
    open: tuple[str, ...] = ()
    investment: float | None = None
    upkeep: float | None = None
    npv: float | None = None
    npv_doubt: float | None = None
    irr: float | None = None
    payback_years: float | None = None
    benefit_cost_ratio: float | None = None
    break_even_demand: float | None = None
    first_terminals: tuple[str, ...] = ()
    cash_flows: pd.DataFrame | None = field(default=None, repr=False)
    volumes: pd.DataFrame | None = field(default=None, repr=False)
    terminals: pd.DataFrame | None = field(default=None, repr=False)
    drivers: pd.DataFrame | None = field(default=None, repr=False)
    alternatives: pd.DataFrame | None = field(default=None, repr=False)
    scenarios: pd.DataFrame | None = field(default=None, repr=False)
    shared_sites: tuple[str, ...] | None = None
    carbon: pd.DataFrame | None = field(default=None, repr=False)
    sheet_costs: tuple[str, ...] = field(default=(), repr=False)
    assumed_costs: tuple[str, ...] = field(default=(), repr=False)
    assumptions: tuple[str, ...] = field(default=(), repr=False)
    complete: bool = False

    @property
    def status(self) -> Status:
        return self.services.status

    @property
    def has_plan(self) -> bool:
        return self.npv is not None

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON values. A table is a list of rows."""
        data = {entry.name: plain(getattr(self, entry.name)) for entry in fields(self) if entry.name != "services"}
        shared = data.pop("shared_sites")
        if data["scenarios"] is not None:
            data["scenarios"] = {"rows": data["scenarios"], "shared_sites": shared}
        return data | {"status": self.status, "services": self.services.to_dict()}
