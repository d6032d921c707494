"""Two tabs on one workspace. What takes a real browser is in tests/browser/test_keeping.py."""

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from hubcore.studies import store
from hubcore.studies.request import Request
from hubcore.studies.workspace import Workspace
from hubcore.ui.data.history import on_shown_network, undo, undoable
from hubcore.ui.data.options import change_option
from tests.studies.support import COVER, eventually, line
from tests.support import ROOT


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("HUBCORE_COMPILE", "off")
    made = Workspace(tmp_path / "work")
    made.set_network(line())
    made.set_request("Line", Request("covering", COVER))
    return made


@pytest.fixture
def state(monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    return st.session_state


def rename(workspace, row, name):
    nodes = workspace.network.table("nodes")
    nodes.loc[row, "name"] = name
    workspace.set_network(workspace.network.replace(nodes=nodes))


def test_undo_keeps_later_edits_and_settings(workspace, state):
    with undoable(workspace, "edit"):
        rename(workspace, 0, "Mine")
    rename(workspace, 1, "Theirs")
    workspace.set_request("Line", Request("covering", {"hubs": 2}))
    undo(workspace)
    assert workspace.network.names == ("Łódź", "Theirs", "O'Hare")
    assert workspace.request("Line", "covering").given == {"hubs": 2}


def test_undo_is_refused_where_it_would_lose_a_later_edit(workspace, state):
    with undoable(workspace, "edit"):
        rename(workspace, 0, "Mine")
    rename(workspace, 0, "Theirs")
    undo(workspace)
    assert workspace.network.names[0] == "Theirs"
    assert "not undone" in state["data.refused"] and "name in row 1" in state["data.refused"]
    with undoable(workspace, "upload"):
        workspace.set_network(line("New"))
    rename(workspace, 2, "Theirs")
    undo(workspace)
    assert workspace.shelved("New").network.names[2] == "Theirs"


def test_a_change_goes_to_the_network_that_its_tab_showed(workspace, state):
    save = on_shown_network(workspace, lambda value: change_option(workspace, "currency", value))
    workspace.set_network(line("Other"))
    save("CHF")
    assert [workspace.shelved(label).network.options.currency for label in ("Line", "Other")] == ["CHF", "$"]


def tab_on(workspace):
    tab = AppTest.from_file(ROOT / "app.py", default_timeout=120).switch_page("pages/covering.py")
    tab.session_state["workspace"], tab.session_state["token"] = workspace, str(workspace.folder)
    eventually(lambda: any(button.label == "Save" for button in tab.run().button))
    return tab


def press(tab, label):
    return next(button for button in tab.button if button.label == label).click().run()


def test_a_run_is_what_its_tab_showed_and_a_failed_store_is_not_called_saved(workspace, monkeypatch):
    tab = tab_on(workspace)
    workspace.set_request("Line", Request("covering", COVER | {"hubs": 2}))
    assert "another tab" in press(tab, "Save").toast[0].value
    (run,) = store.load(workspace.folder).runs
    assert (run.result.open, run.request.given["hubs"]) == (("B",), 1)

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    tab = tab_on(workspace)
    monkeypatch.setattr(store, "save", full_disk)
    told = press(tab, "Save").toast[0].value
    assert "Not stored" in told and "Saved" not in told


def test_a_finished_sweep_is_there_after_a_restart(workspace):
    tab = tab_on(workspace)
    tab.session_state["covering.tab"] = "Sensitivity"
    tab.run().session_state["covering.tab"] = "Sensitivity"
    press(tab, "Run sweep")
    eventually(lambda: store.load(workspace.folder).sweeps)
    later = tab_on(Workspace(workspace.folder))
    later.session_state["covering.tab"] = "Sensitivity"
    assert later.run().selectbox("covering.study").value == "Sweep 1: hubs"
    assert "Solved 3 of 3 points." in [caption.value for caption in later.caption]
    assert not later.info
    assert [point.objective for point in workspace.project.sweeps[0].results] == [40, 40, 40]
