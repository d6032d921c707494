"""The evaluator on plans made by hand, on the line of `test_covering`."""

import pytest

from hubcore.errors import InvalidPlan
from hubcore.models.covering import MODEL
from hubcore.models.covering.case import Plan
from hubcore.models.covering.evaluate import evaluate
from tests.models.covering.test_covering import EXACT, ISLANDS, RAIL_ONLY, line

A, B, C, D = range(4)
LINE, CHOSEN = line(), {"availability": "optimize", "server_budget": 5, "max_servers": 3}


def evaluated(plan, network=LINE, **changes):
    return evaluate(MODEL.prepare(network, MODEL.resolve(network, EXACT | changes)), plan)


@pytest.mark.parametrize(
    ("changes", "plan", "message"),
    [
        ({}, Plan((A,), (1,)), "number of hubs"),
        ({}, Plan((A, A), (1, 1)), "number of hubs"),
        ({"forbid": ["C"]}, Plan((A, C), (1, 2)), "not a candidate"),
        ({"force_open": ["A", "B"]}, Plan((A, C), (1, 2)), "forced site"),
        ({}, Plan((A, D), (1, 2)), "differ from today's"),
        (CHOSEN, Plan((A, D), (0, 1)), "too few"),
        (CHOSEN | {"busy_scale": 3}, Plan((A, D), (1, 1)), "too few"),
        (CHOSEN, Plan((A, D), (4, 1)), "too many"),
        (CHOSEN, Plan((A, D), (3, 3)), "budget"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_rejected(changes, plan, message):
    with pytest.raises(InvalidPlan, match=message):
        evaluated(plan, **changes)


def test_a_hub_that_is_always_busy_reaches_lanes_and_covers_none():
    found = evaluated(Plan((A, D), (1, 1)), **CHOSEN, busy_scale=2)
    assert (found.covered.tolist(), found.expected) == ([True, False, True], 0)


@pytest.mark.parametrize(
    ("changes", "first", "second", "length", "chance"),
    [
        # The lane from A to D may run 400 miles. B is free 75% of the time, and C 96%.
        ({}, C, C, 400, 0.96),
        ({"availability": "ignore"}, B, C, 300, 1),
        ({"availability": "ignore", "discount": 1}, C, C, 400, 1),
        ({"two_hubs": True}, B, C, 300, 0.72),
        ({"handling_distance": 50}, B, C, 400, 0.72),
        ({"handling_distance": 51}, B, C, 402, 0),
        ({"handling_distance": 110}, C, C, 510, 0),
        ({"collection": 2, "distribution": 0.5, "two_hubs": True}, B, C, 350, 0.72),
    ],
)
def test_a_lane_takes_its_freest_route_and_then_its_shortest(changes, first, second, length, chance):
    found = evaluated(Plan((B, C), (2, 2)), detour=1, **changes)
    assert (found.first[0], found.second[0], found.length[0]) == (first, second, length)
    assert found.chance[0] == pytest.approx(chance)


def test_a_lane_with_no_route_names_no_hub():
    found = evaluated(Plan((B, C), (2, 2)), line(ISLANDS, RAIL_ONLY))
    assert (found.first[0], found.second[0], found.covered[0]) == (-1, -1, False)
