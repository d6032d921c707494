"""The model as its page defines it, by brute force and by one direct program. It shares no code with the solvers."""

import itertools
import math

import numpy as np
from scipy.optimize import LinearConstraint, linprog, milp

from tests.support import network_of


def random_case(seed, nodes, terminals, wide=False):
    """Two or three clusters with lopsided flows. `wide` spreads volumes and costs over ten orders of magnitude."""
    random = np.random.default_rng(seed)

    def maybe(values, share):
        return np.where(random.random(len(values)) < share, values, np.nan)

    money, size = 10.0 ** random.integers(-4, 7, 2) if wide else (1.0, 1.0)
    ids, dear = [f"N{at}" for at in range(nodes)], 1e16 if wide else 1e6
    points = np.array([(0, 0), (900, 0), (500, 700)])[random.permutation(nodes) % (2 + seed % 2)]
    points = points + 20 * random.integers(0, 5, (nodes, 2))
    ends = [pair for pair in itertools.product(ids, ids) if random.random() < 0.7] or [(ids[0], ids[1])]
    volume = size * random.choice([0, 300, 2000, 2000, 5200, 9000], len(ends))
    volume[0] = size * 5200
    volume[1:] *= 10.0 ** (-random.integers(0, 11, len(ends) - 1) * (random.random(len(ends) - 1) < 0.3 * wide))
    owners = [str(random.choice(["", "", "", "own", "rival"])) if at < terminals else "" for at in range(nodes)]
    pairs = [pair for pair in itertools.permutations(range(nodes), 2) if pair == (0, 1) or random.random() < 0.7]
    network = network_of(
        {"unlisted_rail": "forbidden"},
        nodes={
            "id": ids, "x": points[:, 0], "y": points[:, 1], "owner": owners,
            "candidate": np.arange(nodes) < terminals,
            "fixed_cost": maybe((money * size * random.choice([0, 5e5, 4e6, dear], nodes)).clip(max=1e14), 0.5),
            "handling_cost": maybe(money * random.choice([0, 80], nodes), 0.3),
            "capacity": maybe(size * random.choice([0, 6000, 15_000, 25_000], nodes), 0.3),
        },
        flows={
            "origin": [one for one, _ in ends], "destination": [other for _, other in ends], "volume": volume,
            "outsource_cost": maybe(money * random.choice([0, 1200, 3000], len(ends)), 0.2),
            "max_hours": maybe(random.uniform(40, 70, len(ends)), 0.3),
        },
        links=[
            {"origin": ids[a], "destination": ids[b], "mode": "rail", "distance": stretch * math.dist(*points[[a, b]])}
            for (a, b), stretch in zip(pairs, random.choice([1, 1.2], len(pairs)), strict=True)
        ],
    )  # fmt: skip
    prices = {"truck_rate": 2.2, "dray_fee": 100, "dray_rate": 2, "handling_cost": 40, "wagon_rate": 0.2}
    settings = {name: money * price for name, price in prices.items()} | {
        "train_rate": min(money * size * random.choice([0, 30, 45, 45]), 1e9),
        "fixed_cost": min(money * size * 1e6, 1e15),
        "carbon_price": money * random.choice([0, 150]),
        "road_co2": 1.4,
        "rail_co2": 0.4,
        "train_load": size * 100,
        "min_trains": int(random.integers(0, 3)),
        "max_share": random.choice([0.6, 1, 1]),
        "max_drayage": [None, 60.0, 150.0, 150.0][random.integers(4)],
        "dwell_hours": 3.0,
        "use_existing": str(random.choice(["own", "all", "none"])),
        "max_new": [None, None, None, 0, 2][random.integers(5)],
        "min_new": int(random.random() < 0.15),
        "force_open": ids[:1] * (random.random() < 0.2),
        "forbid": ids[2:3] * (random.random() < 0.15),
        "exclude": [[], ids[:2], ids[1:2]] * (random.random() < 0.2),
    }
    return network, settings


