"""The checks between a method's claims and the result, on a model whose figures are given."""

from dataclasses import replace

import pytest

from hubcore.errors import InputError, InvalidPlan
from hubcore.models import solve as solving
from hubcore.models.common.model import Method, Summary
from hubcore.models.registry import get_model
from hubcore.network.generate import random_network
from hubcore.solving.control import Control

NETWORK = random_network(4, candidates=4)


@pytest.fixture
def concluded(monkeypatch):
    def conclude(worth, claimed, bound, maximize=False, magnitude=0.0, baseline=None):
        def run(case, control):
            control.offer("plan", claimed)
            if bound is not None:
                control.prove(bound)

        real = get_model("markets")
        summary = Summary(worth, (), "Open none", {}, {"profit": baseline}, {}, (), magnitude)
        model = replace(
            real,
            maximize=lambda settings: maximize,
            prepare=lambda network, settings: None,
            methods={"auto": Method("", "", run)},
            summarize=lambda case, plan: summary,
        )
        monkeypatch.setattr(solving, "get_model", lambda name: model)
        return solving.solve("markets", NETWORK)

    return conclude


@pytest.mark.parametrize(
    ("maximize", "bound", "status", "gap"),
    [
        (False, 1000, "optimal", 0),
        (False, 999.95, "optimal", 5e-5),
        (False, 999.8, "feasible", 2e-4),
        (False, 1000.005, "optimal", 0),
        (True, 1100, "feasible", 0.1),
        (True, 999.995, "optimal", 0),
        (True, None, "feasible", None),
    ],
)
def test_the_status_follows_from_the_gap_alone(concluded, maximize, bound, status, gap):
    result = concluded(1000, 1000, bound, maximize)
    assert (result.status, result.gap) == (status, pytest.approx(gap))


@pytest.mark.parametrize(
    ("claimed", "bound", "maximize"),
    [(999.9, 900, False), (1000.1, 900, False), (1000, 1000.1, False), (1000, 999.9, True)],
)
def test_a_false_claim_or_a_bound_that_cuts_off_the_plan_is_refused(concluded, claimed, bound, maximize):
    with pytest.raises(InvalidPlan):
        concluded(1000, claimed, bound, maximize)


def test_an_objective_of_zero_is_judged_against_the_sums_behind_it(concluded):
    assert concluded(0, 0.004, 0.004, True, magnitude=1e10).status == "optimal"
    assert concluded(0, 0, 0.5, True, magnitude=1e10).gap == 0.5
    with pytest.raises(InvalidPlan):
        concluded(0, 100, 100, True, magnitude=1e10)


def test_the_gap_is_also_a_share_of_the_saving(concluded):
    result = concluded(1000, 1000, 970, baseline=1020)
    assert (result.gap, result.saving_gap) == (pytest.approx(0.03), pytest.approx(1.5))
    assert result.proof == "Within 3% of the best possible (150% of the saving)"
    assert concluded(1000, 1000, 970, baseline=1000).saving_gap is None


@pytest.mark.parametrize("seconds", [0, -1, "soon"])
def test_a_time_limit_must_be_above_zero(seconds):
    with pytest.raises(InputError, match="time limit"):
        solving.solve("markets", NETWORK, time_limit=seconds)


def test_a_result_names_its_basis():
    bases = [solving.solve("markets", one).basis for one in (NETWORK, NETWORK.with_default_basis("practical"))]
    assert bases == ["published", "practical"]


def test_a_search_with_a_baseline_stops_on_the_saving():
    control = Control(maximize=False)
    assert not control.within(0.5)
    control.offer("plan", 1000)
    control.prove(995)
    assert control.within(0.01) and not control.within(0.004)
    control.baseline = 1100
    assert control.within(0.05) and not control.within(0.04)
    control.baseline = 1000
    assert control.tolerance(0.1) == pytest.approx(1)
