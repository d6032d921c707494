import io
import json
import os
import random
import zipfile
from pathlib import Path

import pytest

from hubcore.errors import InputError
from hubcore.studies import store
from hubcore.studies.project import Run, SweptPoints, from_project_file, to_project_file
from hubcore.studies.request import Request, answer
from hubcore.studies.workspace import Workspace
from tests.studies.support import COVER, line
from tests.support import network_of

REQUEST = Request("covering", COVER | {"forbid": ["C"]}, "tabu", 5.0)


@pytest.fixture
def workspace(tmp_path):
    made = Workspace(tmp_path / "work")
    made.set_network(line())
    made.set_request("Line", REQUEST)
    made.save_run(Run("First", line(), answer(line(), REQUEST), REQUEST))
    return made


def contents(project):
    networks = {label: (kept.network.fingerprint, kept.requests) for label, kept in project.networks.items()}
    runs = [(run.name, run.network.fingerprint, run.result.to_dict(), run.request) for run in project.runs]
    return project.current, networks, runs


def repacked(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    change(files)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def test_work_survives_a_restart_and_a_trip_through_the_project_file(workspace, tmp_path):
    assert workspace.runs[0].result.objective == 40
    assert contents(Workspace(tmp_path / "work").project) == contents(workspace.project)
    elsewhere = Workspace(tmp_path / "elsewhere")
    for _ in range(2):
        elsewhere.open_project(from_project_file(to_project_file(workspace.project), "a.hubcore"))
        assert contents(elsewhere.project) == contents(workspace.project)


def test_a_crash_while_saving_leaves_the_earlier_work(workspace, tmp_path, monkeypatch):
    before, replace = contents(workspace.project), Path.replace

    def full_disk(draft, path):
        if path.name == "project.json":
            raise OSError(28, "No space left on device")
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", full_disk)
    workspace.set_network(line(heavy=99))
    assert "No space left" in workspace.trouble and not workspace.stored
    assert workspace.network.lanes.volume.sum() == 109
    assert contents(store.load(tmp_path / "work")) == before
    assert not list(tmp_path.rglob("*.part"))


def test_restoring_a_run_keeps_a_later_edit(workspace):
    workspace.set_network(line(heavy=99))
    workspace.restore_run("First")
    assert workspace.label() == "Line (as in First)"
    assert answer(workspace.network, workspace.request(workspace.label(), "covering")).objective == 40
    assert workspace.shelved("Line").network.lanes.volume.sum() == 109


def test_settings_follow_an_edit_but_not_another_network(workspace):
    network = line()
    workspace.set_network(network.replace(nodes=network.table("nodes")[:2], flows=network.table("flows")[:1]))
    assert workspace.request("Line", "covering") == REQUEST.setting({"forbid": []})
    workspace.set_network(network_of({"name": "Line"}, nodes={"id": ["P"], "x": [0], "y": [0]}))
    assert (workspace.label(), workspace.request("Line (2)", "covering")) == ("Line (2)", Request("covering"))
    assert workspace.shelved("Line").network.ids == ("A", "B")


def test_a_taken_name_gets_a_number_and_deleting_frees_the_files(workspace, tmp_path):
    assert workspace.save_run(workspace.runs[0]) == "First (2)"
    for run in workspace.runs:
        workspace.delete_run(run.name)
    workspace.remove_network("Line")
    assert [path.name for path in (tmp_path / "work").rglob("*.*")] == ["project.json"]
    assert workspace.label() == "US intermodal sample"


def test_damaged_stored_work_is_kept_aside(workspace, tmp_path):
    (tmp_path / "work" / "project.json").write_text("{")
    assert "damaged" in Workspace(tmp_path / "work").trouble
    (aside,) = tmp_path.glob("work-damaged-*")
    assert len(list(aside.glob("networks/*.zip"))) == 1


def test_one_damaged_file_costs_only_what_it_held(workspace, tmp_path):
    (result,) = (tmp_path / "work" / "results").iterdir()
    result.write_text("{")
    again = Workspace(tmp_path / "work")
    assert "opens without the run First" in again.trouble
    assert (again.runs, again.request("Line", "covering")) == ((), REQUEST)
    assert [path.read_text() for path in tmp_path.glob("work-damaged-*/results/*")] == ["{"]
    assert Workspace(tmp_path / "work").trouble == ""


def locked(monkeypatch, method, times):
    """Files are held by another program for this many tries."""
    real, left = getattr(Path, method), iter(range(times))

    def held(path, *arguments):
        if next(left, None) is not None:
            raise PermissionError(13, "Permission denied")
        return real(path, *arguments)

    monkeypatch.setattr(Path, method, held)
    monkeypatch.setattr(store, "_PAUSES", (0, 0, 0))


def test_a_passing_lock_is_waited_out(workspace, tmp_path, monkeypatch):
    locked(monkeypatch, "replace", 3)
    workspace.delete_run("First")
    locked(monkeypatch, "read_bytes", 3)
    again = Workspace(tmp_path / "work")
    assert (workspace.stored, again.trouble, contents(again.project)) == (True, "", contents(workspace.project))


def test_work_that_cannot_be_read_stays_and_joins_what_was_done_meanwhile(workspace, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        locked(patch, "read_bytes", 10_000)
        again = Workspace(tmp_path / "work")
        again.set_network(line("Other", heavy=5))
        assert "cannot be read just now" in again.trouble and not again.stored
    assert contents(store.load(tmp_path / "work")) == contents(workspace.project)
    again.refresh()
    assert (again.trouble, again.stored, [path.name for path in tmp_path.iterdir()]) == ("", True, ["work"])
    stored = store.load(tmp_path / "work")
    assert (list(stored.networks), stored.current, stored.runs[0].name) == (["Line", "Other"], "Other", "First")


def test_two_servers_on_one_folder_keep_each_others_work(workspace, tmp_path):
    Workspace(tmp_path / "work").set_network(line("Other", heavy=5))
    workspace.save_run(workspace.runs[0])
    stored = store.load(tmp_path / "work")
    assert (list(stored.networks), len(stored.runs)) == (["Line", "Other"], 2)


def test_what_a_kill_left_half_written_is_removed(workspace, tmp_path):
    old, writing = [tmp_path / "work" / name for name in ("a.part", "networks/b.part")], tmp_path / "work" / "c.part"
    for path in (*old, writing):
        path.write_text("half")
    for path in old:
        os.utime(path, (0, 0))
    Workspace(tmp_path / "work")
    assert list(tmp_path.rglob("*.part")) == [writing]


def test_a_sweep_is_stored_and_its_rerun_replaces_it(workspace, tmp_path):
    result = workspace.runs[0].result
    for results in ((None, None), (result, None)):
        workspace.save_sweep(SweptPoints(line().fingerprint, REQUEST, {"hubs": [1, 2]}, results))
    for project in (store.load(tmp_path / "work"), from_project_file(to_project_file(workspace.project), "a")):
        (sweep,) = project.sweeps
        assert (sweep.base, sweep.vary, sweep.results[1]) == (REQUEST, {"hubs": [1, 2]}, None)
        assert sweep.results[0].objective == 40


def test_newer_work_is_named_as_such_and_never_overwritten(workspace, tmp_path):
    newer = json.dumps({"format": 2})
    with pytest.raises(InputError, match=r"a\.hubcore: .*newer Hubcore, in format 2"):
        content = repacked(to_project_file(workspace.project), lambda files: files.update({"project.json": newer}))
        from_project_file(content, "a.hubcore")
    (tmp_path / "work" / "project.json").write_text(newer)
    Workspace(tmp_path / "work").set_network(line())
    assert (tmp_path / "work" / "project.json").read_text() == newer


def test_no_damage_gives_anything_but_our_own_error(workspace):
    content, draw, refused = to_project_file(workspace.project), random.Random(1), 0

    def cut(data):
        at = draw.randrange(len(data))
        return data[:at] + draw.randbytes(draw.randrange(3)) + data[at + draw.choice([1, 5, len(data)]) :]

    def cut_one(files):
        name = draw.choice(sorted(files))
        files[name] = cut(files[name])

    for trial in range(60):
        try:
            from_project_file(cut(content) if trial % 2 else repacked(content, cut_one), "a.hubcore")
        except InputError as error:
            assert "damaged" in str(error)
            refused += 1
    assert refused > 45
