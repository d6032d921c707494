"""Two terminals 100 miles apart, with prices at which every optimum can be worked out by hand.

A mile costs: bare chassis 1, empty 3 by road and 1 by rail, loaded 11 by road and 5 by rail.
"""

import pytest

from hubcore import solve
from hubcore.errors import InputError
from tests.support import network_of

PRICES = {
    "chassis_cost": 2000,
    "container_cost": 500,
    "road_ton_rate": 1,
    "rail_ton_rate": 0.5,
    "chassis_tons": 1,
    "empty_tons": 2,
    "loaded_tons": 10,
    "train_capacity": 10,
    "train_count": 0,
    "train_rate": 2,
    "chassis_return_days": None,
    "rental_fee": 400,
    "chassis_rental": 50,
    "container_rental": 10,
}


def pair(orders, road=10, rail=30, nodes=None, **tables):
    return network_of(
        nodes={"id": ["A", "B"], "name": ["Avon", "Bend"], "x": [0, 100], "y": [0, 0]} | (nodes or {}),
        links={"origin": "A", "destination": "B", "mode": ["road", "rail"], "distance": 100, "hours": [road, rail]},
        orders=[dict(zip(["day", "kind", "origin", "destination", "quantity"], row, strict=True)) for row in orders],
        **tables,
    )


def delay(mode, hours, probability=0.25):
    return [{"scenario": "storm", "probability": probability, "node": "B", "mode": mode, "delay_hours": hours}]


@pytest.fixture(params=["auto", "mip"])
def plan(request):
    def run(network, **settings):
        result = solve("chassis", network, method=request.param, **PRICES | settings)
        if result.has_plan:
            assert result.status == "optimal"
        return result

    return run


def test_a_bare_chassis_goes_back_if_there_is_a_day_for_it(plan):
    result = plan(pair([(1, "loaded", "A", "B", 4), (3, "loaded", "A", "B", 4)]))
    assert result.objective == 4 * 2000 + 8 * 1100 + 4 * 100
    assert result.baseline["total_cost"] == 8 * 2000 + 8 * 1100
    assert result.metrics["road_distance"] == 1200
    assert result.metrics["co2"] == pytest.approx(1.8)
    assert result.decision == "Start with 4 chassis: 31% less than trucks with no repositioning."
    assert plan(pair([(1, "loaded", "A", "B", 4), (2, "loaded", "A", "B", 4)])).objective == 8 * 2000 + 8 * 1100


def test_empty_orders_add_up_and_are_not_consumed(plan):
    network = pair([(1, "empty", "", "A", 2), (1, "empty", "", "A", 3), (3, "empty", "", "B", 5)])
    assert plan(network).objective == 10 * 500
    assert plan(network, train_count=1).objective == 5 * 500 + 5 * 100
    assert plan(network, chassis_cost=0).objective == 5 * 500 + 5 * 300


def test_an_order_to_its_own_origin_needs_chassis(plan):
    assert plan(pair([(1, "loaded", "A", "A", 3), (2, "loaded", "A", "A", 3)]), train_count=1).objective == 3 * 2000


def test_an_order_splits_when_the_days_space_runs_out(plan):
    result = plan(pair([(2, "loaded", "A", "B", 14)]), train_count=1)
    assert result.objective == 14 * 2000 + 10 * 500 + 4 * 1100
    assert result.tables["orders"][["by_rail", "by_road"]].to_numpy().tolist() == [[10, 4]]


@pytest.mark.parametrize(("days", "chassis"), [(1, 5), (2, 10), (None, 10)])
def test_a_returned_chassis_serves_again_the_day_after(plan, days, chassis):
    network = pair([(2, "loaded", "A", "B", 5), (4, "loaded", "A", "B", 5)], road=100)
    assert plan(network, train_count=1, chassis_return_days=days).objective == chassis * 2000 + 10 * 500


def test_a_tracked_train_pays_to_run_back_light(plan):
    network = pair([(2, "loaded", "A", "B", 10), (6, "loaded", "A", "B", 10)])
    result = plan(network, trains="tracked", train_count=1, chassis_cost=0)
    assert result.objective == 20 * 500 + 3 * 200
    runs = result.tables["trains"][["departure_day", "origin", "loaded_aboard"]]
    assert runs.to_numpy().tolist() == [[1, "A", 10], [3, "B", 0], [5, "A", 10]]


def test_a_tracked_train_cannot_leave_on_the_day_it_arrives(plan):
    network = pair([(2, "loaded", "A", "B", 10), (3, "loaded", "B", "A", 10)])
    assert plan(network, trains="tracked", train_count=1, chassis_cost=0).objective == 10 * 500 + 200 + 10 * 1100


