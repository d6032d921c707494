"""On seeded random networks: nothing appears or vanishes, the methods agree, and the evaluator catches faults."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.chassis_networks import order_network
from hubcore import solve
from hubcore.errors import InvalidPlan
from hubcore.models.chassis import MODEL
from hubcore.models.chassis.case import CHASSIS, EMPTY, LOADED, RAIL, ROAD
from hubcore.models.chassis.evaluate import evaluate
from hubcore.models.chassis.schedule import complete, loaded_moves, moves_of, trips
from hubcore.solving.control import Control
from tests.support import assert_presentable, network_of

VARIANTS = list(itertools.product(["daily", "tracked"], ["size", "given"], ["off", "per_scenario", "shared_fleet"]))


def variant(seed, terminals=4, days=5):
    random = np.random.default_rng(seed)
    network = order_network(terminals, days, seed)
    orders = network.table("orders")
    storm = [{"scenario": "storm", "probability": 0.3, "node": "T01", "mode": "rail", "delay_hours": 30}]
    network = network.replace(orders=orders.assign(quantity=orders["quantity"] // 20), disruptions=pd.DataFrame(storm))
    settings = dict(zip(["trains", "fleet", "disruptions"], VARIANTS[seed % len(VARIANTS)], strict=True))
    return network, settings | {
        "train_count": int(random.integers(1, 3)),
        "train_capacity": int(random.integers(4, 12)),
        "train_rate": float(random.choice([0, 1, 3])),
        "chassis_return_days": [None, 1, 2][random.integers(3)],
        "rental_fee": float(random.choice([500, 5000])),
    }


@pytest.mark.parametrize("seed", range(len(VARIANTS)))
def test_containers_chassis_and_trains_are_conserved(seed):
    """From the result's tables alone."""
    network, settings = variant(seed, 5, 6)
    result = solve("chassis", network, target_gap=0.02, **settings)
    assert_presentable(network, result)
    for scenario, stock in result.tables["stock"].groupby("scenario"):
        tables = {name: table[table["scenario"] == scenario] for name, table in result.tables.items()}
        moves, held = tables["moves"], stock.groupby("day")[["chassis", "empties"]].sum()
        assert (stock["empties"] >= stock["empties_ordered"]).all() and (stock["chassis"] >= 0).all()
        railed = moves.query("cargo == 'loaded' and mode == 'rail'")
        for day in held.index:
            moving = moves[(moves["departure_day"] <= day) & (day < moves["arrival_day"])]
            since = day - railed["arrival_day"]
            with_customers = railed["quantity"][(since >= 0) & (since < (settings["chassis_return_days"] or 99))].sum()
            away = [
                moving["quantity"][moving["mode"] == "road"].sum() + with_customers,
                moving["quantity"][moving["cargo"] == "empty"].sum(),
            ]
            rented = 0
            if "shortages" in tables:
                rented = tables["shortages"].query(f"day <= {day}")[["chassis_short", "empties_short"]].sum().to_numpy()
            assert (held.loc[day] + away == held.loc[0] + rented).all()
        loaded = moves[moves["cargo"] == "loaded"].groupby(["arrival_day", "origin", "destination"])["quantity"].sum()
        ordered = network.table("orders").query("kind == 'loaded'").groupby(["day", "origin", "destination"])
        assert loaded.to_dict() == ordered["quantity"].sum().to_dict()
        if "trains" in tables:
            assert_trains_conserved(tables["trains"], moves, settings)


def assert_trains_conserved(runs, moves, settings):
    assert runs["train"].nunique() <= settings["train_count"]
    for _, own in runs.groupby("train"):
        for before, after in itertools.pairwise(own.itertuples()):
            assert after.origin == before.destination and after.departure_day > before.arrival_day
    aboard = runs["loaded_aboard"] + runs["empties_aboard"]
    assert (aboard <= settings["train_capacity"]).all()
    assert aboard.sum() == moves["quantity"][moves["mode"] == "rail"].sum()


@pytest.mark.parametrize("seed", [96, 98, 100, 102, 105, 109])
def test_auto_agrees_with_the_dissertations_program(seed):
    network, settings = variant(seed, 3, 4)
    auto, mip = (solve("chassis", network, method=method, **settings) for method in ("auto", "mip"))
    assert auto.status == mip.status == "optimal"
    assert auto.objective == pytest.approx(mip.objective, rel=1e-4)
    assert all(bound is None or bound <= mip.objective * (1 + 1e-9) for *_, bound in auto.history)


