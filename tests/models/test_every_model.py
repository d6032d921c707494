"""What holds for every model. The cases come from the registry and the settings' declarations."""

import pytest

import hubcore
from hubcore.errors import InputError
from hubcore.models.registry import MODELS, get_model
from hubcore.models.solve import solve_with
from hubcore.network.generate import random_network
from hubcore.present.charts.web import plot
from hubcore.present.figures import figures, setting_rows
from hubcore.present.maps.layout import lay_out
from hubcore.present.maps.web import plan_layer
from tests.support import assert_presentable, network_of

SECONDS = 0.5


def plan_or_message(name, network, settings, method="auto"):
    """Any other exception, a failed check of the plan included, fails the test."""
    try:
        result = solve_with(name, network, settings, method, SECONDS)
    except InputError as error:
        assert len(str(error).split()) > 5
        return None
    assert len(result.decision.split()) > 3
    if result.has_plan:
        assert_presentable(network, result)
        plan_layer(lay_out(network, get_model(name).scene(network, result)))
        shown = [result.decision, *result.assumptions, *(row.value for row in figures(network, result))]
        shown += [value for _, value in setting_rows(network, result)]
        assert not {"nan", "inf", "None", "nan%"} & {word.strip(".,$") for text in shown for word in text.split()}
    return result


def ends(name, network):
    """Each control at each end, under settings that make it count."""
    settings = get_model(name).settings
    for key, declared in settings.declarations().items():
        values = [*declared.choices, *(settings.spans(network).get(key) or declared.span or ())]
        values += [
            getattr(item, kind)
            for item in settings.model_fields[key].metadata
            for kind in ("ge", "le")
            if hasattr(item, kind)
        ]
        values += [None] * settings.optional(key)
        default = settings.model_fields[key].default
        if isinstance(default, bool):
            values += [not default]
        if declared.unit.style == "node" and isinstance(default, tuple):
            values += [network.ids[-1:], network.ids]
        for value in dict.fromkeys(values):
            yield {other: allowed[0] for other, allowed in declared.when.items()} | {key: value}


@pytest.mark.parametrize("name", MODELS)
def test_every_control_at_both_ends_gives_a_plan_or_a_message(name):
    network, planned = random_network(7, lanes=14, candidates=4), []
    for settings in ends(name, network):
        print(settings)
        result = plan_or_message(name, network, settings)
        planned.append(bool(result and result.has_plan))
    assert sum(planned) > 0.7 * len(planned)


@pytest.mark.parametrize("name", MODELS)
def test_no_method_beats_a_proven_bound(name):
    network, model = random_network(6, lanes=5, candidates=3, seed=1), get_model(name)
    auto = hubcore.solve(name, network)
    assert auto.status == "optimal"
    assert auto.metrics[model.objective_metric(auto.settings)] == pytest.approx(auto.objective)
    for chart in model.charts(network, auto):
        assert plot(chart).data
    sign = 1 if model.maximize(model.resolve(network, {})) else -1
    slack = 1e-6 * max(abs(auto.objective), 1)
    for method in model.methods:
        result = plan_or_message(name, network, {}, method)
        if result and result.has_plan:
            assert sign * result.objective <= sign * auto.bound + slack
            assert result.bound is None or sign * result.bound >= sign * auto.objective - slack


def odd(points, flows, options=None, **columns):
    ids = [f"N{number}" for number in range(len(points))]
    nodes = {"id": ids, "x": [x for x, _ in points], "y": [y for _, y in points], **columns}
    rows = [{"origin": ids[a], "destination": ids[b], "volume": volume} for a, b, volume in flows]
    return network_of(options, nodes=nodes, **({"flows": rows} if rows else {}))


SPREAD, FLOWS = [(0, 0), (30, 0), (900, 0), (930, 40)], [(0, 3, 9000), (2, 1, 4000)]
ODD = {
    "one candidate": lambda: odd(SPREAD, FLOWS, candidate=[True, False, False, False]),
    "no candidate": lambda: odd(SPREAD, FLOWS, candidate=[False] * 4),
    "no flows": lambda: odd(SPREAD, []),
    "one node": lambda: odd([(0, 0)], [(0, 0, 500)]),
    "all in one place": lambda: odd([(5, 5)] * 4, FLOWS),
    "no rail": lambda: odd(SPREAD, FLOWS, {"unlisted_rail": "forbidden"}),
    "no road": lambda: odd(SPREAD, FLOWS, {"unlisted_road": "forbidden"}),
    "tiny flows": lambda: odd(SPREAD, [(0, 3, 1e-4)]),
    "huge flows": lambda: odd(SPREAD, [(0, 3, 1e11), (2, 1, 1)]),
    "tons and kilometres": lambda: odd(SPREAD, FLOWS, {"distance_unit": "km", "volume_unit": "tons"}),
}


@pytest.mark.parametrize("kind", ODD)
@pytest.mark.parametrize("name", MODELS)
def test_an_odd_network_gives_a_plan_or_a_message(name, kind):
    result = plan_or_message(name, ODD[kind](), {})
    assert result is None or result.status != "no_plan"


@pytest.mark.parametrize("name", MODELS)
def test_a_network_too_large_for_distances_has_settings_and_is_refused(name):
    network = odd([(x, x % 7) for x in range(5001)], FLOWS)
    assert get_model(name).resolve(network, {}).model_dump()
    with pytest.raises(InputError, match=r"(?i)aggregate"):
        hubcore.solve(name, network)


def test_defaults_that_follow_the_data_are_named_until_they_are_set():
    network = odd([(0, 0), (1000, 0)], [(0, 1, 10_000)])
    # 30% of the trip, and 0.5% of trucking 10,000 loads over 1,000 miles at $2.
    note = hubcore.solve("markets", network, handling_cost=50).assumptions[-1]
    assert "scaled to the network: drayage limit 300 mi and hub cost $100k/yr." in note
    given = hubcore.solve("markets", network, handling_cost=50, max_drayage=None, fixed_cost=1)
    assert not any("scaled" in note for note in given.assumptions)


@pytest.mark.parametrize(
    ("network", "given", "words"),
    [
        ("lanes.csv", {}, "not str and str"),
        (None, {"time_limit": "10"}, "cannot be '10'"),
        (None, {"discount": "50%"}, "0.5 if rail costs 50% of trucking"),
    ],
)
def test_a_slip_in_a_script_gets_our_own_error(network, given, words):
    with pytest.raises(InputError, match=words):
        hubcore.solve("markets", network or odd(SPREAD, FLOWS), **given)
