from itertools import product

import numpy as np
import pytest

from hubcore.errors import InputError
from hubcore.network.aggregation import aggregate
from hubcore.network.generate import random_network
from hubcore.network.medoids import weighted_medoids
from hubcore.reading.reader import read_network
from tests.network.support import lanes
from tests.support import network_of, outside

LINE = {"id": list("ABCDE"), "x": [0, 10, 20, 500, 510], "y": 0}
FLOWS = {
    "origin": list("ABCC"),
    "destination": list("DEAE"),
    "volume": [100, 10, 5, 1],
    "revenue": [10, 21, None, None],
}


def test_zones_sit_at_the_heaviest_nodes_and_keep_the_total():
    done = aggregate(network_of(nodes=LINE | {"chassis": [1, 2, None, None, None]}, flows=FLOWS), 2)
    assert done.zones["zone"].tolist() == list("AAADD")
    assert lanes(done.network) == {("A", "D"): 111, ("A", "A"): 5}
    assert done.network.lanes.revenue[0] == 11
    assert done.network.node_values("chassis", -1).tolist() == [3, -1]
    assert (done.inside, done.mean_shift) == pytest.approx((5 / 116, (10 * 10 + 6 * 20 + 11 * 10) / 232))


def test_each_scenario_keeps_its_total():
    flows = {
        "origin": list("ABBC"),
        "destination": list("DEED"),
        "volume": [100, 10, 70, 3],
        "scenario": ["", "", "boom", "new"],
    }
    zoned = aggregate(network_of(nodes=LINE, flows=flows, scenarios={"scenario": ["boom"], "growth": [2]}), 2).network
    assert zoned.scenarios.volume.tolist() == [[270], [113]]


def test_terminals_and_a_few_candidates_stay():
    nodes = LINE | {"owner": ["", "own", "", "", ""], "candidate": [False, False, False, False, True]}
    network = network_of(nodes=nodes, flows=FLOWS)
    kept, merged = (aggregate(network, 2, keep).network for keep in (True, False))
    assert (kept.ids, kept.owners[1], kept.candidate.tolist()) == (tuple("ABDE"), "own", [False, False, False, True])
    assert (merged.ids, merged.candidate.tolist()) == (("A", "D"), [False, True])


def test_zones_keep_the_distances_of_a_road_graph():
    links = {"origin": list("ABCD"), "destination": list("BCDE"), "mode": "road", "distance": [15, 15, 600, 15]}
    network = network_of({"unlisted_road": "shortest_path"}, nodes=LINE, flows=FLOWS, links=links)
    assert aggregate(network, 2).network.road.tolist() == [[0, 630], [630, 0]]


def test_the_number_of_zones_at_both_ends():
    network = random_network(6)
    assert list(lanes(aggregate(network, 1).network).values()) == [network.lanes.volume.sum()]
    assert lanes(aggregate(network, 6).network) == lanes(network)
    assert len(aggregate(network_of(nodes=LINE | {"x": 0}), 3).network.ids) == 3
    with pytest.raises(InputError, match="Choose from 1 to 6"):
        aggregate(network, 7)


@pytest.mark.parametrize("seed", range(5))
def test_no_swap_improves_the_medoids(seed):
    distance, weights = random_network(30, seed=seed).road, np.random.default_rng(seed).lognormal(size=30)
    medoids, nearest = weighted_medoids(distance.__getitem__, weights, 5)
    cost = weights @ distance[nearest, np.arange(30)]
    swaps = ([*np.delete(medoids, out), new] for out, new in product(range(5), range(30)))
    assert min(weights @ distance[swap].min(axis=0) for swap in swaps) == pytest.approx(cost)


def test_colombias_municipalities_aggregate_to_sixty_zones():
    network = read_network(outside("data/colombia-municipal"))
    zoned = aggregate(network, 60).network
    assert (len(zoned.ids), zoned.lanes.volume.sum()) == (60, pytest.approx(network.lanes.volume.sum()))
    assert "MEDELLÍN" in zoned.names


@pytest.mark.parametrize("zones", [1.5, float("nan"), float("inf"), "2", True, None])
def test_a_count_of_zones_that_is_not_whole_is_refused(zones):
    with pytest.raises(InputError, match="must be a whole number"):
        aggregate(network_of(nodes=LINE, flows=FLOWS), zones)


def test_a_whole_count_of_any_numeric_type_is_taken():
    for zones in (2.0, np.int64(2)):
        assert str(aggregate(network_of(nodes=LINE, flows=FLOWS), zones)).startswith("5 nodes became 2 zones. ")
