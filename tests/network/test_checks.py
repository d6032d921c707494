import numpy as np
import pandas as pd
import pytest

from hubcore.errors import InputError
from hubcore.network import limits
from hubcore.network.generate import random_network
from hubcore.network.schema import TABLES
from tests.network.support import FLOWS, NODES, lanes, places, read, reading_of, said
from tests.support import network_of

PLANE = {"id": ["A", "B", "C", "D"], "x": [0, 30, 30, 90], "y": [0, 0, 40, 40]}


def test_every_fault_is_reported_at_once_where_the_user_sees_it():
    problems = reading_of(
        nodes="Our sites\n\nCode,Latitude,Longitude,candidate\nA,41,-87,maybe\n\nA,95,-96,\nB,,-84,\nC,north,-80,\n",
        flows="From,To,Demand\nA,B,-5\nA,Z,ten\n,B,1\n",
        links="origin,destination,mode,distance\nA,B,ship,\n",
    ).problems
    assert places(problems) == [
        ("nodes.csv", 4, "candidate"),
        ("nodes.csv", 6, "Latitude"),
        ("nodes.csv", 6, "Code"),
        ("nodes.csv", 7, "Latitude"),
        ("nodes.csv", 8, "Latitude"),
        ("flows.csv", 2, "Demand"),
        ("flows.csv", 3, "Demand"),
        ("flows.csv", 3, "To"),
        ("flows.csv", 4, "From"),
        ("links.csv", 2, "mode"),
        ("links.csv", 2, "distance"),
    ]
    assert all(problem.remedy for problem in problems)
    assert problems[2].message == "The id 'A' is also on row 4."


def test_a_file_that_cannot_be_read_does_not_hide_the_faults_of_the_others():
    problems = reading_of(nodes="", flows="origin,destination,volume\nA,B,-5\n").problems
    assert places(problems) == [("nodes.csv", None, None), ("flows.csv", 2, "volume")]


def test_a_fault_on_every_row_is_counted_rather_than_listed():
    problems = reading_of(flows="origin,destination,volume\n" + "CHI,DAL,x\n" * 500).problems
    assert len(problems) == 21
    assert (problems[-1].row, problems[-1].message[:13]) == (22, "480 more rows")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"nodes": "id,lat,lon\n"}, "The nodes table has no rows"),
        ({"nodes": "id,x\n1,5\n"}, "'1' has no position"),
        ({"flows": "origin,volume\nCHI,3\n"}, "row 1: No column holds the destination"),
        ({"flows": "origin,destination,volume,volume\nCHI,DAL,1,2\n"}, "Two columns have this header"),
        ({"flows": "origin,destination,volume\nCHI,DAL,1,200\n"}, "row 2: The row has more cells than the header"),
        ({"flows": 'origin,destination,volume\nCHI,"DAL,1\nDAL,ATL,2\n'}, "row 2: A quotation mark opens here"),
        ({"flows": "origin,destination,volume\nCHI,DAL,1e400\n"}, "too large"),
        ({"orders": "day,kind,destination,quantity\n1,loaded,CHI,2\n"}, "A loaded order has no origin"),
        ({"orders": "day,kind,destination,quantity\n1,empty,CHI,2.5\n"}, "2.5 is not a whole number"),
        ({"scenarios": "scenario,probability\nlow,25\n"}, "25 is above 1. Write a share as 0.25 or as 25%"),
        ({"disruptions": "scenario,probability,node\nsnow,0.5,CHI\nsnow,0.4,DAL\n"}, "probability 0.5 on an earlier"),
        (
            {
                "yards": "design,fixed_cost\nsmall,5\n",
                "yard_resources": "design,resource,capacity,export_use,import_use\nsmal,lifts,1,1,1\n",
            },
            "Did you mean 'small'?",
        ),
        ({"toml": "distance_units = 'km'"}, "network.toml: There is no key 'distance_units'. Did you mean"),
        ({"toml": "name = 'a'\nformat ="}, "network.toml, row 2: This is not valid TOML"),
        ({"toml": "[read]\ndecimal = 'dot'"}, "It should be 'point' or 'comma'"),
    ],
)
def test_a_fault_names_its_cause(tables, words):
    assert words in said(reading_of(**tables).problems)


def test_a_header_with_no_rows_is_a_notice():
    assert said(read(flows="origin,destination,volume\n").notices) == "flows.csv: It has a header but no rows."


