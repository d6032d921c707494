import pytest

from hubcore.network.checks.suggestions import Suggester
from hubcore.reading.reader import examine_source, read_network
from tests.network.support import NODES, lanes, read, reading_of, said
from tests.support import outside

ZONES = {
    "11": "Birmingham-Hoover-Talladega, AL",
    "19": "Remainder of Alabama",
    "171": "Chicago-Naperville, IL-IN-WI (IL Part)",
    "181": "Chicago-Naperville, IL-IN-WI (IN Part)",
    "411": "Portland, OR",
    "DAL": "Dallas",
}


@pytest.mark.parametrize(
    ("text", "id_", "clear"),
    [
        ("Birmingham AL", "11", True),
        ("Rest of AL", "19", True),
        ("Chicago IL-IN-WI (IN Part)", "181", True),
        ("Chicago", "171", False),
        ("Portland ME", "411", False),
        ("Dalas", "DAL", True),
        ("DLA", "DAL", False),
        ("011", "11", True),
    ],
)
def test_the_nearest_node_is_suggested(text, id_, clear):
    found = Suggester(list(ZONES), list(ZONES.values())).nearest(text)
    assert (found.id, found.clear) == (id_, clear)


@pytest.mark.parametrize("text", ["Honolulu HI", "12", "???"])
def test_nothing_is_suggested_where_nothing_is_near(text):
    assert Suggester(list(ZONES), list(ZONES.values())).nearest(text) is None


def test_unknown_names_can_be_matched_dropped_or_added():
    flows = "origin,destination,volume\nChicgo,DAL,60\nCHI,Denver,40\n"
    assert "'Chicgo' is no node's id. Did you mean 'CHI' (Chicago)?" in said(reading_of(flows=flows).problems)
    dropped = read({"accept_suggestions": True, "unknown_nodes": "drop"}, flows=flows)
    assert lanes(dropped) == {("CHI", "DAL"): 60}
    assert "Left out 1 row of flows, with 40.00% of the volume" in said(dropped.notices)
    added = read({"same_as": {"Chicgo": "ATL"}, "unknown_nodes": "add"}, flows=flows)
    assert lanes(added) == {("ATL", "DAL"): 60, ("CHI", "Denver"): 40}
    assert added.points[3] == pytest.approx([-104.98, 39.74], abs=0.05)


def test_leading_zeros_are_asked_about():
    files = {"nodes": "id,x,y\n11,0,0\n12,5,5\n", "flows": "origin,destination,volume\n011,12.0,3\n"}
    (problem,) = reading_of(**files).problems
    assert "'011' in flows.csv, like 1 other id, differs from a node only by zeros" in problem.message
    assert lanes(read({"leading_zeros": "ignore"}, **files)) == {("11", "12"): 3}
    assert "'011' is no node's id" in said(reading_of({"leading_zeros": "keep"}, **files).problems)


def test_x_and_y_that_look_like_degrees_are_asked_about():
    western, eastern = "id,x,y\nA,-87.65,41.85\n", "id,x,y\nA,6.95,50.93\n"
    assert "x and y look like degrees" in said(reading_of(nodes=western).problems)
    assert "Assumed: distances on a plane" in said(read(nodes=eastern).notices)
    assert read({"coordinates": "degrees"}, nodes=western).geographic
    assert read({"coordinates": "plane"}, nodes=western).notices == ()


def test_map_coordinates_are_projected():
    nodes = "id,easting,northing\nA,500000,0\n"
    assert "may be metres" in said(read(nodes=nodes).notices)
    assert read({"coordinates": "EPSG:32618"}, nodes=nodes).points[0] == pytest.approx([-75, 0], abs=1e-9)
    assert "cannot be read in EPSG:1" in said(reading_of({"coordinates": "EPSG:1"}, nodes=nodes).problems)


def test_swapped_latitude_and_longitude_are_noticed():
    swapped = NODES.replace("lat,lon", "lon,lat")
    assert "look swapped" in said(reading_of(nodes=swapped).problems)
    assert "look swapped" in said(read(nodes=swapped.replace("DAL,Dallas,32.78,-96.81\n", "")).notices)
    assert read({"coordinates": "swapped"}, nodes=swapped).fingerprint == read().fingerprint


