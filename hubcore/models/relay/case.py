"""The checked inputs of one solve: the loads, and the sites that may open."""

from dataclasses import dataclass, replace

import numpy as np

from hubcore.arrays import Bools
from hubcore.errors import Infeasible, Problem, TooLarge
from hubcore.models.common.sites import Candidates, candidates
from hubcore.models.relay.loads import Loads, loads_of
from hubcore.models.relay.settings import RelaySettings
from hubcore.network.network import Network

MAX_LOAD_SITES = 1_000_000


@dataclass(frozen=True)
class Case:
    network: Network
    settings: RelaySettings
    loads: Loads
    depots: Candidates
    relays: Candidates


def prepare(network: Network, settings: RelaySettings) -> Case:
    loads = loads_of(network, settings)
    depots, relays = (
        candidates(network, forced, settings.forbid, settings.only_forced, by_rail=False)
        for forced in (settings.force_depots, settings.force_relays)
    )
    depots.check_count(settings.depots, "the number of depots", exactly=False)
    relays.check_count(settings.relays, "the number of relay points", exactly=False)
    if not len(depots):
        remedy = "Name one in force_depots." if settings.only_forced else "Mark a node as a candidate, or forbid fewer."
        raise Infeasible(f"Every driver needs a depot, but no site may be one. {remedy}")
    if len(loads) * max(len(depots), len(relays)) > MAX_LOAD_SITES:
        message = f"{len(loads):,} loads on {len(depots):,} candidate sites are too many."
        remedy = f"Keep loads × candidates within {MAX_LOAD_SITES:,}: mark fewer candidates, or aggregate to zones."
        raise TooLarge(Problem(message, remedy))
    case = Case(network, settings, loads, depots, relays)
    if not network.practical:
        return case
    return replace(case, loads=loads.without(stranded(case), "since no road carries them from a possible depot"))


def stranded(case: Case) -> Bools:
    """The loads that no tour can carry, whatever opens."""
    road, loads, depots, relays = case.network.road, case.loads, case.depots.nodes, case.relays.nodes
    by_relay = np.isfinite(road[np.ix_(loads.pickup, relays)] + road[np.ix_(relays, loads.delivery)].T).any(axis=1)
    carried = np.isfinite(road[loads.pickup, loads.delivery]) | (by_relay & (case.settings.relays > 0))
    ends = np.isfinite([road[np.ix_(depots, loads.pickup)], road[np.ix_(loads.delivery, depots)].T]).any(axis=1)
    return ~(carried & ends.all(axis=0))
