from itertools import combinations

import numpy as np
import pytest

from hubcore.present.charts.printed import draw_chart
from hubcore.present.drawing import picture, sheet
from hubcore.present.maps.layout import lay_out
from hubcore.present.maps.printed import draw_map
from hubcore.results import palette
from hubcore.results.chart import Chart, HeatMap, Series
from hubcore.results.scene import Lines, Scene, Sites
from tests.support import network_of


@pytest.fixture
def figure():
    with sheet(700, 300, "") as blank:
        yield blank


def drawn(figure, *series, **details):
    draw_chart(figure, Chart("Title", "Across", "Up", series, **details))
    picture(figure, "svg")
    return figure.axes[0]


def test_names_on_a_crowded_map_overlap_nothing(figure):
    x, y = np.random.default_rng(0).uniform(0, 100, (2, 60))
    ids = [f"Terminal number {number}" for number in range(60)]
    network = network_of(nodes={"id": ids, "x": x, "y": y})
    scene = Scene(
        [Sites("Hub", ids, named=True)], [Lines("Rail", ids[:2], ids[2:4], [5, 10], palette.RAIL, arrows=True)]
    )
    draw_map(figure, lay_out(network, scene, forced=ids[:1]))
    axes, legend = figure.axes[0], figure.legends[0]
    boxes = [text.get_window_extent() for text in axes.texts]
    assert 15 < len(boxes) < 60
    assert not any(one.overlaps(other) for one, other in combinations([*boxes, legend.get_window_extent()], 2))
    assert not any(box.count_contains(axes.transData.transform(axes.collections[-2].get_offsets())) for box in boxes)
    assert all(axes.bbox.count_contains(box.corners()) == 4 for box in boxes)
    assert [text.get_text() for text in legend.get_texts()] == ["Forced open", "Hub", "Rail"]
    assert legend.get_title().get_text() == "Widest line: 10 loads/yr"


def test_a_pacific_network_is_drawn_across_the_pacific(figure):
    network = network_of(nodes={"id": ["Tokyo", "Seattle"], "lat": [36, 48], "lon": [140, -122]})
    draw_map(figure, lay_out(network, Scene([Sites("Port", network.ids, named=True)])))
    left, right = figure.axes[0].get_xlim()
    assert 120 < left < 140 < 238 < right < 260
    assert {text.get_text() for text in figure.axes[0].texts} == {"Tokyo", "Seattle"}


def test_bars_stack_gains_upward_and_losses_downward(figure):
    values = [[3, 4], [-1, 2], [5, None]]
    axes = drawn(figure, *(Series(f"S{at}", "bar", ["a", "b"], row) for at, row in enumerate(values)), stacked=True)
    assert [(bar.get_y(), bar.get_height()) for bar in axes.patches] == [
        (0, 3),
        (0, 4),
        (0, -1),
        (4, 2),
        (3, 5),
        (6, 0),
    ]


def test_grouped_bars_stand_side_by_side_in_their_category(figure):
    axes = drawn(
        figure, Series("A", "horizontal_bar", [1, 2], ["$a$", "_b"]), Series("_B", "horizontal_bar", [3], ["_b"])
    )
    assert [bar.get_y() + bar.get_height() / 2 for bar in axes.patches] == pytest.approx([-0.18, 0.82, 1.18])
    assert [text.get_text() for text in axes.get_yticklabels()] == ["$a$", "_b"]
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["A", "_B"]
    assert axes.yaxis_inverted()


def test_spans_run_from_start_to_end(figure):
    axes = drawn(
        figure, Series("Runs", "span", [1, 4], ["Train", "Train"], x_end=[3, 5], notes=["out", "back"], annotate=True)
    )
    assert [(bar.get_x(), bar.get_width()) for bar in axes.patches] == [(1, 2), (4, 1)]
    assert [(text.get_text(), text.xy) for text in axes.texts] == [("out", (2, 0)), ("back", (4.5, 0))]
    assert {text.get_color() for text in axes.texts} == {"white"}


def test_close_ticks_differ_and_shares_are_percentages(figure):
    axes = drawn(figure, Series("Cost", "line", [0, 0.5], [1_000_000, 1_000_400]), x_share=True)
    assert {"0%", "50%"} <= {text.get_text() for text in axes.get_xticklabels()}
    assert {"1M", "1.0004M"} <= {text.get_text() for text in axes.get_yticklabels()}


def test_a_heat_map_leaves_missing_cells_blank(figure):
    draw_chart(figure, HeatMap("Title", "X", "Y", ["1", "2"], ["a"], [[12_500, float("nan")]], "Cost"))
    assert [(text.get_text(), text.get_position()) for text in figure.axes[0].texts] == [("12.5k", (0, 0))]
