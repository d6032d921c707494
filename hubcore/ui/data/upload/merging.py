"""Carry a planner's table edits over to a new reading of the same files."""

import hashlib
from collections.abc import Mapping

import pandas as pd

from hubcore.errors import InputError
from hubcore.network.network import Network
from hubcore.network.schema import TABLES


def digests(network: Network) -> dict[str, str]:
    """For each table that has rows, a text that is equal for equal tables."""
    found = {}
    for name in filter(network.has, TABLES):
        table = network.table(name)
        cells = pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes()
        found[name] = hashlib.sha256(repr(list(table.columns)).encode() + cells).hexdigest()[:24]
    return found


def with_edits(read_before: Mapping[str, str], edited: Network, read: Network) -> tuple[Network, list[str], list[str]]:
    """The new reading with the edited tables in it, the tables whose edits it has, and those whose edits it lacks.

    An edited table stays if the files still give for it what they gave before, and it fits the other tables.
    """
    now, new = digests(edited), digests(read)
    changed = [name for name in TABLES if now.get(name) not in (read_before.get(name), new.get(name))]
    kept = [name for name in changed if new.get(name) == read_before.get(name)]
    try:
        merged = read.replace(None, **{name: edited.table(name) for name in kept}) if kept else read
    except InputError:
        return read, [], changed
    return merged, kept, [name for name in changed if name not in kept]


def overwrites(old: Network, new: Network) -> bool:
    """Whether some table of the old network is not in the new one as it was."""
    return not digests(old).items() <= digests(new).items()
