"""Days that repeat: by hand, against a brute force that lives through many cycles, and against the direct program."""

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from hubcore import solve
from hubcore.errors import InputError, InvalidPlan
from hubcore.models.chassis import MODEL
from hubcore.models.chassis.case import EMPTY
from hubcore.models.chassis.evaluate import evaluate
from hubcore.solving.control import Control
from tests.models.chassis.test_by_hand import PRICES, pair
from tests.support import assert_presentable, network_of

# Spread over one year, a chassis costs 10 a day and a container 2.
CYCLE = PRICES | {"repeating": True, "chassis_return_days": 1, "amortize_years": 1}
CYCLE |= {"chassis_cost": 3650, "container_cost": 730}
DAILY = [(day, "loaded", "A", "B", 10) for day in range(1, 8)]


@pytest.fixture(params=["auto", "mip"])
def plan(request):
    return lambda network, **settings: solve("chassis", network, method=request.param, **CYCLE | settings)


def test_one_lane_of_70_loads_a_week_sends_70_empties_back(plan):
    """A box leaves on day 1, is free on day 2, goes back on day 3 and loads again on day 4; a chassis takes two."""
    result = plan(pair(DAILY))
    metrics = result.metrics
    assert (metrics["empties_moved"], metrics["container_fleet"], metrics["chassis_fleet"]) == (70, 30, 20)
    assert (result.status, result.objective) == ("optimal", pytest.approx(70 * (1100 + 300) + 7 * (30 * 2 + 20 * 10)))
    assert result.decision == (
        "Keep 20 chassis and 30 containers, and move 70 empties back a week: the same as all by truck."
    )
    stock = result.tables["stock"].set_index(["day", "id"])[["chassis", "empties"]]
    assert stock.loc[0].equals(stock.loc[7])


def test_loads_both_ways_need_no_empty_moves(plan):
    result = plan(pair([*DAILY, *((day, "loaded", "B", "A", 10) for day in range(1, 8))]))
    assert result.metrics["empties_moved"] == result.baseline["empties_moved"] == 0


def test_an_order_may_leave_in_the_cycle_before(plan):
    result = plan(pair([(1, "loaded", "A", "B", 4)], road=50), cycle_days=7)
    loaded = result.tables["moves"].query("cargo == 'loaded'")
    assert loaded[["departure_day", "arrival_day"]].to_numpy().tolist() == [[6, 8]]
    assert result.objective == pytest.approx(4 * 1400 + 4 * 7 * 12)


def test_a_round_of_two_cycles_takes_two_trains(plan):
    """Out in three days and back in three, with a day to turn at each end, and a departure every four."""
    network = pair([(4, "loaded", "A", "B", 10)], rail=72)
    result = plan(network, trains="tracked", train_count=2, chassis_cost=0, container_cost=0)
    assert result.objective == 10 * (500 + 100) + 2 * 200
    runs = result.tables["trains"][["train", "departure_day", "origin", "loaded_aboard", "empties_aboard"]]
    assert sorted(runs.to_numpy()[:, 1:].tolist()) == [[1, "A", 10, 0], [1, "B", 0, 10]]
    assert (runs["train"].tolist(), result.metrics["trains_used"]) == ([1, 2], 2)
    assert plan(network, trains="tracked", train_count=1).metrics["rail_share"] == 0


def test_todays_fleet_settles_where_it_is_needed_and_the_rest_is_rented(plan):
    result = plan(pair(DAILY, nodes={"chassis": [0, 15], "empties": [100, 0]}), fleet="given")
    assert (result.metrics["chassis_short"], result.metrics["empties_short"]) == (5, 0)
    assert result.objective == 70 * 1400 + 5 * 7 * 50
    assert result.metrics["container_fleet"] == 100


@pytest.mark.parametrize(("trains", "works"), [("daily", 2), ("tracked", 4)])
def test_with_no_road_the_empties_need_trains_too(plan, trains, works):
    links = [{"origin": "A", "destination": "B", "mode": "rail", "distance": 100, "hours": 30}]
    tables = {name: pair([(1, "loaded", "A", "B", 10)]).table(name) for name in ("nodes", "orders")}
    network = network_of({"unlisted_road": "forbidden"}, links=links, **tables)
    refusal = plan(network, trains=trains, train_count=1)
    assert refusal.status == "infeasible"
    offered = int(refusal.decision.split("train_count of ")[1].split()[0])
    assert plan(network, trains=trains, train_count=offered).metrics["empties_moved"] == 10
    assert plan(network, trains=trains, train_count=works).status == "optimal"


def test_customers_must_give_equipment_back():
    with pytest.raises(InputError, match="chassis_return_days"):
        solve("chassis", pair(DAILY), **CYCLE | {"chassis_return_days": None})


def test_prices_are_spread_even_if_no_life_is_given():
    result = solve("chassis", pair(DAILY), **CYCLE | {"amortize_years": None})
    assert result.metrics["fleet_cost"] == pytest.approx(7 * (30 * 2 + 20 * 10) / 15)


