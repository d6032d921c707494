"""Join the state and country columns of lanes to the towns beside them."""

from collections import defaultdict

import pandas as pd

from hubcore.network.checks.columns import as_text
from hubcore.reading.gazetteer.codes import by_code
from hubcore.reading.gazetteer.regions import key_of, same_region
from hubcore.reading.gazetteer.towns import Hint
from hubcore.reading.notation.columns import ENDS

Place = tuple[str, ...]


def written(place: Place) -> str:
    """A town with its state and country, as in "Portland, ME". A town that ends with its state keeps it once."""
    town, *regions = place
    last = town.rpartition("," if "," in town else " ")[2].strip() if "," in town or town[-2:].isupper() else ""
    return ", ".join([town, *(each for each in regions if each and not same_region(each, last))]) if town else ""


def join_regions(tables: dict[str, pd.DataFrame], given_ids: set[str]) -> dict[str, Hint]:
    """An end becomes the listed node of that town and region, else the town with its region. An id stays as it is.

    Returns what else the columns say of each text.
    """
    ends = {}
    for name, table in tables.items():
        for end in ENDS.get(name, ()):
            columns = [end, *(f"@{end}_{part}" for part in ("state", "country", "zip", "kind"))]
            if end in table and any(column in table for column in columns[1:]):
                ends[name, end] = pd.MultiIndex.from_arrays(_texts(table, columns)).factorize()
    rows = list(dict.fromkeys(row for _, distinct in ends.values() for row in distinct))
    places = dict(zip(rows, _with_states(rows), strict=True))
    listed = _listed(tables["nodes"], set(places.values())) if "nodes" in tables and rows else {}
    texts, hints = {}, dict[str, Hint]()
    for row, place in places.items():
        town, _, country, zip_, kind = row
        if not town and zip_:
            town, kind = zip_, "zip"
        # A code needs no state to tell it apart.
        texts[row] = town if town in given_ids else listed.get(place) or (town if kind else written(place))
        hints.setdefault(texts[row], Hint(kind or "town", country, zip_))
    for (name, end), (codes, distinct) in ends.items():
        tables[name] = tables[name].assign(**{end: pd.array([texts[row] for row in distinct], dtype="str").take(codes)})
    return hints


def _with_states(rows: list[Place]) -> list[Place]:
    """Each row's town, state and country. Where most towns are those of their US ZIP codes, these give the state."""
    stateless = [row for row in rows if row[0] and row[3] and not row[1]]
    zips = by_code("zip", {row[3] for row in stateless})
    fitting = sum(row[3] in zips and key_of(zips[row[3]].name) == key_of(row[0]) for row in stateless)
    states = {code: place.state for code, place in zips.items()} if 2 * fitting > len(stateless) else {}
    return [(town, state or states.get(zip_, ""), country) for town, state, country, zip_, _ in rows]


def _texts(table: pd.DataFrame, columns: list[str]) -> list[list[str]]:
    return [as_text(cells).tolist() for _, cells in table.reindex(columns=columns).items()]


def _listed(nodes: pd.DataFrame, places: set[Place]) -> dict[Place, str]:
    """The one node that each place can be. A node that states no region cannot stand for towns in two."""
    by_town: dict[str, dict[str, Place]] = defaultdict(dict)
    for id_, name, state, country in zip(*_texts(nodes, ["id", "name", "@state", "@country"]), strict=True):
        for label in filter(None, (id_, name)):
            town, _, suffix = label.partition(",")
            by_town[label.casefold()].setdefault(id_, (state, country))
            if suffix:
                by_town[town.strip().casefold()][id_] = (state or suffix.strip(), country)
    fitting = {}
    for place in places:
        ids = [id_ for id_, regions in by_town.get(place[0].casefold(), {}).items() if _agree(regions, place[1:])]
        if len(ids) == 1:
            fitting[place] = ids[0]
    claims: dict[str, list[Place]] = defaultdict(list)
    for place, id_ in fitting.items():
        claims[id_].append(place[1:])
    disputed = {id_ for id_, all_ in claims.items() for one in all_ for other in all_ if not _agree(one, other)}
    return {place: id_ for place, id_ in fitting.items() if id_ not in disputed}


def _agree(regions: Place, others: Place) -> bool:
    return all(same_region(one, other) for one, other in zip(regions, others, strict=True) if one and other)
