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


def brute_force(network, given):
    """The least cost, or infinity where there is no plan."""
    settings, lanes, rail = MODEL.resolve(network, given), network.lanes, network.rail
    hubs = np.flatnonzero(network.candidate).tolist()
    routes = np.array([(-1, -1), *itertools.product(hubs, repeat=2)])
    plans = routes[np.indices([len(routes)] * len(lanes)).reshape(len(lanes), -1).T]
    first, second = plans[..., 0], plans[..., 1]
    ends = (lanes.origin, lanes.destination)
    direct = np.minimum(settings.rail_rate * rail[ends], settings.truck_rate * network.road[ends])
    cost = np.where(first < 0, direct, settings.rail_rate * rail[lanes.origin, first]) @ lanes.volume

    def curve(aboard, distance, break_even, exponent):
        flow = aboard @ lanes.volume
        return settings.rail_rate * np.where(flow > 0, distance, 0) * break_even ** (1 - exponent) * flow**exponent

    count = 0
    for hub in hubs:
        opened = (plans == hub).any((1, 2)) | (network.ids[hub] in settings.force_open)
        cost, count = cost + opened * network.node_values("fixed_cost")[hub], count + opened
        for other in set(hubs) - {hub}:
            aboard = (first == hub) & (second == other)
            cost += curve(aboard, rail[hub, other], settings.shuttle_break_even, settings.shuttle_exponent)
        for node in set(lanes.destination):
            aboard = (second == hub) & (lanes.destination == node)
            cost += curve(aboard, rail[hub, node], settings.feeder_break_even, settings.feeder_exponent)
    return np.where(count <= (settings.max_hubs or len(hubs)), cost, np.inf).min()
