"""Set Hubcore up in `.venv` beside this file, and run it. This script needs nothing but Python.

python run.py            start the dashboard
python run.py test ...   run the tests; further arguments go to pytest
python run.py ...        any other arguments go to the `hubcore` command
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
WINDOWS = os.name == "nt"
PYTHON = HOME / ("Scripts/python.exe" if WINDOWS else "bin/python")
TESTED = ["--only-binary", ":all:", "--constraint", "constraints.txt"]


def install(target: str, *options: str) -> str:
    """Returns pip's own words if it fails, and nothing if it succeeds."""
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *options]
    done = subprocess.run([*command, "--editable", target], cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    return done.stdout.decode(errors="replace").strip() or "pip gave no reason." if done.returncode else ""


def set_up(target: str) -> None:
    """Install `target` unless it is installed from these very requirements."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "constraints.txt", "pyproject.toml"))
    stamp = HOME / f"installed-{hashlib.sha256(wanted + f'{target} {ROOT}'.encode()).hexdigest()[:16]}"
    if stamp.exists():
        return
    print("Setting up Hubcore in .venv. This happens once, and takes a few minutes.", file=sys.stderr, flush=True)
    if not list(PYTHON.parent.glob("pip*")):
        venv.create(HOME, with_pip=True)
    # A tested version may have no wheel for this system or this Python, and building one needs compilers.
    if reason := install(target, *TESTED):
        print(f"{reason}\n\nThe tested versions could not be installed. Trying others.", file=sys.stderr, flush=True)
        if reason := install(target, "--prefer-binary"):
            sys.exit(f"{reason}\n\nThe libraries could not be installed, for the reason that pip gives above.")
    stamp.touch()


def hand_over(*arguments: str) -> int:
    """Ctrl+C is the command's own to handle: `solve` keeps its best plan, and still writes the exports."""
    command = [str(PYTHON), *arguments]
    if not WINDOWS:
        os.execv(PYTHON, command)
    # Windows cannot replace a process. Its console sends Ctrl+C to both, and this one only waits.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Hubcore needs Python 3.11 or later.")
    testing = arguments[:1] == ["test"]
    set_up(".[test]" if testing else ".")
    if not testing:
        return hand_over("-m", "hubcore", *arguments)
    os.chdir(ROOT)
    # Compiled first, or each test process would compile every kernel for itself.
    compiled = subprocess.call([PYTHON, "-m", "hubcore", "compile"])
    # One test at a time is handed out, or one process would get every browser test.
    return compiled or hand_over("-m", "pytest", "--numprocesses=2", "--maxschedchunk=1", *arguments[1:])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
