"""One planner's project as it changes. Every change is on disk before the call returns."""

import logging
import math
import threading
import time
from collections.abc import Container, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from hubcore.errors import InputError
from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.reading.reader import sample_network
from hubcore.reading.samples import DEFAULT_SAMPLE, sample_labels
from hubcore.results.units import significant
from hubcore.studies import store
from hubcore.studies.project import NewerProject, Project, Run, Shelved
from hubcore.studies.request import Request


class Workspace:
    """`trouble` says why stored work could not be read or written. Work then goes on in memory."""

    def __init__(self, folder: Path) -> None:
        self._folder: Path | None = folder
        self._lock = threading.RLock()
        self.project, self.trouble = Project(), ""
        try:
            self.project = store.load(folder)
        except NewerProject as error:
            self._folder = None
            self.trouble = f"{error} Until then it is left untouched, and new work is not stored."
        except InputError:
            logging.getLogger("hubcore").exception("Cannot read %s", folder)
            aside = folder.rename(folder.with_name(f"{folder.name}-damaged-{time.time_ns()}"))
            self.trouble = f"Your stored work is damaged, so you start afresh. Its files are kept in {aside}."

    def _change(self, project: Project) -> None:
        self.project = project
        try:
            if self._folder:
                store.save(project, self._folder)
                self.trouble = ""
        except OSError as error:
            self.trouble = f"Your work cannot be stored ({error.strerror}). Download the project file to keep it."

    @property
    def folder(self) -> Path | None:
        """Where the work is stored, if it is."""
        return self._folder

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
        with self._lock:
            self._shelve(label, self.shelved(label), choose=True)

    def set_network(self, network: Network) -> None:
        """Use this network on every page. A new version of one replaces it, keeping the settings that still fit."""
        with self._lock:
            label = self.label() if network.name == self.network.name else network.name
            if label in self.labels and not _alike(self.shelved(label).network, network):
                label = _unused(network.name, self.labels)
            self._shelve(label, self._changed_to(label, network), choose=True)

    def edit_network(self, label: str, network: Network) -> None:
        with self._lock:
            self._shelve(label, self._changed_to(label, network), choose=False)

    def revise(self, label: str, network: Network, distance_factor: float = 1.0) -> None:
        """Use a new version of a listed network, whatever its name and units. Its settings stay.

        Those that involve a distance are converted, if its distances are `distance_factor` times what they were.
        """
        with self._lock:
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
        with self._lock:
            name = _unused(f"{label} ({note})", self.labels)
            copy = network.replace(network.options.model_copy(update={"name": name}))
            self._shelve(name, self._changed_to(label, copy), choose=False)
            return name

    def put_back(self, label: str, shelved: Shelved) -> None:
        """Return to an earlier version and its settings. Those of other models stay, if they still fit."""
        with self._lock:
            later = self._changed_to(label, shelved.network).requests
            self._shelve(label, replace(shelved, requests={**later, **shelved.requests}), choose=False)

    def _changed_to(self, label: str, network: Network) -> Shelved:
        before = self.project.networks.get(label)
        if before is None or not _alike(before.network, network):
            return Shelved(network)
        return Shelved(network, {name: _fitted(request, network) for name, request in before.requests.items()})

    def remove_network(self, label: str) -> None:
        """Saved runs keep their own copy. A sample returns as it was shipped."""
        with self._lock:
            networks = {other: shelved for other, shelved in self.project.networks.items() if other != label}
            current = self.project.current if self.project.current in networks else None
            self._change(replace(self.project, networks=networks, current=current))

    def set_request(self, label: str, request: Request) -> None:
        with self._lock:
            shelved = self.shelved(label)
            self._shelve(label, replace(shelved, requests={**shelved.requests, request.model: request}), choose=False)

    @property
    def runs(self) -> tuple[Run, ...]:
        return self.project.runs

    def save_run(self, run: Run) -> str:
        """Returns its name, which gets a number if it is taken."""
        with self._lock:
            name = _unused(run.name, {other.name for other in self.runs})
            self._change(replace(self.project, runs=(*self.runs, replace(run, name=name))))
            return name

    def delete_run(self, name: str) -> None:
        with self._lock:
            self._change(replace(self.project, runs=tuple(run for run in self.runs if run.name != name)))

    def restore_run(self, name: str) -> None:
        """Return to a run's settings and network. If that network has been edited since, both versions are kept."""
        with self._lock:
            run = next(run for run in self.runs if run.name == name)
            request = replace(run.request, given=dict(run.result.settings))
            self._adopt(run.network.name, Shelved(run.network, {request.model: request}), f"as in {name}")

    def _adopt(self, label: str, new: Shelved, origin: str) -> str:
        same = [other for other in self.labels if self.shelved(other).network.fingerprint == new.network.fingerprint]
        if same:
            label = label if label in same else same[0]
            new = replace(new, requests={**self.shelved(label).requests, **new.requests})
        elif label in self.labels:
            label = _unused(f"{label} ({origin})", self.labels)
        self._shelve(label, new, choose=True)
        return label

    def open_project(self, project: Project) -> None:
        """Add another project's networks and runs to this one's, so that nothing here is lost."""
        with self._lock:
            current = self.project.current
            labels = {label: self._adopt(label, shelved, "opened") for label, shelved in project.networks.items()}
            self._change(replace(self.project, current=labels[project.current] if project.current else current))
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


def rescaled(model: str, given: Mapping[str, Any], distance_factor: float) -> dict[str, Any]:
    """A model's settings, for distances that are `distance_factor` times as large."""
    values = dict(given)
    for name, declared in get_model(model).settings.declarations().items():
        factor = distance_factor**declared.unit.distance_power
        if factor != 1 and isinstance(values.get(name), int | float):
            values[name] = scaled(values[name], factor)
    return values


def _fitted(request: Request, network: Network) -> Request:
    """The request without the nodes that the network no longer has."""
    declared, known = get_model(request.model).settings.declarations(), set(network.ids)
    lists = (name for name, value in request.given.items() if isinstance(value, list | tuple))
    nodes = [name for name in lists if name in declared and declared[name].unit.style == "node"]
    return request.setting({name: [id_ for id_ in request.given[name] if id_ in known] for name in nodes})
