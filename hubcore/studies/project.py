"""A planner's networks, settings and saved runs, and the plain files that hold them.

A project is `project.json` with a zip of CSV files per network and a JSON file per result. Those are named after
their content, so a change writes only what is new. The project file is a zip of the same files.
"""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from typing import Any

from pydantic import BaseModel, TypeAdapter

from hubcore.errors import InputError, Problem
from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.reading.reader import read_files
from hubcore.reading.writing import to_zip
from hubcore.results.result import Result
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


def project_files(project: Project) -> dict[str, Callable[[], bytes]]:
    """How to make each file, the index last."""
    files: dict[str, Callable[[], bytes]] = {run.file: run.content for run in project.runs}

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
    }
    return files | {INDEX: lambda: json.dumps(index, indent=1, allow_nan=False).encode()}


def load_project(read: Callable[[str], bytes], name: str) -> Project:
    """`read` gives the content of one of the project's files, and `name` is what errors call the project."""
    try:
        data = json.loads(read(INDEX))
        if (version := TypeAdapter(int).validate_python(data["format"])) > FORMAT:
            message = f"This project was saved by a newer Hubcore, in format {version}; this one reads up to {FORMAT}."
            raise NewerProject(Problem(message, "Upgrade Hubcore to open it.", file=name))
        return _assemble(_Index.model_validate(data), read)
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
    OSError,
    EOFError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
)


def _damaged(name: str) -> InputError:
    remedy = "Download it again from Compare and report. A network's own files go on the Data page."
    return InputError(Problem("This is not a Hubcore project, or it is damaged.", remedy, file=name))


def _assemble(index: _Index, read: Callable[[str], bytes]) -> Project:
    used = {entry.file for entry in index.networks.values()} | {run.network for run in index.runs}
    networks = {file: read_files({"network.zip": read(file)}) for file in used}
    shelves = {
        label: Shelved(networks[entry.file], {request.model: request for request in entry.requests})
        for label, entry in index.networks.items()
    }
    runs = tuple(
        Run(run.name, networks[run.network], _result(networks[run.network], json.loads(read(run.result))), run.request)
        for run in index.runs
    )
    return Project(shelves, index.current if index.current in shelves else None, runs)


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
    except _DAMAGE as error:
        raise _damaged(name) from error
    with archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            message = f"This project unpacks to more than {MAX_UNPACKED_BYTES / 1e9:g} GB."
            raise InputError(Problem(message, "Delete some runs or networks, and download it again.", file=name))
        return load_project(archive.read, name)
