"""Place nodes that have a name or a code but no coordinates."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubcore.network.checks.columns import as_text
from hubcore.network.checks.findings import counted
from hubcore.reading.choices import Choices
from hubcore.reading.gazetteer.store import Place, nearest_cities
from hubcore.reading.gazetteer.towns import Doubt, Hint, Match, find_places
from hubcore.reading.log import Log
from hubcore.reading.places.coordinates import points_of
from hubcore.reading.places.regions import written

_WHERE = {
    "town": "at the centre of the town of that name, from GeoNames",
    "zip": "at the centre of the ZIP code's area",
    "locode": "by UN/LOCODE",
    "zip3": "where the people of the ZIP3 area are",
    "faf": "where the people of the FAF zone are",
    "fips": "where the people of the county or state are",
    "state": "where the people of the state or province are",
    "country": "where the people of the country are",
}


@dataclass(frozen=True)
class Placement:
    """A name, the places it may mean, and the (lat, lon) it was given. `doubt` is empty for a sure match."""

    text: str
    towns: tuple[Place, ...]
    doubt: Doubt
    position: tuple[float, float] | None
    confirmed: bool

    @property
    def place(self) -> Place | None:
        """None where the planner gave coordinates of their own."""
        return next((town for town in self.towns if (town.lat, town.lon) == self.position), None)


def country_of(points: np.ndarray) -> str | None:
    """The country that most of the (lon, lat) points are in."""
    points = points[(np.abs(points) <= (180, 90)).all(axis=1)][:200]
    countries = Counter(city.country for city in nearest_cities(points)) if len(points) else Counter()
    return next((country for country, count in countries.most_common(1) if 2 * count > len(points)), None)


def place_by_name(
    nodes: pd.DataFrame, hints: Mapping[str, Hint], coded: Mapping[str, Place], home: str | None, choices: Choices
) -> tuple[pd.DataFrame, list[Placement | None]]:
    """Fill in lat and lon where both are blank, and say for each node how. One that is not found keeps its blanks."""
    blank = nodes.reindex(columns=["lat", "lon", "x", "y"]).isna()
    wanted = blank.all(axis=1).to_numpy()
    if not wanted.any() or not blank[["x", "y"]].all(axis=None):
        return nodes, [None] * len(nodes)
    columns = nodes.reindex(columns=["id", "name", "@city", "@state", "@country", "@zip", "@id_kind"])
    texts, hints = [], dict(hints)
    for id_, name, city, state, country, zip_, kind in zip(
        *(as_text(cells) for _, cells in columns.items()), strict=True
    ):
        # A ZIP code says where a site is, and its name may not.
        by_zip = bool(zip_) and not city and home in (None, "US") and zip_[:3].isdigit()
        texts.append(
            text := id_ if id_ in coded else zip_ if by_zip else written((city or name or id_, state, country))
        )
        hints.setdefault(text, Hint("zip" if by_zip else (text == id_ and kind) or "town", country, zip_))
    asked = list(dict.fromkeys(text for text, open_ in zip(texts, wanted, strict=True) if open_ and text))
    home = home or country_of(points_of(nodes, "lon", "lat"))
    matches = find_places([text for text in asked if text not in coded], home, hints)
    placements = {}
    for text in asked:
        match = Match((coded[text],)) if text in coded else matches.get(text, Match((), Doubt.UNKNOWN))
        position = choices.places.get(text) or next(((town.lat, town.lon) for town in match.places), None)
        confirmed = text in choices.places or (bool(match.places) and (not match.doubt or choices.accept_towns))
        placements[text] = Placement(text, match.places, match.doubt, position, confirmed)
    each = [placements.get(text) if open_ else None for text, open_ in zip(texts, wanted, strict=True)]
    found = np.array([placed.position if placed and placed.position else (np.nan, np.nan) for placed in each], float)
    given = nodes.reindex(columns=["lat", "lon"])
    filled = {name: given[name].mask(wanted, found[:, axis]) for axis, name in enumerate(given)}
    labels = [placed.place.label if placed and placed.place and placed.place.code else "" for placed in each]
    if any(labels):
        names = as_text(columns["name"])
        filled["name"] = pd.Series(np.where(names == "", labels, names), nodes.index, dtype="str")
    return nodes.assign(**filled), each


def note_placements(placements: list[Placement], log: Log) -> None:
    kinds = Counter(placement.place.kind for placement in placements if placement.place)
    for kind, count in kinds.items():
        log.assume(f"{counted(count, 'node')} placed {_WHERE[kind]}.")
