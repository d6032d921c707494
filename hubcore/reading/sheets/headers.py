"""Name a grid's columns, from one header row or from two."""

import re

from hubcore.network.checks.columns import tidy
from hubcore.reading.files.grid import WIDEST_LIST, Grid
from hubcore.reading.notation.columns import match_columns
from hubcore.reading.notation.periods import months_in
from hubcore.reading.notation.vocabulary import is_place_word, mentioned


def read_headers(grid: Grid, header: int) -> tuple[dict[str, int], int]:
    """The grid's column under each name, and how many rows the header takes."""
    texts = _row(grid, header)
    below = _row(grid, header + 1)
    if stacked := header + 2 < len(grid.rows) and _continues(texts, below):
        texts = _joined(texts, below)
    elif header and grid.rows[header] - grid.rows[header - 1] == 1:
        texts = _under_unit(_row(grid, header - 1), texts)
    headers: dict[str, int] = {}
    for column, text in enumerate(texts):
        if text:
            headers[f"{text} (column {column + 1})" if text in headers else text] = column
    return headers, 1 + stacked


def _row(grid: Grid, position: int) -> list[str]:
    return [tidy(text) for text in grid.row(position)] if position < len(grid.rows) else []


def _continues(top: list[str], below: list[str]) -> bool:
    """Whether the second row divides headers of the first, as Loads over 2024 and 2025, or Origin over City, State."""
    labels = [text for text in below if text]
    whole = [column for column, text in enumerate(top) if text and not below[column]]
    if not labels or not whole or not all(months_in(text) or re.search(r"[^\W\d]{2}", text) for text in labels):
        return False
    first = next(column for column, text in enumerate(top) if text)
    divided = any(
        top[column] and below[column] and below[column + 1] and top[column + 1] in ("", top[column])
        for column in range(len(top) - 1)
    )
    if first in whole:
        return divided or (len(whole) > 1 and len(labels) == 1 and bool(months_in(labels[0])))
    return divided and all(is_place_word(text) or months_in(text) for text in labels)


def _joined(top: list[str], below: list[str]) -> list[str]:
    texts, group = [], ""
    for upper, lower in zip(top, below, strict=True):
        group = upper or (group if lower else "")
        texts.append(f"{group} {lower}".strip())
    return texts


def _under_unit(above: list[str], texts: list[str]) -> list[str]:
    """Periods take the word that stands over the first of them, if it says what is counted."""
    periods = [column for column, text in enumerate(texts[:WIDEST_LIST]) if months_in(text)]
    word = above[periods[0]] if periods and any(texts[: periods[0]]) else ""
    if not word or not (match_columns("flows", [word]).get("volume") or mentioned("volume_in", word)):
        return texts
    named, group = list(texts), ""
    for column in range(periods[0], len(texts)):
        group = above[column] or group
        if column in periods or texts[column].casefold() == "total":
            named[column] = f"{group} {texts[column]}"
    return named
