"""One planner's project as it changes. Every change is on disk before the call returns."""

import logging
import math
import threading
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from hubcore.errors import InputError
from hubcore.models.common.settings import Declaration
from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.reading.reader import sample_network
from hubcore.reading.samples import DEFAULT_SAMPLE, sample_labels
from hubcore.results.units import listing, significant
from hubcore.studies import store
from hubcore.studies.business_case.question import PLAN, AppraisalSettings
from hubcore.studies.project import INDEX, NewerProject, Project, Run, Shelved, SweptPoints
from hubcore.studies.request import Request

_KEPT_SWEEPS = 30


class Workspace:
    """`trouble` says why stored work could not be read or written. Work then goes on in memory."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock = threading.RLock()
        self._depth = 0
        self._stamp: store.Stamp = None
        self._writable = True
        self.project, self.trouble, self.stored = Project(), "", True
        self.refresh()
        store.remove_leftovers(folder)

    @contextmanager
    def changing(self) -> Iterator[None]:
        """No other tab changes the project meanwhile. It starts from what another server may have stored."""
        with self._lock:
            self._depth += 1
            try:
                if self._depth == 1:
                    self._read_if_changed()
                yield
            finally:
                self._depth -= 1

    def refresh(self) -> None:
        """Take up what another server has stored, or what could not be read before."""
        # A page need not wait for a change in progress, which has done the same.
        if self._lock.acquire(blocking=False):
            try:
                with self.changing():
                    pass
            finally:
                self._lock.release()

    def _read_if_changed(self) -> None:
        damaged: dict[str, str] = {}
        try:
            stamp = store.stamp(self._folder)
            if stamp == self._stamp and self._writable:
                return None
            found = self._load(damaged) if stamp else self.project
            if damaged and store.stamp(self._folder) != stamp:
                # Another server saved meanwhile, and deleted files that the older index named.
                return self._read_if_changed()
            aside = store.set_aside(self._folder, list(damaged)) if damaged else None
        except NewerProject as error:
            self._writable = False
            self.trouble = f"{error} Until then it is left untouched, and new work is not stored."
        except OSError as error:
            self._writable = False
            self.trouble = (
                f"Your stored work cannot be read just now ({error.strerror or 'a file is in use'}), and is left "
                "untouched. What you do meanwhile is added to it once it can be: keep this tab open."
            )
        else:
            meanwhile, unsaved = self.project, not self.stored
            self.project, self.trouble, self._stamp, self._writable = found, "", stamp, True
            if unsaved:
                self.open_project(meanwhile)
            if aside:
                self._change(self.project)
                lost = listing(list(dict.fromkeys(damaged.values())))
                self.trouble = f"Stored work is damaged, and opens without {lost}. Its files are kept in {aside}."
        return None

    def _load(self, damaged: dict[str, str]) -> Project:
        try:
            return store.load(self._folder, damaged)
        except NewerProject:
            raise
        except InputError:
            logging.getLogger("hubcore").exception("Cannot use %s", self._folder)
            damaged[INDEX] = "its networks and runs"
            return Project()

    def _change(self, project: Project) -> None:
        self.project, stored = project, False
        try:
            if self._writable:
                store.save(project, self._folder)
                self.trouble, self._stamp, stored = "", store.stamp(self._folder), True
        except OSError as error:
            self.trouble = f"Your work cannot be stored ({error.strerror}). Download the project file to keep it."
        self.stored = stored

    @property
    def folder(self) -> Path | None:
        """Where the work is stored, if it is."""
        return self._folder if self._writable else None

    @property
    def labels(self) -> list[str]:
        """The planner's networks, then the samples."""
        samples = list(sample_labels().values())
        return [label for label in self.project.networks if label not in samples] + samples

    def label(self, sample: str = DEFAULT_SAMPLE) -> str:
        """The chosen network's label, or this sample's until one is chosen."""
        return self.project.current or sample_labels()[sample]

    def shelved(self, label: str) -> Shelved:
        if label in self.project.networks:
            return self.project.networks[label]
        return Shelved(sample_network({text: name for name, text in sample_labels().items()}[label]))

    @property
    def network(self) -> Network:
        return self.shelved(self.label()).network

    def request(self, label: str, model: str) -> Request:
        return self.shelved(label).requests.get(model, Request(model))

    def _shelve(self, label: str, shelved: Shelved, choose: bool) -> None:
        networks = {**self.project.networks, label: shelved}
        self._change(replace(self.project, networks=networks, current=label if choose else self.project.current))

    def choose(self, label: str) -> None:
        with self.changing():
            self._shelve(label, self.shelved(label), choose=True)

    def set_network(self, network: Network) -> None:
        """Use this network on every page. A new version of one replaces it, keeping the settings that still fit."""
        with self.changing():
            label = self.label() if network.name == self.network.name else network.name
            if label in self.labels and not _alike(self.shelved(label).network, network):
                label = _unused(network.name, self.labels)
            self._shelve(label, self._changed_to(label, network), choose=True)

    def edit_network(self, label: str, network: Network) -> None:
        with self.changing():
            self._shelve(label, self._changed_to(label, network), choose=False)

    def revise(self, label: str, network: Network, distance_factor: float = 1.0) -> None:
        """Use a new version of a listed network, whatever its name and units. Its settings stay.

        Those that involve a distance are converted, if its distances are `distance_factor` times what they were.
        """
        with self.changing():
            before = self.shelved(label)
            requests = {
                name: _fitted(request.setting(rescaled(name, request.given, distance_factor)), network)
                for name, request in before.requests.items()
            }
            renamed = network.name not in (before.network.name, label)
            new = _unused(network.name, self.labels) if renamed else label
            networks = {new if other == label else other: kept for other, kept in self.project.networks.items()}
            self._change(replace(self.project, networks=networks | {new: Shelved(network, requests)}, current=new))

    def set_aside(self, label: str, network: Network, note: str) -> str:
        """List a version of this network under a name of its own, with the same settings. Returns that name."""
        with self.changing():
            name = _unused(f"{label} ({note})", self.labels)
            copy = network.replace(network.options.model_copy(update={"name": name}))
            self._shelve(name, self._changed_to(label, copy), choose=False)
            return name

    def put_back(self, label: str, shelved: Shelved, replaced_by: Shelved | None) -> None:
        """Return to an earlier version and its settings. Those set since it was replaced stay, if they still fit."""
        with self.changing():
            then, now = replaced_by.requests if replaced_by else {}, self.project.networks.get(label)
            fitting = self._changed_to(label, shelved.network).requests
            later = {name: one for name, one in fitting.items() if now and now.requests[name] != then.get(name)}
            self._shelve(label, replace(shelved, requests={**shelved.requests, **later}), choose=False)

    def _changed_to(self, label: str, network: Network) -> Shelved:
        before = self.project.networks.get(label)
        if before is None or not _alike(before.network, network):
            return Shelved(network)
        return Shelved(network, {name: _fitted(request, network) for name, request in before.requests.items()})

    def remove_network(self, label: str) -> None:
        """Saved runs keep their own copy. A sample returns as it was shipped."""
        with self.changing():
            networks = {other: shelved for other, shelved in self.project.networks.items() if other != label}
            current = self.project.current if self.project.current in networks else None
            self._change(replace(self.project, networks=networks, current=current))

    def set_request(self, label: str, request: Request) -> None:
        with self.changing():
            shelved = self.shelved(label)
            self._shelve(label, replace(shelved, requests={**shelved.requests, request.model: request}), choose=False)

    @property
    def runs(self) -> tuple[Run, ...]:
        return self.project.runs

    def save_run(self, run: Run) -> str:
        """Returns its name, which gets a number if it is taken."""
        with self.changing():
            name = _unused(run.name, {other.name for other in self.runs})
            self._change(replace(self.project, runs=(*self.runs, replace(run, name=name))))
            return name

    def delete_run(self, name: str) -> None:
        with self.changing():
            self._change(replace(self.project, runs=tuple(run for run in self.runs if run.name != name)))

    def restore_run(self, name: str) -> None:
        """Return to a run's settings and network. If that network has been edited since, both versions are kept."""
        with self.changing():
            run = next(run for run in self.runs if run.name == name)
            request = replace(run.request, given=dict(run.result.settings))
            self._adopt(run.network.name, Shelved(run.network, {request.model: request}), f"as in {name}")

    def save_sweep(self, sweep: SweptPoints) -> None:
        """It replaces an earlier run of the same sweep, unless that got further. Only the latest are kept."""
        with self.changing():
            asked = (sweep.fingerprint, sweep.base, sweep.vary)
            others = [other for other in self.project.sweeps if (other.fingerprint, other.base, other.vary) != asked]
            same = [sweep, *(other for other in self.project.sweeps if other not in others)]
            best = min(same, key=lambda one: one.results.count(None))
            self._change(replace(self.project, sweeps=(*others, best)[-_KEPT_SWEEPS:]))

    def _adopt(self, label: str, new: Shelved, origin: str, keep_own: bool = False) -> str:
        same = [other for other in self.labels if self.shelved(other).network.fingerprint == new.network.fingerprint]
        if same:
            label = label if label in same else same[0]
            own = self.shelved(label).requests
            new = replace(new, requests={**new.requests, **own} if keep_own else {**own, **new.requests})
        elif label in self.labels:
            label = _unused(f"{label} ({origin})", self.labels)
        self._shelve(label, new, choose=True)
        return label

    def open_project(self, project: Project, keep_own: bool = False) -> None:
        """Add another project's networks and runs to this one's, so that nothing here is lost.

        Its settings for an equal network, and its choice of network, win unless `keep_own` is set.
        """
        with self.changing():
            current = self.project.current
            labels = {label: self._adopt(label, one, "opened", keep_own) for label, one in project.networks.items()}
            if project.current and not (keep_own and current):
                current = labels[project.current]
            sweeps = {sweep.file: sweep for sweep in (*project.sweeps, *self.project.sweeps)}
            self._change(replace(self.project, current=current, sweeps=tuple(sweeps.values())[-_KEPT_SWEEPS:]))
            held = {(run.name, run.file) for run in self.runs}
            for run in project.runs:
                if (run.name, run.file) not in held:
                    self.save_run(run)


