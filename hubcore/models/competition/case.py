"""A network and settings, checked and filled in; and what a method decides."""

from dataclasses import dataclass, replace

import numpy as np

from hubcore.arrays import Bools, Floats, Ints, within
from hubcore.errors import Infeasible, InputError, Problem, TooLarge
from hubcore.models.common.sites import Candidates, candidates
from hubcore.models.competition import services
from hubcore.models.competition.demand import Demand, demand_in_play
from hubcore.models.competition.services import Terminals
from hubcore.models.competition.settings import CompetitionSettings, at_least, owned, spaced
from hubcore.network.network import Network
from hubcore.results import units


@dataclass(frozen=True)
class Case:
    """`demand` has the long-haul lanes, and `short_haul` the rest. `stays` marks today's terminals that do not close.

    `sites` are the nodes that this plan or a scenario's best plan may open; the arrays after it are by site. A
    scenario's best plan ignores `allowed` and `forced`, or forcing a poor site would seem to lower the regret.
    """

    network: Network
    settings: CompetitionSettings
    demand: Demand
    short_haul: Demand
    today: Terminals
    stays: Bools
    rail_pull: float
    count: int
    sites: Ints
    allowed: Bools
    forced: Bools
    handling_fee: Floats
    handling_cost: Floats
    fixed_cost: Floats

    @property
    def regret(self) -> bool:
        return self.settings.criterion != "nominal"

    def among(self, kept: Ints) -> "Case":
        """The same case with only these numbers of `sites`."""
        by_site = ("sites", "allowed", "forced", "handling_fee", "handling_cost", "fixed_cost")
        return replace(self, **{name: getattr(self, name)[kept] for name in by_site})


@dataclass(frozen=True)
class Plan:
    """Numbers in `Case.sites`. Under a regret criterion, `hindsight` has the best plan known for each scenario alone.

    `doubt` is how much more than that plan the scenario might yet earn: zero once its plan is proven best.
    """

    sites: tuple[int, ...]
    hindsight: tuple[tuple[int, ...], ...] = ()
    doubt: tuple[float, ...] = ()


def prepare(network: Network, settings: CompetitionSettings) -> Case:
    everything = demand_in_play(network, settings)
    road = network.road[everything.origin, everything.destination]
    long = (road > 0) & at_least(road, settings.min_haul)
    demand, short_haul = everything.on(np.flatnonzero(long)), everything.on(np.flatnonzero(~long))

    owners = np.array(network.owners, object)
    today = Terminals(np.flatnonzero(owners != ""), owners[owners != ""])
    closed = _closed(network, settings)
    eligible, free = _eligible(network, settings, closed)
    count = int(free.forced.sum()) if settings.only_forced else settings.new_terminals
    free.check_count(count, "the number of new terminals")
    if settings.space_new:
        _check_forced_apart(network, settings, free.nodes[free.forced])
    sites = free.nodes if settings.criterion == "nominal" else np.union1d(free.nodes, np.flatnonzero(eligible))
    _check_size(network, settings, demand, today, sites, count)

    rail_pull = settings.rail_pull
    if settings.rail_share is not None:
        offered = services.list_services(network, settings, demand, today)
        volume = demand.base if demand.base.any() else demand.expected
        rail_pull = services.fit_rail_pull(offered, volume, settings.rail_share)
    costs = ("handling_fee", "handling_cost", "fixed_cost")
    return Case(
        network,
        settings,
        demand,
        short_haul,
        today,
        ~closed[today.nodes],
        rail_pull,
        count,
        sites,
        np.isin(sites, free.nodes),
        np.isin(sites, free.nodes[free.forced]),
        *(network.node_values(name, getattr(settings, name))[sites] for name in costs),
    )


def _closed(network: Network, settings: CompetitionSettings) -> Bools:
    nodes = network.positions(settings.close, "close")
    if empty := [network.names[node] for node in nodes if not network.owners[node]]:
        remedy = "Only a node with an owner can close."
        raise InputError(Problem(f"There is no terminal to close at {units.listing(empty)}.", remedy))
    return np.isin(np.arange(len(network.ids)), nodes)


def _eligible(network: Network, settings: CompetitionSettings, closed: Bools) -> tuple[Bools, Candidates]:
    """The candidates that keep their distance, and the sites left once some are forced or forbidden."""
    named = candidates(network, settings.force_open, settings.forbid, settings.only_forced)
    own = owned(network)
    staying = own & ~closed
    far = spaced(network, staying, settings.min_spacing)
    gaps = network.road[np.ix_(named.nodes, np.flatnonzero(staying))].min(axis=1, initial=np.inf)
    for node, gap in zip(named.nodes[named.forced], gaps[named.forced], strict=True):
        name = network.names[node]
        if staying[node]:
            raise Infeasible(
                f"{name} is forced open, but you have a terminal there. Stop forcing it, or close that one."
            )
        if not far[node]:
            problem = f"{name} is forced open, but is nearer than the spacing to one of your terminals."
            raise Infeasible(f"{problem} {_lower_spacing(network, gap)}, or stop forcing it.")
    vacant = named.forced | ~own[named.nodes]
    kept = vacant & far[named.nodes]
    if not settings.only_forced and kept.sum() < settings.new_terminals <= vacant.sum():
        gap = np.sort(gaps[vacant])[-settings.new_terminals]
        problem = f"The spacing from your terminals leaves {kept.sum()} of the {settings.new_terminals} sites needed."
        raise Infeasible(f"{problem} {_lower_spacing(network, gap)}, or open fewer.")
    if not settings.only_forced and vacant.sum() < settings.new_terminals and (vacant & ~kept).any():
        problem = f"Only {kept.sum()} of the {settings.new_terminals} new terminals have a site."
        raise Infeasible(f"{problem} Lower the number to {kept.sum()}, or to {vacant.sum()} with no spacing.")
    anywhere = np.isin(np.arange(len(own)), candidates(network, (), (), False).nodes)
    return anywhere & ~own & far, Candidates(named.nodes[kept], named.forced[kept])


def _check_forced_apart(network: Network, settings: CompetitionSettings, forced: Ints) -> None:
    gaps = np.where(np.eye(len(forced), dtype=bool), np.inf, network.road[np.ix_(forced, forced)])
    if not at_least(gaps, settings.min_spacing).all():
        names = units.listing(network.names[forced[at]] for at in np.unravel_index(gaps.argmin(), gaps.shape))
        problem = f"{names} are forced open, but are nearer to each other than the spacing."
        raise Infeasible(f"{problem} {_lower_spacing(network, gaps.min())}, force fewer, or turn space_new off.")


def _lower_spacing(network: Network, gap: float) -> str:
    works = np.floor(gap) if gap >= 10 else np.floor(gap * 100) / 100
    return f"Lower the spacing to {works:,g} {network.options.distance_unit}"


def _check_size(
    network: Network, settings: CompetitionSettings, demand: Demand, today: Terminals, sites: Ints, count: int
) -> None:
    """The evaluator lists every service of a plan. The sites in reach of most lanes stand in for the plan."""
    leaving = np.bincount(demand.origin, minlength=len(network.ids))
    reached = np.einsum("i,ik->k", leaving, within(network.road, settings.max_drayage))[sites]
    busiest = sites[np.argsort(-reached)[:count]]
    if services.count_services(network, settings, demand, today.with_new(busiest)) > services.MAX_SERVICES:
        message = (
            f"{len(demand.origin):,} long-haul lanes and {len(today) + count:,} open terminals make too many services "
            "to fit in memory at this drayage limit."
        )
        raise TooLarge(Problem(message, "Lower max_drayage, open fewer terminals, or aggregate to zones."))
