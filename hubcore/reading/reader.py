"""The one reader behind the browser, the command line and Python."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from hubcore.errors import InputError, Problem
from hubcore.network.checks.columns import as_text, tidy
from hubcore.network.checks.findings import FILE, ROW
from hubcore.network.network import Network
from hubcore.network.options import Basis, Options
from hubcore.network.schema import TABLES
from hubcore.paths import SAMPLES
from hubcore.reading.choices import Choices, Question, merged, validated
from hubcore.reading.files.gathering import WORKBOOKS, Source, gather
from hubcore.reading.files.opening import Upload
from hubcore.reading.log import Log
from hubcore.reading.notation.vocabulary import columns_of, tables_named
from hubcore.reading.places.joining import Review, join_places
from hubcore.reading.places.lengths import settle_distance_units
from hubcore.reading.sheets.rectangles import find_rectangles
from hubcore.reading.sheets.sheet import Sheet, understand
from hubcore.reading.sheets.volumes import settle_volume
from hubcore.reading.tables.assembly import check_choices_apply, read_tables, settle_tables
from hubcore.reading.tables.units import implied_distance_unit, implied_volume_unit

Answers = Choices | Mapping[str, Any] | None


@dataclass
class Reading:
    """How the files were understood. `network` is None if there are `problems`.

    `problems` are the `faults`, the unanswered `questions` and the unconfirmed matches of `review`.
    `assumed` says how the questions that need no answer were taken, and `nodes` has the name for each id.
    """

    network: Network | None = None
    problems: list[Problem] = field(default_factory=list)
    faults: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)
    assumed: list[Problem] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)
    review: Review = field(default_factory=Review)
    choices: Choices = field(default_factory=Choices.model_construct)
    nodes: dict[str, str] = field(default_factory=dict)

    def checked(self) -> Network:
        if self.network is None:
            raise InputError(self.problems)
        return self.network


def read_network(source: Source, choices: Answers = None, **options: Any) -> Network:
    """Read a sample by its name, a folder, a zip, a workbook, a file, or a list of them.

    `choices` add to the `[read]` table of network.toml, and `options`, such as `distance_unit`, to the rest of it.
    Raises `InputError` with every problem found.
    """
    return examine_source(source, choices, options).checked()


@cache
def sample_network(name: str) -> Network:
    """A sample as the dashboard opens it. The released commands read it on the published basis."""
    return read_network(SAMPLES / name).with_default_basis("practical")


def read_files(files: Mapping[str, bytes], choices: Answers = None, **options: Any) -> Network:
    """The same for files held in memory, by name."""
    return examine(Upload(files), choices, options).checked()


def examine_source(
    source: Source,
    choices: Answers = None,
    options: Mapping[str, Any] | None = None,
    *,
    default_basis: Basis | None = None,
) -> Reading:
    try:
        files, name = gather(source)
    except InputError as error:
        return Reading(problems=list(error.problems), faults=list(error.problems))
    return examine(Upload(files), choices, options, name=name, default_basis=default_basis)


def examine(
    upload: Upload,
    choices: Answers = None,
    options: Mapping[str, Any] | None = None,
    *,
    name: str | None = None,
    base: Network | None = None,
    default_basis: Basis | None = None,
) -> Reading:
    """Read as far as the files allow, and never raise. `base` supplies the tables and options that they lack."""
    reading, log, network = Reading(), Log(), None
    with log.catching():
        written, file = upload.options(log)
        answers = choices.model_dump(exclude_unset=True) if isinstance(choices, Choices) else choices or {}
        reading.choices = validated(Choices, merged({"read": written.pop("read", {})}, {"read": answers})["read"], file)
        reading.sheets = _sheets(upload, reading.choices, log)
        stated = merged(written, options or {})
        title = tidy(name or suggested_name(upload.given)) or "My network"
        defaults = base.options.plain() if base else {"name": title, **implied_distance_unit(reading.sheets)}
        if default_basis and not base:
            defaults["basis"] = default_basis
        if "volume_unit" not in stated:
            defaults |= implied_volume_unit(reading.sheets, reading.choices, base.options if base else None, log)
        # A fault in the options must not hide those in the tables.
        settled = validated(Options, defaults)
        with log.catching():
            settled = validated(Options, merged(defaults, stated), file)
        network = _network(reading, settled, "distance_unit" in stated, base, log)
    _conclude(reading, network, log)
    return reading


def _sheets(upload: Upload, choices: Choices, log: Log) -> list[Sheet]:
    sheets = []
    for grid in upload.grids(choices, log):
        with log.catching():
            sheets.append(understand(grid, choices.for_file(grid.file)))
    check_choices_apply(sheets, choices, log)
    sheets = settle_tables(find_rectangles(sheets, choices, log), choices, log)
    return [settle_volume(sheet, choices.for_file(sheet.file), log) for sheet in sheets]


def suggested_name(files: Iterable[str]) -> str:
    """A lone workbook or zip names its network."""
    paths = [PurePosixPath(file) for file in files]
    whole = len(paths) == 1 and paths[0].suffix.casefold() in (".zip", *WORKBOOKS)
    return paths[0].stem if whole and 2 not in tables_named(paths[0].stem).values() else "My network"


def _network(reading: Reading, options: Options, unit_stated: bool, base: Network | None, log: Log) -> Network | None:
    tables = read_tables(reading.sheets, reading.choices, options, log)
    given = {sheet.table: sheet.file for sheet in reversed(reading.sheets) if sheet.table}
    for name in TABLES:
        if base and base.has(name) and name not in given:
            tables[name] = base.table(name).assign(**{FILE: f"current {name}", ROW: lambda table: table.index + 1})
    if not tables and not log.faults:
        message = "No table of a network was found."
        raise InputError(Problem(message, "Give nodes (id, lat, lon) and flows (origin, destination, volume)."))
    if "nodes" not in tables and log.faults:
        # The nodes may be in the file that failed, so nothing can be said about ids, but the cells can be checked.
        alone = Log()
        with alone.catching():
            Network(tables, options, sources=given)
        log.faults += [fault for fault in alone.faults if fault.row]
        return None
    join_places(tables, reading.choices, reading.review, log)
    if "nodes" in tables and "id" in tables["nodes"]:
        labels = tables["nodes"].reindex(columns=["id", "name"])
        reading.nodes = dict(zip(labels["id"].tolist(), as_text(labels["name"]).tolist(), strict=True))
        if "links" in tables:
            settle_distance_units(tables, reading.sheets, reading.choices, options, unit_stated, log)
    return Network({name: _without_helpers(name, table) for name, table in tables.items()}, options, sources=given)


def _without_helpers(name: str, table: pd.DataFrame) -> pd.DataFrame:
    return table.drop(columns=[f"@{column}" for column in columns_of(name)], errors="ignore")


def _conclude(reading: Reading, network: Network | None, log: Log) -> None:
    """Speak of columns by the headers that the planner's files have."""
    headers = {sheet.file: sheet.columns for sheet in reading.sheets}

    def as_written(problems: list[Problem]) -> list[Problem]:
        return [
            replace(problem, column=headers.get(problem.file or "", {}).get(problem.column or "", problem.column))
            for problem in dict.fromkeys(problems)
        ]

    used = {sheet.file for sheet in reading.sheets if sheet.table}
    reading.questions = [question for question in log.questions if question.file in used or question.key != "encoding"]
    unanswered = [question for question in reading.questions if not question.answer]
    reading.faults = as_written(log.faults)
    reading.problems = as_written([q.problem() for q in unanswered if not q.assumed]) + reading.faults + log.doubts
    reading.assumed = as_written([question.problem() for question in unanswered if question.assumed])
    reading.notices = as_written([*log.notices, *(network.notices if network else ())])
    if network and not reading.problems:
        reading.network = network.with_notices([*reading.assumed, *reading.notices])
