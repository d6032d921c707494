from datetime import date

import pytest
import streamlit as st

from hubcore.reading.reader import read_files
from hubcore.studies.request import Request
from hubcore.studies.workspace import Workspace
from hubcore.ui.data.history import undo, undoable
from hubcore.ui.data.options import change_option
from hubcore.ui.data.upload.holding import draft_of, store_draft
from tests.network.support import FLOWS, NODES, files_of, lanes, zipped

LINKS = "origin,destination,mode,distance\nCHI,DAL,road,950\n"
TOWNS = 'From,To,Loads\n"Chicago, IL","Dallas, TX",420\n'
EDITED = {("CHI", "DAL"): 7, ("DAL", "ATL"): 30}


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    return Workspace(tmp_path / "work")


def read(workspace):
    with undoable(workspace, "upload"):
        reading = draft_of(workspace).read(workspace)
    store_draft(workspace)
    return reading


def drop(workspace, **texts):
    draft_of(workspace).take(files_of(**{"nodes": None} | texts), workspace)
    return read(workspace)


def edit(workspace, name, column, value):
    table = workspace.network.table(name)
    table.loc[0, column] = value
    workspace.set_network(workspace.network.replace(**{name: table}))


def own(workspace):
    return {label: lanes(shelved.network) for label, shelved in workspace.project.networks.items()}


@pytest.mark.parametrize("adding", [False, True])
@pytest.mark.parametrize("restart", [False, True])
def test_an_edit_outlasts_a_further_file(workspace, adding, restart):
    drop(workspace, nodes=NODES, flows=FLOWS)
    edit(workspace, "flows", "volume", 7)
    workspace = Workspace(workspace.folder) if restart else workspace
    draft_of(workspace).set_adding(adding, workspace)
    read(workspace)
    assert own(workspace) == {"My network": EDITED}
    drop(workspace, links=LINKS)
    assert own(workspace) == {"My network": EDITED}
    assert workspace.network.road[0, 1] == 950


def test_an_edit_outlasts_an_answer(workspace):
    drop(workspace, lanes=TOWNS)
    edit(workspace, "flows", "volume", 7)
    draft_of(workspace).answer(country="US")
    read(workspace)
    assert workspace.network.lanes.volume.tolist() == [7]
    assert draft_of(workspace).outcome == "Your edits to flows are kept."


@pytest.mark.parametrize(("adding", "aside"), [(False, "My network (edited)"), (True, "My network (earlier)")])
def test_an_edited_table_that_a_file_replaces_stays_in_the_list(workspace, adding, aside):
    drop(workspace, nodes=NODES, flows=FLOWS)
    edit(workspace, "flows", "volume", 7)
    edit(workspace, "nodes", "name", "Windy")
    draft_of(workspace).set_adding(adding, workspace)
    drop(workspace, flows="origin,destination,volume\nCHI,ATL,5\n")
    assert own(workspace) == {"My network": {("CHI", "ATL"): 5}, aside: EDITED}
    assert (workspace.label(), workspace.network.names[0]) == ("My network", "Windy")
    assert aside in draft_of(workspace).outcome
    undo(workspace)
    assert own(workspace) == {"My network": EDITED}


def test_edits_that_no_longer_fit_stay_in_the_list(workspace):
    drop(workspace, nodes=NODES, flows=FLOWS)
    network = workspace.network
    workspace.set_network(network.replace(nodes=network.table("nodes")[:2], flows=network.table("flows")[:1]))
    drop(workspace, links=LINKS.replace("DAL", "ATL"))
    assert workspace.shelved("My network (edited)").network.ids == ("CHI", "DAL")
    assert workspace.network.road[0, 2] == 950


def test_a_corrected_file_replaces_its_namesake_and_keeps_its_answers(workspace):
    assert drop(workspace, nodes=NODES, flows="origin,destination,volume\nCHI,DAL,oops\n").network is None
    draft_of(workspace).answer("flows.csv", period="month")
    drop(workspace, flows="origin,destination,volume\nCHI,DAL,5\n")
    assert own(workspace) == {"My network": {("CHI", "DAL"): 60}}
    drop(workspace, flows="from,to,loads a year\nCHI,DAL,5\n")
    assert own(workspace) == {"My network": {("CHI", "DAL"): 5}}


def test_removing_files_leaves_the_network_and_frees_the_disk(workspace):
    drop(workspace, nodes=NODES, flows=FLOWS, links=LINKS)
    draft_of(workspace).remove("links.csv")
    assert not read(workspace).network.has("links")
    draft_of(workspace).remove("nodes.csv", "flows.csv")
    store_draft(workspace)
    assert workspace.network.road[0, 1] == 950
    assert not list(workspace.folder.glob("upload*"))


