"""Small, awkward networks against brute force in exact fractions, where no tolerance can hide a lane."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from hubcore import InputError, solve
from hubcore.models.yards import MODEL, allocation
from hubcore.models.yards.auto import method as auto
from hubcore.models.yards.paper import program
from hubcore.solving.highs import Outcome
from tests.models.yards.test_model import plan, towns
from tests.support import network_of

IDS = ["A", "B", "C", "D"]


def awkward_case(seed):
    """Volumes and costs over ten orders of magnitude, zeros, ties, yards that fit exactly, and missing roads."""
    random = np.random.default_rng(seed)
    x, y = 300 * random.integers(0, 4, (2, 4))
    pairs = random.choice(16, random.integers(2, 6), replace=False)
    volume = (10 ** random.uniform(-2, 8, len(pairs))).round(2) + 0.01
    money = 10.0 ** random.integers(-5, 6)
    room = [volume.max(), volume.sum(), volume.min(), volume.max() / 2, 4 * volume.sum(), 0]
    designs = [{"node": id_, "design": name} for id_ in IDS[:3] for name in "SL"]
    sizes = [0, 1e-6, 1, 50, 50, 300, 300, 1e4]
    yards = [row | {"fixed_cost": min(money * random.choice(sizes) * volume.max(), 1e14)} for row in designs]
    resources = [
        row
        | {"resource": name, "capacity": random.choice(room, p=[0.25, 0.2, 0.1, 0.1, 0.33, 0.02])}
        | dict(zip(["export_use", "import_use"], random.choice([1, 1, 1, 0.5, 2, 0], 2), strict=True))
        for row in designs
        for name in "RT"[: random.integers(1, 3)]
    ]
    links = [
        {"origin": IDS[a], "destination": IDS[b], "mode": "road", "distance": 100 * random.integers(0, 12)}
        for a, b in itertools.combinations(range(4), 2)
        if random.random() < (0.8 if b == 3 else 0.4)
    ]
    nodes = {"id": IDS, "x": x, "y": y, "candidate": [True, True, True, False]}
    nodes |= {"handling_cost": money * random.choice([0, 0, 20], 4), "owner": random.choice(["", "", "own"], 4)}
    nodes["design"] = random.choice(["", "S", "L"], 4)
    flows = {"origin": [IDS[p // 4] for p in pairs], "destination": [IDS[p % 4] for p in pairs], "volume": volume}
    options = {"unlisted_road": "forbidden"} if seed % 3 else {}
    settings = {
        "truck_rate": money,
        "discount": random.choice([0, 0.4, 0.4, 1]),
        "direct": random.choice([1, 1, 1.5, 1e6]),
        "max_drayage": None,
        "max_utilization": 1,
        "force_open": ["A"] * (random.random() < 0.2),
        "keep_existing": seed % 4 == 0,
    }
    return network_of(options, nodes=nodes, flows=flows, links=links, yards=yards, yard_resources=resources), settings


def simplex(gains, rows, limits):
    """The most of gains·x with rows·x ≤ limits and x ≥ 0, by Bland's rule."""
    size = len(gains)
    table = [
        [*map(Fraction, row), *(Fraction(at == r) for at in range(len(rows))), limits[r]] for r, row in enumerate(rows)
    ]
    table.append([*(-gain for gain in gains), *[Fraction(0)] * (len(rows) + 1)])
    basis = list(range(size, size + len(rows)))
    while (column := next((at for at, value in enumerate(table[-1][:-1]) if value < 0), None)) is not None:
        *_, row = min((line[-1] / line[column], basis[r], r) for r, line in enumerate(table[:-1]) if line[column] > 0)
        pivot, basis[row] = [value / table[row][column] for value in table[row]], column
        table = [
            pivot
            if r == row
            else [a - line[column] * b for a, b in zip(line, pivot, strict=True)]
            if line[column]
            else line
            for r, line in enumerate(table)
        ]
    return table[-1][-1]


def choices_at(network, given, id_, today_only):
    """Pairs of a cost and a design's name, straight from the tables."""
    yards, node = network.table("yards"), network.table("nodes").set_index("id").loc[id_]
    offered = sorted(yards.loc[yards["node"] == id_, ["fixed_cost", "design"]].values.tolist(), key=lambda row: row[0])
    if not (offered and given["keep_existing"] and node["owner"] == "own"):
        return [(0, None)] if today_only else [(0, None)] * (id_ not in given["force_open"]) + offered
    cost, name = next(row for row in offered if node["design"] in ("", row[1]))
    upkeep = cost * network.costs.terminal_upkeep / network.costs.terminal_cost
    return [(upkeep, name)] + [
        (upkeep + (more - cost), other) for more, other in offered if more > cost and not today_only
    ]


