"""Join the state and country columns of lanes to the towns beside them."""

from collections import defaultdict

import pandas as pd

from hubcore.network.checks.columns import as_text
from hubcore.reading.gazetteer.towns import region_key
from hubcore.reading.notation.vocabulary import ENDS, REGIONS

Place = tuple[str, ...]


def written(place: Place) -> str:
    """A town with its state and country, as in "Portland, ME". A town that ends with its state keeps it once."""
    town, *regions = place
    last = region_key(town.rpartition("," if "," in town else " ")[2]) if "," in town or town[-2:].isupper() else ""
    return ", ".join([town, *(region for region in regions if region and region_key(region) != last)]) if town else ""


def join_regions(tables: dict[str, pd.DataFrame], given_ids: set[str]) -> None:
    """An end becomes the listed node of that town and region, else the town with its region. An id stays as it is."""
    ends = {}
    for name, table in tables.items():
        for end in ENDS.get(name, ()):
            columns = [end, *(f"@{end}_{region}" for region in REGIONS)]
            if end in table and any(column in table for column in columns[1:]):
                ends[name, end] = pd.MultiIndex.from_arrays(_texts(table, columns)).factorize()
    if not ends:
        return
    places = {place for _, distinct in ends.values() for place in distinct}
    listed = _listed(tables["nodes"], places) if "nodes" in tables else {}
    for (name, end), (codes, distinct) in ends.items():
        texts = [place[0] if place[0] in given_ids else listed.get(place) or written(place) for place in distinct]
        tables[name] = tables[name].assign(**{end: pd.array(texts, dtype="str").take(codes)})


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
    return all(
        region_key(one) == region_key(other) for one, other in zip(regions, others, strict=True) if one and other
    )
