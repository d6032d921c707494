"""Make two columns of one that holds both ends of a lane or both coordinates, and one of an angle given in parts."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hubcore.reading.files.cells import cell_text
from hubcore.reading.gazetteer.regions import regions_named
from hubcore.reading.gazetteer.towns import share_of_places
from hubcore.reading.notation.columns import match_columns, side_of
from hubcore.reading.notation.measures import position_in
from hubcore.reading.notation.vocabulary import mentioned, says, words
from hubcore.reading.sheets.sheet import Sheet

Halves = Callable[[str], tuple[str, str] | None]
# The plainest first: a bare dash also stands inside names, such as Winston-Salem.
_BETWEEN_ENDS = (
    r"\s*(?:-+>|=+>|[→⇒➔➜⟶]|>+|\|)\s*",
    r"\s+[-–—]+\s+",
    r"(?i)\s+(?:to|nach)\s+",
    r"\s*[–—]\s*|\s+/\s+|\s*;\s*",
    r"\s*[/_:]\s*",
    r"\s*-\s*",
)
_COLUMNS_TRIED = 30


def with_split_cells(sheet: Sheet) -> Sheet:
    headers = list(sheet.headers)
    ends, angles = match_columns("loads", headers), match_columns("nodes", headers)
    placed = {"lat", "lon"} <= angles.keys() or {"x", "y"} <= angles.keys()
    if placed:
        return _with_whole_angles(sheet)
    for header in (header for header in headers[:_COLUMNS_TRIED] if says("coordinates", header)):
        if _mostly(sheet, header, _coordinates):
            prefix = {"start": "origin ", "end": "destination ", "": ""}[(side_of(header) or ("", 0))[0]]
            sheet, placed = _split(sheet, header, _coordinates, (f"{prefix}lat", f"{prefix}lon")), True
    if placed or {"pickup", "delivery"} <= ends.keys():
        return sheet
    for header in sorted(headers[:_COLUMNS_TRIED], key=lambda header: not says("lane", header)):
        if halves := _lane_halves(sheet, header):
            # A header that names both ends would name neither.
            label = "lane" if any(map(side_of, words(header))) else header
            return _split(sheet, header, halves, (f"origin ({label})", f"destination ({label})"))
    return sheet


def _mostly(sheet: Sheet, header: str, halves: Halves) -> bool:
    sample = sheet.sample(header)[:50]
    return sum(halves(text) is not None for text in sample) > 0.7 * len(sample)


def _coordinates(text: str) -> tuple[str, str] | None:
    position = position_in(text)
    return position and (cell_text(position[0]), cell_text(position[1]))


def _lane_halves(sheet: Sheet, header: str) -> Halves | None:
    """Under a header that says nothing of lanes, the halves must be places, or recur on both sides."""
    named = says("lane", header) or {"origin", "destination"} <= set(words(header)) or words(header) == ("from", "to")
    for pattern in _BETWEEN_ENDS:
        if not _mostly(sheet, header, _splitter(pattern, ())):
            continue
        halves = _splitter(pattern, sheet.values(header, 5000))
        pairs = [pair for text in dict.fromkeys(sheet.sample(header)) if (pair := halves(text))][:50]
        starts, ends = ({pair[side] for pair in pairs} for side in (0, 1))
        worded = all(re.search(r"[^\W\d_]", text) for text in starts | ends)
        recur = len(starts & ends) > 1
        if (named and (recur or len(starts) > 1 or pattern in _BETWEEN_ENDS[:3])) or (worded and recur):
            return halves
        if worded and min(share_of_places(list(starts)), share_of_places(list(ends))) > 0.7:
            return halves
    return None


def _splitter(pattern: str, texts: Sequence[str]) -> Halves:
    """Of several cuts, the best follows a state's code, or leaves names that other cells have whole."""
    known = Counter(part for text in texts if len(parts := re.split(pattern, text)) == 2 for part in parts)

    def fit(pair: tuple[str, str]) -> float:
        after_state = "," in pair[0] and bool(regions_named(pair[0].rpartition(",")[2].strip()))
        return 4 * after_state + sum(map(bool, (known[pair[0]], known[pair[1]])))

    def halves(text: str) -> tuple[str, str] | None:
        text = re.sub(r"(?i)^(from|von) ", "", text)
        cuts = [(text[: cut.start()], text[cut.end() :]) for cut in re.finditer(pattern, text[:300])]
        cuts = [pair for pair in cuts if all(pair)]
        if len(cuts) > 1 and texts and not any(map(fit, cuts)):
            return max(cuts[:4], key=share_of_places)
        return max(cuts, key=fit, default=None)

    return halves


def _split(sheet: Sheet, header: str, halves: Halves, names: tuple[str, str]) -> Sheet:
    """A cell that has no halves goes to the first column, so that a total is seen and a slip is reported."""
    codes, distinct = pd.factorize(sheet.grid.take(sheet.grid.where[:, sheet.headers[header]]))
    pairs = [halves(text) or (text, "") for text in distinct.tolist()]
    sheet = replace(sheet, headers={name: column for name, column in sheet.headers.items() if name != header})
    for side, name in enumerate(names):
        sheet = _with_column(sheet, name, codes, [pair[side] for pair in pairs])
    return sheet


def _with_column(sheet: Sheet, header: str, codes: np.ndarray, texts: list[str]) -> Sheet:
    grid = sheet.grid.with_column(codes, texts)
    return replace(sheet, grid=grid, headers={**sheet.headers, header: grid.where.shape[1] - 1})


def _with_whole_angles(sheet: Sheet) -> Sheet:
    """Minutes, seconds or a hemisphere in the columns that follow the degrees."""
    headers = list(sheet.headers)
    for axis in ("lat", "lon"):
        first = next((at for at, header in enumerate(headers) if mentioned("part", header) == axis), len(headers))
        parts = headers[first : first + 1]
        for header in headers[first + 1 : first + 4]:
            letters = set(sheet.sample(header))
            is_hemisphere = letters and letters <= set("NS" if axis == "lat" else "EW")
            is_part = mentioned("part", header) == axis and mentioned("time_in", header) in ("minutes", "seconds")
            if not (is_hemisphere or is_part):
                break
            parts.append(header)
        if len(parts) > 1:
            columns = (sheet.grid.take(sheet.grid.where[:, sheet.headers[header]]).tolist() for header in parts)
            texts = [" ".join(cells).strip() for cells in zip(*columns, strict=True)]
            sheet = replace(sheet, headers={name: at for name, at in sheet.headers.items() if name not in parts})
            sheet = _with_column(sheet, axis, np.arange(len(texts)), texts)
    return sheet
