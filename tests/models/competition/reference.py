"""The model in plain loops, tried on every set of sites, and networks to try it on."""

from itertools import combinations, permutations

import numpy as np
import pandas as pd

from tests.support import network_of


def corridor(**tables):
    """Four towns on a line. You have a terminal at A; a rival has one at B and one at C. One lane runs from A to D."""
    nodes = {
        "id": ["A", "B", "C", "D"],
        "x": [0, 100, 900, 1000],
        "y": 0,
        "owner": ["own", "Rival", "Rival", ""],
        "candidate": [False, False, False, True],
    }
    return network_of(**{"nodes": nodes, "flows": [{"origin": "A", "destination": "D", "volume": 1200}]} | tables)


CORRIDOR = {
    "new_terminals": 1,
    "max_drayage": 100,
    "min_spacing": 0,
    "min_haul": 500,
    "rail_pull": 1,
    "handling_fee": 10,
    "handling_cost": 4,
    "fixed_cost": 1000,
}


def random_case(seed):
    """A small network with every awkward feature, and settings for it."""
    random, size = np.random.default_rng(seed), 13
    ids = [f"N{number}" for number in range(size)]
    owners = [""] * 8 + list(random.choice(["own", "own", "Red", "Blue", ""], 5))
    nodes = {"id": ids, "x": random.uniform(0, 900, size), "y": random.uniform(0, 500, size), "owner": owners}
    nodes["candidate"] = [at < 7 or (owner == "Red") for at, owner in enumerate(owners)]
    nodes |= {"handling_fee": random.uniform(10, 40, size), "handling_cost": random.uniform(0, 25, size)}
    nodes["fixed_cost"] = random.uniform(0, 9000, size)
    pairs = [(a, b) for a in ids for b in ids]
    flows = [
        {"origin": pairs[at][0], "destination": pairs[at][1], "volume": random.integers(1, 900), "scenario": scenario}
        for scenario, count in (("", 45), ("up", 12), ("down", 12), ("other", 12))
        for at in random.permutation(len(pairs))[:count]
    ]
    links = [
        {"origin": a, "destination": b, "mode": mode, "distance": random.uniform(50, 900)}
        for mode in ("road", "rail")
        for a, b in (pairs[at] for at in random.permutation(len(pairs))[: 90 if seed % 5 == 4 else 25])
        if a != b
    ]
    scenarios = {"scenario": ["up", "down", "other"], "probability": [0.5, 0.3, 0.2], "growth": [1.2, 0.8, 1]}
    options = {"unlisted_road": "forbidden", "unlisted_rail": "forbidden"} if seed % 5 == 4 else {}
    settings = {
        "new_terminals": int(random.integers(1, 5)),
        "criterion": ("nominal", "minimax_regret", "expected_regret")[seed % 3],
        "max_drayage": [150, 300, 450, None][random.integers(4)],
        "min_spacing": int(random.choice([0, 40])),
        "min_haul": int(random.choice([0, 300])),
        "decay": float(random.choice([0, 1, 1, 2.5])),
        "rail_pull": float(random.choice([0.2, 1, 3])),
        "interline": bool(random.integers(2)),
        "close": [id_ for id_, owner in zip(ids, owners, strict=True) if owner and random.random() < 0.2],
    }
    return network_of(options, nodes=nodes, flows=flows, links=links, scenarios=pd.DataFrame(scenarios)), settings


def extreme_case(seed):
    """Volumes and costs over ten orders of magnitude, with zeros, ties, missing links and the spacing rule."""
    network, settings = random_case(seed)
    random, nodes, flows = np.random.default_rng([seed, 1]), network.table("nodes"), network.table("flows")

    def spread(count):
        widest = random.choice([0, 3, 10])
        sizes = 10.0 ** (random.integers(-3, 8 - widest) + random.integers(0, widest + 1, count))
        return sizes * (random.random(count) > 0.15)

    nodes = nodes.assign(**{name: spread(len(nodes)) for name in ("handling_fee", "handling_cost", "fixed_cost")})
    if seed % 4 == 0:
        nodes = nodes.assign(x=nodes["x"].round(-2), y=nodes["y"].round(-2))
    if seed % 7 == 0:
        nodes = nodes.assign(handling_cost=nodes["handling_fee"], fixed_cost=0.0)
    settings |= {"space_new": seed % 2 == 0, "min_spacing": int(random.choice([0, 60, 150, 250]))}
    settings |= {"rail_pull": float(random.choice([1e-3, 0.5, 1e3])), "decay": float(random.choice([0, 1, 4]))}
    return network.replace(nodes=nodes, flows=flows.assign(volume=spread(len(flows)))), settings


def lane_shares(network, settings, terminals, origin, destination):
    """The share of each pair of `terminals`, which are (node, owner), by their places in the list."""
    road, rail, limit = network.road, network.rail, settings["max_drayage"] or 1e18
    direct = road[origin, destination]
    if direct == 0 or direct < settings["min_haul"]:
        return {}
    pulls = {}
    for (a, (k, first)), (b, (m, last)) in permutations(enumerate(terminals), 2):
        drayage = road[origin, k], road[m, destination]
        if k != m and max(drayage) <= limit and rail[k, m] < np.inf and (settings["interline"] or first == last):
            length = max(sum(drayage) + rail[k, m], 1e-6 * (direct if direct < np.inf else 1000))
            pulls[a, b] = settings["rail_pull"] * length ** -settings["decay"]
    total = sum(pulls.values()) + (direct ** -settings["decay"] if direct < np.inf else 0)
    return {pair: pull / total for pair, pull in pulls.items()}


def every_plan(network, settings):
    """The objective of each set of new terminals, by their ids."""
    demand, nodes = network.scenarios, network.table("nodes")
    volume = demand.base[None] if settings["criterion"] == "nominal" else demand.volume
    standing = [
        (at, owner) for at, owner in enumerate(network.owners) if owner and network.ids[at] not in settings["close"]
    ]
    eligible = [
        site
        for site in np.flatnonzero(network.candidate)
        if all(network.road[site, at] >= settings["min_spacing"] for at, owner in standing if owner == "own")
    ]
    together, alone = {}, []
    for sites in combinations(eligible, settings["new_terminals"]):
        gaps = [network.road[pair] for pair in permutations(sites, 2)]
        if settings.get("space_new") and min(gaps, default=np.inf) < settings["min_spacing"]:
            continue
        terminals = [*((site, "own") for site in sites), *standing]
        handled = np.zeros((len(terminals), len(volume)))
        for lane, ends in enumerate(zip(demand.origin, demand.destination, strict=True)):
            for pair, share in lane_shares(network, settings, terminals, *ends).items():
                for terminal in pair:
                    handled[terminal] += share * volume[:, lane]
        handled = handled[: len(sites)]
        fee, cost, fixed = (
            nodes[name].to_numpy()[list(sites)] for name in ("handling_fee", "handling_cost", "fixed_cost")
        )
        together[tuple(network.ids_at(sites))] = fee @ handled - cost @ handled.max(axis=1) - fixed.sum()
        alone.append((fee - cost) @ handled - fixed.sum())
    if settings["criterion"] == "nominal" or not together:
        return {sites: profit[0] for sites, profit in together.items()}
    regrets = {sites: np.max(alone, axis=0) - profit for sites, profit in together.items()}
    if settings["criterion"] == "minimax_regret":
        return {sites: regret.max() for sites, regret in regrets.items()}
    return {sites: demand.probability @ regret for sites, regret in regrets.items()}
