"""Keep a project in a folder, so that a crash at any moment leaves either the old project or the new one."""

import os
import tempfile
from pathlib import Path

import platformdirs

from hubcore.studies.project import INDEX, Project, load_project, project_files


def data_folder() -> Path:
    return Path(os.environ.get("HUBCORE_DATA") or platformdirs.user_data_path("hubcore", appauthor=False))


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def save(project: Project, folder: Path) -> None:
    """The index is replaced only when all that it names is in place, and old files go only after that."""
    files = project_files(project)
    for name, make in files.items():
        if name == INDEX or not (folder / name).exists():
            write_atomically(folder / name, make())
    for path in folder.glob("*/*"):
        if path.relative_to(folder).as_posix() not in files:
            path.unlink(missing_ok=True)


def load(folder: Path) -> Project:
    if not (folder / INDEX).exists():
        return Project()
    return load_project(lambda name: (folder / name).read_bytes(), "Your stored work")
