"""Each workspace's draft, which the tabs of one browser share, and the widgets that answer for it."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st

from hubcore.studies.workspace import Workspace
from hubcore.ui.binding import bound
from hubcore.ui.data.upload.draft import Draft
from hubcore.ui.data.upload.storage import load_draft, save_draft
from hubcore.ui.text import literal


@dataclass
class _Held:
    draft: Draft
    stored: object = None
    unread: bool = False


_held: WeakKeyDictionary[Workspace, _Held] = WeakKeyDictionary()


def draft_of(workspace: Workspace) -> Draft:
    """A stored upload that cannot be read just now is tried again, until other files take its place."""
    held = _held.get(workspace)
    if held is None or (held.unread and not held.draft.upload.given):
        try:
            draft, unread = load_draft(workspace.folder) if workspace.folder else Draft(), False
        except OSError:
            waiting = Draft(outcome="Your last upload cannot be read just now, and is left untouched.")
            draft, unread = held.draft if held else waiting, True
        fresh = _Held(draft, deepcopy(_state(draft)), unread)
        _held[workspace] = fresh if held else _held.get(workspace, fresh)
    return _held[workspace].draft


def store_draft(workspace: Workspace) -> None:
    """Write the draft to disk if it has changed."""
    draft = draft_of(workspace)
    if workspace.folder and (state := _state(draft)) != _held[workspace].stored:
        try:
            save_draft(draft, workspace.folder)
            _held[workspace].stored = deepcopy(state)
        except OSError as error:
            st.warning(literal(f"These files cannot be stored ({error.strerror}). Keep this tab open to keep them."))


def _state(draft: Draft) -> object:
    return draft.serial, draft.answers, draft.options, draft.adding, draft.made, draft.due, draft.applied


def choice(
    draft: Draft, kind: Callable[..., Any], label: str, name: str, value: Any, file: str | None, **more: Any
) -> Any:
    """A widget for the choice `name`."""
    key = draft.key(f"{label}.{file}.{name}")
    return bound(kind, label, key, value, lambda chosen: draft.answer(file, **{name: chosen or None}), **more)
