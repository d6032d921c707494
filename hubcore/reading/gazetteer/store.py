"""The bundled tables of towns and coded places. data/README.md says where they come from."""

from collections import defaultdict
from collections.abc import Collection
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from hubcore.arrays import Floats, Ints
from hubcore.reading.gazetteer.regions import DATA, has_states

Kind = Literal["town", "zip", "zip3", "locode", "faf", "fips", "state", "country"]
CITY = 15_000
_PER_DEGREE = 1e5
_EARTH_KM = 6371.0
_NOUNS = {"zip": "ZIP", "zip3": "ZIP area", "locode": "UN/LOCODE", "faf": "FAF zone", "fips": "FIPS"}


class Place(NamedTuple):
    """A town, or the area or point that has this `code`. `state` is blank where we know no states."""

    name: str
    state: str
    country: str
    lat: float
    lon: float
    population: int
    kind: Kind = "town"
    code: str = ""

    @property
    def label(self) -> str:
        """A name for a node that is known by its code."""
        if self.kind in ("zip", "zip3"):
            return f"{self.name}, {self.state} {self.code:x<5}"
        return f"{self.name}, {self.state}" if self.kind == "locode" and self.state else self.name

    def __str__(self) -> str:
        if self.kind in _NOUNS:
            return f"{self.name}, {self.country} ({_NOUNS[self.kind]} {self.code})"
        if self.kind != "town":
            return f"{self.name} (the {self.kind})"
        state = f", {self.state}" * bool(has_states(self.country) and self.state)
        return f"{self.name}{state}, {self.country}" + f" ({self.population:,} people)" * bool(self.population)


@cache
def _table(name: str) -> Any:
    return pq.ParquetFile(DATA / f"{name}.parquet").read(use_threads=False).combine_chunks()


def _places(rows: Any) -> list[Place]:
    names = ["name", "region", "country", "lat", "lon", "population", "kind", "code"]
    columns = {name: rows[name].to_pylist() for name in names if name in rows.column_names}
    columns |= {axis: (rows[axis].to_numpy() / _PER_DEGREE).tolist() for axis in ("lat", "lon")}
    return [Place(*fields) for fields in zip(*columns.values(), strict=True)]


def _having(table: Any, column: str, values: Collection[str]) -> Any:
    return table.filter(pc.is_in(table[column], pa.array(list(values), table[column].type)))


def towns_named(keys: Collection[str]) -> dict[str, dict[Place, bool]]:
    """For each key that some have, the towns of that name, and whether it is their own name or another."""
    found: dict[str, dict[Place, bool]] = defaultdict(dict)
    towns = _table("towns")
    others, own = _having(_table("aliases"), "key", keys), _having(towns, "key", keys)
    for listed, rows, is_own in ((others, towns.take(others["town"]), False), (own, own, True)):
        for key, town in zip(listed["key"].to_pylist(), _places(rows), strict=True):
            found[key][town] = is_own
    return dict(found)


def coded(kind: Kind, codes: Collection[str] | None = None) -> dict[str, Place]:
    """The places of this kind that have these codes, or all of them."""
    rows = _of_kind(kind)
    return {place.code: place for place in _places(rows if codes is None else _having(rows, "code", codes))}


@cache
def _of_kind(kind: Kind) -> Any:
    return _having(_table("codes"), "kind", [kind])


@cache
def _cities() -> Any:
    towns = _table("towns")
    return towns.filter(pc.greater_equal(towns["population"], CITY))


@cache
def city_keys() -> list[str]:
    return pc.unique(_cities()["key"]).to_pylist()


@cache
def _city_points() -> Floats:
    return np.column_stack([_cities()[axis].to_numpy() for axis in ("lon", "lat")]) / _PER_DEGREE


def nearest_cities(points: Floats) -> list[Place]:
    """The city nearest to each (lon, lat)."""
    return _places(_cities().take(nearest(points, _city_points())))


def nearest(points: Floats, among: Floats) -> Ints:
    """For each (lon, lat), the position of the nearest of `among`."""
    from scipy.spatial import KDTree

    return np.asarray(KDTree(_on_sphere(among), balanced_tree=False).query(_on_sphere(points))[1])


def kilometres(points: Floats, others: Floats) -> Floats:
    """The chord between each pair of (lon, lat), which for nearby points is their distance."""
    return _EARTH_KM * np.linalg.norm(_on_sphere(points) - _on_sphere(others), axis=1)


def _on_sphere(points: Floats) -> Floats:
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def settled_share(points: Floats) -> float:
    """The share of (lon, lat) points that have a city in their cell of two by two degrees."""
    cells, settled = ((each // 2) @ np.array([1000, 1]) for each in (points, _city_points()))
    return float(np.isin(cells, settled).mean())


def urban_share(points: Floats) -> float:
    """The share of (lon, lat) points that are within 25 km of a city."""
    return float(np.mean(kilometres(points, _city_points()[nearest(points, _city_points())]) < 25))
