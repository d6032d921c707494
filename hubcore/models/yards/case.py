"""A network and settings as the arrays that every method reads, and the plan that they return."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hubcore.arrays import TOLERANCE, Bools, Floats, Ints
from hubcore.errors import Infeasible, InputError, Problem, did_you_mean
from hubcore.models.common.bought_space import Tariff, Trips
from hubcore.models.common.freight import lanes_of
from hubcore.models.common.sites import candidates, yearly_costs
from hubcore.models.yards.capacity.arithmetic import Operation
from hubcore.models.yards.capacity.designs import Design, Designs
from hubcore.models.yards.settings import YardSettings
from hubcore.network.demand import Lanes
from hubcore.network.network import Network
from hubcore.solving.control import OPTIMAL_GAP
from hubcore.solving.hub_pairs import weighted

CLOSED = -1
# A lane's shares add up to 1 if they are this near it, which is the rounding of a sum and no more.
ROUNDING = 1e-13


@dataclass(frozen=True)
class Plan:
    """Each site's design or `CLOSED`, and rows that send a share of a lane through two sites. The rest is trucked.

    `baseline` is the best use of today's yards, in the numbering of `Case.as_today`, if there is one. Only of a
    `proven` plan may the summary say that no yard pays.
    """

    design: Ints
    lane: Ints
    first: Ints
    second: Ints
    share: Floats
    baseline: "Plan | None" = None
    proven: bool = False


@dataclass(frozen=True)
class Site:
    """A node that may have a yard. Its `designs` are in order of cost, and `today` is the one that stands, if kept."""

    node: int
    forced: bool
    handling: float
    operation: Operation
    designs: tuple[Design, ...]
    today: Design | None = None


@dataclass(frozen=True)
class Case:
    """`truck` is a lane's cost per unit, infinite with no road. `baseline` is handed on to every plan."""

    network: Network
    settings: YardSettings
    lanes: Lanes
    truck: Floats
    sites: tuple[Site, ...]
    filled_columns: tuple[str, ...] = ()
    without_design: tuple[int, ...] = ()
    baseline: Plan | None = None

    @cached_property
    def nodes(self) -> Ints:
        return np.array([site.node for site in self.sites], np.int64)

    @cached_property
    def forced(self) -> Bools:
        return np.array([site.forced for site in self.sites], bool)

    @cached_property
    def handling(self) -> Floats:
        return np.array([site.handling for site in self.sites], float)

    @cached_property
    def designs(self) -> tuple[tuple[Design, ...], ...]:
        return tuple(site.designs for site in self.sites)

    @cached_property
    def roadless(self) -> Bools:
        return np.isinf(self.truck)

    @property
    def tariff(self) -> Tariff:
        return Tariff.of(self.network, self.settings, self.nodes, self.handling)

    @cached_property
    def trips(self) -> Trips:
        deadline = np.where(np.isnan(self.lanes.max_hours), np.inf, self.lanes.max_hours * (1 + TOLERANCE))
        return Trips.of(self.network, self.lanes, self.truck, deadline - self.settings.hours_in_yards)

    @property
    def total_volume(self) -> float:
        return float(self.lanes.volume.sum())

    @property
    def gap(self) -> float:
        """The gap at which a method may stop, a little inside the one that it must prove."""
        return 0.9 * OPTIMAL_GAP if self.settings.target_gap is None else 0.999 * max(self.settings.target_gap, 1e-6)

    def among(self, sites: Ints) -> "Case":
        """The same lanes with only these sites, numbered afresh."""
        return replace(self, sites=tuple(self.sites[site] for site in sites))

    def widened(self, plan: Plan, sites: Ints) -> Plan:
        """A plan of `among(sites)`, in this case's numbering."""
        design = np.full(len(self.sites), CLOSED)
        design[sites] = plan.design
        return replace(plan, design=design, first=sites[plan.first], second=sites[plan.second])

    def as_today(self) -> "Case":
        """The case in which nothing is built: only the kept terminals, each with the design that it has."""
        kept = tuple(replace(site, designs=(site.today,)) for site in self.sites if site.today)
        return replace(self, sites=kept, baseline=None)


def prepare(network: Network, settings: YardSettings) -> Case:
    lanes = lanes_of(network)
    network.positions(settings.fixed_designs, "fixed_designs")
    forced = settings.forced_sites()
    allowed = candidates(network, forced, settings.forbid, settings.only_forced, settings.keep_existing)
    columns = ("direct_export", "direct_import", "cost_factor", "handling_cost")
    exports, imports, factor, handling = (network.node_values(name, getattr(settings, name)) for name in columns)
    upkeep_share, kept = yearly_costs(network, allowed, np.ones(len(network.ids))), set(allowed.kept.tolist())
    source, sites, without_design = Designs(network, settings), [], []
    for node, must in zip(allowed.nodes.tolist(), allowed.forced.tolist(), strict=True):
        operation, id_ = settings.operation(float(exports[node]), float(imports[node])), network.ids[node]
        designs, today = source.at(id_, operation, float(factor[node])), None
        if not designs:
            if id_ in forced:
                remedy = "Add one, or free it."
                raise Infeasible(f"{network.names[node]} is forced open, but yards has no design for it. {remedy}")
            without_design += [node] * must
            continue
        if node in kept:
            designs = _extensions(network, node, designs, float(upkeep_share[node]))
            today = designs[0]
        if (wanted := settings.fixed_designs.get(id_)) is not None:
            designs = [_named(network, node, designs, wanted)]
        sites.append(Site(node, must, float(handling[node]), operation, tuple(designs), today))
    truck = weighted(settings.truck_rate * settings.direct, network.road[lanes.origin, lanes.destination])
    return Case(network, settings, lanes, truck, tuple(sites), tuple(sorted(source.filled)), tuple(without_design))


def _extensions(network: Network, node: int, designs: list[Design], upkeep_share: float) -> list[Design]:
    """At a kept terminal: today's design at its upkeep, and each dearer one at that plus the difference."""
    name = network.table("nodes")["design"].iloc[node]
    today = _named(network, node, designs, name, file="nodes", column="design") if name else designs[0]
    offered = [today, *(design for design in designs if design.fixed_cost > today.fixed_cost)]
    upkeep = upkeep_share * today.fixed_cost
    return [replace(design, fixed_cost=upkeep + (design.fixed_cost - today.fixed_cost)) for design in offered]


def _named(
    network: Network, node: int, designs: list[Design], name: str, file: str | None = None, column: str | None = None
) -> Design:
    names = [design.name for design in designs]
    if name not in names:
        remedy = did_you_mean(name, names) or f"Its designs are {'; '.join(names)}."
        raise InputError(Problem(f"{network.names[node]} has no design '{name}'.", remedy, file, column=column))
    return designs[names.index(name)]