def test_files_of_another_network_are_not_mixed_in_unasked(workspace):
    drop(workspace, lanes=TOWNS)
    draft = draft_of(workspace)
    draft.take({"Other.zip": zipped(files_of(flows=FLOWS))}, workspace)
    assert draft.repeats(read(workspace))
    draft.start_anew()
    read(workspace)
    assert {label: sum(flows.values()) for label, flows in own(workspace).items()} == {
        "My network": 420,
        "Other": 1230.5,
    }


def test_a_pending_upload_and_its_answers_outlast_the_server(workspace):
    workspace.set_network(read_files(files_of(links=LINKS)))
    draft = draft_of(workspace)
    draft.set_adding(True, workspace)
    draft.take({"../flows.csv": b'origin,destination,volume\nChicgo,DAL,"1,200"\n'}, workspace)
    draft.answer(same_as={"Chicgo": "CHI"}, first_day=date(2026, 4, 3), places={"X": (1.0, 2.0)})
    assert read(workspace).network is None
    assert [path.name for path in workspace.folder.parent.iterdir()] == ["work"]
    later = Workspace(workspace.folder)
    draft_of(later).answer(decimal="point")
    assert read(later).choices.first_day == date(2026, 4, 3)
    assert (lanes(later.network), later.network.road[0, 1]) == ({("CHI", "DAL"): 1200}, 950)


def test_a_used_upload_is_not_used_again_after_a_restart(workspace):
    drop(workspace, nodes=NODES, flows=FLOWS)
    workspace.choose("US intermodal sample")
    read(later := Workspace(workspace.folder))
    assert later.label() == "US intermodal sample"


def test_a_damaged_stored_upload_is_reported(workspace):
    drop(workspace, nodes=NODES, flows=FLOWS)
    (workspace.folder / "upload.json").write_text("{")
    later = Workspace(workspace.folder)
    assert "Drop the files in again" in draft_of(later).outcome
    assert lanes(later.network)["CHI", "DAL"] == 1200.5


TOML = "road_speed = 50\n[settings.markets]\ntruck_rate = 2.0\n[settings.yards]\nmax_drayage = 'none'\n"
GIVEN = {"max_drayage": 420, "handling_cost": 80.0}


def numbers(workspace):
    options, given = workspace.network.options, workspace.request("My network", "markets").given
    assert (list(workspace.project.networks), given["handling_cost"]) == (["My network"], 80)
    return given["max_drayage"], options.settings["markets"]["truck_rate"], options.road_speed


def test_settings_are_converted_with_estimated_distances(workspace):
    drop(workspace, nodes=NODES, flows=FLOWS, toml=TOML)
    workspace.set_request("My network", Request("markets", GIVEN))
    miles = workspace.network.road[0, 1]
    change_option(workspace, "distance_unit", "km")
    assert workspace.network.road[0, 1] == pytest.approx(miles * 1.609344)
    assert numbers(workspace) == pytest.approx((675.92448, 1.2427424, 80.4672))
    draft_of(workspace).answer(country="US")
    read(workspace)
    assert numbers(workspace) == pytest.approx((675.92448, 1.2427424, 80.4672))
    change_option(workspace, "distance_unit", "mi")
    assert numbers(workspace) == (420, 2, 50)
    undo(workspace)
    assert numbers(workspace) == pytest.approx((675.92448, 1.2427424, 80.4672))


@pytest.mark.parametrize(("option", "unit"), [("distance_unit", "km"), ("volume_unit", "tons")])
def test_settings_keep_their_numbers_where_the_data_does(workspace, option, unit):
    drop(workspace, nodes="id,x,y\nCHI,0,0\nDAL,300,400\nATL,600,0\n", flows=FLOWS, toml=TOML)
    workspace.set_request("My network", Request("markets", GIVEN))
    change_option(workspace, option, unit)
    assert getattr(workspace.network.options, option) == unit
    assert (workspace.network.road[0, 1], lanes(workspace.network)["DAL", "ATL"]) == (500, 30)
    assert numbers(workspace) == (420, 2, 50)


def test_a_renamed_network_stays_the_files_own(workspace):
    drop(workspace, nodes=NODES, flows=FLOWS)
    edit(workspace, "flows", "volume", 7)
    change_option(workspace, "name", "West")
    change_option(workspace, "name", "East")
    undo(workspace)
    drop(workspace, links=LINKS)
    assert own(workspace) == {"West": EDITED}
