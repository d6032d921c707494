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


def awkward(seed):
    """Five loads and their settings. Roads may be one-way, missing, or longer than a detour; loads may share ends."""
    random = np.random.default_rng(seed)
    ids = list("ABCDEF")
    x, y = random.integers(0, 1000, (2, 6))
    tables = {
        "nodes": {"id": ids, "x": x, "y": y, "candidate": [True] * 5 + [False]},
        "loads": {"pickup": random.choice(ids, 5), "delivery": random.choice(ids, 5)},
    }
    options = {"unlisted_road": "forbidden"} if seed % 3 == 2 else {}
    if seed % 3:
        pairs = [pair for pair in itertools.permutations(ids, 2) if random.random() < 0.55]
        tables["links"] = [
            {"origin": start, "destination": end, "mode": "road", "distance": int(random.integers(0, 900))}
            for start, end in pairs
        ]
    settings = {"depots": int(random.integers(1, 4)), "relays": int(random.integers(0, 3))}
    if seed % 2:
        settings["max_tour"] = float(random.integers(900, 1900))
    if seed % 5 == 4:
        settings |= {"force_depots": ["F"], "force_relays": ["B"][: settings["relays"]], "forbid": ["A"]}
    return network_of(options, **tables), settings


def brute_force(network, depots, relays, max_tour=None, force_depots=(), force_relays=(), forbid=()):
    """The least distance over every set of sites and every way to hand loads on; infinite if there is no plan."""
    road, loads = network.road.tolist(), network.table("loads")
    pickup, delivery = (network.positions(loads[end]).tolist() for end in ("pickup", "delivery"))

    def site_sets(count, forced):
        free = [at for at, id_ in enumerate(network.ids) if network.candidate[at] and id_ not in (*forced, *forbid)]
        choices = itertools.combinations(free, min(count - len(forced), len(free)))
        return [(*network.positions(forced).tolist(), *choice) for choice in choices]

    def tour(homes, first, second, loaded):
        length = loaded + min(road[home][pickup[first]] + road[delivery[second]][home] for home in homes)
        return length if max_tour is None or length <= max_tour * (1 + 1e-9) else math.inf

    def cycle_length(homes, relay, cycle):
        if len(cycle) == 1:
            return tour(homes, *cycle, *cycle, road[pickup[cycle[0]]][delivery[cycle[0]]])
        if relay is None:
            return math.inf
        pairs = zip(cycle, (*cycle[1:], cycle[0]), strict=True)
        return sum(tour(homes, a, b, road[pickup[a]][relay] + road[relay][delivery[b]]) for a, b in pairs)

    plans = [_cycles(order) for order in itertools.permutations(range(len(loads)))]
    cycles, best = {cycle for plan in plans for cycle in plan}, math.inf
    for homes in site_sets(depots, force_depots):
        at = {relay: {c: cycle_length(homes, relay, c) for c in cycles} for relay in (None, *range(len(road)))}
        for opened in site_sets(relays, force_relays):
            least = {cycle: min(at[relay][cycle] for relay in (None, *opened)) for cycle in cycles}
            best = min(best, *(sum(least[cycle] for cycle in plan) for plan in plans))
    return best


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
