"""The evaluator on plans made by hand. A is at mile 0, D at 400, B at 500 and C at 1,000."""

import numpy as np
import pytest

from hubcore.errors import InvalidPlan
from hubcore.models.relay import MODEL
from hubcore.models.relay.evaluate import check, check_backhauls, open_sites, sites_used, tour_lengths
from hubcore.models.relay.plan import DIRECT, Route, Stop, Tours
from tests.models.relay.networks import line

A, B, C, D = range(4)
NETWORK = line(["AC", "CA", "AB"], {"A": 0, "B": 500, "C": 1000, "D": 400})
FIRST, SECOND, THIRD = (
    (Stop(start, takes=k), Stop(end, drops=k)) for k, (start, end) in enumerate([(A, C), (C, A), (A, B)])
)


def case_of(**given):
    return MODEL.prepare(NETWORK, MODEL.resolve(NETWORK, {"depots": 2, "forbid": ["D"]} | given))


def test_a_sound_plan_is_measured():
    case, tours = case_of(timed_swaps=True, relays=1), Tours(*np.array([[A, C, A], [B, B, DIRECT], [1, 0, 2]]))
    depots, relays = sites_used(check(case, tours, 1000))
    assert (depots.tolist(), relays.tolist(), tour_lengths(case, tours).tolist()) == ([A, C, A], [B, B], [1000] * 3)
    assert open_sites(relays, case_of(force_relays=["C"]).relays).tolist() == [B, C]


def test_only_a_second_load_is_held_to_the_limit_in_a_baseline():
    check_backhauls(case_of(max_tour=1000), (Route(A, FIRST), Route(C, SECOND)))
    check_backhauls(case_of(max_tour=2000), (Route(A, FIRST + SECOND),))
    with pytest.raises(InvalidPlan, match="a load back"):
        check_backhauls(case_of(max_tour=1999), (Route(A, FIRST + SECOND),))


def test_a_load_may_change_trucks_twice():
    first = (FIRST[0], Stop(A, drops=0, relay=True), *THIRD)
    second = (Stop(A, takes=0, relay=True), Stop(B, drops=0, relay=True))
    routes = (Route(A, first), Route(A, second), Route(A, (Stop(B, takes=0, relay=True), Stop(B), FIRST[1], *SECOND)))
    assert tour_lengths(case_of(), check(case_of(), routes, None)).tolist() == [1000, 1000, 2000]


@pytest.mark.parametrize(
    ("depot", "relay", "delivers", "given", "fault"),
    [
        ([A, C], [B, B], [1, 0], {}, "one driver for each load"),
        ([A, C, A], [B, B, B], [1, 0, 0], {}, "delivered exactly once"),
        ([A, C, A], [B, A, DIRECT], [1, 0, 2], {}, "where it was left"),
        ([A, C, A], [DIRECT] * 3, [1, 0, 2], {}, "with no swap"),
        ([A, C, A], [B, B, B], [1, 0, 2], {}, "with no swap"),
        ([A, C, A], [B, B, B], [1, 2, 0], {"timed_swaps": True}, "in pairs"),
        ([A, C, B], [B, B, DIRECT], [1, 0, 2], {}, "3 depots open"),
        ([A, C, A], [B, B, DIRECT], [1, 0, 2], {"force_relays": ["A"], "relays": 1}, "2 relays open"),
        ([A, C, A], [D, D, DIRECT], [1, 0, 2], {}, "relay stands where none may"),
        ([D, C, D], [B, B, DIRECT], [1, 0, 2], {}, "depot stands where none may"),
        ([A, C, A], [DIRECT] * 3, [0, 1, 2], {}, "too long"),
    ],
)
def test_faulty_tours_are_refused(depot, relay, delivers, given, fault):
    with pytest.raises(InvalidPlan, match=fault):
        check(case_of(**given), Tours(np.array(depot), np.array(relay), np.array(delivers)), 1500)


@pytest.mark.parametrize(
    ("stops", "fault"),
    [
        ([FIRST, SECOND, THIRD, ()], "more drivers than loads"),
        ([FIRST, SECOND], "not collected at its pickup"),
        ([FIRST + FIRST, SECOND, THIRD], "carried twice"),
        ([FIRST[:1], SECOND, THIRD], "takes a load home"),
        ([FIRST[1:], SECOND, THIRD], "not aboard"),
        ([(FIRST[0], *THIRD, FIRST[1]), SECOND], "two loads at once"),
        ([(FIRST[0], Stop(B, drops=0)), SECOND, THIRD], "delivered to the wrong place"),
        ([(Stop(B, takes=0), FIRST[1]), SECOND, THIRD], "collected at the wrong place"),
    ],
)
def test_faulty_routes_are_refused(stops, fault):
    with pytest.raises(InvalidPlan, match=fault):
        check(case_of(), tuple(Route(A, own) for own in stops), None)
