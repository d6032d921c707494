"""A bound and a ranking of the sites, for a network whose tolls or routes would not fit in memory.

No design handles more than its best corner, so a yard costs at least its throughput times the least cost for a unit of
room among its designs. With that price added to each site's handling, limits and fixed costs can be dropped, and every
plan costs at least the sum of the lanes' cheapest ways. Dropping the rules on hours, on reversed routes and on
where space is sold only lowers it.
"""

import numpy as np
from numba import njit

from hubcore.arrays import Floats, Ints
from hubcore.models.common.bought_space import Tariff
from hubcore.models.yards.capacity.designs import Design
from hubcore.models.yards.capacity.region import corners
from hubcore.models.yards.case import Case, Plan
from hubcore.models.yards.routes import require_a_way
from hubcore.solving.control import Control

_SCREENING_SHARE = 0.4


def screen(case: Case, control: Control[Plan]) -> Ints:
    """Prove the bound, and return the sites in order of promise, the forced ones first."""
    lanes, total = case.lanes, case.total_volume
    # Most sites share one list of designs. A forced site pays for its cheapest design apart, and has no price.
    alike = {id(site.designs[-1]): site.designs for site in case.sites if not site.forced}
    known = {key: _room_price(designs, total) for key, designs in alike.items()}
    prices = np.array([0.0 if site.forced else known[id(site.designs[-1])] for site in case.sites])
    tariff = case.tariff._replace(handling=case.handling + prices)
    # A lane that there is no time for pays the two cheapest yards, and travels free.
    cheapest = np.minimum(case.truck, np.sort(tariff.handling)[:2].sum())
    gains, (starts, order) = np.zeros(len(case.sites)), case.trips.by_origin()
    until = control.remaining * (1 - _SCREENING_SHARE)
    weight = np.bincount(lanes.origin, lanes.volume * np.nan_to_num(case.truck, posinf=0))
    for origin in np.argsort(-weight, kind="stable"):
        if control.remaining < until or control.expired:
            break
        own = order[starts[origin] : starts[origin + 1]]
        cost, ends = _cheapest_routes(tariff, origin, lanes.destination[own], case.truck[own])
        cheapest[own], by_rail = cost, cost < case.truck[own]
        saving = lanes.volume[own] * np.where(case.roadless[own], cost + 1, np.nan_to_num(case.truck[own]) - cost)
        np.add.at(gains, ends[by_rail].ravel(), np.repeat(saving[by_rail], 2))
    require_a_way(case, np.isinf(cheapest))
    least_fixed = sum(site.designs[0].fixed_cost for site in case.sites if site.forced)
    control.prove(min(float(lanes.volume @ cheapest) + least_fixed, control.objective))
    return np.lexsort((-gains, ~case.forced))


def _room_price(designs: tuple[Design, ...], most: float) -> float:
    """The least cost of a unit of throughput."""
    rooms = ((design, max(map(sum, corners(design.resources, most)))) for design in designs)
    return min((design.fixed_cost / room for design, room in rooms if room > 0), default=np.inf)


@njit(cache=True, nogil=True)
def _cheapest_routes(tariff: Tariff, origin: int, destinations: Ints, truck: Floats) -> tuple[Floats, Ints]:
    """For the lanes from one origin: the least cost of a unit, by truck or by rail, and the two sites if by rail."""
    road, nodes, sites = tariff.road, tariff.nodes, len(tariff.nodes)
    cost, ends = truck.copy(), np.zeros((len(truck), 2), np.int64)
    # `reach` is the least cost of getting a unit off a train at each site, and `via` is where it then got on.
    reach, via, dearest = np.full(sites, np.inf), np.zeros(sites, np.int64), 0.0
    for lane in range(len(truck)):
        dearest = max(dearest, truck[lane])
    for k in range(sites):
        boarding = tariff.collection * road[origin, nodes[k]] + tariff.handling[k]
        if road[origin, nodes[k]] <= tariff.reach and boarding < dearest:
            rail = tariff.rail[nodes[k]]
            for m in range(sites):
                arrived = boarding + tariff.haul * rail[nodes[m]]
                if arrived < reach[m] and m != k:
                    reach[m], via[m] = arrived, k
    for m in range(sites):
        for lane in range(len(truck)):
            if reach[m] + tariff.handling[m] < cost[lane]:
                drayage = road[nodes[m], destinations[lane]]
                delivered = reach[m] + tariff.handling[m] + tariff.distribution * drayage
                if drayage <= tariff.reach and delivered < cost[lane]:
                    cost[lane], ends[lane, 0], ends[lane, 1] = delivered, via[m], m
    return cost, ends
