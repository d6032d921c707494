"""Where space on trains is sold, in both models that buy it.

The hubs W and E lie 1,000 miles apart, and a load saves 400 on the train between them. It does so on 60 loads from W,
40 from N, 50 miles behind W, and 70 back. The 500 from S, 300 miles on the way, would lose 200 each. The 500 from F
would gain, but lie beyond the drayage limit.
"""

import numpy as np
import pytest

import hubcore
from hubcore.errors import InvalidPlan
from hubcore.models import yards
from hubcore.models.common.bought_space import Tariff, Trips, on_sale
from hubcore.models.registry import get_model
from hubcore.models.yards.case import Plan
from hubcore.models.yards.evaluate import evaluate
from hubcore.solving.control import Control, Stopped
from hubcore.studies.first_terminal import new_terminals
from tests.support import network_of, outside

RATES = {"truck_rate": 1, "discount": 0.5, "handling_cost": 50, "max_drayage": 400}
GIVEN = {"markets": RATES | {"fixed_cost": 1000, "serve_all": True}, "yards": RATES}
METHODS = [(model, method) for model in GIVEN for method in get_model(model).methods]
EVERY_METHOD, BOTH = pytest.mark.parametrize(("model", "method"), METHODS), pytest.mark.parametrize("model", GIVEN)


def corridor(options=None, owner="", max_hours=None, **tables):
    nodes = {"id": list("WENSF"), "x": [0, 1000, -50, 300, -500], "y": 0, "candidate": [True, True] + [False] * 3}
    flows = {"origin": list("WNSFE"), "destination": list("EEEEW"), "volume": [60, 40, 500, 500, 70]}
    designs = {"design": ["only"], "resource": "cranes", "capacity": 1e6, "export_use": 1, "import_use": 1}
    tables |= {"yards": {"design": ["only"], "fixed_cost": 1000}, "yard_resources": designs}
    return network_of(options, nodes=nodes | {"owner": owner}, flows=flows | {"max_hours": max_hours}, **tables)


def saving(model, network=None, method="auto", **settings):
    result = hubcore.solve(model, network or corridor(), method=method, **GIVEN[model] | settings)
    key, sign = ("profit", 1) if model == "markets" else ("total_cost", -1)
    return sign * (result.objective - result.baseline[key])


@EVERY_METHOD
def test_only_the_lanes_in_reach_that_gain_count_and_one_direction_opens_both(model, method):
    assert saving(model, method=method, min_block=100) == pytest.approx(400 * 170 - 2000)
    assert saving(model, method=method, min_block=100.01) == 0


@BOTH
def test_more_freight_opens_the_corridor(model):
    assert saving(model, min_block=200, demand_scale=2) == pytest.approx(400 * 340 - 2000)


@BOTH
def test_trains_run_between_todays_terminals_whoever_owns_them_but_not_to_a_new_one(model):
    both, one = corridor(owner=["own", "Rival", "", "", ""]), corridor(owner=["own", "", "", "", ""])
    assert saving(model, both, min_block=1e6) == pytest.approx(400 * 170 - 2000)
    assert saving(model, one, min_block=1e6) == 0
    assert saving(model, min_block=1e6, force_open=["W", "E"]) == pytest.approx(-2000)


def test_a_lane_that_the_train_would_make_late_does_not_count():
    late = corridor(max_hours=[None, 1, None, None, None])
    assert saving("yards", late, min_block=70) == pytest.approx(400 * 130 - 2000)
    assert saving("yards", late, min_block=71) == 0


@EVERY_METHOD
def test_a_lane_with_no_other_way_is_never_stranded(model, method):
    links = [{"origin": "W", "destination": "E", "mode": "rail", "distance": 1000}]
    network = corridor({"unlisted_road": "forbidden"}, links=links)
    network = network.replace(flows=network.table("flows")[:1])
    result = hubcore.solve(model, network, method=method, min_block=1e6, **GIVEN[model])
    assert result.tables["corridors"]["volume"].tolist() == [60]


@BOTH
def test_the_rule_is_a_weekly_train_on_the_practical_basis_and_is_said(model):
    def resolved(basis):
        return get_model(model).resolve(corridor({"basis": basis, "costs": {"train_load": 10}}), {}).min_block

    assert (resolved("practical"), resolved("published")) == (520, 0)
    said = " ".join(hubcore.solve(model, corridor(), min_block=520).assumptions)
    assert "only on a corridor where at least 520 loads/yr in one direction would gain by it" in said
    assert "only on a corridor" not in " ".join(hubcore.solve(model, corridor()).assumptions)


def test_the_evaluator_refuses_a_route_on_a_corridor_with_no_space():
    def evaluated(least):
        case = yards.MODEL.case(corridor(), yards.MODEL.resolve(corridor(), RATES | {"min_block": least}))
        lane = np.flatnonzero(case.lanes.volume == 60)
        return evaluate(case, Plan(np.array([0, 0]), lane, np.array([0]), np.array([1]), np.array([1.0])))

    assert evaluated(100).exports.tolist() == [60, 0]
    with pytest.raises(InvalidPlan, match="no space is sold"):
        evaluated(101)


def test_a_stopped_count_is_never_taken_for_a_corridor_with_no_space():
    network, control = corridor(), Control(maximize=True, time_limit=0)
    tariff = Tariff.of(network, yards.MODEL.resolve(network, RATES), np.arange(2), np.zeros(2))
    control.halt[0] = 1
    with pytest.raises(Stopped):
        on_sale(network, tariff, Trips.of(network, network.lanes, np.full(5, 1e4)), 1, control)


def test_the_siting_pages_roughly_agree_on_real_freight():
    network = hubcore.read_network(outside("data/us-freight"), basis="practical")
    new = {model: set(new_terminals(network, hubcore.solve(model, network))) for model in (*GIVEN, "competition")}
    first_to_fill_trains = set(hubcore.solve("services", network, demand_scale=2.9).open)
    assert len(first_to_fill_trains) == 2
    assert first_to_fill_trains <= new["markets"] & new["competition"]
    assert new["markets"] == new["yards"]
    assert len(new["markets"]) <= 6
