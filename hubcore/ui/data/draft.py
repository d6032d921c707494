"""The uploaded files and the planner's answers about them, kept while the tab is open."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import streamlit as st
import tomli_w

from hubcore.network.choices import merged
from hubcore.network.files.opening import Upload
from hubcore.network.network import Network
from hubcore.network.reading import Reading, examine, suggested_name
from hubcore.studies.workspace import Workspace
from hubcore.ui.data.history import change_network
from hubcore.ui.widgets import bound

_serials = count()


@dataclass
class Draft:
    """`label` is the network that these files last became, and `base` the one that they only add to."""

    upload: Upload
    answers: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    base: Network | None = None
    label: str | None = None
    use_at_once: bool = True
    serial: int = field(default_factory=lambda: next(_serials))
    reading: Reading | None = None

    def key(self, name: str) -> str:
        return f"data.{self.serial}.{name}"

    def answer(self, file: str | None = None, **values: Any) -> None:
        """Replace choices, for one file or for all. None takes a choice back."""
        target = self.answers.setdefault("files", {}).setdefault(file, {}) if file else self.answers
        target.update(values)
        for name in (name for name, value in values.items() if value is None):
            del target[name]
        self.reading, self.use_at_once = None, True

    def control(
        self, kind: Callable[..., Any], label: str, name: str, value: Any, file: str | None, **more: Any
    ) -> Any:
        """A widget for the choice `name`."""
        key = self.key(f"{label}.{file}.{name}")
        return bound(kind, label, key, value, lambda chosen: self.answer(file, **{name: chosen or None}), **more)

    def read(self, workspace: Workspace) -> Reading:
        """Files that can be used are used at once. Those that cannot leave the workspace as it was."""
        if self.reading is None:
            name = suggested_name(self.upload.given)
            names = (name if number == 1 else f"{name} {number}" for number in count(1))
            name = next(option for option in names if option == self.label or option not in workspace.labels)
            with st.spinner("Reading the files"):
                reading = examine(self.upload, self.answers, self.options, name=name, base=self.base)
                if self.use_at_once:
                    self.use(workspace, reading)
                self.reading = reading
        return self.reading

    def use(self, workspace: Workspace, reading: Reading) -> None:
        if reading.network:
            if reading.network.fingerprint != workspace.network.fingerprint:
                change_network(workspace, reading.network, "upload")
            self.label = workspace.label()

    def toml(self) -> bytes:
        """A network.toml that makes the command line read the files the same way."""
        written = self.upload.options()[0]
        return tomli_w.dumps(merged(written, self.options, {"read": self.answers})).encode()


def current_draft() -> Draft | None:
    return st.session_state.get("data.draft")


def take_files(files: Mapping[str, bytes], base: Network | None) -> None:
    """Answers outlast a change of files only while some file stays in the uploader, and only for unchanged files."""
    earlier = current_draft()
    draft = Draft(Upload(files), base=base) if files else None
    if earlier and draft and (same := [name for name in files if earlier.upload.given.get(name) == files[name]]):
        per_file = earlier.answers.get("files", {})
        kept = {file: own for file, own in per_file.items() if file.partition(" [")[0] in same}
        draft.answers, draft.options, draft.label = earlier.answers | {"files": kept}, earlier.options, earlier.label
        draft.base = base and (earlier.base or base)
        # Emptying the uploader file by file must not wear the network down.
        shrinking = len(same) == len(files) < len(earlier.upload.given)
        draft.use_at_once = not (shrinking and earlier.label)
    st.session_state["data.draft"] = draft
