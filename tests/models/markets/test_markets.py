"""Market selection on a network small enough to work by hand."""

import pytest

import hubcore
from hubcore.errors import InputError, InvalidPlan
from hubcore.models.markets import MODEL, views
from hubcore.models.markets.auto import route_table as table
from hubcore.network.generate import random_network
from hubcore.reading.samples import sample_names
from tests.support import assert_presentable, network_of

EXACT = {"truck_rate": 1, "discount": 0.5, "handling_cost": 10, "fixed_cost": 1000, "max_drayage": 100}
ONLY_HUBS = {"serve_all": True, "outsourcing": False, "direct_truck": False}
METHODS = list(MODEL.methods)


def line(options=None, links=(), **columns):
    """A, B, C and D at miles 0, 100, 900 and 1,000, where B and C are candidates. A unit costs, with EXACT:

    lane   volume  price  truck  carrier  through B and C
    A → D  10      900    1000   950      100 + 400 + 100 + 20 = 620
    C → B  5       400    800    700      420
    A → B  20      150    100    120
    C → D  10      100    100    80
    """
    nodes = {"id": list("ABCD"), "x": [0, 100, 900, 1000], "y": 0, "candidate": [False, True, True, False]}
    flows = {"origin": list("ACAC"), "destination": list("DBBD"), "volume": [10, 5, 20, 10]}
    flows |= {"revenue": [900, 400, 150, 100], "outsource_cost": [950, 700, 120, 80]}
    return network_of(options, nodes=nodes | columns, flows=flows, **({"links": links} if links else {}))


def solve(network=None, **settings):
    return hubcore.solve("markets", network or line(), **EXACT | settings)


@pytest.mark.parametrize("method", METHODS)
def test_each_lane_takes_its_best_option(method):
    result = solve(method=method)
    assert (set(result.open), result.objective, result.baseline["profit"]) == (
        {"B", "C"},
        2800 + 1000 + 200 - 2000,
        1200,
    )
    assert result.tables["lanes"][["origin", "destination", "decision", "margin"]].to_numpy().tolist() == [
        ["A", "B", "trucked", 1000],
        ["A", "D", "routed", 2800],
        ["C", "D", "outsourced", 200],
        ["C", "B", "declined", 0],
    ]
    assert result.decision == "Open B and C: a profit of $2,000 a year, $800 better than with no hubs."


def test_a_declined_lane_pays_at_its_break_even_price():
    result = solve()
    assert result.tables["declined"][["break_even_price", "price_rise"]].iloc[0].tolist() == pytest.approx([420, 0.05])
    assert [len(views.near_misses(result, rise)) for rise in (0.04, 0.05)] == [0, 1]
    assert [solve(price_scale=level).metrics["lanes_declined"] for level in (1.04, 1.05)] == [1, 0]


def test_a_hub_contributes_what_closing_it_would_lose():
    assert solve().tables["hubs"][["saving", "contribution"]].to_numpy().tolist() == [[2800, 1800]] * 2
    assert solve(serve_all=True).tables["hubs"]["saving"].tolist() == [10 * 330 + 5 * 280] * 2


def test_distance_counts_declined_freight_as_road():
    result = solve()
    assert result.metrics["rail_distance"] == 10 * 800
    assert result.metrics["road_distance"] == 10 * 200 + 5 * 800 + 20 * 100 + 10 * 100
    assert result.metrics["co2"] < result.baseline["co2"]


@pytest.mark.parametrize("settings", [{"fixed_cost_scale": 1.5}, {"max_drayage": 99.9}, {"discount": 0.7}])
def test_where_no_hub_pays_it_says_so_and_shows_the_direct_plan(settings):
    result = solve(**settings)
    assert (result.status, result.open, result.objective) == ("optimal", (), 1200)
    assert result.decision.startswith("No hub was found to pay: send 67% of the volume direct")
    assert_presentable(line(), result)


def test_a_route_through_one_hub_pays_handling_once_and_is_road():
    result = solve(**ONLY_HUBS, single_hub_routes=True)
    short = result.tables["lanes"].iloc[0]
    assert short[["first_hub", "second_hub", "mode", "unit_cost"]].tolist() == ["B", "B", "road", 110]
    assert result.tables["hubs"]["saving"].isna().all()
    assert result.baseline["profit"] == 10 * -100 + 5 * -400 + 20 * 50