def brute_force(network, given, slack=0.0, today_only=False):
    """The least cost with every limit this share larger, or infinity. A missing road costs more than any plan."""
    lanes, road, rate, no_road = network.lanes, network.road, given["truck_rate"], Fraction(10) ** 60
    handling, resources = network.node_values("handling_cost"), network.table("yard_resources").to_dict("records")

    def cost(i, k, m, j):
        return rate * (road[i, k] + given["discount"] * network.rail[k, m] + road[m, j]) + handling[k] + handling[m]

    ends = list(zip(lanes.origin, lanes.destination, strict=True))
    truck = [Fraction(rate * given["direct"] * road[i, j]) if road[i, j] < np.inf else no_road for i, j in ends]
    routes = [
        (lane, k, m, truck[lane] - Fraction(cost(i, k, m, j)))
        for lane, (i, j) in enumerate(ends)
        for k, m in itertools.permutations(range(3), 2)
        if cost(i, k, m, j) < truck[lane] and cost(i, k, m, j) <= cost(i, m, k, j) * (1 + 1e-9)
    ]
    volume, totals = list(map(Fraction, lanes.volume)), []
    for built in itertools.product(*(choices_at(network, given, id_, today_only) for id_ in IDS[:3])):
        own = [route for route in routes if built[route[1]][1] and built[route[2]][1]]
        rows, limits = [[int(route[0] == lane) for route in own] for lane in range(len(ends))], list(volume)
        for row in resources:
            if built[h := IDS.index(row["node"])][1] == row["design"]:
                rows.append([row["export_use"] * (k == h) + row["import_use"] * (m == h) for _, k, m, _ in own])
                limits.append(Fraction(row["capacity"]) * (1 + Fraction(slack)))
        saving = simplex([route[3] for route in own], rows, limits) if own else 0
        totals.append(sum(Fraction(fixed) for fixed, _ in built) + np.dot(volume, truck) - saving)
    return float(min(totals)) if min(totals) < 1e35 else np.inf


def assert_true(network, settings, methods):
    """A limit holds to a billionth, so the answer may lie anywhere between the optima with and without that."""
    best = brute_force(network, settings)
    for method in methods:
        result = solve("yards", network, method=method, **settings)
        if not result.has_plan:
            assert (result.status, best) == ("infeasible", np.inf), method
            continue
        assert result.status == "optimal", method
        assert result.objective <= best * (1 + 1e-4) + 1e-4, method
        assert result.bound <= best * (1 + 1e-8), method
        if result.objective < best * (1 - 1e-9):
            assert result.objective >= brute_force(network, settings, 1e-9) * (1 - 1e-9), method
        if result.baseline["total_cost"] is not None:
            today = brute_force(network, settings, today_only=True)
            assert result.baseline["total_cost"] == pytest.approx(today, rel=1e-5, abs=1e-5), method


@pytest.mark.parametrize("seed", [*range(20), 77, 350])
def test_every_method_is_true_at_the_edges(seed):
    assert_true(*awkward_case(seed), MODEL.methods)


@pytest.mark.parametrize("seed", range(0, 36, 3))
def test_the_bound_holds_where_only_a_shortlist_of_sites_fits(seed, monkeypatch):
    network, settings = awkward_case(seed)
    monkeypatch.setattr(auto, "MOST_TOLLS", 2 * len(network.lanes))
    monkeypatch.setattr(auto, "_SHORTLIST_SITES", 2)
    settings["keep_existing"] = False
    result, best = solve("yards", network, **settings), brute_force(network, settings)
    assert result.bound <= best * (1 + 1e-8)
    assert result.objective >= best * (1 - 1e-6)


def test_a_shortlist_finds_the_yards_and_a_close_bound(monkeypatch):
    monkeypatch.setattr(auto, "MOST_TOLLS", 4)
    nodes = {"id": ["X", "W", "E"], "x": [500, 0, 1000], "y": [900, 0, 0]}
    monkeypatch.setattr(auto, "_SHORTLIST_SITES", 2)
    result = plan(towns(nodes=nodes))
    # A large yard handles at most 140 exports and 140 imports here, a small one 120 exports: 5,000 / 120 a unit.
    assert (result.open, result.objective) == (("W", "E"), pytest.approx(108_000))
    assert result.bound == pytest.approx(140 * (600 + 2 * 5000 / 120))


@pytest.mark.parametrize("method", MODEL.methods)
def test_a_cost_of_exactly_nothing_is_proven(method):
    result = plan(method=method, discount=0, handling_cost=0, cost_factor=0, truck_rate=1e7 / 3)
    assert (result.status, result.objective, result.bound) == ("optimal", 0, 0)


def test_a_failed_solver_is_never_taken_for_no_yard_paying(monkeypatch):
    for module in (program, allocation):
        monkeypatch.setattr(module, "solve_scaled", lambda *arguments, **named: Outcome(-np.inf))
    with pytest.raises(InputError, match="The solver failed"):
        plan(method="big_m")
    result = plan()
    assert result.open == ("W", "E")
    assert result.bound <= 108_000 <= result.objective * (1 + 1e-12)