class Reference:
    """Loads are variables from 0 to 1, as shares of their lane."""

    def __init__(self, network, settings):
        self.s, self.ids = settings, network.ids
        usable = {"own": ["own"], "all": ["own", "rival"], "none": []}[settings["use_existing"]]
        allowed = [at for at, id_ in enumerate(self.ids) if id_ not in settings["forbid"]]
        self.today = [at for at in allowed if network.owners[at] in usable]
        self.sites = [at for at in allowed if network.candidate[at] and at not in self.today]
        self.forced = {at for at in self.sites if self.ids[at] in settings["force_open"]}
        self.fixed_cost = network.node_values("fixed_cost", settings["fixed_cost"])
        self.capacity = network.node_values("capacity", math.inf)
        rail, terminals = network.rail, sorted(self.today + self.sites)
        self.pairs = [(k, m) for k, m in itertools.combinations(terminals, 2) if math.isfinite(rail[k, m])]
        self.train_cost = np.array([52 * settings["train_rate"] * (rail[k, m] + rail[m, k]) for k, m in self.pairs])
        self.arcs = [arc for k, m in self.pairs for arc in ((k, m), (m, k))]
        self.routes = list(self._routes(network))
        self.worth = np.array([loads * gain for _, _, loads, gain in self.routes])
        room, lanes = 52 * settings["train_load"], range(len(network.lanes))
        self.on_arc = self._rows(self.arcs, lambda arc, lane, ends, loads: (ends == arc) * loads / room)
        self.of_lane = self._rows(lanes, lambda one, lane, ends, loads: lane == one)
        limited = [k for k in terminals if math.isfinite(self.capacity[k])]
        self.lifts = self._rows(limited, lambda k, lane, ends, loads: (k in ends) * loads / room)
        self.limits = np.append(np.ones(len(lanes)), self.capacity[limited] / room)

    def _rows(self, keys, entry):
        rows = [[entry(key, *route[:3]) for route in self.routes] for key in keys]
        return np.array(rows, float).reshape(len(keys), len(self.routes))

    def _routes(self, network):
        s, lanes, road, rail = self.s, network.lanes, network.travel("road"), network.travel("rail")
        lift, carbon = network.node_values("handling_cost", s["handling_cost"]), s["carbon_price"] / 1000
        for lane, (k, m) in itertools.product(range(len(lanes)), self.arcs):
            i, j, price = lanes.origin[lane], lanes.destination[lane], lanes.outsource_cost[lane]
            legs, haul, direct = (road.distance[i, k], road.distance[m, j]), rail.distance[k, m], road.distance[i, j]
            truck = (s["truck_rate"] * direct if math.isnan(price) else price) + carbon * s["road_co2"] * direct
            train = 2 * s["dray_fee"] + s["dray_rate"] * sum(legs) + lift[k] + lift[m] + s["wagon_rate"] * haul
            train += carbon * (s["road_co2"] * sum(legs) + s["rail_co2"] * haul)
            late = road.hours[i, k] + rail.hours[k, m] + road.hours[m, j] + 2 * s["dwell_hours"] > lanes.max_hours[lane]
            if max(legs) <= (s["max_drayage"] or math.inf) and not late and train < truck:
                yield lane, (k, m), s["max_share"] * lanes.volume[lane], truck - train

    def site_sets(self):
        most = len(self.sites) if self.s["max_new"] is None else self.s["max_new"]
        barred = [set(ids) for ids in self.s["exclude"]]
        for count in range(self.s["min_new"], most + 1):
            for new in itertools.combinations(self.sites, count):
                if self.forced <= set(new) and {self.ids[at] for at in new} not in barred:
                    yield new

    def loaded(self, trains):
        """The saving of these trains, before terminals."""
        gain = 0.0
        if any(trains) and self.routes:
            rows, unit = np.vstack([self.on_arc, self.of_lane, self.lifts]), self.worth.max() / 1e6
            gain = -unit * linprog(-self.worth / unit, rows, np.append(np.repeat(trains, 2), self.limits)).fun
        return gain - self.train_cost @ trains

    def brute_force(self):
        """The best saving, or None where no set of terminals is allowed; and the best with no new terminal."""
        fewest, needed = max(self.s["min_trains"], 1), self.on_arc.sum(axis=1).reshape(-1, 2).max(axis=1)
        counts = [[0, *range(fewest, max(math.ceil(most), fewest) + 1)] if most else [0] for most in needed]
        savings = {trains: self.loaded(np.array(trains)) for trains in itertools.product(*counts)}

        def best(new):
            closed = [not {*pair} <= {*new, *self.today} for pair in self.pairs]
            runs = (saving for trains, saving in savings.items() if not np.dot(trains, closed))
            return max(runs) - self.fixed_cost[list(new)].sum()

        return max(map(best, self.site_sets()), default=None), best(())

    def direct(self):
        """The same from one program, whose columns are loads, trains, services and new terminals."""
        count, most, unit = len(self.pairs), 1 + math.ceil(self.on_arc.sum(axis=1).max(initial=0)) + 3, np.eye
        sizes = (len(self.routes), count, count, len(self.sites))

        def rows(upper, **blocks):
            height = len(next(iter(blocks.values())))
            parts = [blocks.get(name, np.zeros((height, size))) for name, size in zip("xnzy", sizes, strict=True)]
            return LinearConstraint(np.hstack(parts), ub=upper)

        at_site = np.array([[k == site for site in self.sites] for k, _ in self.arcs], float)
        members = [np.isin([self.ids[at] for at in self.sites], ids) for ids in self.s["exclude"]]
        barred = [chosen for chosen, ids in zip(members, self.s["exclude"], strict=True) if chosen.sum() == len(ids)]
        every, forced = np.ones((1, len(self.sites))), np.isin([self.sites], list(self.forced))
        constraints = [
            rows(0, x=self.on_arc, n=-np.repeat(unit(count), 2, axis=0)),
            rows(self.limits, x=np.vstack([self.of_lane, self.lifts])),
            rows(0, n=unit(count), z=-most * unit(count)),
            rows(0, n=-unit(count), z=self.s["min_trains"] * unit(count)),
            rows(1 - at_site.sum(axis=1), z=np.repeat(unit(count), 2, axis=0), y=-at_site),
            rows(math.inf if self.s["max_new"] is None else self.s["max_new"], y=every),
            rows(-self.s["min_new"], y=-every),
            rows(-len(self.forced), y=-1.0 * forced),
            *(rows(chosen.sum() - 1, y=2.0 * chosen[None] - 1) for chosen in barred),
        ]
        cost = np.concatenate([-self.worth, self.train_cost, np.zeros(count), self.fixed_cost[self.sites]])
        found = milp(
            cost, constraints=constraints, integrality=np.repeat([0, 1, 1, 1], sizes),
            bounds=(0, np.repeat([1, most, 1, 1], sizes)), options={"mip_rel_gap": 1e-6},
        )  # fmt: skip
        return -found.fun if found.success else None
