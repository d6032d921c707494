"""Edit part of a table, and keep the other tables in step."""

import numpy as np
import pandas as pd

from hubcore.network.checks.columns import as_text
from hubcore.network.network import Network
from hubcore.network.schema import TABLES

POSITION = "@position"


def excerpt(network: Network, name: str, search: str, most: int) -> tuple[pd.DataFrame, int]:
    """The first rows whose text has `search` in it, each with its `POSITION`, and how many rows have it."""
    table = network.table(name)
    found = np.full(len(table), not search)
    for _, cells in table.select_dtypes("str").items() if search else ():
        found |= cells.str.contains(search, case=False, regex=False).to_numpy()
    positions = np.flatnonzero(found)[:most]
    return table.iloc[positions].assign(**{POSITION: positions}).reset_index(drop=True), int(found.sum())


def edited(network: Network, name: str, before: pd.DataFrame, after: pd.DataFrame) -> Network:
    """The network with an excerpt replaced. Rows with no `POSITION` are new, and go at the end.

    A node's new id is written wherever the old one stood, and a deleted node takes its lanes and links with it.
    """
    rest = network.table(name).assign(**{POSITION: lambda table: table.index}).drop(index=before[POSITION])
    whole = pd.concat([part for part in (rest, after) if len(part)] or [rest])
    tables = {name: whole.sort_values(POSITION, kind="stable").drop(columns=POSITION)}
    if name == "nodes":
        ids = as_text(after["id"]).tolist()
        now = dict(zip(after[POSITION], ids, strict=True))
        fate = {id_: now.get(row) for row, id_ in zip(before[POSITION], before["id"], strict=True)}
        changed = {id_: new for id_, new in fate.items() if new not in (id_, "") and (new or id_ not in ids)}
        tables |= {other: _following(network, other, changed) for other in TABLES if changed and other != name}
    return network.replace(None, **tables)


def _following(network: Network, name: str, changed: dict[str, str | None]) -> pd.DataFrame:
    table = network.table(name)
    for column in (column.name for column in TABLES[name].columns if column.kind == "node"):
        table = table[~table[column].isin([id_ for id_, new in changed.items() if new is None])]
        table = table.assign(**{column: table[column].map(lambda id_: changed.get(id_, id_))})
    return table
