"""Files saved in each released format must open whole in every later release. Never rewrite a fixture."""

import zipfile

import pytest

import hubcore
from hubcore.models.registry import MODELS
from hubcore.studies.project import from_project_file
from hubcore.studies.request import Request, answer
from hubcore.studies.workspace import Workspace
from hubcore.ui.data.upload.storage import load_draft
from tests.support import ROOT, assert_presentable

FIXTURES = ROOT / "tests" / "fixtures"


def opened(as_stored_folder, tmp_path):
    if not as_stored_folder:
        return from_project_file((FIXTURES / "format-1.hubcore").read_bytes(), "format-1.hubcore")
    with zipfile.ZipFile(FIXTURES / "format-1.hubcore") as archive:
        archive.extractall(tmp_path / "work")
    return Workspace(tmp_path / "work").project


@pytest.mark.parametrize("as_stored_folder", [False, True])
def test_a_project_of_format_1(as_stored_folder, tmp_path):
    project = opened(as_stored_folder, tmp_path)
    assert (list(project.networks), project.current) == (["Synthetic, 6 nodes", "Line"], "Line")
    assert [run.name for run in project.runs] == [*(name for name in MODELS if name != "services"), "First"]
    for run in project.runs:
        assert_presentable(run.network, run.result)
        again = answer(run.network, Request(run.result.model, run.result.settings))
        assert again.objective == pytest.approx(run.result.objective, rel=2e-4)
    request, first = project.networks["Line"].requests["covering"], project.runs[-1]
    assert (request.given["forbid"], request.method, request.time_limit) == (["C"], "tabu", 5)
    assert (first.result.objective, first.result.open, first.network.names) == (40, ("B",), ("Łódź", "=1+1", "O'Hare"))


def test_a_network_workbook_of_format_1():
    network = hubcore.read_network(FIXTURES / "network-format-1.xlsx")
    assert (network.name, network.names) == ("Line", ("Łódź", "=1+1", "O'Hare"))
    assert network.table("flows")["volume"].tolist() == [30, 10]


def test_a_workspace_of_format_1_that_holds_an_upload(tmp_path):
    with zipfile.ZipFile(FIXTURES / "upload-format-1.zip") as archive:
        archive.extractall(tmp_path)
    draft, workspace = load_draft(tmp_path), Workspace(tmp_path)
    assert (list(draft.upload.given), draft.adding, draft.base.ids) == (["links.csv"], True, ("CHI", "DAL", "ATL"))
    draft.read(workspace)
    assert (workspace.network.table("flows")["volume"].tolist(), workspace.network.road[0, 1]) == ([7, 30], 950)
