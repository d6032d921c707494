"""Leave out what would count the same freight twice: rows of subtotals, and sheets that repeat another."""

import re
from collections.abc import Container, Mapping

import numpy as np
import pandas as pd

from hubcore.network.checks.findings import PLACE, ROW, quoted
from hubcore.reading.choices import Choices, Question
from hubcore.reading.log import Log
from hubcore.reading.notation.columns import ENDS
from hubcore.reading.notation.vocabulary import POSSIBLE_TOTAL, says
from hubcore.reading.sheets.sheet import Sheet

_ENDS = list(ENDS["flows"])
_POSSIBLE = re.compile(f"(?i){POSSIBLE_TOTAL}")
_ROUNDING = 0.005
_MOST_REPEATS = 3


def without_subtotals(rows: pd.DataFrame, nodes: Container[str], file: str, log: Log) -> pd.DataFrame:
    """Rows with a label such as All, or none, whose volumes add up those of the rows that they would stand for."""
    if not pd.api.types.is_float_dtype(rows["volume"]) or not set(_ENDS) <= set(rows):
        return rows
    texts = [name for name in rows if rows[name].dtype == "str" and name not in (*PLACE, "scenario")]
    suspect = {}
    for name in (name for name in texts if name in (*_ENDS, "@period", "@year", "@date") or name[0] != "@"):
        labels = [
            text for text in rows[name].unique()[:20_000].tolist() if len(text) < 60 and _POSSIBLE.fullmatch(text)
        ]
        if labels := [text for text in labels if text.casefold() not in nodes and (text or name in _ENDS)]:
            suspect[name] = rows[name].isin(labels).to_numpy()
    if not suspect:
        return rows
    marks = pd.DataFrame(suspect, rows.index)
    lanes, dropped = rows[~marks.any(axis=1)], pd.Series(False, rows.index)
    for pattern, group in rows[marks.any(axis=1)].groupby([marks[name] for name in marks]):
        totalled = [name for name, marked in zip(marks, pattern, strict=True) if marked]
        keys = [end for end in _ENDS if end not in totalled]
        # A report may state a total twice, above its rows and below them, or under two labels.
        turn = group.groupby(keys).cumcount() if keys else pd.Series(np.arange(len(group)), group.index)
        repeats = [part for _, part in group.groupby(turn)] if 0 < turn.max() < _MOST_REPEATS else []
        for totals in (group, *repeats):
            if _add_up(totals, lanes, keys) or (
                len(keys) == 1 and _add_up(_named_for(totals, totalled[0]), lanes, totalled[:1])
            ):
                dropped[totals.index] = True
                if totals is group:
                    break
    if dropped.any():
        labels = [" ".join(filter(None, cells)) for cells in rows.loc[dropped, _ENDS].itertuples(index=False)]
        message = f"Left out as totals of other rows: {quoted(labels)}."
        log.set_aside(message, file=file, row=int(rows[ROW][dropped].iat[0]))
    return rows[~dropped]


def _named_for(totals: pd.DataFrame, end: str) -> pd.DataFrame:
    """ "Chicago total" as Chicago."""
    return totals.assign(**{end: totals[end].str.replace(r"(?i)\W*\b(sub)?totals?\b:?\s*", "", regex=True)})


def _add_up(totals: pd.DataFrame, lanes: pd.DataFrame, keys: list[str]) -> bool:
    if not keys:
        return len(lanes) > 1 and bool(np.isclose(totals["volume"].sum(), lanes["volume"].sum(), _ROUNDING))
    claimed, groups = totals.groupby(keys)["volume"].sum(), lanes.groupby(keys)["volume"]
    fits = np.isclose(claimed, groups.sum().reindex(claimed.index), _ROUNDING)
    return bool(fits.all() and (groups.size().reindex(claimed.index) > 1).any())


def repeating_files(parts: Mapping[str, tuple[Sheet, pd.DataFrame]], choices: Choices, log: Log) -> list[str]:
    """The files whose lanes only repeat those of another, or of all others together. The plainer one goes."""
    sums = {file: _by_lane(rows) for file, (sheet, rows) in parts.items() if sheet.rows != "rates"} if parts else {}
    sums = {file: lanes for file, lanes in sums.items() if len(lanes)}

    def plainness(file: str) -> tuple[bool, int, int, int]:
        sheet, rows = parts[file]
        return not says("summary", sheet.grid.title), len(rows), len(sheet.headers), -list(parts).index(file)

    repeated: list[str] = []
    added = [file for file in sums if choices.for_file(file).repeats == "add"]
    # A sheet that adds up all the others is the largest, and is tried first, so that its parts stay.
    order = sorted(sums, key=plainness)
    for together, file in [(True, file) for file in order if len(sums) > 2] + [(False, file) for file in order]:
        others = {other: lanes for other, lanes in sums.items() if other not in (file, *repeated, *added)}
        if file in repeated or len(others) < 1 + together or choices.for_file(file).table:
            continue
        if together:
            others = {"the other files": pd.concat(others.values()).groupby(level=[0, 1]).sum()}
        summary = says("summary", parts[file][0].grid.title) and not together
        source = next(
            (other for other, lanes in others.items() if _repeats(sums[file], lanes, summary, together)), None
        )
        if source:
            answers = {"leave_out": "leave it out", "add": "add its volumes too"}
            text = f"Its lanes and volumes repeat those of {source}. Is it the same freight?"
            if log.ask(Question("repeats", text, answers, choices.for_file(file).repeats, "leave_out", file)) != "add":
                repeated.append(file)
    return repeated


def _by_lane(rows: pd.DataFrame) -> pd.Series:
    if not set(_ENDS) <= set(rows) or not pd.api.types.is_float_dtype(rows["volume"]):
        return pd.Series()
    sums = rows[rows.get("scenario", pd.Series("", rows.index)) == ""].groupby(_ENDS)["volume"].sum()
    # One sheet may have the state in the town's cell, and the other in a column of its own.
    towns = [sums.index.get_level_values(end).str.casefold().str.partition(",", expand=False).str[0] for end in _ENDS]
    return sums.groupby(towns).sum()[lambda lanes: lanes > 0] if len(sums) else pd.Series()


def _repeats(lanes: pd.Series, source: pd.Series, summary: bool, whole: bool) -> bool:
    """All the lanes are the source's, with its volumes. A pivot table may be out of date, or show another measure."""
    same = source.reindex(lanes.index)
    if same.isna().any() or (whole and len(lanes) < len(source)):
        return False
    # Lanes that each have one load are alike by chance.
    telling = lanes.nunique() > 1 and (len(lanes) > 2 or len(lanes) == len(source))
    return summary or (telling and bool(np.isclose(lanes, same, _ROUNDING).all()))
