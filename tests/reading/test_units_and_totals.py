"""Units in headers, times, and totals that would count freight twice."""

import pytest

from hubcore.reading.reader import read_files
from tests.network.support import NODES, lanes, read, reading_of, said, workbook

LANE = ("CHI", "DAL")
THREE = {LANE: 100, ("CHI", "ATL"): 200, ("DAL", "ATL"): 50}


@pytest.mark.parametrize(
    ("header", "loads"),
    [
        ("Loads ('000)", 36_000),
        ("Loads in thousands", 36_000),
        ("Truckloads x1000", 36_000),
        ("Loads (k)", 36_000),
        ('"Loads (1,000)"', 36_000),
        ("kTEU", 36_000),
        ("Containers (millions)", 36e6),
        ("Loads 2000", 36),
        ("Thousand short tons", 1800),
        ("Tonnes (000s)", 2000),
        ("Volume [1000 t]", 2000),
        ("Mt", 2e6),
        ("Mio. t", 2e6),
        ("Weight (kg)", 0.002),
        ("Annual lbs", 0.0009),
    ],
)
def test_a_header_gives_the_unit_and_the_scale(header, loads):
    network = read(export=f"From,To,{header}\nCHI,DAL,36\n")
    assert (lanes(network)[LANE], network.options.volume_unit) == (pytest.approx(loads), "loads")


def test_a_title_gives_the_scale_too_and_it_can_be_corrected():
    export = "Lanes (in thousands),,\nFrom,To,Loads\nCHI,DAL,36\n"
    assert (lanes(read(export=export))[LANE], lanes(read({"scale": 1}, export=export))[LANE]) == (36_000, 36)
    assert lanes(read(export=export.replace("Lanes (in thousands)", "Top 1000 lanes in 2025")))[LANE] == 36


def test_space_and_a_weight_with_no_unit_wait_for_an_answer():
    cube, weight = "From,To,Volume (m3)\nCHI,DAL,6000\n", "From,To,Weight\nCHI,DAL,400000\n"
    assert "speaks of cubic metres" in said(reading_of(export=cube).problems)
    assert lanes(read({"volume_in": "header"}, export=cube)) == {LANE: 100}
    assert lanes(read(export="From,To,Volume (m3),Trucks\nCHI,DAL,6000,90\n")) == {LANE: 90}
    assert "gives no unit" in said(reading_of(export=weight).problems)
    assert lanes(read({"volume_in": "pounds"}, export=weight)) == {LANE: 10}


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Travel time (sec)", "129600"),
        ("duration_s", "129600"),
        ("Transit days", "1.5"),
        ("Time [min]", "2160"),
        ("Transit time", "1.5"),
        ("Transit time", "36"),
        ("Hours", "36:00"),
        ("Transit time (days)", "36:00:00"),
        ("Transit", "1d 12h"),
        ("Transit", "1.5 days"),
        ("Transit", "1 days 12:00:00"),
    ],
)
def test_times_become_hours(header, cell):
    assert read(rail=f"From,To,Miles,{header}\nCHI,DAL,990,{cell}\n").table("links")["hours"].tolist() == [36]


def test_a_time_limit_has_a_unit_too():
    assert read(export="From,To,Loads,Max transit time (days)\nCHI,DAL,5,2\n").lanes.max_hours.tolist() == [48]


def test_a_column_of_modes_is_told_by_its_values():
    links = read(distances="From,To,Miles,Type,Via\nCHI,DAL,990,Core,Intermodal\nCHI,ATL,720,Spot,TL\n").table("links")
    assert links["mode"].tolist() == ["rail", "road"]


@pytest.mark.parametrize(
    "rows",
    [
        "CHI,DAL,100\nCHI,ATL,200\nCHI,All,300\nDAL,ATL,50\nDAL,All,50\nAll,All,350",
        "CHI,Total,300\nCHI,DAL,100\nCHI,ATL,200\nDAL,Total,50\nDAL,ATL,50",
        "CHI,DAL,100\nCHI,ATL,200\nCHI,,300\nDAL,ATL,50\nDAL,,50\n,,350",
        "CHI,DAL,100\nCHI,ATL,200\nDAL,ATL,50\n(all),ATL,250\n(all),DAL,100",
        "CHI,DAL,100\nCHI,ATL,200\nCHI,CHI subtotal,300\nDAL,ATL,50\nDAL,*,50",
        "CHI,DAL,100\nCHI,ATL,200\nCHI,CHI subtotal,300\nCHI,*,300\nDAL,ATL,50",
        "CHI,All,300\nCHI,DAL,100\nCHI,ATL,200\nCHI,All,300\nDAL,All,50\nDAL,ATL,50\nDAL,All,50",
        "All,All,350\nCHI,DAL,100\nCHI,ATL,200\nDAL,ATL,50\nAll,All,350",
    ],
)
def test_subtotals_are_no_lanes(rows):
    assert lanes(read(export=f"From,To,Loads\n{rows}\n")) == THREE


def test_an_export_with_no_rows_is_refused_by_its_name():
    [problem] = reading_of(nodes=None, export="From,To,Loads\n").problems
    assert (problem.file, problem.message) == ("export.csv", "There is no freight under the header.")


def test_a_total_of_products_is_left_out_but_a_place_called_all_is_not():
    rows = "From,To,Product,Loads\nCHI,DAL,Paper,60\nCHI,DAL,Board,40\nCHI,DAL,All products,100\n"
    assert lanes(read(export=rows)) == {LANE: 100}
    allentown = read(
        nodes=NODES + "ALL,Allentown,40.6,-75.5\n", export="From,To,Loads\nCHI,DAL,1\nCHI,ATL,2\nCHI,ALL,3"
    )
    assert lanes(allentown)["CHI", "ALL"] == 3


@pytest.mark.parametrize("corner", ["From / To", "O\\D", "Row Labels", "Origin"])
@pytest.mark.parametrize("label", ["All", "Total shipped", "Σ", "Outbound"])
def test_a_matrix_loses_its_totals(corner, label):
    rows = f"CHI,0,100,200,300\nDAL,0,0,50,50\nATL,0,0,0,0\n{label},0,100,250,350"
    assert lanes(read(export=f"{corner},CHI,DAL,ATL,{label}\n{rows}\n")) == THREE


LIST = [["From", "To", "Loads"], *([*lane, volume] for lane, volume in THREE.items())]


@pytest.mark.parametrize(
    "others",
    [
        {"Sheet3": [["Sum of Loads", "ATL", "DAL"], ["CHI", 200, 100], ["DAL", 50, None]]},
        {"Top lanes": LIST[:2]},
        {"Pivot": [["From", "To", "Sum of Loads"], ["CHI", "DAL", 99], [None, "ATL", 200]]},
        {"East": LIST[:3], "West": [LIST[0], LIST[3]]},
        {"By origin": [["From", "Loads"], ["CHI", 300], ["DAL", 50]], "About": [["Made in March"]]},
    ],
)
def test_sheets_that_repeat_the_lanes_count_once(others):
    assert lanes(read_files({"nodes.csv": NODES.encode(), "a.xlsx": workbook(others | {"Lanes": LIST})})) == THREE