def test_blank_prices_follow_road_distance():
    network = line().replace(flows=line().table("flows").drop(columns=["revenue", "outsource_cost"]))
    result = solve(network, hubs=0, revenue_rate=2, outsource_rate=0.5)
    assert result.objective == 1.5 * (10 * 1000 + 5 * 800 + 20 * 100 + 10 * 100)
    assert "4 of 4 lanes give no revenue: $2/load-mi is assumed." in result.assumptions


def test_a_fixed_plan_is_priced():
    result = solve(force_open=["A", "D"], only_forced=True)
    assert result.objective == 10 * (900 - 520) + 1200 - 2000


def test_a_lane_that_must_be_served_but_has_no_route_is_named():
    result = solve(**ONLY_HUBS)
    assert result.status == "infeasible"
    assert "A → B and C → D have no route. Raise the drayage limit to 800 mi" in result.decision
    assert solve(**ONLY_HUBS, max_drayage=800).has_plan
    assert "Add links or candidate hubs" in solve(**ONLY_HUBS, forbid=["B"]).decision


@pytest.mark.parametrize("method", METHODS)
def test_too_few_hubs_to_serve_every_lane(method):
    result = solve(**ONLY_HUBS, single_hub_routes=True, hubs=1, method=method)
    assert result.status == "infeasible"
    assert "Raise it to 2" in result.decision


@pytest.mark.parametrize(
    ("settings", "plan"),
    [
        ({}, (0,)),
        ({}, (1, 1)),
        ({"hubs": 1}, (1, 2)),
        ({"force_open": ["C"]}, (1,)),
        (ONLY_HUBS | {"single_hub_routes": True}, (1,)),
    ],
)
def test_the_evaluator_rejects_a_plan_that_breaks_a_rule(settings, plan):
    with pytest.raises(InvalidPlan):
        MODEL.summarize(MODEL.prepare(line(), MODEL.resolve(line(), EXACT | settings)), plan)


ISLANDS = {"unlisted_road": "forbidden", "unlisted_rail": "forbidden"}
RAIL_ONLY = [{"origin": "B", "destination": "C", "mode": "rail", "distance": 800}]
ONE_NODE = network_of(nodes={"id": ["A"], "x": 0, "y": 0}, flows={"origin": ["A"], "destination": "A", "volume": 1})


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("network", "settings", "profit"),
    [
        (line(candidate=False), {}, 1200),
        (line(candidate=[False, True, False, False]), {"hubs": 1}, 200),
        (line(), {"price_scale": 0}, 0),
        (line(), {"truck_rate": 0, "fixed_cost": 0, "handling_cost": 0}, 15000),
        (line(x=0), {}, 15000),
        (line(ISLANDS, RAIL_ONLY), {"collection": 0, "discount": 0, "fixed_cost": 0}, 5 * 380 + 600 + 200),
        (ONE_NODE, {}, 0),
    ],
)
def test_odd_networks_give_a_plan(network, settings, profit, method):
    result = solve(network, method=method, **settings)
    assert result.objective == pytest.approx(profit)
    assert_presentable(network, result)
    assert views.route_scene(network, result).sites == views.near_miss_scene(network, result).sites


def test_a_lane_with_no_road_is_priced_on_the_straight_line():
    network = line(ISLANDS, RAIL_ONLY)
    network = network.replace(flows=network.table("flows").drop(columns=["revenue", "outsource_cost"]))
    assert solve(network, revenue_rate=2).objective == 5 * (1600 - 420) - 2000


def test_too_many_routes_are_refused_with_advice(monkeypatch):
    monkeypatch.setattr(table, "_MAX_ROUTES", 100)
    with pytest.raises(InputError, match="Lower the drayage limit"):
        hubcore.solve("markets", random_network(20), max_drayage=None)


def test_the_map_colours_lanes_by_decision():
    lines = views.scene(line(), solve()).lines
    assert {part.label: part.volumes for part in lines} == {
        "Declined": [5],
        "Outsourced": [10],
        "Direct truck": [20],
        "Through hubs": [10],
    }
    assert len({part.colour for part in lines}) == 4


@pytest.mark.parametrize("sample", sample_names())
def test_every_sample_with_flows_gives_a_proven_plan_with_hubs(sample):
    network = hubcore.read_network(sample)
    if not len(network.lanes):
        pytest.skip("this sample has no flows")
    result = hubcore.solve("markets", network)
    assert result.status == "optimal"
    assert 2 <= len(result.open) < network.candidate.sum()
    assert (result.tables["hubs"]["contribution"] >= 0).all()
    assert_presentable(network, result)
    for preset in MODEL.presets(network, MODEL.resolve(network, {})):
        for name, values in preset.vary.items():
            assert [getattr(MODEL.resolve(network, {name: value}), name) for value in values] == values
