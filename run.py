"""Set Hubcore up in `.venv` beside this file, and run it. This script needs nothing but Python.

python run.py            start the dashboard
python run.py test ...   run the tests; further arguments go to pytest
python run.py ...        any other arguments go to the `hubcore` command
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(target: str) -> None:
    """Install `target` unless it is installed from these very requirements."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    stamp = HOME / f"installed-{hashlib.sha256(wanted + f'{target} {ROOT}'.encode()).hexdigest()[:16]}"
    if stamp.exists():
        return
    print("Setting up Hubcore in .venv. This happens once, and takes a few minutes.", file=sys.stderr, flush=True)
    if not list(PYTHON.parent.glob("pip*")):
        venv.create(HOME, with_pip=True)
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target]
    if subprocess.call([PYTHON, *install], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The libraries could not be installed. Check the internet connection, and run this again.")
    stamp.touch()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Hubcore needs Python 3.11 or later.")
    testing = arguments[:1] == ["test"]
    set_up(".[test]" if testing else ".")
    if not testing:
        return subprocess.call([PYTHON, "-m", "hubcore", *arguments])
    # Compiled first, or each test process would compile every kernel for itself.
    compiled = subprocess.call([PYTHON, "-m", "hubcore", "compile"])
    # One test at a time is handed out, or one process would get every browser test.
    parallel = ["--numprocesses=2", "--maxschedchunk=1"]
    return compiled or subprocess.call([PYTHON, "-m", "pytest", *parallel, *arguments[1:]], cwd=ROOT)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
