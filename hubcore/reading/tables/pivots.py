"""Read lanes that are grouped as in a pivot table: a label once for its group, and subtotals between."""

from collections.abc import Container

import numpy as np
import pandas as pd

from hubcore.arrays import Bools, Ints
from hubcore.network.checks.findings import counted
from hubcore.reading.choices import FileChoices, Question
from hubcore.reading.files.grid import Grid
from hubcore.reading.log import Log
from hubcore.reading.notation.columns import ENDS, columns_of
from hubcore.reading.notation.vocabulary import EVERY_PLACE, TOTAL
from hubcore.reading.sheets.sheet import Sheet

_GROUP = rf"(?i)^(?:{TOTAL})\s+(?:for |of )?|\s+(?:-\s+)?(?:{TOTAL})$"


def _end_columns(sheet: Sheet) -> list[int]:
    """The outer and the inner end. None where a blank end may be meant, as it is beside coordinates."""
    names = ENDS.get(sheet.table or "", ())
    if sheet.table == "orders" or any(name.endswith("_lat") for name in sheet.columns):
        return []
    ends = sorted(sheet.headers[sheet.columns[name]] for name in names if name in sheet.columns)
    return ends if len(set(ends)) == 2 else []


def subtotals(sheet: Sheet, body: Ints, nodes: Container[str]) -> Bools:
    """Rows that lack an end, and start with Total, or with a label of that column and Total.

    So too are rows with an end such as "All destinations", unless a node has that name.
    """
    found, grid = np.zeros(len(body), bool), sheet.grid
    if not (ends := _end_columns(sheet)):
        return found
    short = np.flatnonzero(~grid.filled[:, ends][body].all(axis=1))
    starts = grid.filled[body[short]].argmax(axis=1)
    for column in np.unique(starts):
        rows = short[starts == column]
        texts = grid.take(grid.where[body[rows], column])
        labels = texts.str.replace(_GROUP, "", regex=True)
        named = (labels != texts) & labels.isin(grid.take(grid.where[body, column]).unique())
        found[rows] = named | texts.str.fullmatch(f"(?i){TOTAL}")
    for cells in (grid.take(grid.where[body, column]) for column in ends):
        labels = pd.Series(cells.unique())
        # In capitals, SUM may be a place's code.
        totals = labels[labels.str.fullmatch(f"(?i){TOTAL}|{EVERY_PLACE}") & (labels != "SUM")]
        found |= cells.isin([text for text in totals if text.casefold() not in nodes]).to_numpy()
    return found


def ungrouped(sheet: Sheet, body: Ints, totals: Ints, chosen: FileChoices, log: Log) -> tuple[Grid, Ints]:
    """The grid with each row's own labels, and the rows that are lanes. `totals` are the rows of `subtotals`."""
    grid = _unmerged(sheet, body)
    if not (ends := _end_columns(sheet)) or not len(body) or (sheet.rows == "shipments" and not chosen.blank_labels):
        return grid, body
    outer, inner = grid.filled[:, ends][body].T
    bare = ~outer & inner & (np.cumsum(outer) > 0)
    if not bare.any():
        return grid, body
    # A total in the last row is as usual under a plain list, and says nothing about groups.
    if chosen.blank_labels or not (len(totals) > 1 or (totals < body[-1]).any()):
        if _ask(sheet, grid, body[outer], body[bare], ends[0], chosen, log) == "refuse":
            return grid, body
    else:
        message = f"The rows are in groups with subtotals, so {counted(int(bare.sum()), 'row')} took the label above."
        log.assume(message, file=sheet.file, row=int(grid.rows[body[bare][0]]))
    where, leading = grid.where.copy(), ~np.logical_or.accumulate(grid.filled[body, : ends[1]], axis=1)
    for column in range(ends[1]):
        above = np.maximum.accumulate(np.where(leading[:, column], 0, np.arange(len(body))))
        where[body, column] = where[body[above], column]
    headings = outer & ~inner & np.r_[bare[1:], False]
    return grid.pointing(where), body[~headings]


def _ask(sheet: Sheet, grid: Grid, named: Ints, bare: Ints, column: int, chosen: FileChoices, log: Log) -> str | None:
    """A label that recurs from one row to the next shows a plain list, in which a blank is a slip."""
    labels = grid.take(grid.where[named, column]).to_numpy()
    if not chosen.blank_labels and ((labels[1:] == labels[:-1]) & (np.diff(named) == 1)).any():
        return "refuse"
    header = next(text for text, position in sheet.headers.items() if position == column)
    text = f"The cell is blank in {counted(len(bare), 'row')}, as in a pivot table. Does the label above hold?"
    options = {"above": "yes, the label above holds", "refuse": "no, the cells are missing"}
    return log.ask(
        Question("blank_labels", text, options, chosen.blank_labels, None, sheet.file, int(grid.rows[bare[0]]), header)
    )


def _unmerged(sheet: Sheet, body: Ints) -> Grid:
    """A label that is merged down over rows holds for each. A figure does not, as it would be counted again."""
    grid, kinds = sheet.grid, columns_of(sheet.table or "")
    figures = [header for name, header in sheet.columns.items() if kinds[name].kind in ("number", "integer")]
    skipped = {sheet.headers[header] for header in (*figures, *sheet.parts)}
    merged = [cell for cell in grid.merged if cell.column not in skipped and cell.column < grid.where.shape[1]]
    if not merged or not len(body):
        return grid
    where = grid.where.copy()
    for cell in merged:
        first, end = np.searchsorted(grid.rows, (cell.first_row, cell.last_row + 1))
        if body[0] <= first < end and grid.rows[first] == cell.first_row:
            where[first:end, cell.column] = where[first, cell.column]
    return grid.pointing(where)
