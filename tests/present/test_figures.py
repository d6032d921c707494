import pandas as pd
import pytest

from hubcore.network.options import Options
from hubcore.present.charts.web import plot
from hubcore.present.figures import figure, with_names
from hubcore.results import units
from hubcore.results.chart import Chart, Series
from hubcore.results.result import Result
from hubcore.results.terms import Term
from tests.support import network_of

COST, SHARE = Term("Cost", units.MONEY_A_YEAR, "lower"), Term("Rail", units.SHARE, "higher")


@pytest.mark.parametrize(
    ("term", "value", "base", "expected"),
    [
        (COST, 8_600_000, 10_000_000, ("$8.6M/yr", "−14%", "good")),
        (COST, 500, -500, ("$500/yr", "+$1,000/yr", "bad")),
        (COST, 12.5, 12.5, ("$12.50/yr", "no change", "neutral")),
        (SHARE, 0.25, 0.4, ("25%", "−15 points", "bad")),
        (SHARE, 0.9999, None, ("99.9%", "", "neutral")),
        (Term("Hubs", units.COUNT), 3, 2, ("3", "+1", "neutral")),
    ],
)
def test_a_figure_against_its_baseline(term, value, base, expected):
    shown = figure(term, value, base, Options())
    assert (shown.value, shown.change, shown.verdict) == expected


def test_a_default_in_miles_and_loads_converts_to_kilometres_and_tons():
    metric = Options(distance_unit="km", volume_unit="tons")
    assert units.DISTANCE.convert(100, metric) == 160
    assert units.MONEY_PER_UNIT_DISTANCE.convert(2.0, metric) == 0.06214


@pytest.mark.parametrize(("gap", "words"), [(0.00801, "0.9%"), (0.00011, "0.02%"), (0.0912, "9.2%")])
def test_a_gap_is_never_rounded_in_the_plans_favour(gap, words):
    assert Result("covering", "auto", {}, "feasible", "", 1, gap=gap).proof == f"Within {words} of the best possible"


def test_a_wide_gap_does_not_read_as_praise():
    assert Result("covering", "auto", {}, "feasible", "", 1, gap=0.941).proof == "The best possible may be 95% better"


def test_nodes_that_share_a_name_are_told_apart():
    names = ["Portland", "Portland", ""]
    network = network_of(nodes={"id": ["OR", "ME", "007"], "name": names, "x": [0, 1, 2], "y": [0, 0, 0]})
    table = with_names(network, "covering", pd.DataFrame({"id": ["ME", "007", ""], "mode": ["OR", "OR", "OR"]}))
    assert table.to_dict("list") == {"id": ["Portland (ME)", "007", ""], "mode": ["OR", "OR", "OR"]}


def test_chart_labels_are_text_and_ids_are_not_numbers():
    drawn = plot(Chart("", "<i>a</i>", "", [Series("<b>x</b>", "bar", ["007", "7"], [1, 2], notes=["%{y}", ""])]))
    assert drawn.data[0].name == "&lt;b&gt;x&lt;/b&gt;"
    assert drawn.data[0].hovertext[0] == "%&#123;y}"
    assert (drawn.layout.xaxis.type, drawn.layout.xaxis.title.text) == ("category", "&lt;i&gt;a&lt;/i&gt;")


def test_names_with_commas_are_listed_with_semicolons():
    assert units.listing(["Reno", "Waco", "Troy"]) == "Reno, Waco and Troy"
    assert units.listing(["Reno, NV", "Waco, TX", "Troy, NY", "Ada"], most=3) == "Reno, NV; Waco, TX and 2 more"
