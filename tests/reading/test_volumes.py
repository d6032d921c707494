"""Which column is the volume, and what it and the distances are counted in."""

import calendar

import pytest

from hubcore.reading.files.opening import Upload
from hubcore.reading.reader import examine
from tests.network.support import FLOWS, files_of, lanes, places, read, reading_of, said

LANE = ("CHI", "DAL")
MONTHS = "Origin,Destination,Jan,Feb,Mar,Total\nCHI,DAL,10,20,30,60\n"


@pytest.mark.parametrize("file", ["export", "lanes", "flows"])
@pytest.mark.parametrize(
    "header", ["Trailers", "Carloads", "Wagons", "FTL", "Moves", "Pallets", "Total", "2025", "Bins"]
)
def test_a_lane_list_keeps_its_figures_whatever_they_are_called(file, header):
    network = read(**{file: f"Our lanes,,\nOrigin,Destination,{header}\nCHI,DAL,5000\nDAL,ATL,30\n"})
    assert (lanes(network), network.has("loads")) == ({LANE: 5000, ("DAL", "ATL"): 30}, False)


def test_a_volume_that_is_only_inferred_is_said():
    network = read(export="From,To,Lane no,Margin,Bins\nCHI,DAL,1,900,7\n")
    assert lanes(network) == {LANE: 7}
    assert "'Bins' was taken as the volume" in said(network.notices)
    assert "The figures under 'Margin' are not used" in said(network.notices)
    assert "taken as loads, one for one" in said(read(export="From,To,Pallets\nCHI,DAL,7\n").notices)


@pytest.mark.parametrize("headers", [("2024", "2025"), ("Loads 2024", "Loads 2025"), ("Plan", "Actual")])
def test_several_possible_volumes_are_asked_about(headers):
    export = f"Origin,Destination,{','.join(headers)}\nCHI,DAL,10,30\n"
    reading = reading_of(export=export)
    assert places(reading.problems) == [("export.csv", 1, None)]
    assert [(each.key, *each.options) for each in reading.questions] == [("volume_column", *headers, "sum")]
    for choices in ({"volume_column": headers[1]}, {"files": {"export.csv": {"columns": {"volume": headers[1]}}}}):
        assert lanes(read(choices, export=export)) == {LANE: 30}
    assert "no column 'Q' to take as the volume" in said(reading_of({"volume_column": "Q"}, export=export).problems)


def test_columns_can_be_added_up_and_years_are_averaged():
    assert lanes(read({"volume_column": "sum"}, export="From,To,Dry,Reefer\nCHI,DAL,10,30\n")) == {LANE: 40}
    assert lanes(read({"volume_column": "sum"}, export="From,To,2024,2025\nCHI,DAL,10,30\n")) == {LANE: 20}


def test_months_are_made_a_year():
    network = read(export=MONTHS)
    assert lanes(network) == {LANE: 240}
    assert "cover 3 months, and were multiplied by 4" in said(network.notices)
    assert lanes(read({"period": "year"}, export=MONTHS)) == {LANE: 60}
    assert lanes(read({"volume_column": "Feb"}, export=MONTHS)) == {LANE: 240}
    assert lanes(read(export=MONTHS.replace("Total", "Total loads"))) == {LANE: 240}
    assert reading_of(export=MONTHS.replace("60", "700")).network is None
    year = f"From,To,{','.join(calendar.month_name[1:])}\nCHI,DAL,{'5,' * 10},7\nDAL,ATL,{'1,' * 11}1\n"
    assert lanes(read(export=year)) == {LANE: 57, ("DAL", "ATL"): 12}
    assert lanes(read(export="From,To,Q1,Q2,Q3,Q4\nCHI,DAL,1,2,3,4\n")) == {LANE: 10}
    slip = "From,To,Jan,Feb\nCHI,DAL,1,2\nDAL,ATL,3,tbd\nATL,CHI,4,5\n"
    assert places(reading_of(export=slip).problems) == [("export.csv", 3, "Feb")]


@pytest.mark.parametrize(("header", "volume"), [("Annual loads Dec 2025", 10), ("Weekly loads Jan", 520)])
def test_a_month_in_a_header_is_not_always_the_time_covered(header, volume):
    assert lanes(read(export=f"From,To,{header}\nCHI,DAL,10\n")) == {LANE: volume}