def test_a_small_fleet_gives_shortages_by_terminal_and_day(plan):
    stock = {"chassis": [3, 0], "empties": [0, 1]}
    network = pair([(1, "loaded", "A", "B", 5), (1, "empty", "", "B", 1), (2, "empty", "", "B", 4)], nodes=stock)
    result = plan(network, fleet="given")
    assert result.objective == 5 * 1100 + 2 * (400 + 2 * 50) + 3 * (400 + 10)
    shortages = result.tables["shortages"][["day", "id", "chassis_short", "empties_short"]]
    assert shortages.to_numpy().tolist() == [[1, "A", 2, 0], [2, "B", 0, 3]]
    assert result.decision.startswith("Rent 2 chassis and 3 containers, most at Bend")


def test_a_blank_stock_comes_from_the_setting(plan):
    result = plan(pair([(1, "loaded", "A", "B", 5)], nodes={"chassis": [None, 1]}), fleet="given", chassis=5)
    assert result.decision.startswith("Today's fleet is enough")
    assert result.metrics["chassis_fleet"] == 6


def test_spread_prices_make_owning_cheaper_than_moving(plan):
    result = plan(pair([(1, "loaded", "A", "B", 4), (3, "loaded", "A", "B", 4)]), amortize_years=1)
    assert result.objective == pytest.approx(8 * 2000 * 3 / 365 + 8 * 1100)


def test_one_fleet_for_all_must_cover_the_storm(plan):
    network = pair([(2, "loaded", "A", "B", 4), (4, "loaded", "A", "B", 4)], disruptions=delay("road", 14))
    calm, storm = 4 * 2000 + 8 * 1100 + 4 * 100, 8 * 2000 + 8 * 1100
    assert plan(network).objective == calm
    assert plan(network, disruptions="per_scenario").objective == 0.75 * calm + 0.25 * storm
    assert plan(network, disruptions="shared_fleet").objective == storm


def test_a_late_order_is_named_with_its_earliest_day(plan):
    network = pair([(1, "loaded", "A", "B", 7)], road=50, rail=80)
    result = plan(network)
    assert result.status == "infeasible"
    assert "7 from Avon to Bend, due on day 1, cannot arrive before day 3" in result.decision
    late = plan(network, allow_late=True)
    assert late.tables["orders"]["arrival_day"].tolist() == [3]
    assert late.metrics["late_containers"] == 7


def test_an_order_made_late_by_a_disruption_names_it(plan):
    result = plan(pair([(1, "loaded", "A", "B", 7)], disruptions=delay("", 20)), disruptions="shared_fleet")
    assert "cannot arrive before day 2 under 'storm'" in result.decision


@pytest.mark.parametrize(("trains", "needed"), [("daily", 2), ("tracked", 4)])
@pytest.mark.parametrize("count", [0, 1])
def test_too_few_trains_are_blamed_with_a_count_that_works(plan, trains, needed, count):
    network = pair([(2, "loaded", "A", "B", 15), (3, "loaded", "A", "B", 15)], road=100)
    assert f"train_count of {needed}" in plan(network, trains=trains, train_count=count).decision
    assert plan(network, trains=trains, train_count=needed - 1).status == "infeasible"
    assert plan(network, trains=trains, train_count=needed).has_plan


def test_an_order_with_no_way_says_so(plan):
    forbidden = {"unlisted_road": "forbidden", "unlisted_rail": "forbidden"}
    network = pair([(1, "loaded", "A", "B", 1)])
    network = network_of(forbidden, nodes=network.table("nodes"), orders=network.table("orders"))
    assert "has no way to get there" in plan(network, allow_late=True).decision


@pytest.mark.parametrize("trains", ["daily", "tracked"])
@pytest.mark.parametrize(("quantity", "cost"), [(0, 0), (2, 1000)])
def test_one_terminal(plan, trains, quantity, cost):
    orders = [{"day": 1, "kind": "empty", "destination": "A", "quantity": quantity}]
    network = network_of(nodes=[{"id": "A", "x": 0, "y": 0}], orders=orders)
    assert plan(network, trains=trains, train_count=1, disruptions="shared_fleet").objective == cost


def test_what_cannot_be_planned_is_refused_with_advice():
    with pytest.raises(InputError, match="neither orders nor flows"):
        solve("chassis", network_of(nodes=[{"id": "A", "x": 0, "y": 0}]))
    with pytest.raises(InputError, match="aggregate to zones"):
        solve("chassis", pair([(90_000, "empty", "", "A", 1)]))
