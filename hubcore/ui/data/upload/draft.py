"""The files that the Data page holds, the planner's answers about them, and the network that they become."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import tomli_w

from hubcore.errors import InputError
from hubcore.network.network import Network
from hubcore.network.options import Basis, Options
from hubcore.reading.choices import merged
from hubcore.reading.files.opening import Upload
from hubcore.reading.log import Progress
from hubcore.reading.reader import Reading, examine, suggested_name
from hubcore.reading.stated import NONE_STATED, changes, overlaid, states
from hubcore.results.units import listing
from hubcore.studies.workspace import Workspace, same_places
from hubcore.ui.data.units import distance_factor
from hubcore.ui.data.upload.merging import digests, overwrites, with_edits

_serials = count()


@dataclass(frozen=True)
class Made:
    """The network that the files last became, as it was read. Whatever differs from this now is the planner's edit.

    `files` are the held files that went into it, and `sheets` has the table that each file or sheet was taken for.
    """

    label: str
    tables: dict[str, str]
    options: Options
    files: list[str]
    sheets: dict[str, str | None]


@dataclass
class Draft:
    """`base` is the network that the files only add to. `outcome` says what became of edits at the last use.

    `options` are those that the planner changed, and `basis` holds where the files state none.
    While `due`, the files are used as soon as they can be. Once `applied`, nothing has changed since they were.
    """

    upload: Upload = field(default_factory=lambda: Upload({}))
    answers: dict[str, Any] = field(default_factory=dict)
    options: Options = NONE_STATED
    basis: Basis | None = "practical"
    adding: bool = False
    base: Network | None = None
    made: Made | None = None
    due: bool = False
    applied: bool = False
    outcome: str = ""
    serial: int = field(default_factory=lambda: next(_serials))
    reading: Reading | None = None

    @property
    def new_files(self) -> list[str]:
        """The held files that have not been used yet."""
        return [name for name in self.upload.given if not self.made or name not in self.made.files]

    def key(self, name: str) -> str:
        return f"data.{self.serial}.{name}"

    def answer(self, file: str | None = None, **values: Any) -> None:
        """Replace choices, for one file or for all. None takes a choice back."""
        target = self.answers.setdefault("files", {}).setdefault(file, {}) if file else self.answers
        target.update(values)
        for name in (name for name, value in values.items() if value is None):
            del target[name]
        self._read_again()

    def take(self, files: Mapping[str, bytes], workspace: Workspace) -> None:
        """Each file replaces the held one of its name, and joins the others."""
        if self.made:
            self.made = replace(self.made, files=[name for name in self.made.files if name not in files])
        self._hold({**self.upload.given, **files})
        if self.adding and self.base is None:
            self._add_to(workspace)

    def remove(self, *names: str) -> None:
        """Taking files away one by one must not wear the network down, so what is left waits to be asked for."""
        self._hold({name: content for name, content in self.upload.given.items() if name not in names})
        self.due = self.made is None
        if not self.upload.given:
            self.answers, self.options, self.basis, self.base, self.made = {}, NONE_STATED, "practical", None, None

    def start_anew(self) -> None:
        """The files that have not been used yet become a network of their own."""
        self._hold({name: self.upload.given[name] for name in self.new_files})
        self.answers = {"files": self.answers["files"]} if "files" in self.answers else {}
        self.options, self.basis, self.adding, self.base, self.made = NONE_STATED, "practical", False, None, None

    def set_adding(self, adding: bool, workspace: Workspace) -> None:
        """Files that already are the network in use have nothing to add to it."""
        self.adding = adding
        if adding and self.upload.given and not (self._in_use(workspace) and not self.new_files):
            self._add_to(workspace)
        elif not adding and self.base:
            self.options, self.base, self.made = NONE_STATED, None, None
            self._read_again()

    def renamed(self, old: str, new: str) -> None:
        if self.made and self.made.label == old:
            self.made = replace(self.made, label=new)

    def _in_use(self, workspace: Workspace) -> bool:
        return self.made is not None and self.made.label == workspace.label()

    def _add_to(self, workspace: Workspace) -> None:
        names = self.new_files if self._in_use(workspace) else self.upload.given
        self._hold({name: self.upload.given[name] for name in names})
        self.options, self.base, self.made = NONE_STATED, workspace.network, None

    def _hold(self, files: Mapping[str, bytes]) -> None:
        """Answers about one file last while its first line, and so its headers, stay the same."""
        earlier, self.upload = self.upload, Upload(files)
        with suppress(InputError):
            old, new = earlier.files, self.upload.files
            same = {name for name in old.keys() & new.keys() if _first_line(old[name]) == _first_line(new[name])}
            per_file = self.answers.pop("files", {}).items()
            if kept := {file: own for file, own in per_file if {file, file.partition(" [")[0]} & same}:
                self.answers["files"] = kept
        self.serial = next(_serials)
        self._read_again()

    def _read_again(self) -> None:
        self.reading, self.due, self.applied, self.outcome = None, True, False, ""

    def read(self, workspace: Workspace, progress: Progress | None = None) -> Reading:
        """Files that can be used are used at once. Those that cannot leave the workspace as it was."""
        if self.reading is None:
            if self.made and self.made.label not in workspace.labels:
                self.made, self.options = None, NONE_STATED
            name = suggested_name(self.upload.given)
            names = (name if number == 1 else f"{name} {number}" for number in count(1))
            name = next(option for option in names if option not in workspace.labels)
            if self.made:
                name = workspace.shelved(self.made.label).network.name
            self.options = self._chosen_options(workspace)
            reading = examine(
                self.upload,
                self.answers,
                self.options,
                name=name,
                base=self.base,
                default_basis=self.basis,
                progress=progress,
            )
            if self.due and not self.repeats(reading):
                self.use(workspace, reading)
            self.reading = reading
        return self.reading

    def repeats(self, reading: Reading) -> bool:
        """Whether a new file brings a table that the used ones already gave: it may belong to another network."""
        if not self.made or len(self.new_files) in (0, len(self.upload.given)):
            return False
        known = self.made.sheets
        given = {known.get(sheet.file) for sheet in reading.sheets}
        return any(sheet.table in {None, *given} for sheet in reading.sheets if sheet.file not in known)

    def use(self, workspace: Workspace, reading: Reading) -> None:
        """No table is lost: what the files replace, other than an earlier reading of theirs, stays in the list."""
        if (read := reading.network) is None:
            return
        before, earlier, notes = workspace.project.networks, self.base, []
        if self.made and self.made.label in before and same_places(edited := before[self.made.label].network, read):
            network, kept, replaced = with_edits(self.made.tables, edited, read)
            if kept:
                network = network.with_notices(dict.fromkeys([*reading.notices, *network.notices]))
                notes.append(f"Your edits to {_tables(kept)} are kept.")
            if replaced:
                aside = workspace.set_aside(self.made.label, edited, "edited")
                notes.append(f"The files replace the {_tables(replaced)} that you edited. Your version is {aside}.")
            workspace.revise(self.made.label, network, distance_factor(edited, network.options))
        elif twin := _listed_already(read, workspace):
            workspace.choose(twin)
            read = workspace.network
        else:
            workspace.set_network(read)
            if earlier is None and workspace.label() in before:
                earlier = before[workspace.label()].network
        listed = (shelved.network for shelved in workspace.project.networks.values())
        if earlier and overwrites(earlier, workspace.network) and all(overwrites(earlier, other) for other in listed):
            notes.append(f"What they replace is kept as {workspace.set_aside(workspace.label(), earlier, 'earlier')}.")
        sheets = {sheet.file: sheet.table for sheet in reading.sheets}
        self.made = Made(workspace.label(), digests(read), read.options, list(self.upload.given), sheets)
        self.due, self.applied, self.outcome = False, True, " ".join(notes)

    def toml(self, workspace: Workspace) -> bytes:
        """A network.toml that makes the command line read the files the same way."""
        written, chosen = self.upload.options()[0], self._chosen_options(workspace)
        stated = {name: value for name, value in chosen.plain().items() if states(chosen, name)}
        basis = {"basis": self.basis} if self.basis and not self.base else {}
        return tomli_w.dumps(merged(basis, written, stated, {"read": self.answers})).encode()

    def _chosen_options(self, workspace: Workspace) -> Options:
        """The options that the planner has changed on the files' network."""
        if not self.made or self.made.label not in workspace.labels:
            return self.options
        return overlaid(self.options, changes(self.made.options, workspace.shelved(self.made.label).network.options))


def _first_line(content: bytes) -> list[bytes]:
    return content[:10_000].splitlines()[:1]


def _listed_already(read: Network, workspace: Workspace) -> str | None:
    """A server that was ended between storing the network and storing its upload reads the same files again."""
    for label, shelved in workspace.project.networks.items():
        same_options = changes(shelved.network.options, read.options).model_fields_set <= {"name"}
        if same_options and digests(shelved.network) == digests(read):
            return label
    return None


def _tables(names: list[str]) -> str:
    return listing((name.replace("_", " ") for name in names), most=len(names))