def test_truckloads_stay_truckloads():
    named = read(loads="Origin,Destination,Trailers\nCHI,DAL,2\n")
    assert (named.has("loads"), named.has("flows")) == (True, False)
    assert "'Trailers' are not used" in said(named.notices)
    unnamed = read(export="Load ID,Origin,Destination\n1001,CHI,DAL\n")
    assert unnamed.table("loads")["id"].tolist() == ["1001"]
    assert lanes(unnamed) == {LANE: 1}
    beside = read(flows=FLOWS, export="Load ID,Origin,Destination\n1001,ATL,DAL\n")
    assert (len(beside.table("loads")), len(lanes(beside))) == (1, 2)
    assert "each row was read as one truckload" in said(beside.notices)


@pytest.mark.parametrize("headers", ["Trailers,Miles", "Loads,Distance", "2025,km"])
def test_lanes_with_a_distance_are_flows_and_the_distance_is_named(headers):
    network = read(export=f"Origin,Destination,Mode,{headers}\nCHI,DAL,Truck,7,925\nDAL,ATL,Rail,2,780\n")
    assert (lanes(network)[LANE], network.has("links")) == (7, False)
    assert f"The column '{headers.split(',')[1]}' is not used" in said(network.notices)
    assert "The column 'Mode' is not used" in said(network.notices)


def test_extra_columns_of_a_file_in_the_format_need_no_notice():
    assert read(flows="origin,destination,volume,score\nCHI,DAL,1,2\n").notices == ()


@pytest.mark.parametrize(
    ("flows", "volume"),
    [("From;To;Tonnes per month\nCHI;DAL;12,5\n", 150), ("Tonnes,CHI,DAL\nCHI,,40\nDAL,,\n", 40)],
)
def test_tonnes_in_the_header_make_a_network_of_tonnes(flows, volume):
    network = read(flows=flows)
    assert (network.options.volume_unit, lanes(network)) == ("tonnes", {LANE: volume})
    converted = read({"volume_in": "tons"}, flows=flows)
    assert (converted.options.volume_unit, lanes(converted)) == ("loads", {LANE: volume / 20})
    stated = read(flows=flows, toml="volume_unit = 'TEU'")
    assert (stated.options.volume_unit, lanes(stated)) == ("TEU", {LANE: volume})


def test_tonnes_beside_loads_wait_for_an_answer():
    tonnes = "From,To,Tonnes\nATL,CHI,400\n"
    assert places(reading_of(east=FLOWS, west=tonnes).problems) == [("west.csv", 1, "Tonnes")]
    assert lanes(read({"files": {"west.csv": {"volume_in": "tons"}}}, east=FLOWS, west=tonnes))["ATL", "CHI"] == 20
    assert examine(Upload(files_of(nodes=None, west=tonnes)), base=read()).network is None
    assert reading_of(west=tonnes.replace("Tonnes", "Trucks (40 t)")).network is None
    assert read(west=tonnes.replace("Tonnes", "T/L loads")).options.volume_unit == "loads"


def distances(factor, header="From,To,Mode,Length"):
    rows = (("CHI,DAL", 930), ("CHI,ATL", 720), ("DAL,ATL", 780))
    return "\n".join([header, *(f"{lane},road,{miles * factor}" for lane, miles in rows)])


@pytest.mark.parametrize(("factor", "unit"), [(1.609344, "kilometres"), (1609.344, "metres")])
def test_distances_are_read_in_the_unit_that_fits_the_great_circles(factor, unit):
    network = read(roads=distances(factor))
    assert network.road[0, 1] == pytest.approx(930)
    assert f"Assumed: {unit}" in said(network.notices)
    assert read({"distance_unit": "mi"}, roads=distances(factor)).road[0, 1] == pytest.approx(930 * factor)


def test_a_stated_unit_or_the_format_keeps_distances_as_they_are():
    assert read(roads=distances(1.6), toml="distance_unit = 'mi'").road[0, 1] == 1488
    assert read(links=distances(1.6, "origin,destination,mode,distance")).road[0, 1] == 1488


def test_distances_that_fit_no_unit_wait_for_an_answer():
    assert [question.settled for question in reading_of(roads=distances(5)).questions] == [None]
