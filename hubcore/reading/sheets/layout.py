"""Find a grid's header row, and whether it is a list or a matrix."""

from collections.abc import Mapping, Sequence

import numpy as np

from hubcore.network.checks.columns import tidy
from hubcore.network.checks.suggestions import as_whole_number
from hubcore.network.schema import TABLES
from hubcore.reading.choices import FileChoices
from hubcore.reading.files.grid import WIDEST_LIST, Grid
from hubcore.reading.notation.columns import is_known, match_columns, table_fit

_TITLE_ROWS = 25


def narrowed(grid: Grid, start: int, headers: Mapping[str, int]) -> dict[str, int]:
    """Of more headers than any list needs: those that we know, and the first of the others that have a value."""
    if len(headers) <= WIDEST_LIST:
        return dict(headers)
    used = np.asarray(grid.filled[start:].any(axis=0))
    filled = [header for header, column in headers.items() if used[column]]
    kept = set([*filter(is_known, filled), *filled][:WIDEST_LIST])
    return {header: headers[header] for header in filled if header in kept}


def _fits(table: str, headers: Sequence[str]) -> bool:
    return table_fit(table, match_columns(table, headers)) > 0


def header_position(grid: Grid, table: str | None, chosen: FileChoices) -> int:
    """The first row that has all a table's columns, else the first that is about as wide as the rows below."""
    if chosen.header_row:
        return min(int(np.searchsorted(grid.rows, chosen.header_row)), len(grid.rows) - 1)
    counts = grid.filled[: 2 * _TITLE_ROWS].sum(axis=1)
    usual = max(float(np.median(counts[len(counts) // 2 :])), min(2, counts.max()))
    for position, count in enumerate(counts[:_TITLE_ROWS]):
        if count >= max(2, usual / 2):
            headers = [text for text in map(tidy, grid.row(position)[:WIDEST_LIST]) if text]
            # Flows whose volume has no known header have just the columns of loads.
            if any(
                _fits(name, headers)
                for name in (("flows", "loads") if table == "flows" else [table] if table else TABLES)
            ):
                return position
    return int(np.argmax(counts >= max(min(2, usual), 0.7 * usual - 0.5)))


def is_matrix(
    grid: Grid, header: int, headers: Sequence[str], table: str | None, named: Mapping[str, int], chosen: FileChoices
) -> bool:
    """The labels across the top recur down the side, or a file of flows has numbers where its columns should be."""
    if table not in (None, "flows", "links") or chosen.columns or header + 1 == len(grid.rows):
        return False
    side = int(grid.filled[header + 1 :].any(axis=0).argmax())
    across = [text for text in map(tidy, grid.row(header)[side + 1 :]) if text]
    if not across or (table and _fits(table, headers)):
        return False
    down = {_loosely(text) for text in grid.take(grid.where[header + 1 :, side]).unique().tolist()}
    if len(down) < 0.9 * (len(grid.rows) - header - 2):
        return False
    if sum(_loosely(text) in down for text in across) >= max(min(len(across), len(down)) / 2, 1 + (table is None)):
        return True
    cells = grid.take(grid.where[header + 1 : header + 20, side + 1 : side + 50].ravel())
    numeric = cells.str.contains(r"[^\W\d]").mean() < 0.05
    expected = table or "flows" in named or "links" in named
    return bool(expected and numeric and not match_columns(table or "flows", across[:WIDEST_LIST]))


def _loosely(label: str) -> str:
    return as_whole_number(label) or tidy(label).casefold()
