"""Keep a draft beside the project in the workspace's folder: an index, and files named after their content."""

import hashlib
import logging
import time
from collections.abc import Callable, Container
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field, field_serializer

from hubcore.errors import InputError
from hubcore.network.options import Basis, Options
from hubcore.reading.files.opening import Upload
from hubcore.reading.reader import read_files
from hubcore.reading.writing import to_zip
from hubcore.studies.store import patiently, write_atomically
from hubcore.ui.data.upload.draft import Draft, Made

_INDEX = "upload.json"
_STRAY_SECONDS = 600
_Stored = Annotated[str, Field(pattern=r"^upload-[0-9a-f]+$")]
_AS_THEY_ARE = ("answers", "options", "basis", "adding", "made", "due", "applied", "outcome")


class _Index(BaseModel):
    files: dict[str, _Stored]
    base: _Stored | None
    answers: dict[str, Any]
    options: Options
    # Uploads that were stored before there was a choice stay on the published basis.
    basis: Basis | None = None
    adding: bool
    made: Made | None
    due: bool
    applied: bool
    outcome: str

    @field_serializer("options")
    def _only_stated(self, options: Options) -> dict[str, Any]:
        return options.model_dump(mode="json", exclude_unset=True)


def save_draft(draft: Draft, folder: Path) -> None:
    """The index is replaced only when all that it names is in place, and old files go only after that."""
    given = draft.upload.given
    files = {name: f"upload-{hashlib.sha256(content).hexdigest()[:24]}" for name, content in given.items()}
    makers: dict[str, Callable[[], bytes]] = {stored: partial(bytes, given[name]) for name, stored in files.items()}
    base = None
    if draft.base:
        makers[base := f"upload-{draft.base.fingerprint}"] = partial(to_zip, draft.base)
    for stored, make in makers.items():
        if not (folder / stored).exists():
            write_atomically(folder / stored, make())
    if files:
        index = _Index(files=files, base=base, **{name: getattr(draft, name) for name in _AS_THEY_ARE})
        write_atomically(folder / _INDEX, index.model_dump_json(indent=1).encode())
    else:
        (folder / _INDEX).unlink(missing_ok=True)
    for path in folder.glob("upload-*"):
        if path.name not in makers:
            path.unlink(missing_ok=True)


def load_draft(folder: Path) -> Draft:
    """Raises `OSError` where the files cannot be read just now, which is no sign of damage."""
    if not (folder / _INDEX).exists():
        _remove_strays(folder, ())
        return Draft()
    try:
        index = _Index.model_validate_json(patiently((folder / _INDEX).read_bytes))
        files = {name: patiently((folder / stored).read_bytes) for name, stored in index.files.items()}
        base = read_files({"network.zip": patiently((folder / index.base).read_bytes)}) if index.base else None
    except (FileNotFoundError, ValueError, InputError):
        logging.getLogger("hubcore").exception("Cannot read the upload in %s", folder)
        return Draft(outcome="Your last upload could not be brought back. Drop the files in again.")
    _remove_strays(folder, [*index.files.values(), index.base])
    return Draft(Upload(files), base=base, **{name: getattr(index, name) for name in _AS_THEY_ARE})


def _remove_strays(folder: Path, named: Container[str | None]) -> None:
    """Delete the files that a killed server stored but never listed. A recent one may be another server's."""
    with suppress(OSError):
        for path in folder.glob("upload-*"):
            if path.name not in named and time.time() - path.stat().st_mtime > _STRAY_SECONDS:
                path.unlink()
