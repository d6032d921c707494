"""One question about terminals and trains with its inputs filled in, and the form of an answer."""

from dataclasses import dataclass, field, fields, replace
from math import comb

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.errors import Infeasible, InputError, Problem
from hubcore.models.common.freight import lanes_of
from hubcore.models.common.sites import Candidates, candidates
from hubcore.models.services.settings import ServiceSettings
from hubcore.network.demand import Lanes
from hubcore.network.network import Network


def _no_positions() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True)
class Plan:
    """Node positions throughout. A service is a row of `ends` with its `trains` a week each way.

    A shipment is `volume` a year of `lane`, by train from `first` to `second`. `baseline` is the best plan found
    with no new terminal, which takes a search of its own.
    """

    new: Ints = field(default_factory=_no_positions)
    ends: Ints = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    trains: Ints = field(default_factory=_no_positions)
    lane: Ints = field(default_factory=_no_positions)
    first: Ints = field(default_factory=_no_positions)
    second: Ints = field(default_factory=_no_positions)
    volume: Floats = field(default_factory=lambda: np.zeros(0))
    baseline: "Plan | None" = None
    baseline_gap: float = 0.0


@dataclass(frozen=True, eq=False)
class Case:
    """`existing` and `sites` are the node positions that are open today, and that may be built.

    The other arrays are by node, but for `truck_price`, which is by lane. `roadless` is the volume that is left out
    for want of a truck to compare with.
    """

    network: Network
    settings: ServiceSettings
    lanes: Lanes
    truck_price: Floats
    roadless: Floats
    existing: Ints
    sites: Candidates
    excluded: frozenset[frozenset[int]]
    fixed_cost: Floats
    handling_cost: Floats
    capacity: Floats

    @property
    def terminals(self) -> Ints:
        return np.union1d(self.existing, self.sites.nodes)

    def without_new_terminals(self) -> "Case":
        nothing = Candidates(_no_positions(), np.zeros(0, bool))
        settings = self.settings.model_copy(update={"min_new": 0})
        return replace(self, settings=settings, sites=nothing, excluded=frozenset())


def prepare(network: Network, settings: ServiceSettings) -> Case:
    lanes = lanes_of(network)
    road = network.road[lanes.origin, lanes.destination]
    by_distance = np.where(np.isfinite(road), settings.truck_rate * np.nan_to_num(road, posinf=0), np.inf)
    price = np.where(np.isnan(lanes.outsource_cost), by_distance, lanes.outsource_cost)
    if not (trucked := np.isfinite(price)).any():
        remedy = "Add road rows to links, or an outsource_cost to the flows."
        raise InputError(Problem("No lane has a road, so there is no truck to compare with.", remedy, file="links"))
    usable = _open_today(network, settings)
    _check_terminals_and_rails(network, settings, usable)
    forced = tuple(
        id_ for id_, at in _located(network, settings.force_open) if not usable[at] or id_ in settings.forbid
    )
    allowed = candidates(network, forced, settings.forbid, settings.only_forced)
    new = ~usable[allowed.nodes]
    sites = replace(allowed, nodes=allowed.nodes[new], forced=allowed.forced[new])
    usable[network.positions(settings.forbid, "forbid")] = False
    excluded = frozenset(frozenset(network.positions(ids, "exclude").tolist()) for ids in settings.exclude)
    _check_counts(sites, settings, excluded)
    return Case(
        network,
        settings,
        Lanes(*(getattr(lanes, column.name)[trucked] for column in fields(Lanes))),
        price[trucked],
        lanes.volume[~trucked],
        np.flatnonzero(usable),
        sites,
        excluded,
        network.node_values("fixed_cost", settings.fixed_cost),
        network.node_values("handling_cost", settings.handling_cost),
        network.node_values("capacity", np.inf if settings.capacity is None else settings.capacity),
    )


def _located(network: Network, ids: tuple[str, ...]) -> list[tuple[str, int]]:
    return list(zip(ids, network.positions(ids, "The list of forced sites").tolist(), strict=True))


def _open_today(network: Network, settings: ServiceSettings) -> Bools:
    owners = np.array(network.owners, object)
    return {"own": owners == "own", "all": owners != "", "none": np.zeros(len(owners), bool)}[settings.use_existing]


def _check_terminals_and_rails(network: Network, settings: ServiceSettings, usable: Bools) -> None:
    """What the files lack is an error. What the planner forbids is not: the answer is then to truck everything."""
    possible = usable | network.eligible
    possible[[at for _, at in _located(network, settings.force_open)]] = True
    if possible.sum() < 2:
        message = f"A train needs two terminals, and this network has {'only one' if possible.any() else 'no'} "
        remedy = "Set candidate to true where one could be built, or owner to own where you have one."
        if network.ineligible:
            remedy = f"{len(network.ineligible):,} more have no railway nearby. Force them open, or raise rail_access."
        raise InputError(Problem(message + "candidate or usable terminal.", remedy, file="nodes", column="candidate"))
    nodes = np.flatnonzero(possible)
    if not any(np.isfinite(network.rail[node, nodes[nodes != node]]).any() for node in nodes):
        remedy = "Add rows with the mode rail to links, or set unlisted_rail to estimate in the network's options."
        raise InputError(Problem("No two possible terminals have a rail distance.", remedy, file="links"))


def _check_counts(sites: Candidates, settings: ServiceSettings, excluded: frozenset[frozenset[int]]) -> None:
    most = len(sites) if settings.max_new is None else settings.max_new
    sites.check_count(most, "the most new terminals", exactly=False)
    forced, allowed = set(sites.nodes[sites.forced].tolist()), set(sites.nodes.tolist())
    fewest, most = max(settings.min_new, len(forced)), min(most, len(sites))
    if fewest > most:
        raise Infeasible(f"At most {most} may be built, but the fewest new terminals is {fewest}. Lower it to {most}.")
    barred = sum(forced <= chosen <= allowed and fewest <= len(chosen) <= most for chosen in excluded)
    sets = 0
    for count in range(fewest, most + 1):
        if (sets := sets + comb(len(sites) - len(forced), count - len(forced))) > barred:
            return
    raise Infeasible("Every set of new terminals that the settings allow is excluded. Shorten the list exclude.")
