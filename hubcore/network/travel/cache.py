"""Routed distances on disk, so that each set of places is routed once for all processes."""

import os
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

MOST_BYTES, MOST_FILES = 600 * 2**20, 400


def cache_folder() -> Path:
    return Path(os.environ.get("HUBCORE_CACHE") or platformdirs.user_cache_path("hubcore", appauthor=False)) / "routes"


def remembered(key: str, work_out: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """The arrays stored under this key. If they are missing or damaged, they are worked out and stored."""
    path = cache_folder() / f"{key}.npz"
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), path.open("rb") as file, np.load(file) as stored:
        arrays = dict(stored)
        with suppress(OSError):
            os.utime(path)
        return arrays
    arrays = work_out()
    with suppress(OSError):
        _store(path, arrays)
    return arrays


def _store(path: Path, arrays: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            np.savez(file, **arrays)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    newest_first = sorted(((one.stat(), one) for one in path.parent.iterdir()), key=lambda pair: -pair[0].st_mtime)
    total = 0
    for count, (status, one) in enumerate(newest_first):
        total += status.st_size
        if total > MOST_BYTES or count >= MOST_FILES:
            one.unlink(missing_ok=True)