def lived_through(moves, days, transit, kept, floors):
    """The chassis and containers that these moves take when made in every cycle, or None if a stock drifts."""
    out, back = np.zeros((2, 2, 2, 14 * days + 9), int)
    for (cargo, mode, start, day), cycle in itertools.product(moves, range(14)):
        leaves = day + cycle * days
        arrives = leaves + transit[mode]
        trips = [(0, start, leaves, arrives)] if mode == "road" else []
        trips += [(0, 1 - start, arrives, arrives + kept)] if (cargo, mode) == ("loaded", "rail") else []
        trips += [] if cargo == "chassis" else [(1, start, leaves, arrives + kept * (cargo == "loaded"))]
        for kind, place, first, last in trips:
            out[kind, place, first] += 1
            back[kind, 1 - start, last] += 1
    closing, settled = (back - out).cumsum(axis=2), slice(8 * days + 1, 9 * days + 1)
    if (closing[:, :, 8 * days] != closing[:, :, 9 * days]).any():
        return None
    lowest = np.minimum((closing - back)[:, :, settled], closing[:, :, settled] - [0 * floors, floors])
    return -lowest.min(axis=2).sum(axis=1)


@pytest.mark.parametrize("seed", range(8))
def test_both_methods_equal_brute_force(seed, plan):
    random = np.random.default_rng(seed)
    days, kept = int(random.integers(1, 4)), int(random.integers(1, 3))
    transit = {"road": int(random.integers(0, 3)), "rail": int(random.integers(0, 4))}
    orders = [(int(random.integers(1, days + 1)), start) for start in (0, int(random.random() < 0.3))]
    floors = np.zeros((2, days), int)
    floors[random.integers(2), -1] = 1
    prices = 10 ** random.uniform(0.5, 3.3, 2)
    rates = {("loaded", "road"): 1100, ("loaded", "rail"): 500, ("empty", "road"): 300, ("empty", "rail"): 100}

    def up_to_two(cargo, modes):
        options = list(itertools.product([cargo], modes, (0, 1), range(1, days + 1)))
        return [some for count in range(3) for some in itertools.combinations_with_replacement(options, count)]

    def drift(moves):
        return sum(1 - 2 * start for _, _, start, _ in moves)

    best = np.inf
    for modes, empties in itertools.product(itertools.product(transit, repeat=2), up_to_two("empty", transit)):
        ordered = zip(orders, modes, strict=True)
        boxes = [("loaded", mode, start, (due - transit[mode] - 1) % days + 1) for (due, start), mode in ordered]
        boxes += empties
        if drift(boxes) or max(Counter(day for _, mode, _, day in boxes if mode == "rail").values(), default=0) > 1:
            continue
        for chassis in up_to_two("chassis", ["road"]):
            if not drift([*chassis, *(move for move in boxes if move[1] == "road")]):
                haulage = sum(rates[move[:2]] for move in boxes) + 100 * len(chassis)
                best = min(
                    best, haulage + days * prices @ lived_through([*boxes, *chassis], days, transit, kept, floors)
                )
    rows = [(due, "loaded", "AB"[start], "BA"[start], 1) for due, start in orders]
    network = pair([*rows, (days, "empty", "", "AB"[floors[1, -1]], 1)], *(24 * transit[mode] + 1 for mode in transit))
    given = {"chassis_cost": 365 * prices[0], "container_cost": 365 * prices[1], "chassis_return_days": kept}
    result = plan(network, train_count=1, train_capacity=1, **given)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-4))
    assert_presentable(network, result)


@pytest.fixture(scope="module")
def solved():
    network = pair([(4, "loaded", "A", "B", 10)], rail=72, nodes={"chassis": [5, 0], "empties": [5, 0]})
    given = {"trains": "tracked", "train_count": 2, "fleet": "given", "chassis_rental": 1, "container_rental": 1}
    case, control = MODEL.case(network, MODEL.resolve(network, CYCLE | given)), Control(False)
    MODEL.methods["auto"].run(case, control)
    return case, control.plan[0]


def fewer_empties(one):
    return one.moves._replace(quantity=one.moves.quantity - (one.moves.cargo == EMPTY))


def late_round(one):
    out, back = one.itineraries[0]
    return ((out, back._replace(day=back.day + 4)),)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda one: {"moves": fewer_empties(one), "rented": 9 * one.rented + 9 * one.rented[:, ::-1]}, "as it began"),
        (lambda one: {"rented": np.maximum(one.rented - 1, 0)}, "evening before"),
        (lambda one: {"rented": np.roll(one.rented, 1, axis=2)}, "whole cycle"),
        (lambda one: {"stock": one.stock + 1}, "not the given one"),
        (lambda one: {"itineraries": (one.itineraries[0][:1],)}, "end where it began"),
        (lambda one: {"itineraries": late_round(one)}, "too many trains"),
        (lambda one: {"moves": one.moves._replace(day=one.moves.day + 4)}, "outside the days"),
    ],
)
def test_the_evaluator_refuses_a_spoilt_cycle(solved, spoil, message):
    case, schedule = solved
    evaluate(case, (schedule,))
    with pytest.raises(InvalidPlan, match=message):
        evaluate(case, (replace(schedule, **spoil(schedule)),))
