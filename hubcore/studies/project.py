"""A planner's networks, settings and saved runs, and the plain files that hold them.

A project is `project.json`, a zip of CSV files per network and a JSON file per result or sweep. Those are named after
their content, so a change writes only what is new. The project file is a zip of the same files.
"""

import hashlib
import io
import json
import logging
import math
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property, partial
from typing import Any

from pydantic import BaseModel, TypeAdapter

from hubcore.errors import InputError, Problem
from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.reading.reader import read_files
from hubcore.reading.writing import to_zip
from hubcore.results.result import Result, plain
from hubcore.studies.request import Request

FORMAT = 1
INDEX = "project.json"
MAX_UNPACKED_BYTES = 2_000_000_000


@dataclass(frozen=True)
class Run:
    """A result saved under a name, with the network and the request that gave it."""

    name: str
    network: Network
    result: Result
    request: Request

    def content(self) -> bytes:
        return json.dumps(self.result.to_dict(), allow_nan=False).encode()

    @cached_property
    def file(self) -> str:
        return f"results/{hashlib.sha256(self.content()).hexdigest()[:24]}.json"


@dataclass(frozen=True, eq=False)
class SweptPoints:
    """A finished sweep on the network of this `fingerprint`. A point that was stopped before any plan has None."""

    fingerprint: str
    base: Request
    vary: Mapping[str, Sequence[Any]]
    results: tuple[Result | None, ...]

    def content(self) -> bytes:
        asked = {"fingerprint": self.fingerprint, "base": asdict(self.base), "vary": self.vary}
        results = [result and result.to_dict() for result in self.results]
        return json.dumps(plain(asked) | {"results": results}, allow_nan=False).encode()

    @cached_property
    def file(self) -> str:
        return f"sweeps/{hashlib.sha256(self.content()).hexdigest()[:24]}.json"

    @classmethod
    def from_content(cls, content: bytes) -> "SweptPoints":
        data = json.loads(content)
        results = tuple(result and Result.from_dict(result) for result in data["results"])
        if len(results) != math.prod(map(len, data["vary"].values())):
            raise ValueError("A sweep has a result for each point.")
        return cls(data["fingerprint"], TypeAdapter(Request).validate_python(data["base"]), data["vary"], results)


@dataclass(frozen=True)
class Shelved:
    """A network, and what the planner last asked of each model on it."""

    network: Network
    requests: Mapping[str, Request] = field(default_factory=dict)


@dataclass(frozen=True)
class Project:
    """`networks` go by the label that the page shows. While `current` is None, each page opens on its own sample."""

    networks: Mapping[str, Shelved] = field(default_factory=dict)
    current: str | None = None
    runs: tuple[Run, ...] = ()
    sweeps: tuple[SweptPoints, ...] = ()


class _StoredNetwork(BaseModel):
    file: str
    requests: list[Request]


class _StoredRun(BaseModel):
    name: str
    network: str
    result: str
    request: Request


class _Index(BaseModel):
    current: str | None
    networks: dict[str, _StoredNetwork]
    runs: list[_StoredRun]
    sweeps: list[str] = []


def project_files(project: Project) -> dict[str, Callable[[], bytes]]:
    """How to make each file, the index last."""
    files: dict[str, Callable[[], bytes]] = {run.file: run.content for run in project.runs}
    files |= {sweep.file: sweep.content for sweep in project.sweeps}

    def stored(network: Network) -> str:
        name = f"networks/{network.fingerprint}.zip"
        files[name] = partial(to_zip, network)
        return name

    index = {
        "format": FORMAT,
        "current": project.current,
        "networks": {
            label: {"file": stored(shelved.network), "requests": [asdict(r) for r in shelved.requests.values()]}
            for label, shelved in project.networks.items()
        },
        "runs": [
            {"name": run.name, "network": stored(run.network), "result": run.file, "request": asdict(run.request)}
            for run in project.runs
        ],
        "sweeps": [sweep.file for sweep in project.sweeps],
    }
    return files | {INDEX: lambda: json.dumps(index, indent=1, allow_nan=False).encode()}


def load_project(read: Callable[[str], bytes], name: str, damaged: dict[str, str] | None = None) -> Project:
    """`read` gives the content of one of the project's files, and `name` is what errors call the project.

    Given `damaged`, a damaged file is entered there with what it held, and the rest is read. A failure to read a file
    that exists is no damage, and passes through as `OSError`.
    """
    try:
        data = json.loads(read(INDEX))
        if (version := TypeAdapter(int).validate_python(data["format"])) > FORMAT:
            message = f"This project was saved by a newer Hubcore, in format {version}; this one reads up to {FORMAT}."
            raise NewerProject(Problem(message, "Upgrade Hubcore to open it.", file=name))
        return _assemble(_Index.model_validate(data), read, damaged)
    except NewerProject:
        raise
    except _DAMAGE as error:
        raise _damaged(name) from error


class NewerProject(InputError):
    """The files are sound, but in a format that came after this release."""


_DAMAGE = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    FileNotFoundError,
    EOFError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
)


def _damaged(name: str) -> InputError:
    remedy = "Download it again from Compare and report. A network's own files go on the Data page."
    return InputError(Problem("This is not a Hubcore project, or it is damaged.", remedy, file=name))


def _assemble(index: _Index, read: Callable[[str], bytes], damaged: dict[str, str] | None) -> Project:
    @contextmanager
    def part(file: str, what: str) -> Iterator[None]:
        try:
            yield
        except _DAMAGE:
            if damaged is None:
                raise
            logging.getLogger("hubcore").exception("Cannot use %s", file)
            damaged.setdefault(file, what)

    network = cache(lambda file: read_files({"network.zip": read(file)}))
    shelves, runs, sweeps = {}, [], []
    for label, entry in index.networks.items():
        with part(entry.file, f"the network {label}"):
            shelves[label] = Shelved(network(entry.file), {request.model: request for request in entry.requests})
    for run in index.runs:
        with part(run.network, f"the run {run.name}"):
            own = network(run.network)
            with part(run.result, f"the run {run.name}"):
                runs.append(Run(run.name, own, _result(own, json.loads(read(run.result))), run.request))
    for file in index.sweeps:
        with part(file, "a sweep"):
            sweeps.append(SweptPoints.from_content(read(file)))
    return Project(shelves, index.current if index.current in shelves else None, tuple(runs), tuple(sweeps))


def _result(network: Network, data: Mapping[str, Any]) -> Result:
    result = Result.from_dict(data)
    # A result that cannot be drawn is found now, and not on the page that shows it.
    get_model(result.model).scene(network, result)
    return result


def to_project_file(project: Project) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, make in project_files(project).items():
            archive.writestr(name, make())
    return packed.getvalue()


def from_project_file(content: bytes, name: str) -> Project:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (*_DAMAGE, OSError) as error:
        raise _damaged(name) from error
    with archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            message = f"This project unpacks to more than {MAX_UNPACKED_BYTES / 1e9:g} GB."
            raise InputError(Problem(message, "Delete some runs or networks, and download it again.", file=name))
        try:
            return load_project(archive.read, name)
        except OSError as error:
            raise _damaged(name) from error
