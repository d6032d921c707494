"""Market selection on a network small enough to work by hand."""

import highspy
import pytest

import hubcore
from hubcore.errors import InputError, InvalidPlan
from hubcore.models.markets import MODEL, views
from hubcore.models.markets.case import Plan
from hubcore.network.generate import random_network
from hubcore.reading.samples import sample_names
from hubcore.solving import formulation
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
        MODEL.summarize(MODEL.prepare(line(), MODEL.resolve(line(), EXACT | settings)), Plan(plan))


@pytest.mark.parametrize("allocation", [(1, 1, 2), (0, 1, 2, 2), (1, 1, 1, 2), (1, -1, 2, 2)])
def test_the_evaluator_rejects_an_allocation_that_breaks_the_rule(allocation):
    case = MODEL.prepare(line(), MODEL.resolve(line(), EXACT | {"allocation": "single"}))
    assert MODEL.summarize(case, Plan((1, 2), (1, 1, 2, 2))).objective == 2000
    assert MODEL.summarize(case, Plan((1, 2), (1, 1, 2, -1))).objective == 1200 - 2000
    with pytest.raises(InvalidPlan):
        MODEL.summarize(case, Plan((1, 2), allocation))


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


def test_the_papers_methods_refuse_what_they_cannot_do(monkeypatch):
    with pytest.raises(InputError, match="lagrangian is for multiple allocation"):
        solve(method="lagrangian", allocation="single")
    with pytest.raises(InputError, match="too large for an integer program"):
        solve(method="mip", fixed_cost=1e15, fixed_cost_scale=1e6)
    monkeypatch.setattr(formulation, "MAX_TERMS", 1000)
    with pytest.raises(InputError, match="Use the method auto"):
        hubcore.solve("markets", random_network(8), method="mip", max_drayage=None)


def test_a_failed_solver_is_not_taken_for_no_hub_paying(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda self: highspy.HighsStatus.kError)
    with pytest.raises(InputError, match="The solver failed"):
        solve(method="mip")
    assert (solve().status, solve().objective) == ("optimal", 2000)


@pytest.mark.parametrize("method", METHODS)
def test_a_hub_that_costs_and_carries_nothing_stays_closed_unless_it_is_asked_for(method):
    network = line(candidate=True, handling_cost=[900, 10, 10, 900])
    assert set(solve(network, fixed_cost=0, method=method).open) == {"B", "C"}
    assert set(solve(network, fixed_cost=0, method=method, force_open=["A"]).open) == {"A", "B", "C"}
    assert len(solve(network, fixed_cost=0, method=method, hubs=4).open) == 4


# A terminal costs 1,000 a year, of which 100 is upkeep. A train takes a fifth of a load, so 10 loads a year are 0.96.
BOOKS = {"terminal_upkeep": 100, "terminal_investment": 9000, "interest_rate": 0, "years": 10, "train_load": 0.2}
ROUTE = {"collection": 1, "distribution": 1, "truck_rate": 1, "min_block": 0}


def practical(min_trains=1, **columns):
    return line({"basis": "practical", "costs": BOOKS | {"min_trains": min_trains}}, **columns)


@pytest.mark.parametrize("allocation", ["multiple", "single"])
def test_todays_terminal_costs_its_upkeep_and_the_decision_names_what_is_new(allocation):
    network = practical(owner=["", "own", "", ""], candidate=[False, False, True, False])
    result = solve(network, **ROUTE, allocation=allocation)
    assert (set(result.open), result.objective, result.baseline["profit"]) == ({"B", "C"}, 4000 - 1100, 1200 - 100)
    assert result.decision.startswith("Open C: a profit of $2,900 a year, $1,800 better than with today's terminal")
    assert (result.metrics["new_hubs"], result.baseline["hubs"]) == (1, 1)
    assert [(layer.label, layer.ids) for layer in views.scene(network, result).sites[1:]] == [
        ("Today's terminal", ["B"]),
        ("New hub", ["C"]),
    ]
    assert solve(network, **ROUTE, keep_existing=False).open == solve(network, **ROUTE, forbid=["B"]).open == ()
    assert_presentable(network, result)


def test_todays_terminals_are_the_baseline_and_may_be_enough():
    network = practical(owner=["", "own", "own", ""], candidate=True)
    result = solve(network, **ROUTE, fixed_cost=2000)
    assert result.objective == result.baseline["profit"] == 4000 - 400
    assert result.decision.startswith("No new hub was found to pay: keep today's 2 terminals, with 22% of the volume")
    for allocation in ("multiple", "single"):
        assert solve(network, **ROUTE, hubs=3, allocation=allocation).baseline["profit"] == 4000 - 200
    assert "Today's terminals count too" in solve(network, hubs=1).decision
    assert MODEL.presets(network, MODEL.resolve(network, {}))[4].vary == {"hubs": [2, 3, 4]}


