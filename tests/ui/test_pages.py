"""What each page solves and draws, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from hubcore.models.registry import MODELS
from hubcore.studies.pool import Pool
from hubcore.studies.request import Request
from hubcore.studies.workspace import Workspace
from hubcore.ui.plan.tabs import TABS
from tests.network.travel.support import flows, towns
from tests.studies.support import corridor, eventually
from tests.support import ROOT


def page_on(network, name, folder, monkeypatch):
    monkeypatch.setenv("HUBCORE_COMPILE", "off")
    workspace = Workspace(folder)
    workspace.set_network(network)
    page = AppTest.from_file(ROOT / "app.py", default_timeout=120).switch_page(f"pages/{name}.py")
    page.session_state["workspace"], page.session_state["token"] = workspace, str(workspace.folder)
    return page


@pytest.mark.parametrize("name", MODELS)
def test_a_page_solves_its_defaults_once(name, tmp_path, monkeypatch):
    asked, submit = [], Pool.submit

    def counting(pool, network, request, *more, **named):
        asked.append(request.key(network))
        return submit(pool, network, request, *more, **named)

    monkeypatch.setattr(Pool, "submit", counting)
    page = page_on(corridor(), name, tmp_path, monkeypatch)
    eventually(lambda: any(button.label == "Save" for button in page.run().button))
    assert not page.run().exception
    assert asked.count(Request(name).key(corridor())) == 1


def test_every_tab_of_a_case_for_building_nothing_is_drawn(tmp_path, monkeypatch):
    lanes = flows(("Chicago", "Los Angeles", 900), ("Chicago", "Honolulu", 70))
    page = page_on(towns("Chicago", "Los Angeles", "Honolulu", flows=lanes), "plan", tmp_path, monkeypatch)
    eventually(lambda: "plan.run" in page.run().session_state)
    assert page.session_state["plan.run"].study.ended.wait(120)
    drawn = {}
    for title in TABS:
        page.session_state["plan.tab"] = title
        assert not [*page.run().exception, *page.warning, *page.error]
        drawn[title] = "".join(part.proto.body for part in page.get("html") if "<table" in part.proto.body)
    assert "Los Angeles" in drawn["Drivers"]
    assert "Honolulu" in drawn["Assumptions"]