def _unused(name: str, taken: Container[str]) -> str:
    options = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return next(option for option in options if option not in taken)


def _alike(old: Network, new: Network) -> bool:
    """Whether settings made for one still mean the same on the other."""
    units = [(network.options.mile, network.options.load) for network in (old, new)]
    return units[0] == units[1] and same_places(old, new)


def same_places(old: Network, new: Network) -> bool:
    """Whether the new network has at least half of the old one's nodes."""
    return 2 * len(set(old.ids) & set(new.ids)) >= len(old.ids)


def scaled(value: float, factor: float) -> float:
    """The product, without the rounding error that would keep a round number from coming back round."""
    short = significant(value * factor, 6)
    return short if math.isclose(short, value * factor, rel_tol=1e-12) else value * factor


def _declarations(page: str) -> dict[str, Declaration]:
    return (AppraisalSettings if page == PLAN else get_model(page).settings).declarations()


def rescaled(model: str, given: Mapping[str, Any], distance_factor: float) -> dict[str, Any]:
    """A model's settings, for distances that are `distance_factor` times as large."""
    values = dict(given)
    for name, declared in _declarations(model).items():
        factor = distance_factor**declared.unit.distance_power
        if factor != 1 and isinstance(values.get(name), int | float):
            values[name] = scaled(values[name], factor)
    return values


def _fitted(request: Request, network: Network) -> Request:
    """The request without the nodes that the network no longer has."""
    declared, known = _declarations(request.model), set(network.ids)
    lists = (name for name, value in request.given.items() if isinstance(value, list | tuple))
    nodes = [name for name in lists if name in declared and declared[name].unit.style == "node"]
    return request.setting({name: [id_ for id_ in request.given[name] if id_ in known] for name in nodes})
