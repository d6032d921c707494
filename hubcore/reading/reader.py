"""The one reader behind the browser, the command line and Python."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import PurePosixPath
from typing import Any, Unpack

import pandas as pd

from hubcore.errors import InputError, Problem
from hubcore.network.checks.columns import as_text, tidy
from hubcore.network.checks.findings import FILE, PLACE, ROW
from hubcore.network.checks.rules import NoPosition
from hubcore.network.credits import GEONAMES
from hubcore.network.network import Network
from hubcore.network.options import Basis, Options
from hubcore.network.schema import TABLES
from hubcore.paths import SAMPLES
from hubcore.reading.choices import Choices, Question, merged, validated
from hubcore.reading.files.gathering import WORKBOOKS, Source, gather
from hubcore.reading.files.opening import Upload
from hubcore.reading.log import Log, Progress
from hubcore.reading.notation.vocabulary import tables_named
from hubcore.reading.places.joining import Review, join_places
from hubcore.reading.places.lengths import counts_kilometres, settle_distance_units
from hubcore.reading.places.naming import drop_rows
from hubcore.reading.sheets.sheet import Sheet
from hubcore.reading.sheets.together import judge_all
from hubcore.reading.stated import OptionValues, all_stated, overlaid, states, stating
from hubcore.reading.tables.assembly import read_tables
from hubcore.reading.tables.implied import implied_currency, implied_distance_unit, implied_volume_unit
from hubcore.reading.understanding import Understanding, understood

# Either may also come as a user wrote it, so that its faults are reported with those of the files.
Answers = Choices | Mapping[str, Any] | None
Stated = Options | Mapping[str, Any] | None
# Options whose figures are in the distance unit, which their author took to be the default.
_IN_DISTANCE_UNITS = ("road_speed", "rail_speed", "rail_access", "settings", "costs")


@dataclass
class Reading:
    """How the files were understood. `network` is None if there are `problems`.

    `problems` are the `faults`, the unanswered `questions` and the unconfirmed matches of `review`.
    `assumed` says how the questions that need no answer were taken, and `nodes` has the name for each id.
    Where only places are open, `preview` is the network without the unknown ones.
    """

    network: Network | None = None
    preview: Network | None = None
    problems: list[Problem] = field(default_factory=list)
    faults: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)
    assumed: list[Problem] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)
    review: Review = field(default_factory=Review)
    choices: Choices = field(default_factory=Choices.model_construct)
    nodes: dict[str, str] = field(default_factory=dict)
    understood: Understanding = field(default_factory=Understanding)

    def checked(self) -> Network:
        if self.network is None:
            raise InputError(self.problems)
        return self.network


def read_network(source: Source, choices: Answers = None, **options: Unpack[OptionValues]) -> Network:
    """Read a sample by its name, a folder, a zip, a workbook, a file, or a list of them.

    `choices` add to the `[read]` table of network.toml, and `options`, such as `distance_unit`, to the rest of it.
    Raises `InputError` with every problem found.
    """
    return examine_source(source, choices, options).checked()


@cache
def sample_network(name: str) -> Network:
    """A sample as the dashboard opens it. The released commands read it on the published basis."""
    return read_network(SAMPLES / name).with_default_basis("practical")


def read_files(files: Mapping[str, bytes], choices: Answers = None, **options: Unpack[OptionValues]) -> Network:
    """The same for files held in memory, by name."""
    return examine(Upload(files), choices, options).checked()


def examine_source(
    source: Source,
    choices: Answers = None,
    options: Stated = None,
    *,
    default_basis: Basis | None = None,
    progress: Progress | None = None,
) -> Reading:
    try:
        files, name = gather(source)
    except InputError as error:
        return Reading(problems=list(error.problems), faults=list(error.problems))
    return examine(Upload(files), choices, options, name=name, default_basis=default_basis, progress=progress)


def examine(
    upload: Upload,
    choices: Answers = None,
    options: Stated = None,
    *,
    name: str | None = None,
    base: Network | None = None,
    default_basis: Basis | None = None,
    progress: Progress | None = None,
) -> Reading:
    """Read as far as the files allow, and never raise. `base` supplies the tables and options that they lack.

    `default_basis` holds where nothing states a basis. `progress` is told of each step, if the files are large.
    """
    reading, log = Reading(), Log()
    with log.catching():
        if progress and upload.is_large:
            log.progress = progress
        written, file = upload.options(log)
        answers = choices.model_dump(exclude_unset=True) if isinstance(choices, Choices) else choices or {}
        reading.choices = validated(Choices, merged({"read": written.pop("read", {})}, {"read": answers})["read"], file)
        grids = upload.grids(reading.choices, log)
        reading.sheets = judge_all(grids, reading.choices, bool(base and base.has("flows")), log)
        # A fault in the options must not hide those in the tables.
        stated = stating()
        with log.catching():
            given = options.model_dump(exclude_unset=True) if isinstance(options, Options) else options or {}
            stated = validated(Options, merged(written, given), file)
        title = tidy(name or suggested_name(upload.given)) or "My network"
        defaults = all_stated(base.options) if base else stating(name=title, basis=default_basis)
        _build(reading, _with_implied(reading, defaults, stated, base, log), stated, base, log)
    _conclude(reading, log)
    return reading


def suggested_name(files: Iterable[str]) -> str:
    """A lone workbook or zip names its network."""
    paths = [PurePosixPath(file) for file in files]
    whole = len(paths) == 1 and paths[0].suffix.casefold() in (".zip", *WORKBOOKS)
    return paths[0].stem if whole and 2 not in tables_named(paths[0].stem).values() else "My network"


def _with_implied(reading: Reading, defaults: Options, stated: Options, base: Network | None, log: Log) -> Options:
    sheets, practical = reading.sheets, overlaid(defaults, stated).practical
    # On the published basis, files in our own format keep the options that they have always had.
    priced = [sheet for sheet in sheets if practical or (sheet.table == "flows" and not sheet.follows_format)]
    implied = stating(
        volume_unit=None
        if states(stated, "volume_unit")
        else implied_volume_unit(sheets, reading.choices, base.options if base else None, log),
        distance_unit=None if base else implied_distance_unit(sheets),
        currency=None if base else implied_currency(priced),
    )
    return overlaid(defaults, implied, stated)


def _build(reading: Reading, options: Options, stated: Options, base: Network | None, log: Log) -> None:
    """Give the reading its `preview`."""
    tables, reading.sheets = read_tables(reading.sheets, reading.choices, options, log)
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
        return
    options = _with_places(reading, tables, options, stated, log)
    log.progress(0.95, "Checking the network")
    try:
        reading.preview = _network(tables, options, given)
    except InputError as error:
        lost = reading.review.unknown.keys() - {stranger.text for stranger in reading.review.strangers}
        log.faults += [fault for fault in error.problems if not (lost and isinstance(fault, NoPosition))]
        if unknown := list(reading.review.unknown):
            drop_rows(tables, unknown, Log())
            with suppress(InputError):
                nodes = tables["nodes"][~tables["nodes"]["id"].isin(unknown)]
                reading.preview = _network(tables | {"nodes": nodes}, options, given)


def _with_places(
    reading: Reading, tables: dict[str, pd.DataFrame], options: Options, stated: Options, log: Log
) -> Options:
    """Completes `tables`, and returns the options with what the places imply."""
    log.progress(0.8, "Finding the places")
    lists = [sheet for sheet in reading.sheets if sheet.table == "nodes"]
    partial = bool(lists) and all(sheet.partial for sheet in lists)
    join_places(tables, reading.choices, partial, all(sheet.follows_format for sheet in lists), reading.review, log)
    if "nodes" not in tables or "id" not in tables["nodes"]:
        return options
    labels = tables["nodes"].reindex(columns=["id", "name"])
    reading.nodes = dict(zip(labels["id"].tolist(), as_text(labels["name"]).tolist(), strict=True))
    if "links" in tables:
        settle_distance_units(tables, reading.sheets, reading.choices, options, states(stated, "distance_unit"), log)
    unit_is_open = not len(tables.get("links", ())) and not states(options, "distance_unit", *_IN_DISTANCE_UNITS)
    if options.practical and unit_is_open and counts_kilometres(tables["nodes"]):
        log.assume("Distances are in kilometres, as most places are outside the US and the UK.")
        options = overlaid(options, stating(distance_unit="km"))
    if any(placement.place for placement in reading.review.placements) and GEONAMES not in options.source:
        options = overlaid(options, stating(source=f"{options.source} {GEONAMES}"))
    return options


def _network(tables: Mapping[str, pd.DataFrame], options: Options, sources: Mapping[str, str]) -> Network:
    """Without the columns that only helped to read the others."""
    helpers = {
        name: [each for each in table if each[:1] == "@" and each not in PLACE] for name, table in tables.items()
    }
    kept = {
        name: table.drop(columns=[each for each in helpers[name] if not each.endswith(" (extra)")])
        for name, table in tables.items()
    }
    return Network(kept, options, sources=sources)


def _conclude(reading: Reading, log: Log) -> None:
    """Speak of columns by the headers that the planner's files have."""
    headers = {sheet.file: sheet.columns for sheet in reading.sheets}

    def as_written(problems: list[Problem]) -> list[Problem]:
        return [
            replace(problem, column=headers.get(problem.file or "", {}).get(column.removeprefix("@"), problem.column))
            for problem in dict.fromkeys(problems)
            for column in [problem.column or ""]
        ]

    left_out = {sheet.file for sheet in reading.sheets if not sheet.table}
    reading.questions = [each for each in log.questions if each.file not in left_out or each.key == "repeats"]
    unanswered = [question for question in reading.questions if not question.answer]
    open_ = as_written([question.problem() for question in unanswered if not question.assumed])
    reading.faults = as_written(log.faults)
    reading.problems = open_ + reading.faults + log.doubts
    reading.assumed = as_written([question.problem() for question in unanswered if question.assumed])
    reading.notices = as_written([*log.notices, *(reading.preview.notices if reading.preview else ())])
    if open_ or not all(map(reading.review.covers, reading.faults)):
        reading.preview = None
    if reading.preview and not reading.problems:
        reading.network = reading.preview = reading.preview.with_notices([*reading.assumed, *reading.notices])
    said = replace(log, notices=reading.notices, asides=as_written(log.asides))
    said.assumptions = [*reading.assumed, *as_written(log.assumptions)]
    reading.understood = understood(reading.preview, said, reading.review.unknown)
