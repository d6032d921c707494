"""Judge all the files of an upload: each by itself, and then each in the light of the others."""

from collections.abc import Sequence

from hubcore.errors import Problem, did_you_mean
from hubcore.reading.choices import IGNORE, Choices
from hubcore.reading.files.grid import Grid
from hubcore.reading.log import Log
from hubcore.reading.sheets.judging import as_loads, judge
from hubcore.reading.sheets.rectangles import find_rectangles
from hubcore.reading.sheets.sheet import Sheet, find_header
from hubcore.reading.sheets.sites import settle_places
from hubcore.reading.sheets.volumes import settle_volume


def judge_all(grids: Sequence[Grid], choices: Choices, has_flows: bool, log: Log) -> list[Sheet]:
    """`has_flows` says that the files are added to a network that has flows of its own."""
    sheets = []
    for grid in grids:
        log.progress(0.35, f"Working out what {grid.file} holds")
        with log.catching():
            sheets.append(judge(grid, choices.for_file(grid.file)))
    _check_choices_apply(sheets, choices, log)
    sheets = find_rectangles(sheets, choices, log)
    # Beside a table of lanes, a short list of loads is there for relay routing.
    if has_flows or any(sheet.table == "flows" and sheet.rows in ("lanes", "faf") for sheet in sheets):
        sheets = [as_loads(sheet) if sheet.gives_loads else sheet for sheet in sheets]
    sheets = _one_of_each(settle_places(sheets, choices, log), choices, log)
    return [settle_volume(sheet, choices.for_file(sheet.file), log) for sheet in sheets]


def _one_of_each(sheets: Sequence[Sheet], choices: Choices, log: Log) -> list[Sheet]:
    """Beside flows.csv, a file that only looks like flows is more likely an old copy than a second part."""
    certain = {sheet.table: sheet.file for sheet in sheets if sheet.certain and not choices.for_file(sheet.file).table}
    settled = []
    for sheet in sheets:
        remedy = "To use it, choose its table."
        if sheet.table in certain and not sheet.certain and sheet.rows != "rates":
            log.set_aside(f"It was left out, since {certain[sheet.table]} has the {sheet.table}.", remedy, sheet.file)
            sheet = sheet.left_out()
        elif sheet.table is None and not choices.for_file(sheet.file).table:
            log.set_aside("It was left out, since its columns fit no table.", remedy, sheet.file)
        elif sheet.certain and not choices.for_file(sheet.file).table and certain[sheet.table] != sheet.file:
            message = f"{certain[sheet.table]} is also named as the {sheet.table}."
            log.faults.append(Problem(message, "Leave one out, or choose the table of each.", sheet.file))
        settled.append(sheet)
    return settled


def _check_choices_apply(sheets: Sequence[Sheet], choices: Choices, log: Log) -> None:
    """A misspelled filter would silently keep every row."""
    files = [sheet.file for sheet in sheets]
    for file in (file for file, own in choices.files.items() if file not in files and own.table != IGNORE):
        log.note(f"There are choices for '{file}', which is not among the files.", did_you_mean(file, files))
    filters = [(own.keep, [sheet for sheet in sheets if sheet.file == file]) for file, own in choices.files.items()]
    for keep, among in [(choices.keep, list(sheets)), *filters]:
        headers = {header: 0 for sheet in among for header in sheet.headers}
        for wanted in (wanted for wanted in keep if among and not find_header(wanted, headers)):
            log.faults.append(Problem(f"There is no column '{wanted}' to filter by.", did_you_mean(wanted, headers)))
