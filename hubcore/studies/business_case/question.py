"""What the planner asks of a business case, and the requests to `services` that follow from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from hubcore.models.common.books import Books
from hubcore.models.common.formulas import entry
from hubcore.models.common.settings import Settings, setting
from hubcore.models.registry import get_model
from hubcore.models.services.settings import ServiceSettings
from hubcore.models.solve import check_method
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.results.units import Unit
from hubcore.studies.business_case.finance import Terms
from hubcore.studies.request import Request

PLAN, SERVICES = "plan", "services"
YEARS = Unit("years", "count")
SHEET_TERMS = ("interest_rate", "years")


class AppraisalSettings(Settings):
    always_on_the_sheet = True

    interest_rate: float = setting(
        0.07, "Interest rate", "What money costs a year, after inflation.", units.SHARE, ge=0, le=1, span=(0, 0.15),
        place="main", practical=entry("interest_rate"),
    )  # fmt: skip
    years: int = setting(
        30, "Horizon", "The years over which the terminals must pay. They are then taken to be worth nothing.", YEARS,
        ge=1, le=200, span=(5, 50), place="main", practical=entry("years"),
    )  # fmt: skip
    growth: float = setting(
        0.0, "Growth a year", "Of all freight, after the first year.", units.SHARE, ge=-0.5, le=0.5,
        span=(-0.03, 0.07), place="main",
    )  # fmt: skip
    ramp_up: float = setting(
        0.0, "Ramp-up", "The years over which the volume won rises evenly to its full size. 0 for none.",
        Unit("years"), ge=0, le=200, span=(0, 10), place="main",
    )  # fmt: skip
    sites: tuple[str, ...] = setting(
        (), "Appraise these sites", "New terminals to appraise. With none, the best are chosen.", units.NODE,
        place="main",
    )  # fmt: skip
    freight_spend: float | None = setting(
        None, "Last year's freight spend", "What this freight really cost, to check the baseline against.",
        units.MONEY_A_YEAR, gt=0, le=1e15, place="page",
    )  # fmt: skip


class PlanSettings(AppraisalSettings, ServiceSettings):
    """All that `hubcore plan` takes."""


@dataclass(frozen=True)
class Question:
    """`network` has the interest rate and the years on its cost sheet. `base` holds the settings of `services`."""

    network: Network
    settings: PlanSettings
    base: Request

    @classmethod
    def of(cls, network: Network, given: Mapping[str, Any], time_limit: float | None = None) -> "Question":
        """Raises `InputError` for a bad setting."""
        model = get_model(SERVICES)
        check_method(model, "auto", time_limit)
        network = model.on_its_basis(network)
        given = {**network.options.settings_of(PLAN), **given}
        layers = network.options.settings_of(SERVICES), given
        asked = dict(PlanSettings.resolve(network, *layers))
        if stated := {name: asked[name] for name in SHEET_TERMS if name in given}:
            network = network.with_costs(**stated)
        network.positions(asked["sites"], "The setting sites")
        own = {name: value for name, value in given.items() if name in ServiceSettings.model_fields}
        base = Request(SERVICES, own | {"with_baseline": True}, "auto", time_limit)
        return cls(network, PlanSettings.resolve(network, *layers), base)

    @property
    def request(self) -> Request:
        """The solve that the case rests on."""
        return self.for_sites(self.settings.sites) if self.settings.sites else self.base

    def for_sites(self, sites: Sequence[str]) -> Request:
        """Plan the trains with exactly these new terminals."""
        fixed = {"force_open": sorted(sites), "only_forced": True, "max_new": None, "min_new": 0, "exclude": []}
        return self.base.setting(fixed)

    @property
    def terms(self) -> Terms:
        return Terms(self.settings.interest_rate, self.settings.years, self.settings.growth, self.settings.ramp_up)

    @cached_property
    def books(self) -> Books:
        return Books.of(self.network, self.settings)

    @cached_property
    def neutral_network(self) -> Network:
        """Without the financial terms, on which no plan for given sites depends. Its solves can thus be reused."""
        return self.network.with_costs(**dict.fromkeys(SHEET_TERMS))

    def same_search(self, other: "Question", sites: Sequence[str]) -> bool:
        """Whether this asks for the `sites` that `other` studied, and differs in financial terms alone."""
        if not sites or set(self.settings.sites) != set(sites) or self.settings.growth != other.settings.growth:
            return False
        keys = (replace(one.base, time_limit=None).key(one.neutral_network) for one in (self, other))
        return len(set(keys)) == 1

    def fixed_costs(self, sites: Sequence[str]) -> list[float]:
        """A year, for each."""
        costs = self.network.node_values("fixed_cost", self.settings.fixed_cost)
        return costs[self.network.positions(sites)].tolist()

    def split(self, fixed_cost: float) -> tuple[float, float]:
        """The investment and the yearly upkeep that make up a yearly cost, in the cost sheet's proportion."""
        sheet = self.network.costs
        upkeep = fixed_cost * (sheet.terminal_upkeep / sheet.terminal_cost if sheet.terminal_cost else 0.0)
        return (fixed_cost - upkeep) * sheet.annuity, upkeep

    def outlay(self, sites: Sequence[str]) -> tuple[float, float]:
        """The investment and the yearly upkeep of these terminals together."""
        return self.split(sum(self.fixed_costs(sites)))

    @cached_property
    def existing(self) -> frozenset[str]:
        """The terminals that trains may use without building them."""
        use, rows = self.settings.use_existing, zip(self.network.ids, self.network.owners, strict=True)
        return frozenset(id_ for id_, owner in rows if (use == "all" and owner) or use == owner == "own")