def test_tables_from_python_get_the_schemas_types():
    days = pd.to_datetime(["2026-03-02", "2026-03-05"])
    network = network_of(
        nodes={"note": [1.0, None], "id": [7, 8], "x": ["1", 2], "y": [0, 0], "owner": ["Own", None]},
        orders={"day": days, "kind": "Empty", "destination": 7.0, "quantity": 1},
    )
    nodes = network.table("nodes")
    assert list(nodes) == [*(column.name for column in TABLES["nodes"].columns), "note"]
    assert (network.ids, network.owners, nodes["note"].tolist()) == (("7", "8"), ("own", ""), ["1", ""])
    assert network.candidate.tolist() == [False, True]
    assert network.table("orders")[["day", "kind"]].to_numpy().tolist() == [[1, "empty"], [4, "empty"]]
    with pytest.raises(InputError, match="Did you mean 'flows'"):
        network_of(nodes=PLANE, flow={"origin": ["A"]})


def test_ids_that_look_alike_stay_distinct():
    ids = ["LA-1", "LA 1", "LA_1", "la-1", "007", "7", "NA"]
    network = read(
        nodes="id,x,y\n" + "".join(f"{id_},{at},0\n" for at, id_ in enumerate(ids)),
        flows="origin,destination,volume\n" + "".join(f"{id_},NA,1\n" for id_ in ids),
    )
    assert list(network.ids) == ids
    assert network.lanes.origin.tolist() == list(range(7))


def test_repeated_lanes_add_up_with_prices_weighted_by_volume():
    network = read(
        flows="origin,destination,volume,revenue,max_hours\nCHI,DAL,10,100,48\nDAL,ATL,1,,\nCHI,DAL,30,200,24\n"
    )
    assert lanes(network) == {("CHI", "DAL"): 40, ("DAL", "ATL"): 1}
    assert (network.lanes.revenue[0], network.lanes.max_hours[0]) == (175, 24)
    assert places(network.notices) == [("flows.csv", 4, None)]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"nodes": NODES + "X,,0,0\n"}, "row 5, column lat: 'X' is at (0, 0)"),
        ({"nodes": NODES + "M,,35.1,-90\nX,,-86.2,39.8\n"}, "'X' lies far from the rest, but among them with"),
        ({"links": "origin,destination,mode,distance\nCHI,DAL,road,930\n"}, "No link reaches 1 node: 'ATL'"),
        ({"links": "origin,destination,mode,distance\nCHI,DAL,road,93\n"}, "93 mi is under half the great circle"),
        ({"scenarios": "scenario,probability\na,0.5\nb,0.7\n"}, "add up to 1.2"),
        ({"scenarios": "scenario,growth\na,5%\n"}, "For 5% more, write 1.05"),
        ({"nodes": "id,x,y,fixed_cots\nA,1,1,5\n"}, "Did you mean 'fixed_cost'?"),
    ],
)
def test_doubts_are_notices(tables, words):
    assert words in said(read(**tables).notices)


def test_clean_files_raise_no_doubt():
    assert read(flows=FLOWS).notices == ()


def test_shortest_paths_follow_the_links():
    links = {"origin": list("ABB"), "destination": list("BCA"), "mode": "road", "distance": [35, 0, 50]}
    network = network_of({"unlisted_road": "shortest_path"}, nodes=PLANE, links=links)
    assert network.road[:3, :3].tolist() == [[0, 35, 35], [50, 0, 0], [50, 0, 0]]
    assert np.isinf(network.road[0, 3])
    assert "No road path joins 1 node to the rest: 'D'" in said(network.notices)


def test_estimated_distances_are_named():
    network = network_of(
        nodes=PLANE, links={"origin": list("AAA"), "destination": list("BCD"), "mode": "road", "distance": 99}
    )
    assert network.road[[1, 1], [0, 2]].tolist() == [99, 40]
    assert network.distance_assumptions() == [
        "50% of road distances are estimates (straight lines).",
        "All rail distances are estimates (straight lines).",
    ]


def test_limits_refuse_with_advice(monkeypatch):
    large = random_network(12)
    monkeypatch.setattr(limits, "SOLVED_NODES", 11)
    with pytest.raises(InputError, match="aggregate to zones"):
        large.travel("road")
    monkeypatch.setattr(limits, "ROWS", 1)
    assert "There are 2 flows, and the limit is 1" in said(reading_of(flows=FLOWS).problems)
    monkeypatch.setattr(limits, "NODES", 2)
    assert "There are 3 nodes, and the limit is 2" in said(reading_of().problems)
    monkeypatch.setattr(limits, "CELLS", 10)
    assert "10 cells" in said(reading_of().problems)


def test_a_misspelled_table_is_refused_with_a_suggestion():
    for ask in (read().table, read().has):
        with pytest.raises(InputError, match=r"There is no table 'flow'\. Did you mean 'flows'"):
            ask("flow")
