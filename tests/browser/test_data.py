import openpyxl
import pytest
from playwright.sync_api import expect

from hubcore.reading.reader import read_network
from hubcore.studies.request import Request
from tests.browser.support import returning
from tests.network.support import FLOWS, NODES, lanes, read

NAME = "<b>x</b> ![a](b) {{7*7}}"


def upload(planner, **texts):
    files = [{"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()} for name, text in texts.items()]
    planner.page.locator("input[type=file]").set_input_files(files)
    expect(planner.page.locator(".st-key-held")).to_contain_text(files[0]["name"])
    planner.settle()


def size(planner):
    return planner.page.locator(".st-key-size")


def test_a_faulty_upload_changes_nothing_until_it_is_settled(planner):
    planner.open("data")
    upload(planner, sites=NODES, lanes=f'From,To,Loads\nChicgo,DAL,"1,200"\nDAL,{NAME},5\nDAL,ATL,{NAME}\n')
    expect(planner.page.locator(".st-key-status")).to_contain_text("The pages still use US intermodal sample")
    expect(planner.page.locator(".decision")).to_contain_text("1 question, 1 problem, 2 unknown names")
    expect(planner.page.get_by_role("tabpanel")).to_contain_text(f"lanes.csv, row 4, column Loads: '{NAME}' is not")
    upload(
        planner.go("Network", "Start").go("Network", "Data"), lanes=f'From,To,Loads\nChicgo,DAL,"1,200"\nDAL,{NAME},5\n'
    )
    planner.page.get_by_text("1200 (decimal point)").click()
    planner.settle().click("Accept 1 clear suggestion")
    planner.open("data")
    expect(planner.page.locator(".st-key-held")).to_contain_text("lanes.csv: flows, 2 rows")
    planner.page.get_by_text("Leave their rows out").click()
    expect(size(planner)).to_have_text("3 nodes, 3 candidates and 1 lane with 1,200 loads a year")
    assert lanes(read_network(planner.settle().download("CSV files"))) == {("CHI", "DAL"): 1200}


def test_edits_stick_and_the_network_can_be_aggregated_and_undone(planner):
    planner.page.set_viewport_size({"width": 1440, "height": 1200})
    upload(planner.open("data"), nodes=NODES, flows=FLOWS)
    planner.type_into_grid("=ORD", "ArrowRight", "==Big D")
    expect(planner.map().locator(".name").filter(has_text="=Big D")).to_be_visible()
    planner.settle().open("data")
    book = planner.download("Workbook")
    network = read_network(book)
    assert (network.ids[0], network.names[1], lanes(network)["ORD", "DAL"]) == ("ORD", "=Big D", 1200.5)
    assert openpyxl.load_workbook(book)["nodes"]["B3"].data_type == "s"
    planner.tab("Aggregate to zones").click("Aggregate")
    expect(size(planner)).to_contain_text("2 nodes")
    assert read_network(planner.download("CSV files")).lanes.volume.sum() == pytest.approx(1230.5)
    planner.click("Undo aggregation")
    expect(size(planner)).to_contain_text("3 nodes")


def test_numbers_typed_with_commas_outlast_a_further_file(planner):
    planner.page.set_viewport_size({"width": 1440, "height": 1200})
    upload(planner.open("data"), nodes=NODES, flows=FLOWS)
    planner.page.get_by_role("radio", name="Flows").click()
    planner.settle().type_into_grid("ArrowRight", "ArrowRight", "=25,000", "=1500,5")
    upload(planner.settle(), links="origin,destination,mode,distance\nCHI,DAL,road,950\n")
    expect(planner.page.locator(".st-key-status")).to_contain_text("Your edits to flows are kept")
    assert lanes(read_network(planner.download("CSV files"))) == {("CHI", "DAL"): 25000, ("DAL", "ATL"): 1500.5}


def test_a_refused_network_leads_to_the_zones_tab(planner, server):
    nodes = "id,x,y\n" + "".join(f"N{at},{at % 80},{at // 80}\n" for at in range(5001))
    network = read(nodes=nodes, flows="origin,destination,volume\nN1,N5000,10\n")
    returning(planner, server, network, Request("covering")).open("covering").click("Aggregate to zones")
    expect(planner.page.get_by_role("button", name="Aggregate", exact=True)).to_be_in_viewport()