def test_a_corridor_under_the_fewest_trains_is_marked():
    thin, enough = solve(practical(), **ROUTE), solve(practical(), **ROUTE, demand_scale=1.04)
    columns = ["origin", "destination", "trains", "too_thin"]
    assert thin.tables["corridors"][columns].to_numpy().tolist() == [["B", "C", pytest.approx(10 / 10.4), True]]
    assert thin.decision.endswith("All of the rail volume needs space on others' trains: its corridors are too thin.")
    assert (enough.metrics["thin_corridors"], enough.decision.endswith("with no hubs.")) == (0, True)
    assert [lines.volumes for lines in views.route_scene(practical(), thin).lines[:2]] == [[10], []]


def test_on_the_sheet_a_routed_load_saves_what_the_sheet_says_and_no_lane_is_declined():
    network = line({"basis": "practical"})
    network = network.replace(flows=network.table("flows").drop(columns=["revenue", "outsource_cost"]))
    result, sheet = hubcore.solve("markets", network, demand_scale=1e5), network.costs
    lanes = result.tables["lanes"].set_index(["origin", "destination"])
    by_rail = 2 * (sheet.dray_fee + sheet.lift_cost) + 800 * sheet.rail_rate
    assert lanes.loc[("C", "B"), "unit_cost"] == pytest.approx(by_rail)
    assert lanes["decision"].tolist() == ["trucked", "routed", "trucked", "routed"]
    saving = 15e5 * (800 * sheet.truck_rate - by_rail) - 1e6 * 200 * (sheet.dray_rate - sheet.truck_rate)
    saving -= 2 * sheet.terminal_cost
    assert result.objective - result.baseline["profit"] == pytest.approx(saving)


def forked():
    """O lies 10 from the hubs W and E, and sends a load to each of the far hubs P and Q, 990 beyond those."""
    nodes = {"id": list("PWOEQ"), "x": [-1000, -10, 0, 10, 1000], "y": 0, "candidate": [True, True, False, True, True]}
    return network_of(nodes=nodes, flows={"origin": "O", "destination": ["P", "Q"], "volume": [2, 1], "revenue": 900})


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_with_single_allocation_a_place_sends_everything_through_one_hub(method):
    given = {"fixed_cost": 1, "method": method, "force_open": list("PWEQ")}
    assert solve(forked(), **given).objective == 3 * (900 - 525) - 4
    result = solve(forked(), **given, allocation="single")
    assert result.objective == 2 * (900 - 525) + (900 - 535) - 4
    assert result.tables["allocation"].to_numpy().tolist() == [["P", "P", 2], ["Q", "Q", 1], ["O", "W", 3]]
    assert result.tables["hubs"].set_index("id")["saving"].to_dict() == {"W": 2 * 10 - 10, "P": 750, "Q": 365, "E": 0}
    assert set(solve(forked(), fixed_cost=0, method=method, allocation="single").open) == set("PWQ")
    assert_presentable(forked(), result)


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_place_that_needs_two_hubs_has_no_single_allocation(method):
    links = [{"origin": a, "destination": b, "mode": "rail", "distance": 990} for a, b in ("WP", "EQ")]
    network = network_of(
        {"unlisted_rail": "forbidden"}, nodes=forked().table("nodes"), flows=forked().table("flows"), links=links
    )
    assert solve(network, **ONLY_HUBS, method=method).has_plan
    assert "one hub for each place" in solve(network, **ONLY_HUBS, method=method, allocation="single").decision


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


def test_under_single_allocation_a_closed_hubs_places_move_to_the_nearest_one_left():
    """A's load costs 500 by its own hub, and 100 + 450 by B's. B's would cost 100 + 500 by A's, in place of 450."""
    network = network_of(
        nodes={"id": ["A", "B", "C"], "x": [0, 100, 1000], "y": 0},
        flows={"origin": ["A", "B"], "destination": "C", "volume": [1, 2], "revenue": 5000},
    )
    rates = {"truck_rate": 1, "discount": 0.5, "handling_cost": 0, "fixed_cost": 1, "max_drayage": None}
    result = hubcore.solve("markets", network, allocation="single", hubs=3, outsourcing=False, **rates)
    assert result.tables["hubs"].set_index("id")["saving"][["A", "B"]].tolist() == pytest.approx([50, 2 * 150])
