import html

import pytest

from hubcore.errors import InputError
from hubcore.models.solve import solve
from hubcore.network.generate import random_network
from hubcore.present.comparison import Comparison
from hubcore.present.exports.files import comparison_exports
from hubcore.studies.project import Run
from hubcore.studies.request import Request
from tests.present.awkward import pdf_text
from tests.support import network_of


def towns(volumes=(100, 60, 20), names=("Łódź", "Ulm", "Graz"), **options):
    """Three towns far apart, each with a flow to itself, which only a hub in that town covers."""
    ids = ["A", "B", "C"]
    nodes = {"id": ids, "name": names, "x": [0, 1000, 2000], "y": [0, 500, 0]}
    return network_of(
        {"name": "Towns"} | options, nodes=nodes, flows={"origin": ids, "destination": ids, "volume": volumes}
    )


def run(name, network=None, **settings):
    network, given = network or towns(), {"hubs": 1, "rule": "limit", "limit": 10, "availability": "ignore"} | settings
    return Run(name, network, solve("covering", network, **given), Request("covering", given))


def texts(table):
    return {row[0].text: [cell.text for cell in row[1:]] for row in table.rows}


@pytest.fixture(scope="module")
def runs():
    return [run("Two", hubs=2), run("One"), run("Not <b>A</b>", forbid=["A"])]


def test_figures_are_set_against_the_chosen_base(runs):
    comparison = Comparison.of(runs, "One")
    table = comparison.figures_table()
    assert [column.heading for column in table.columns] == ["Figure", "One (base)", "Two", "Not <b>A</b>"]
    assert texts(table)["Flow covered"] == ["100 loads/yr", "160 loads/yr (+60%)", "60 loads/yr (−40%)"]
    assert [cell.verdict for cell in table.rows[0][1:]] == ["neutral", "good", "bad"]
    assert comparison.headline == "“Two” does best. Flow covered: 160 loads/yr, +60% against “One”"
    assert Comparison.of(runs, "Two").headline == "No run beats the base, “Two”. Flow covered: 160 loads/yr"
    assert comparison.cautions == []
    values, changes = comparison.charts()
    assert values.series[0].x == [100, 160, 60]
    assert [series.x[0] for series in changes.series] == pytest.approx([0.6, -0.4])


def test_only_the_settings_that_differ_are_listed(runs):
    table = Comparison.of(runs, "One").settings_table()
    assert texts(table) == {"Hubs": ["1", "2", "1"], "Never open": ["none", "none", "Łódź"]}


def test_sites_gained_and_lost(runs):
    comparison = Comparison.of(runs, "One")
    assert texts(comparison.sites_table()) == {"Łódź": ["Open", "Open", "Lost"], "Ulm": ["–", "Gained", "Gained"]}
    assert [comparison.site_change(one) for one in comparison.runs] == ["", "Gains Ulm.", "Gains Ulm. Loses Łódź."]


def test_equal_runs_differ_in_nothing():
    comparison = Comparison.of([run("A", hubs=2, force_open=["A", "B"]), run("B", hubs=2, force_open=["B", "A"])], "A")
    assert (comparison.settings_table().rows, comparison.charts()) == ([], [])
    assert comparison.headline == "Flow covered is the same in every run: 160 loads/yr"
    assert comparison.site_change(comparison.runs[1]) == "Opens the same sites as the base."


def test_a_difference_that_rounding_hides_is_written_out():
    table = Comparison.of([run("A", limit=10.001), run("B", limit=10.002)], "A").settings_table()
    assert texts(table) == {"Longest route": ["10 mi (10.001)", "10 mi (10.002)"]}


def test_an_edited_network_is_named_as_the_difference():
    comparison = Comparison.of([run("Before"), run("After", towns(volumes=(100, 150, 20)))], "Before")
    assert texts(comparison.settings_table()) == {"Network": ["Towns", "Towns, with other flows"]}
    assert texts(comparison.figures_table())["Flow covered"] == ["100 loads/yr", "150 loads/yr (+50%)"]
    assert "different data" in comparison.cautions[0]


def test_other_units_and_other_places_are_not_taken_for_the_same():
    other = towns(names=("Bern", "Chur", "Sion"), name="Alps", volume_unit="tons")
    comparison = Comparison.of([run("Here"), run("There", other)], "Here")
    assert texts(comparison.figures_table())["Flow covered"] == ["100 loads/yr", "100 tons/yr"]
    assert comparison.headline == "Here and There, side by side"
    assert comparison.site_change(comparison.runs[1]) == "Gains Bern. Loses Łódź."


@pytest.mark.parametrize(("count", "base"), [(1, "Two"), (5, "Two"), (2, "Other")])
def test_a_comparison_takes_two_to_four_runs_with_its_base(runs, count, base):
    with pytest.raises(InputError):
        Comparison.of((runs * 2)[:count], base)


def test_the_reports_take_runs_of_different_models(runs):
    network = random_network(5, candidates=3)
    other = Run("Markets", network, solve("markets", network), Request("markets"))
    comparison = Comparison.of([*runs, other], "One")
    assert texts(comparison.figures_table())["Flow covered"][1::2] == ["160 loads/yr (+60%)", "–"]
    assert texts(comparison.settings_table())["Question"][2:] == ["Hub covering", "Choose markets"]
    pdf, page = (export.make() for export in comparison_exports(comparison))
    wanted = ["Not <b>A</b>", "Gains Ulm. Loses Łódź.", "different questions", "(+60%)", other.result.decision]
    for text in (pdf_text(pdf), html.unescape(page.decode())):
        assert [part for part in wanted if part not in text] == []
