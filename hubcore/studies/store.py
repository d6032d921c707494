"""Keep a project in a folder, so that a crash at any moment leaves either the old project or the new one."""

import errno
import json
import os
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

import platformdirs

from hubcore.network.checks.findings import counted
from hubcore.results.units import listing
from hubcore.studies.project import INDEX, Project, load_project, project_files

Value = TypeVar("Value")
Stamp = tuple[int, int, int] | None

# A virus scanner, a backup or a network drive holds a file for a moment. Windows reports that as EACCES.
_PASSING = {errno.EACCES, errno.EAGAIN, errno.EBUSY, errno.EIO, errno.EMFILE, errno.ESTALE, errno.ETIMEDOUT}
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4)
_LEFTOVER_SECONDS = 60


def data_folder() -> Path:
    return Path(os.environ.get("HUBCORE_DATA") or platformdirs.user_data_path("hubcore", appauthor=False))


def patiently(action: Callable[[], Value]) -> Value:
    """Try a file operation again, for most of a second, while its error is of a kind that passes."""
    for pause in _PAUSES:
        try:
            return action()
        except OSError as error:
            if error.errno not in _PASSING:
                raise
        time.sleep(pause)
    return action()


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        patiently(partial(Path(draft).replace, path))
    finally:
        _discard(Path(draft))


def _discard(path: Path) -> None:
    """A file that is held open cannot be deleted on Windows. A later save tries again."""
    with suppress(OSError):
        path.unlink()


def remove_leftovers(folder: Path) -> None:
    """Delete what a killed process had half written. A recent file may be another writer's, and stays."""
    with suppress(OSError):
        for path in folder.rglob("*.part"):
            if time.time() - path.stat().st_mtime > _LEFTOVER_SECONDS:
                _discard(path)


def stamp(folder: Path) -> Stamp:
    """Differs after each save, by any process. None where nothing is stored."""
    try:
        found = patiently((folder / INDEX).stat)
    except (FileNotFoundError, NotADirectoryError):
        return None
    return found.st_mtime_ns, found.st_size, found.st_ino


def save(project: Project, folder: Path) -> None:
    """The index is replaced only when all that it names is in place, and old files go only after that."""
    files = project_files(project)
    for name, make in files.items():
        if name == INDEX or not (folder / name).exists():
            write_atomically(folder / name, make())
    for path in (*folder.glob("*/*.zip"), *folder.glob("*/*.json")):
        if path.relative_to(folder).as_posix() not in files:
            _discard(path)
    remove_leftovers(folder)


def load(folder: Path, damaged: dict[str, str] | None = None) -> Project:
    """Raises `OSError` if a file cannot be read, which says nothing of its content. See `load_project`."""
    if stamp(folder) is None:
        return Project()
    return load_project(lambda name: patiently((folder / name).read_bytes), "Your stored work", damaged)


def outline(folder: Path) -> str:
    """What is stored, in a phrase, from the index alone."""
    try:
        index = json.loads((folder / INDEX).read_bytes())
        networks = listing(list(index["networks"])) if index["networks"] else "No network"
        return f"{networks}; {counted(len(index['runs']), 'saved run')}"
    except (OSError, ValueError, LookupError, TypeError):
        return "Nothing that can be listed"


def set_aside(folder: Path, damaged: list[str]) -> Path:
    """Copy the whole folder to the one returned, and then take the damaged files out, so that they are written anew."""
    aside = shutil.copytree(folder, folder.with_name(f"{folder.name}-damaged-{time.time_ns()}"))
    for path in (folder / INDEX, *folder.glob("*/*")):
        if path.relative_to(folder).as_posix() in damaged:
            _discard(path)
    return aside