def extreme(seed):
    """Quantities and prices over ten orders of magnitude, with zeros, ties and missing links."""
    random = np.random.default_rng(seed)
    ids, days, size = list("ABC"), int(random.integers(1, 5)), 10 ** int(random.integers(0, 7))
    links = [
        {"origin": start, "destination": end, "mode": mode, "distance": random.choice([0, 100, 100, 700])}
        for (start, end), mode in itertools.product(itertools.combinations(ids, 2), ["road", "rail"])
        if random.random() < 0.8
    ]
    orders = {
        "day": random.integers((days + 1) // 2, days + 1, 4),
        "kind": ["loaded"] * 3 + ["empty"],
        "origin": [*random.choice(ids, 3), ""],
        "destination": random.choice(ids, 4),
        "quantity": random.integers(0, 6, 4) * random.choice([1, size], 4),
    }
    network = network_of(
        {"unlisted_road": "forbidden", "unlisted_rail": "forbidden"},
        nodes={"id": ids, "x": [0, 1, 2], "y": 0, "chassis": random.integers(0, 4, 3), "empties": [0, 0, size]},
        links=links,
        orders=orders,
        disruptions=[{"scenario": "storm", "probability": 0.3, "node": "A", "mode": "rail", "delay_hours": 30}],
    )
    money = 10 ** random.uniform(-4, 6) * (seed % 11 > 0)
    usual = {"chassis_cost": 2e3, "container_cost": 500, "road_ton_rate": 0.2, "rail_ton_rate": 0.05, "train_rate": 3}
    usual |= {"space_rate": 0.3, "lift_cost": 20, "dray_fee": 30, "chassis_rental": 30, "rental_fee": 300}
    settings = {name: value * money * random.choice([0, 1e-2, 1, 1, 1, 1e2]) for name, value in usual.items()}
    settings |= dict(zip(["trains", "fleet", "disruptions"], VARIANTS[random.integers(len(VARIANTS))], strict=True))
    return network, settings | {
        "repeating": seed % 3 > 0,
        "empty_truck_share": random.choice([0, 0.85]),
        "container_rental": 10 * money,
        "train_count": [None, 0, 1, 2][random.integers(4)],
        "train_capacity": int(min(random.integers(1, 5) * size, 10**6)),
        "chassis_return_days": int(random.integers(1, 3)),
    }


@pytest.mark.parametrize("seed", range(24))
def test_auto_equals_the_direct_program_at_the_extremes(seed):
    network, settings = extreme(seed)
    auto, mip = (solve("chassis", network, method=method, **settings) for method in ("auto", "mip"))
    assert auto.status == mip.status
    if auto.status != "infeasible":
        assert (auto.status, auto.objective) == ("optimal", pytest.approx(mip.objective, rel=2e-4, abs=1e-4))
        assert auto.bound <= mip.objective * (1 + 1e-7) + 1e-7


def test_auto_equals_brute_force():
    """Every way to move single units between two terminals on two days."""
    network = network_of(
        nodes={"id": ["A", "B"], "x": [0, 600], "y": [0, 0]},
        orders={
            "day": [2, 2, 1, 2],
            "kind": ["loaded", "loaded", "empty", "empty"],
            "origin": ["A", "B", "", ""],
            "destination": ["B", "A", "B", "A"],
            "quantity": 1,
        },
    )
    settings = {"train_count": 1, "train_capacity": 1, "chassis_cost": 900}
    case = MODEL.prepare(network, MODEL.resolve(network, settings))
    scenario, best = case.scenarios[0], np.inf
    kinds = ((CHASSIS, ROAD), (EMPTY, ROAD), (EMPTY, RAIL))
    possible = moves_of(*((cargo, mode, *trips(case, scenario, mode), -1, 1) for cargo, mode in kinds))
    for made in itertools.product([0, 1], repeat=len(possible.day)):
        for by_rail in itertools.product([0, 1], repeat=2):
            moves = moves_of(possible._replace(quantity=made), loaded_moves(case, scenario, np.array(by_rail)))
            if (moves.mode == RAIL).sum() <= 1:
                best = min(best, complete(case, [(moves, ())])[1])
    assert solve("chassis", network, **settings).objective == pytest.approx(best, rel=1e-4)


@pytest.fixture(scope="module")
def solved():
    network = order_network(4, 6, 1)
    case = MODEL.prepare(network, MODEL.resolve(network, {"trains": "tracked", "target_gap": 0.05}))
    control = Control(False)
    MODEL.methods["auto"].run(case, control)
    return case, control.plan[0]


def without_one(stock, kind):
    less = stock.copy()
    less[kind, stock[kind].argmax()] -= 1
    return less


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda one: {"stock": without_one(one.stock, CHASSIS)}, "evening before"),
        (lambda one: {"stock": without_one(one.stock, EMPTY)}, "evening before|empty order"),
        (lambda one: {"rented": one.rented + 1}, "rents"),
        (lambda one: {"itineraries": one.itineraries[1:]}, "no train"),
        (lambda one: {"itineraries": one.itineraries * 3}, "too many trains"),
        (lambda one: {"itineraries": (one.itineraries[0] * 2,)}, "where it is not"),
        (lambda one: {"moves": one.moves._replace(day=one.moves.day * 0 + 1)}, "wrong day"),
        (
            lambda one: {"moves": one.moves._replace(quantity=one.moves.quantity - (one.moves.cargo == LOADED))},
            "not delivered",
        ),
    ],
)
def test_the_evaluator_refuses_a_spoilt_plan(solved, spoil, message):
    case, schedule = solved
    evaluate(case, (schedule,))
    with pytest.raises(InvalidPlan, match=message):
        evaluate(case, (replace(schedule, **spoil(schedule)),))
