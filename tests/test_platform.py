"""Setting up and starting, and what differs between Linux, Windows and macOS."""

import ast
import os
import signal
import socket
import subprocess
import sys

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run
from hubcore.cli.arguments import read_value, read_values
from hubcore.solving.child import Child
from tests.support import ROOT
from tools.make_constraints import declared

KEEPS_ITS_WORK = """
import signal, threading, time
stop = threading.Event()
signal.signal(signal.SIGINT, lambda *_: stop.set())
print("solving", flush=True)
while not stop.is_set():
    time.sleep(0.01)
time.sleep(0.5)
print("exported")
"""


@pytest.mark.skipif(os.name == "nt", reason="a test cannot press Ctrl+C for one process group there")
@pytest.mark.parametrize("as_on_windows", [False, True])
def test_ctrl_c_through_run_py_lets_the_command_finish(as_on_windows):
    script = f"import run, sys; run.PYTHON, run.WINDOWS = sys.executable, {as_on_windows}; "
    script += f"sys.exit(run.hand_over('-c', {KEEPS_ITS_WORK!r}))"
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, stdout=subprocess.PIPE, process_group=0) as process:
        assert process.stdout.readline() == b"solving\n"
        os.killpg(process.pid, signal.SIGINT)
        assert (process.stdout.read(), process.wait()) == (b"exported\n", 0)


def test_set_up_asks_for_tested_wheels_then_any_and_gives_pips_reason(tmp_path, monkeypatch):
    (tmp_path / "pip").touch()
    asked = []

    def pip(command, **_):
        asked.append(" ".join(command))
        return subprocess.CompletedProcess(command, 1, b"ERROR: No space left on device")

    monkeypatch.setattr(run, "HOME", tmp_path)
    monkeypatch.setattr(run, "PYTHON", tmp_path / "python")
    monkeypatch.setattr(subprocess, "run", pip)
    with pytest.raises(SystemExit, match="No space left on device"):
        run.set_up(".")
    assert "--only-binary :all: --constraint constraints.txt" in asked[0] and "--prefer-binary" in asked[1]
    assert not list(tmp_path.glob("installed-*"))


def test_every_declared_library_has_a_tested_version_that_meets_its_declaration():
    pins = [Requirement(line) for line in (ROOT / "constraints.txt").read_text("utf-8").splitlines()[1:]]
    for wanted in declared():
        versions = [next(iter(pin.specifier)).version for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert versions and all(version in wanted.specifier for version in versions), (
            f"{wanted}: tools.make_constraints"
        )


def test_a_childs_standard_input_is_empty_and_not_its_parents_pipe(tmp_path, monkeypatch):
    (tmp_path / "reads_input.py").write_text(
        "import os\nfrom hubcore.solving.child import connect_to_parent\nparent = connect_to_parent()\n"
        "parent.send((os.read(0, 1), parent.receive()))\nparent.receive()\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    child = Child("reads_input")
    child.send(b"\r\n\x1a")
    assert child.receive(timeout=120) == (b"", b"\r\n\x1a")
    child.end()


def test_the_dashboard_prints_its_address_and_nothing_else(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "hubcore", "--no-browser", f"--port={port}"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as server:
        first = server.stdout.readline()
        server.kill()
        assert first + server.stdout.read() == f"Hubcore is at http://127.0.0.1:{port} (Ctrl+C stops it)\n"


def test_lists_survive_a_shell_that_drops_their_quotes():
    assert read_value("[ATL, 007]") == read_value('["ATL", "007"]') == ["ATL", "007"]
    assert read_value("{ATL:small,DAL:0.5}") == {"ATL": "small", "DAL": 0.5}
    assert read_values("[],[ATL,DAL],[1,2]") == [[], ["ATL", "DAL"], [1, 2]]


def unportable(node):
    if isinstance(node, ast.Import | ast.ImportFrom):
        modules = {getattr(node, "module", None), *(alias.name for alias in node.names if isinstance(node, ast.Import))}
        return bool(modules & {"fcntl", "grp", "pwd", "resource", "termios"})
    if not isinstance(node, ast.Call) or any(keyword.arg == "encoding" for keyword in node.keywords):
        return False
    if getattr(node.func, "id", "") == "open":
        return not any(isinstance(mode, ast.Constant) and "b" in mode.value for mode in node.args[1:2])
    return len(node.args) == {"read_text": 0, "write_text": 1}.get(getattr(node.func, "attr", ""))


def test_no_source_needs_posix_or_the_systems_text_encoding():
    files = [*ROOT.glob("*.py"), *(path for part in ("hubcore", "pages") for path in (ROOT / part).rglob("*.py"))]
    found = [
        (file.name, node.lineno)
        for file in files
        for node in ast.walk(ast.parse(file.read_bytes()))
        if unportable(node)
    ]
    assert found == []
