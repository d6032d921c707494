"""The designs on offer at each site, from the `yards` and `yard_resources` tables or the built-in catalogue."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd

from hubcore.errors import InputError, Problem, did_you_mean
from hubcore.models.yards.capacity.arithmetic import CRANES, Equipment, Operation, resources_of
from hubcore.models.yards.capacity.catalogue import catalogue, equipment
from hubcore.models.yards.capacity.region import Resource
from hubcore.models.yards.settings import YardSettings
from hubcore.network.network import Network

Row = dict[str, Any]


@dataclass(frozen=True)
class Design:
    """A design as built and run at one site. One from `yard_resources` has no `equipment`."""

    name: str
    fixed_cost: float
    resources: tuple[Resource, ...]
    equipment: Equipment | None = None


def design_table(network: Network, settings: YardSettings) -> pd.DataFrame:
    """The rows of `yards` that are in force."""
    if network.has("yards"):
        return network.table("yards")
    if network.has("yard_resources"):
        listed = network.table("yard_resources")[["design", "node"]].drop_duplicates()
        return listed.assign(fixed_cost=settings.yard_cost)
    return catalogue(settings)


def standard_equipment(settings: YardSettings) -> Equipment:
    """What fills the blanks of a row."""
    return equipment(2, 4, 4, settings)


class Designs:
    """A row that names a node replaces, at that node, the row for every candidate."""

    def __init__(self, network: Network, settings: YardSettings) -> None:
        self._load = network.options.load
        self._standard = asdict(standard_equipment(settings))
        self._rows = _by_node(design_table(network, settings), "yards", ["design"])
        self._resources = _by_node(network.table("yard_resources"), "yard_resources", ["design", "resource"])
        self._made: dict[tuple[str, Operation, float], list[Design]] = {}
        self.filled: set[str] = set()
        known = {name for rows in self._rows.values() for (name,) in rows}
        listed = network.table("yard_resources")["design"].unique()
        if unpriced := [name for name in listed if name not in known]:
            raise InputError(
                Problem(
                    f"The design '{name}' has no fixed cost.",
                    did_you_mean(name, known) or "Add a row for it to yards.",
                    file="yard_resources",
                    column="design",
                )
                for name in unpriced
            )

    def at(self, id_: str, operation: Operation, cost_factor: float) -> list[Design]:
        """The site's designs, cheapest first."""
        key = id_ if id_ in self._rows or id_ in self._resources else "", operation, cost_factor
        if key not in self._made:
            self._made[key] = sorted(self._make(*key), key=lambda design: design.fixed_cost)
        return self._made[key]

    def _make(self, id_: str, operation: Operation, cost_factor: float) -> Iterator[Design]:
        listed = self._resources.get("", {}) | self._resources.get(id_, {})
        for (name,), row in (self._rows.get("", {}) | self._rows.get(id_, {})).items():
            cost = row["fixed_cost"] * cost_factor
            if own := [_listed(entry, operation) for (design, _), entry in listed.items() if design == name]:
                yield Design(name, cost, tuple(own))
            else:
                given = {column: row[column] for column in self._standard if pd.notna(row.get(column))}
                self.filled |= self._standard.keys() - given.keys()
                yard = Equipment(**self._standard | given)
                yield Design(name, cost, tuple(map(self._per_unit, resources_of(yard, operation))), yard)

    def _per_unit(self, resource: Resource) -> Resource:
        """Cranes lift containers, though volumes may be in tons."""
        return replace(
            resource, export_use=resource.export_use / self._load, import_use=resource.import_use / self._load
        )


def _listed(row: Row, operation: Operation) -> Resource:
    margin = operation.crane_margin if row["resource"].casefold() == CRANES else 1
    usable = operation.max_utilization / margin
    return Resource(row["resource"], row["export_use"], row["import_use"], row["capacity"], usable)


def _by_node(table: pd.DataFrame, file: str, key: list[str]) -> dict[str, dict[tuple[str, ...], Row]]:
    rows: dict[str, dict[tuple[str, ...], Row]] = {}
    for row in table.to_dict("records"):
        names = tuple(row[column] for column in key)
        if names in rows.setdefault(row["node"], {}):
            site = f"node '{row['node']}'" if row["node"] else "every candidate"
            message = f"'{' / '.join(names)}' is listed twice for {site}."
            raise InputError(Problem(message, "Remove or rename one row.", file=file, column=key[-1]))
        rows[row["node"]][names] = row
    return rows
