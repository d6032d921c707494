"""Small seeded networks, and their optimum by trying every route for every lane."""

import itertools

import numpy as np

from hubcore.models.consolidation import MODEL
from tests.support import network_of


def small_case(seed, lanes=4, candidates=3):
    """Two clusters, with distances that need not be symmetric, obey the triangle inequality or even exist."""
    random = np.random.default_rng(seed)
    ids = [f"N{number}" for number in range(6)]
    x = random.integers(0, 250, 6) + 900 * (np.arange(6) % 2)
    y = random.integers(0, 400, 6)
    nodes = {"id": ids, "x": x, "y": y, "candidate": np.arange(6) < candidates}
    nodes["fixed_cost"] = random.integers(0, 4, 6) * 25_000
    pairs = random.choice(36, lanes, replace=False)
    flows = [{"origin": ids[p // 6], "destination": ids[p % 6], "volume": random.integers(100, 1500)} for p in pairs]
    sparse = seed % 3 == 2
    links = [
        {"origin": ids[a], "destination": ids[b], "mode": mode}
        | {"distance": np.hypot(x[a] - x[b], y[a] - y[b]) * random.uniform(0.8, 1.5) + random.integers(2) * 20}
        for a, b in itertools.product(range(6), repeat=2)
        for mode, listed in (("rail", 0.45), ("road", 0.25))
        if random.random() < listed
    ]
    options = {"unlisted_rail": "forbidden", "unlisted_road": "forbidden"} if sparse else {}
    settings = {
        "rail_rate": 0.8,
        "truck_rate": random.uniform(0.7, 1.3),
        "shuttle_break_even": random.uniform(100, 1200),
        "feeder_break_even": random.uniform(100, 1200),
        "shuttle_exponent": random.choice([0.3, 0.5, 0.5, 1.0]),
        "feeder_exponent": random.choice([0.4, 0.6, 0.6, 1.0]),
        "max_hubs": [None, None, 1, 2][random.integers(4)],
        "force_open": ["N0"] if random.random() < 0.2 else [],
    }
    return network_of(options, nodes=nodes, flows=flows, links=links), settings


def awkward_case(seed):
    """Volumes and costs over ten orders of magnitude, zeros, ties, missing links, and each operating rule."""
    random = np.random.default_rng(seed)
    ids, money = [f"N{number}" for number in range(5)], 10.0 ** random.integers(-5, 6)
    pairs = random.choice(25, random.integers(2, 5), replace=False)
    volume = 10 ** random.uniform(*([-2, 8] if seed % 2 else [2, 3]), len(pairs))
    flows = {"origin": [ids[p // 5] for p in pairs], "destination": [ids[p % 5] for p in pairs], "volume": volume}
    nodes = {"id": ids, "x": 400 * random.integers(0, 4, 5), "y": 100 * random.integers(0, 3, 5)}
    nodes |= {"candidate": np.arange(5) < 3, "owner": [*random.choice(["", "", "own"], 3), "", ""]}
    nodes["fixed_cost"] = np.minimum(money * random.choice([0, 1e-6, 1, 30, 1e4], 5) * random.choice(volume), 1e14)
    nodes["handling_cost"] = money * random.choice([np.nan, np.nan, 0, 40], 5)
    links = [
        {"origin": ids[a], "destination": ids[b], "mode": mode, "distance": 100 * random.integers(0, 15)}
        for a, b in itertools.combinations(range(5), 2)
        for mode, listed in (("rail", 0.75 if a < 3 else 0.1), ("road", 0.3))
        if random.random() < listed
    ]
    options = {"unlisted_rail": "forbidden", "unlisted_road": "forbidden"} if seed % 3 else {}
    settings = {
        "rail_rate": money * random.choice([0, 0.8, 0.8, 0.8, 1]),
        "truck_rate": money * random.choice([1, 2, 1e4]),
        "shuttle_break_even": random.choice(volume) * random.choice([0.01, 0.3, 1, 100]),
        "feeder_break_even": random.choice(volume) * random.choice([0.01, 0.3, 1, 100]),
        "shuttle_exponent": random.choice([0.1, 0.5, 0.5, 1.0]),
        "feeder_exponent": random.choice([0.2, 0.6, 0.6, 1.0]),
        "max_hubs": [None, None, 1, 2][random.integers(4)],
        "variable_share": random.choice([0, 0, 0.6, 0.6, 1]),
        "min_block": random.choice([0, 0, *volume]),
        "road_legs": bool(random.integers(2)),
        "handling_cost": [None, 0, 25 * money][random.integers(3)],
        "keep_existing": seed % 4 == 0,
    }
    return network_of(options, nodes=nodes, flows=flows, links=links), settings


def brute_force(network, given, today_only=False):
    """The least cost, or infinity where there is no plan."""
    settings, lanes, rail, road = MODEL.resolve(network, given), network.lanes, network.rail, network.road
    kept = [node for node, owner in enumerate(network.owners) if owner == "own" and settings.keep_existing]
    hubs = kept if today_only else np.flatnonzero(network.candidate).tolist()
    routes = np.array([(-1, -1), *itertools.product(hubs, repeat=2)])
    plans = routes[np.indices([len(routes)] * len(lanes)).reshape(len(lanes), -1).T]
    first, second = plans[..., 0], plans[..., 1]

    def at(rate, distance, allowed=True):
        return np.where(allowed & np.isfinite(distance), rate * np.nan_to_num(distance, posinf=0), np.inf)

    def alone(end, by_truck):
        block = (lanes.volume >= settings.min_block) | (rail[lanes.origin, end] == 0)
        train = at(settings.rail_rate, rail[lanes.origin, end], block)
        return np.minimum(train, at(settings.truck_rate, road[lanes.origin, end], by_truck))

    def shared(aboard, start, end, break_even, exponent, by_truck):
        flow, share = aboard @ lanes.volume, settings.variable_share
        units = share * flow + (1 - share) * break_even ** (1 - exponent) * flow**exponent
        train, truck = (
            at(settings.rail_rate * units, rail[start, end]),
            at(settings.truck_rate * flow, road[start, end], by_truck),
        )
        return np.where(flow > 0, np.minimum(train, truck), 0)

    cost, count = (
        np.where(first < 0, alone(lanes.destination, True), alone(first, settings.road_legs)) @ lanes.volume,
        0,
    )
    for hub in hubs:
        passing, fixed = (plans == hub).any(2), network.node_values("fixed_cost")[hub]
        if settings.handling_cost is not None:
            cost += network.node_values("handling_cost", settings.handling_cost)[hub] * (passing @ lanes.volume)
        opened = passing.any(1) | (network.ids[hub] in settings.force_open) | (hub in kept)
        fixed *= network.costs.terminal_upkeep / network.costs.terminal_cost if hub in kept else 1
        cost, count = cost + opened * fixed, count + opened
        for other in set(hubs) - {hub}:
            aboard = (first == hub) & (second == other)
            cost += shared(aboard, hub, other, settings.shuttle_break_even, settings.shuttle_exponent, False)
        for node in set(lanes.destination):
            aboard = (second == hub) & (lanes.destination == node)
            cost += shared(aboard, hub, node, settings.feeder_break_even, settings.feeder_exponent, settings.road_legs)
    return np.where(count <= (settings.max_hubs or len(hubs)), cost, np.inf).min()
