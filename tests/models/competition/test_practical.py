"""The practical basis: costs from the sheet, new terminals kept apart, and plans that are handed over."""

import pytest

import hubcore
from hubcore.models.competition import MODEL
from tests.support import assert_presentable, network_of

COSTS = {
    "truck_rate": 2.0, "train_rate": 0.0, "wagon_rate": 0.6, "lift_cost": 40.0, "dray_fee": 230.0, "max_drayage": 120.0,
    "terminal_investment": 1e7, "terminal_upkeep": 5e5, "interest_rate": 0.0, "years": 20,
}  # fmt: skip


def towns(x=(0, 20, 2000, 2020), volume=100_000, **columns):
    """By default two pairs of twin towns, and a lane from the first to the last."""
    ids = list("ABCDEFG"[: len(x)])
    flows = [{"origin": ids[0], "destination": ids[-1], "volume": volume}]
    return network_of({"basis": "practical", "costs": COSTS}, nodes={"id": ids, "x": x, "y": 0} | columns, flows=flows)


def test_every_cost_and_limit_comes_from_the_sheet():
    """A train gains 2 − 0.6 × 13/12 = 1.35 a mile, and its two ends cost 540."""
    for volume in (1, 1e9):
        settings = MODEL.resolve(towns(volume=volume), {})
        assert (settings.fixed_cost, settings.handling_cost, settings.max_drayage) == (1e6, 40, 120)
        assert (settings.handling_fee, settings.min_haul) == pytest.approx((40 + (1350 - 540) / 2, 400))
        assert (settings.min_spacing, settings.space_new) == (100, True)


def test_where_trains_never_beat_the_truck_no_terminal_pays():
    result = hubcore.solve("competition", towns().with_costs(wagon_rate=3.0), new_terminals=2)
    assert (result.status, result.objective) == ("optimal", -2e6)
    assert result.decision.startswith("These terminals do not pay")


def test_twins_cannot_win_share_by_being_two():
    network = towns((0, 20, 1000, 2000, 2020))
    twins, apart = (hubcore.solve("competition", network, space_new=rule) for rule in (False, True))
    assert "C" not in twins.open
    assert "C" in apart.open
    assert apart.objective == pytest.approx(2 * 405 * 100_000 / 3 - 3e6)
    assert twins.objective == pytest.approx(2 * 405 * 100_000 / 2 - 3e6)
    assert_presentable(network, apart)


@pytest.mark.parametrize("method", MODEL.methods)
def test_no_room_names_the_number_that_fits(method):
    result = hubcore.solve("competition", towns(), method=method, new_terminals=3)
    assert result.status == "infeasible"
    assert "no room for 3 new terminals 100 mi apart. Lower their number to 2" in result.decision


def test_room_is_found_where_the_busiest_site_blocks_two_others():
    result = hubcore.solve("competition", towns((60, 0, 120, 2000)), new_terminals=3)
    assert (result.status, result.open) == ("optimal", ("B", "C", "D"))


@pytest.mark.parametrize("count", [{"new_terminals": 3}, {"only_forced": True, "new_terminals": 1}])
@pytest.mark.parametrize("criterion", ["nominal", "minimax_regret"])
def test_a_plan_handed_over_whole_is_priced_however_near_its_sites_stand(count, criterion):
    network = towns((0, 20, 2000, 2020), owner=["own", "", "", ""], candidate=False)
    result = hubcore.solve("competition", network, force_open=["B", "C", "D"], criterion=criterion, **count)
    assert (result.status, result.open, result.settings["min_spacing"]) == ("optimal", ("B", "C", "D"), 20)
    assert result.metrics["profit"] == pytest.approx(405 * 100_000 * 6 / 6 - 3e6)


@pytest.mark.parametrize("given", [{"new_terminals": 2, "min_spacing": 100}, {"new_terminals": 3}])
def test_forced_twins_are_refused_under_a_stated_spacing_or_in_part_of_a_plan(given):
    result = hubcore.solve("competition", towns(), force_open=["A", "B"], **given)
    assert result.status == "infeasible"
    assert "A and B are forced open, but are nearer to each other" in result.decision
    assert "Lower the spacing to 20 mi" in result.decision
