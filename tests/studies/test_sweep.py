import pytest

from hubcore.errors import InputError
from hubcore.present.charts.sweeps import SweepView
from hubcore.present.why_not import verdict
from hubcore.studies.request import Request, answer
from hubcore.studies.sweep import Change, Sweep, plan_changes, run_sweep, site_shares
from tests.studies.support import COVER, line

BASE = Request("covering", COVER)
GRID = Sweep(BASE, {"forbid": [[], ["B"]], "limit": [50, 100, 200]})


def in_this_process(asked, most=None):
    def run(network, requests):
        for at, request in enumerate(requests):
            if len(asked) == most:
                raise KeyboardInterrupt
            asked.append(request)
            yield at, answer(network, request)

    return run


def test_every_combination_is_solved_in_order():
    results = run_sweep(line(), GRID, in_this_process([]))
    assert [result.objective for result in results] == [0, 40, 40, 0, 30, 30]
    assert [result.settings["limit"] for result in results] == [50, 100, 200] * 2


def test_changes_and_safe_bets():
    sweep = Sweep(BASE, {"forbid": [[], ["C"], ["B"], ["A", "B", "C"]]})
    results = run_sweep(line(), sweep, in_this_process([]))
    assert [result.status for result in results] == ["optimal"] * 3 + ["infeasible"]
    assert plan_changes(sweep, results) == [Change("forbid", 1, 2, ("A",), ("B",))]
    assert site_shares(results) == {"B": 2 / 3, "A": 1 / 3}
    view = SweepView(line(), sweep, results)
    assert view.changes().to_numpy().tolist() == [["O'Hare → =1+1", "Łódź", "=1+1"]]
    assert view.response("covered").series[0].y == [40, 40, 30]


def test_two_settings_make_a_heat_map_and_change_along_each():
    sweep = Sweep(BASE, {"forbid": [[], ["B"]], "limit": [100, 150]})
    results = run_sweep(line(), sweep, in_this_process([]))
    heat = SweepView(line(), sweep, results).response("covered")
    assert (heat.x, heat.y, heat.values) == (["100 mi", "150 mi"], ["none", "=1+1"], [[40, 40], [30, 30]])
    assert [(change.before, change.after) for change in plan_changes(sweep, results)] == [(0, 2), (1, 3)]


def test_an_interrupted_sweep_resumes_and_a_damaged_point_is_solved_again(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run_sweep(line(), GRID, in_this_process([], most=4), tmp_path)
    (tmp_path / f"{GRID.requests[1].key(line())}.json").write_text("{")
    asked = []
    results = run_sweep(line(), GRID, in_this_process(asked), tmp_path)
    assert asked == [GRID.requests[at] for at in (1, 4, 5)]
    assert [result.objective for result in results] == [0, 40, 40, 0, 30, 30]
    assert run_sweep(line(heavy=7), GRID, in_this_process([]), tmp_path)[1].objective == 17


@pytest.mark.parametrize(
    ("vary", "message"),
    [({"hub": [1]}, "Did you mean 'hubs'"), ({"hubs": []}, "0 points"), ({"hubs": [0, -1]}, "hubs cannot be 0")],
)
def test_a_sweep_that_cannot_work_is_refused_at_once(vary, message):
    with pytest.raises(InputError, match=message):
        run_sweep(line(), Sweep(BASE, vary), in_this_process([], most=0))


def test_why_not_states_the_cost_and_the_swap():
    plan, other = answer(line(), BASE), answer(line(), BASE.setting({"force_open": ["A"]}))
    expected = "Opening Łódź lowers flow covered by 10 loads/yr (25%). The plan then closes =1+1."
    assert verdict(line(), plan, other, "A") == expected