def test_nodes_are_built_from_the_names_in_a_flow_list():
    flows = 'from,to,loads\nMemphis TN,"Portland, Maine",5\nchicago,Saint Louis,2\nElwood IL,Toronto ON,1\n'
    network = read(nodes=None, flows=flows)
    latitudes = dict(zip(network.ids, network.points[:, 1].round(1), strict=True))
    assert latitudes == {
        "Memphis TN": 35.1,
        "Portland, Maine": 43.7,
        "chicago": 41.9,
        "Saint Louis": 38.6,
        "Elwood IL": 41.4,
        "Toronto ON": 43.7,
    }


def test_doubtful_towns_wait_for_review():
    nodes = "city,state\nSpringfield,\nCincinnatti,OH\nColumbus,Georgia\nDallas,\nQqqzz,\n"
    reading = reading_of(nodes=nodes)
    doubts = {placement.text: placement.doubt for placement in reading.review.placements if not placement.confirmed}
    assert doubts == {
        "Springfield": "Several towns have this name.",
        "Cincinnatti, OH": "The spelling differs.",
        "Qqqzz": "No town has this name.",
    }
    assert len(reading.problems) == 3
    network = read({"accept_towns": True, "places": {"Qqqzz": [40, -100], "Springfield": [39.8, -89.6]}}, nodes=nodes)
    assert network.points[:, 1] == pytest.approx([39.8, 39.1, 32.5, 32.8, 40], abs=0.1)


def test_codes_with_no_nodes_table_give_one_clear_fault():
    (problem,) = reading_of(nodes=None, flows="origin,destination,volume\nN01,N02,1\n17,N03,1\n").problems
    assert problem.message.startswith("There is no nodes table")


def test_nodes_are_built_from_the_coordinates_of_lanes():
    flows = "Qty,Start_Lat,Start_Long,Dest_Lat,Dest_Long\n5,41.85,-87.65,32.75,-97.33\n2,32.75,-97.33,33.75,-84.39\n"
    network = read(flows=flows)
    assert lanes(network) == {("CHI", "P1"): 5, ("P1", "ATL"): 2}
    assert (network.names[3], network.candidate.tolist()) == ("Near Fort Worth", [True, True, True, False])
    assert lanes(read({"lane_ends": "nearest"}, flows=flows)) == {("CHI", "DAL"): 5, ("DAL", "ATL"): 2}
    assert read(nodes=None, flows=flows).candidate.tolist() == [True] * 3
    assert "row 3, column Dest_Lat" in said(reading_of(flows=flows.replace("33.75", "")).problems)


def test_the_india_files_load_as_they_were_saved():
    network = read_network(sorted(outside("data/as-saved").glob("india_*")))
    assert (network.candidate.sum(), network.names[1], network.lanes.volume.sum()) == (75, "HYDERABAD", 3_624_097.38)


def test_the_faf_files_give_the_reference_flows_after_a_few_answers():
    files, reference = sorted(outside("data/as-saved").glob("faf_*")), read_network(outside("data/us-freight"))
    first = examine_source(files)
    assert {question.key for question in first.questions} == {"mode", "coordinates", "leading_zeros"}
    suggested = {each.text: each.suggestion.id for each in first.review.strangers if each.suggestion}
    answers = {"volume_in": "kilotons", "mode": "road", "coordinates": "degrees", "leading_zeros": "ignore"}
    network = read_network(files, answers | {"same_as": suggested, "unknown_nodes": "drop"})
    assert "Assumed: kilometres" in said(network.notices)
    found, expected = lanes(network), lanes(reference)
    assert [found[lane] for lane in expected] == pytest.approx(list(expected.values()), abs=0.051)


def test_each_table_reports_its_own_dropped_names():
    network = read(
        {"unknown_nodes": "drop"},
        flows="origin,destination,volume\nCHI,DAL,3\nCHI,Hilo,1\n",
        links="origin,destination,mode,distance\nCHI,DAL,road,930\n020,DAL,road,4000\n",
    )
    assert "of flows, with 25.00% of the volume. They name 'Hilo'." in said(network.notices)
    assert "1 row of links. They name '020'." in said(network.notices)
