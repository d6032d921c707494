"""Headers of two rows, pivot tables and matrices that are not square."""

import io

import openpyxl
import pytest

from hubcore.reading.reader import read_files
from tests.network.support import NODES, lanes, places, read, reading_of, said, workbook

GROUPED = {("CHI", "DAL"): 100, ("CHI", "ATL"): 200, ("DAL", "CHI"): 400, ("DAL", "ATL"): 500}
BLANKS = "Origin,Destination,Loads\nCHI,DAL,100\n,ATL,200\nDAL,CHI,400\n,ATL,500\n"


def read_merged(rows, ranges, choices=None):
    book, packed = openpyxl.load_workbook(io.BytesIO(workbook({"Lanes": rows}))), io.BytesIO()
    for cells in ranges:
        book["Lanes"].merge_cells(cells)
    book.save(packed)
    return read_files({"nodes.csv": NODES.encode(), "book.xlsx": packed.getvalue()}, choices)


def test_a_merged_header_of_two_rows():
    rows = [["Our lanes"], ["Origin", "Destination", "Loads"], [None, None, 2024, 2025], ["CHI", "DAL", 10, 30]]
    network = read_merged(rows, ["A2:A3", "B2:B3", "C2:D2"], {"volume_column": "Loads 2025"})
    assert lanes(network) == {("CHI", "DAL"): 30}


@pytest.mark.parametrize(
    "header",
    [
        "Origin,Destination,Tons,\n,,2024,2025",
        "Origin,Destination,Tons,Tons\n,,2024,2025",
        ",,Tons,\nFrom,To,2024,2025",
    ],
)
def test_a_header_of_two_rows_is_joined(header):
    export = f"{header}\nCHI,DAL,10,30\nDAL,ATL,1,3\n"
    assert "'Tons 2024', 'Tons 2025' could each hold the volume" in said(reading_of(export=export).problems)
    network = read({"volume_column": "Tons 2025"}, export=export)
    assert (lanes(network), network.options.volume_unit) == ({("CHI", "DAL"): 30, ("DAL", "ATL"): 3}, "tons")


def test_city_and_state_under_origin_and_destination():
    export = "Origin,,Destination,,Loads\nCity,State,City,State,\nPortland,ME,Chicago,IL,5\n"
    assert lanes(read(nodes=None, export=export)) == {("Portland, ME", "Chicago, IL"): 5}


@pytest.mark.parametrize(
    "rows",
    [
        "CHI,DAL,100\n,ATL,200\nCHI Total,,300\nDAL,CHI,400\n,ATL,500\nDAL Total,,900\nGrand Total,,1200",
        "CHI,DAL,100\nCHI,ATL,200\nTotal CHI,,300\nDAL,CHI,400\nDAL,ATL,500\nTotal DAL,,900",
        "CHI,DAL,100\n,ATL,200\n,Subtotal,300\nDAL,CHI,400\n,ATL,500\n,Subtotal,900",
        "CHI,,\n,DAL,100\n,ATL,200\nCHI Total,,300\nDAL,,\n,CHI,400\n,ATL,500\nDAL Total,,900",
    ],
)
def test_a_pivot_table_with_subtotals(rows):
    assert lanes(read(export=f"Origin,Destination,Sum of Loads\n{rows}\n")) == GROUPED


def test_an_outer_group_can_be_filtered():
    rows = "Truck,CHI,DAL,1\n,,ATL,2\n,CHI Total,,3\n,DAL,ATL,4\nTruck Total,,,7\nRail,CHI,DAL,8\nRail Total,,,8\n"
    network = read({"keep": {"Mode": "Truck"}}, export=f"Mode,Origin,Destination,Loads\n{rows}")
    assert lanes(network) == {("CHI", "DAL"): 1, ("CHI", "ATL"): 2, ("DAL", "ATL"): 4}


def test_merged_origins_hold_for_each_of_their_rows():
    rows = [[cell or None for cell in line.split(",")] for line in BLANKS.splitlines()]
    assert lanes(read_merged(rows, ["A2:A3", "A4:A5"])) == GROUPED


def test_blank_origins_with_no_other_sign_are_asked_about():
    for export in (BLANKS, BLANKS + "Total,,1200\n"):
        assert places(reading_of(export=export).problems) == [("export.csv", 3, "Origin")]
        assert lanes(read({"blank_labels": "above"}, export=export)) == GROUPED
    assert said(reading_of({"blank_labels": "refuse"}, export=BLANKS).problems).count("The cell is blank.") == 2


def test_a_blank_in_a_plain_list_stays_a_fault():
    reading = reading_of(export="Origin,Destination,Loads\nCHI,DAL,1\nCHI,ATL,2\n,CHI,3\n")
    assert (places(reading.faults), reading.questions) == ([("export.csv", 4, "Origin")], [])


def test_a_matrix_of_plants_by_customers():
    towns = read(nodes=None, export="Plant,Chicago,Dallas,Total\nSeattle,1,2,3\nDenver,4,,4\n")
    assert lanes(towns) == {("Seattle", "Chicago"): 1, ("Seattle", "Dallas"): 2, ("Denver", "Chicago"): 4}
    assert lanes(read(export="Plant,DAL,Atlanta\nCHI,1,2\n")) == {("CHI", "DAL"): 1, ("CHI", "ATL"): 2}


@pytest.mark.parametrize("header", ["Plant,Price,Cost", "Plant,March,May", "Plant,Staff,Area"])
def test_other_figures_by_town_are_no_matrix(header):
    assert not read(export=f"{header}\nChicago,1,2\nDallas,3,4\n").has("flows")
