"""Small networks for the relay tests, and a brute-force solver that shares no code with the model."""

import itertools
import math

import numpy as np

from tests.support import network_of


def line(loads, places=None, **options):
    """Places along one road, by default A at mile 0, B at 500 and C at 1,000. Loads are pairs of letters."""
    places = places or {"A": 0, "B": 500, "C": 1000}
    nodes = {"id": list(places), "x": list(places.values()), "y": 0}
    return network_of(options, nodes=nodes, loads=[{"pickup": pickup, "delivery": to} for pickup, to in loads])


def awkward(seed, extreme=False):
    """Five loads and their settings. Roads may be one-way, missing, or longer than a detour; loads may share ends.

    If `extreme`, distances tie or are zero, and range over ten orders of magnitude, within one network too.
    """
    random = np.random.default_rng(seed)
    ids = list("ABCDEF")
    x, y = random.integers(0, 1000, (2, 6))
    unit = 10.0 ** random.integers(-3, 5) if extreme else 1
    if extreme:
        x, y = x // 400 * 400 * unit * random.choice([1, 1, 1, 1, 1e4], 6), y // 400 * 400 * unit
    tables = {
        "nodes": {"id": ids, "x": x, "y": y, "candidate": [True] * 5 + [False]},
        "loads": {"pickup": random.choice(ids, 5), "delivery": random.choice(ids, 5)},
    }
    options = {"unlisted_road": "forbidden"} if seed % 3 == 2 else {}
    if seed % 3:
        pairs = [pair for pair in itertools.permutations(ids, 2) if random.random() < 0.55]
        tables["links"] = [
            {"origin": start, "destination": end, "mode": "road", "distance": unit * int(random.integers(0, 900))}
            for start, end in pairs
        ]
    settings = {"depots": int(random.integers(1, 4)), "relays": int(random.integers(0, 3))}
    if seed % 2:
        settings["max_tour"] = unit * float(random.integers(900, 1900))
    if seed % 5 == 4:
        settings |= {"force_depots": ["F"], "force_relays": ["B"][: settings["relays"]], "forbid": ["A"]}
    return network_of(options, **tables), settings


def brute_force(network, depots, relays, max_tour=None, force_depots=(), force_relays=(), forbid=(), timed_swaps=False):
    """The least distance over every set of sites and every way to hand loads on; infinite if there is no plan."""
    road, loads = network.road, network.table("loads")
    pickup, delivery = (network.positions(loads[end]) for end in ("pickup", "delivery"))

    def site_sets(count, forced):
        free = [at for at, id_ in enumerate(network.ids) if network.candidate[at] and id_ not in (*forced, *forbid)]
        choices = itertools.combinations(free, min(count - len(forced), len(free)))
        return [[*map(network.ids.index, forced), *choice] for choice in choices]

    def allowed(lengths):
        return lengths if max_tour is None else np.where(lengths <= max_tour * (1 + 1e-9), lengths, math.inf)

    plans = [_cycles(order) for order in itertools.permutations(range(len(loads)))]
    plans = [plan for plan in plans if not timed_swaps or max(map(len, plan)) <= 2]
    cycles = sorted({cycle for plan in plans for cycle in plan})
    in_plan = np.array([[cycle in plan for cycle in cycles] for plan in plans])
    best = math.inf
    for homes in site_sets(depots, force_depots):
        empty = np.min([road[home, pickup][:, None] + road[delivery, home] for home in homes], axis=0)
        direct = allowed(empty.diagonal() + road[pickup, delivery])
        swapping = allowed(empty + road[pickup].T[:, :, None] + road[:, delivery][:, None])
        by_relay = np.array([swapping[:, cycle, cycle[1:] + cycle[:1]].sum(axis=1) for cycle in cycles])
        for opened in site_sets(relays, force_relays):
            least = by_relay[:, opened].min(axis=1, initial=math.inf)
            least[[cycles.index((load,)) for load in range(len(loads))]] = direct
            best = min(best, np.where(in_plan, least, 0).sum(axis=1).min())
    return best


def brute_force_backhauls(network, depots, max_tour=None):
    """The least distance with no relays, and one or two loads to a tour."""
    road, loads = network.road, network.table("loads")
    ends = list(zip(*(network.positions(loads[end]) for end in ("pickup", "delivery")), strict=True))

    def tour(homes, hauled):
        stops = [
            (home, *(end for load in order for end in ends[load]), home)
            for home in homes
            for order in itertools.permutations(hauled)
        ]
        length = min(sum(road[leg] for leg in itertools.pairwise(way)) for way in stops)
        return length if max_tour is None or length <= max_tour else math.inf

    plans = [plan for plan in map(_cycles, itertools.permutations(range(len(ends)))) if max(map(len, plan)) <= 2]
    sites = itertools.combinations(np.flatnonzero(network.candidate), depots)
    return min(sum(tour(homes, hauled) for hauled in plan) for homes in sites for plan in plans)


def _cycles(order):
    cycles, seen = [], set()
    for start in range(len(order)):
        if start not in seen:
            cycle = [start]
            while order[cycle[-1]] != start:
                cycle.append(order[cycle[-1]])
            seen.update(cycle)
            cycles.append(tuple(cycle))
    return cycles
