import numpy as np
import pytest

from hubcore.errors import Infeasible, InputError
from hubcore.models.common.corridors import corridor_figures, corridor_notes, corridor_table
from hubcore.models.common.freight import RouteSettings, leg_table
from hubcore.models.common.sites import candidates, yearly_costs
from tests.support import network_of


@pytest.fixture
def network():
    nodes = {"id": list("ABCD"), "x": [0, 100, 200, 300], "y": 0, "owner": ["own", "", "own", "Rival"]}
    costs = {"train_load": 10, "min_trains": 2, "terminal_investment": 900, "terminal_upkeep": 10}
    costs |= {"interest_rate": 0, "years": 30}
    return network_of({"costs": costs}, nodes=nodes | {"candidate": [False, True, True, True]})


def test_the_heavier_direction_sets_a_corridors_trains(network):
    rail = ("rail", np.array([0, 1, 3, 2]), np.array([1, 0, 2, 2]), np.array([260.0, 1040, 520, 99]))
    table = corridor_table(network, leg_table(network, rail, ("road", np.array([0]), np.array([3]), np.array([9e3]))))
    assert table.to_numpy().tolist() == [["B", "A", 100, 1040, 260, 2, False], ["D", "C", 100, 520, 0, 1, True]]
    assert corridor_figures(table) == {"corridors": 2, "thin_corridors": 1, "thin_share": pytest.approx(2 / 7)}
    assert corridor_notes(network, table)[0].startswith("1 of 2 corridors, with 29% of the rail volume, would fill")


def test_a_plan_with_no_rail_has_no_corridors(network):
    table = corridor_table(network, leg_table(network))
    assert corridor_figures(table) == {"corridors": 0, "thin_corridors": 0, "thin_share": 0}
    assert corridor_notes(network, table) == []


def test_own_terminals_are_kept_at_their_upkeep_unless_forbidden(network):
    sites = candidates(network, ("B",), ("C",), False, keep_existing=True)
    assert (sites.nodes.tolist(), sites.forced.tolist(), sites.kept.tolist()) == ([0, 1, 3], [True, True, False], [0])
    assert yearly_costs(network, sites, np.full(4, 40.0)).tolist() == [10, 40, 40, 40]
    with pytest.raises(Infeasible, match=r"with 1 kept and 1 forced open, the count cannot be 1\. Raise it to 2"):
        sites.check_count(1, "the count")
    assert candidates(network, (), (), False).nodes.tolist() == [1, 2, 3]


def test_a_discount_in_percent_is_refused_with_both_readings(network):
    with pytest.raises(InputError, match=r"0\.3 if rail costs 30% of trucking, or 0\.7 if it costs 30% less"):
        RouteSettings.resolve(network, {"discount": "30%"})
    assert "counts 70% less than" in RouteSettings.resolve(network, {"discount": 0.3}).discount_note()
