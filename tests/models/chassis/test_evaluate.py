"""The evaluator, on a plan made by hand: ten loads go by train from A on day 2, and reach B that day."""

from dataclasses import replace

import numpy as np
import pytest

from hubcore.errors import InvalidPlan
from hubcore.models.chassis import MODEL
from hubcore.models.chassis.case import CHASSIS, EMPTY, LOADED, RAIL, ROAD, Moves, Run, Schedule
from hubcore.models.chassis.evaluate import evaluate
from tests.support import network_of

NETWORK = network_of(
    {"unlisted_rail": "forbidden"},
    nodes={"id": ["A", "B", "C"], "x": [0, 100, 200], "y": 0},
    links=[{"origin": "A", "destination": "B", "mode": "rail", "distance": 100}],
    orders={"day": [2, 1], "kind": ["loaded", "empty"], "origin": ["A", ""], "destination": "B", "quantity": [10, 3]},
)
LOAD = {"cargo": LOADED, "mode": RAIL, "origin": 0, "destination": 1, "day": 2, "order": 0, "quantity": 10}
TRACKED = {"trains": "tracked", "train_count": 1}


def checked(settings, *moves, network=NETWORK, empties=(0, 3, 0), itineraries=(), spoil=lambda plan: plan):
    case = MODEL.prepare(network, MODEL.resolve(network, settings))
    stock = np.zeros((2, 3), np.int64)
    stock[CHASSIS, 1], stock[EMPTY] = 10, empties
    rows = Moves(*(np.array([(LOAD | move)[name] for move in moves or [{}]]) for name in Moves._fields))
    rented = np.zeros((2, 3, case.days + 1), np.int64)
    schedule = Schedule(stock=stock, rented=rented, moves=rows, itineraries=itineraries)
    return evaluate(case, spoil((schedule,) * len(case.scenarios)))


def test_space_is_paid_for_on_daily_trains_and_the_run_on_tracked_ones():
    rates = {"space_rate": 0.5, "rail_ton_rate": 0.1, "loaded_tons": 20, "train_rate": 30}
    (daily,), (tracked,) = checked(rates), checked(rates | TRACKED, itineraries=((Run(0, 1, 2),),))
    assert (daily.move_costs.tolist(), daily.train_cost) == ([10 * 100 * 2.5], 0)
    assert (tracked.move_costs.tolist(), tracked.train_cost) == ([10 * 100 * 2], 3000)


BARE = {"cargo": CHASSIS, "origin": 1, "destination": 0, "order": -1, "quantity": 0}


@pytest.mark.parametrize(
    ("settings", "moves", "changes", "words"),
    [
        ({}, [], {"spoil": lambda plan: plan * 2}, "one schedule for each"),
        (
            {"disruptions": "shared_fleet"},
            [],
            {"spoil": lambda plan: (replace(plan[0], stock=plan[0].stock + 1), *plan[1:])},
            "fleets differ",
        ),
        ({}, [{"quantity": 11}, {"quantity": -1}], {}, "negative or not whole"),
        ({}, [{"quantity": 9.5}, {"quantity": 0.5}], {}, "negative or not whole"),
        ({"fleet": "given", "chassis": 1, "empties": 1}, [], {}, "not the given one"),
        ({}, [{}, BARE | {"cargo": EMPTY, "destination": 2}], {}, "way that is not there"),
        ({}, [{}, BARE], {}, "bare chassis goes by rail"),
        ({}, [{"order": -1}], {}, "belongs to no order"),
        ({}, [{"origin": 2, "mode": ROAD}], {}, "wrong terminal"),
        ({}, [{"destination": 2, "mode": ROAD}], {}, "astray"),
        ({}, [], {"empties": (0, 2, 0)}, "empty order is not met on day 1"),
        ({}, [], {"itineraries": ((Run(0, 1, 2),),)}, "daily trains have itineraries"),
        ({"train_count": 1, "train_capacity": 9}, [], {}, "too many containers"),
        (TRACKED, [], {"itineraries": ((Run(0, 1, 2),), (Run(1, 2, 1),))}, "no track"),
        (TRACKED, [], {"itineraries": ((Run(0, 1, 2), Run(1, 0, 3)),)}, "past the last day"),
        (TRACKED, [], {"itineraries": ((Run(0, 1, 2), Run(1, 0, 2)),)}, "where it is not"),
        (TRACKED, [], {"itineraries": ((Run(0, 1, 1), Run(0, 1, 2)),)}, "where it is not"),
    ],
)
def test_each_broken_rule_is_refused(settings, moves, changes, words):
    with pytest.raises(InvalidPlan, match=words):
        checked(settings, *moves, **changes)


def test_what_a_customer_keeps_is_out_of_stock_until_it_returns_even_into_the_next_cycle():
    network = NETWORK.replace(orders=NETWORK.table("orders").assign(day=[2, 5]))

    def closing(settings, empties, *moves):
        return checked(settings, *moves, network=network, empties=empties)[0].closing[:, 1]

    assert closing({"chassis_return_days": 2}, [0, 3, 0], {})[CHASSIS].tolist() == [10, 10, 0, 0, 10, 10]
    back = BARE | {"cargo": EMPTY, "quantity": 10, "day": 5}
    repeated = closing({"chassis_return_days": 4, "repeating": True}, [10, 13, 0], {}, back)
    assert repeated.tolist() == [[0, 10, 0, 0, 0, 0], [3, 13, 13, 13, 13, 3]]
