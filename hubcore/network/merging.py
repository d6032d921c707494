"""Join two sets of changes that were made to one network apart, as in two tabs."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from hubcore.arrays import Ints
from hubcore.errors import InputError
from hubcore.network.network import Network
from hubcore.network.schema import TABLES


class Conflict(InputError):
    """Both sides changed the same thing, or their changes do not fit together."""


def merge_networks(base: Network, mine: Network, theirs: Network) -> Network:
    """`theirs`, with the changes that lead from `base` to `mine`."""
    if theirs.fingerprint == base.fingerprint:
        return mine
    versions = (base, mine, theirs)
    stated = _merge_values("the options", *(network.options.plain() for network in versions))
    tables = {name: merge_tables(*(network.table(name) for network in versions)) for name in TABLES}
    try:
        return theirs.replace(type(theirs.options).model_validate(stated), **tables)
    except InputError as error:
        raise Conflict(f"The two do not fit together. {error.problems[0].message}") from error


def _merge_values(name: str, base: Any, mine: Any, theirs: Any) -> Any:
    if mine in (base, theirs):
        return theirs
    if theirs == base:
        return mine
    if not all(isinstance(value, dict | None) for value in (base, mine, theirs)):
        raise Conflict(f"Both changed {name}.")
    versions = [value or {} for value in (base, mine, theirs)]
    keys = {**versions[2], **versions[1]}
    merged = {key: _merge_values(key, *(version.get(key) for version in versions)) for key in keys}
    return {key: value for key, value in merged.items() if value is not None}


def merge_tables(base: pd.DataFrame, mine: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """`theirs`, with the cells that `mine` changed, without the rows that it deleted, and with its new rows last."""
    if mine.equals(base):
        return theirs
    if theirs.equals(base):
        return mine
    if not list(base.columns) == list(mine.columns) == list(theirs.columns):
        raise Conflict("The table's columns have changed.")
    in_mine, in_theirs = _positions(base, mine), _positions(base, theirs)
    by_me, by_them = _changed(base, mine, in_mine), _changed(base, theirs, in_theirs)
    if (clash := ((in_mine < 0) & by_them.any(axis=1)) | ((in_theirs < 0) & by_me.any(axis=1))).any():
        raise Conflict(f"One changed row {clash.argmax() + 1}, and the other deleted it.")
    merged = theirs.copy()
    for column in np.flatnonzero(by_me.any(axis=0)):
        rows = np.flatnonzero(by_me[:, column])
        cells, new = (
            theirs.iloc[:, column].to_numpy(object, copy=True),
            mine.iloc[in_mine[rows], column].to_numpy(object),
        )
        if (clash := by_them[rows, column] & _differ(new, cells[in_theirs[rows]])).any():
            raise Conflict(f"Both changed {base.columns[column]} in row {rows[clash.argmax()] + 1}.")
        cells[in_theirs[rows]] = new
        merged[base.columns[column]] = pd.Series(cells, theirs.index).infer_objects()
    merged = merged[~np.isin(np.arange(len(theirs)), in_theirs[in_mine < 0])]
    added, theirs_too = (
        table[~np.isin(np.arange(len(table)), kept)] for table, kept in ((mine, in_mine), (theirs, in_theirs))
    )
    added = added[~_row_keys(added).isin(_row_keys(theirs_too))]
    return pd.concat([merged, added], ignore_index=True) if len(added) else merged


def _row_keys(table: pd.DataFrame) -> pd.MultiIndex:
    """Each row's content, and which of its equals it is."""
    content = pd.util.hash_pandas_object(table, index=False).reset_index(drop=True)
    return pd.MultiIndex.from_arrays([content, content.groupby(content).cumcount()])


def _positions(base: pd.DataFrame, other: pd.DataFrame) -> Ints:
    """Where each row of `base` is in `other`, or -1 if it is gone.

    Rows have no identity. Equal rows are the same row. Between two of those, as many rows on each side are the same
    rows edited. Otherwise they count as deleted and added, so that an edit is refused rather than put on a wrong row.
    """
    found = _row_keys(other).get_indexer(_row_keys(base))
    back = np.full(len(other), -1)
    back[found[found >= 0]] = np.flatnonzero(found >= 0)
    ours, theirs = _runs(np.where(found >= 0, np.arange(len(base)), -1)), _runs(back)
    for anchor, rows in ours.items():
        if len(rows) == len(theirs.get(anchor, ())):
            found[rows] = theirs[anchor]
    return found


def _runs(in_base: Ints) -> dict[int, list[int]]:
    """The unmatched rows, by the base's row that is matched last before them."""
    previous = np.maximum.accumulate(np.where(in_base >= 0, np.arange(len(in_base)), -1))
    runs = defaultdict(list)
    for row in np.flatnonzero(in_base < 0):
        runs[int(in_base[previous[row]]) if previous[row] >= 0 else -1].append(int(row))
    return runs


def _changed(base: pd.DataFrame, other: pd.DataFrame, positions: Ints) -> np.ndarray:
    changed, kept = np.zeros(base.shape, bool), positions >= 0
    changed[kept] = _differ(base.to_numpy(object)[kept], other.to_numpy(object)[positions[kept]])
    return changed


def _differ(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    blank_left, blank_right = pd.isna(left), pd.isna(right)
    return (blank_left != blank_right) | (np.where(blank_left, 0, left) != np.where(blank_right, 0, right))
