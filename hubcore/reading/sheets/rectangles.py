"""Recognise a matrix whose rows and columns are different places, such as plants by customers."""

import re
from collections.abc import Sequence

from hubcore.network.checks.columns import tidy
from hubcore.reading.choices import Choices
from hubcore.reading.gazetteer.store import CITY
from hubcore.reading.gazetteer.towns import share_of_places
from hubcore.reading.log import Log
from hubcore.reading.notation.periods import months_in
from hubcore.reading.notation.vocabulary import POSSIBLE_TOTAL
from hubcore.reading.sheets.judging import judge
from hubcore.reading.sheets.sheet import Sheet
from hubcore.reading.sheets.sites import node_labels

_SAMPLE = 30


def find_rectangles(sheets: Sequence[Sheet], choices: Choices, log: Log) -> list[Sheet]:
    """A sheet that fits no table is a matrix if it is figures, with nodes or towns along both edges."""
    found = list(sheets)
    for position, sheet in enumerate(sheets):
        chosen = choices.for_file(sheet.file)
        unfit = sheet.table is None or bool(sheet.missing)
        unchosen = not (chosen.table or chosen.layout or chosen.columns)
        if unfit and unchosen and (not sheet.certain or sheet.table in ("flows", "links")) and _fits(sheet, sheets):
            found[position] = matrix = judge(sheet.grid, chosen.model_copy(update={"layout": "matrix"}))
            message = f"It was read as a matrix of {matrix.table}, from the places down the side to those across."
            log.assume(message, "If it is something else, choose its table.", sheet.file)
    return found


def _fits(sheet: Sheet, sheets: Sequence[Sheet]) -> bool:
    grid = sheet.grid
    if sheet.row_count < 1 or sheet.depth > 1:
        return False
    side = int(grid.filled[sheet.start :].any(axis=0).argmax())
    across = _labels([header for header, column in sheet.headers.items() if column > side])
    down = _labels(grid.take(grid.where[sheet.start : sheet.start + _SAMPLE, side]).tolist())
    if len(across) < 2 or not down or len(set(down)) < len(down) or all(map(months_in, across)):
        return False
    if len(sheet.figures(across).columns) < 0.7 * len(across):
        return False
    nodes = node_labels(sheets)
    return _share_of_places(across, nodes) > 0.7 and _share_of_places(down, nodes) >= 0.5


def _labels(texts: list[str]) -> list[str]:
    return [tidy(text) for text in texts[:_SAMPLE] if text and not re.fullmatch(f"(?i){POSSIBLE_TOTAL}", text)]


def _share_of_places(labels: list[str], nodes: set[str]) -> float:
    """Villages are left out: Price, Cost and Volume are all names of some."""
    others = [label for label in labels if label.casefold() not in nodes]
    return (len(labels) - len(others) * (1 - share_of_places(others, CITY))) / len(labels)
