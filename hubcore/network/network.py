"""The checked, immutable network that every model reads."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hubcore.arrays import Bools, Floats, Ints, read_only
from hubcore.errors import InputError, Problem, did_you_mean
from hubcore.network.checks.findings import counted
from hubcore.network.checks.tables import check_tables, known_table
from hubcore.network.costs.sheet import CostSheet, cost_sheet, edition_for
from hubcore.network.demand import Lanes, Scenarios, base_lanes, scenario_lanes
from hubcore.network.options import Basis, Options, Unlisted
from hubcore.network.schema import MODES, OPTIONS_FILE, TABLES
from hubcore.network.travel.distances import Travel, arcs
from hubcore.network.travel.geography import Geography


class Network:
    """Nodes, flows and the optional tables. Making one checks it, and raises `InputError` with every fault.

    `sources` names the file that each table came from, and `notices` are what a reader already has to say.
    """

    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame],
        options: Options | None = None,
        *,
        sources: Mapping[str, str] | None = None,
        notices: Iterable[Problem] = (),
    ) -> None:
        self._options = options or Options.model_validate({})
        self._tables, found = check_tables(tables, self._options, sources or {})
        self._notices = (*notices, *found)
        for mode in (mode for mode in MODES if self._options.unlisted(mode) == "routed" and not self.geographic):
            message = (
                f"unlisted_{mode} is routed, but the nodes have x and y, which no road or railway can be matched to."
            )
            raise InputError(Problem(message, 'Give them lat and lon, or set it to "estimate".', OPTIONS_FILE))
        if self.practical and "currency" not in self._options.model_fields_set:
            currency = edition_for(self.points if self.geographic else None, self._options.currency).currencies[0]
            self._options = self._options.model_copy(update={"currency": currency})

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {len(self.ids):,} nodes, {len(self.all_lanes):,} lanes>"

    def __getstate__(self) -> dict[str, Any]:
        """Another process works out distances faster than it could receive them, and finds routed ones on disk."""
        return {"_options": self._options, "_tables": self._tables, "_notices": self._notices}

    @property
    def options(self) -> Options:
        return self._options

    @property
    def name(self) -> str:
        return self._options.name

    @property
    def practical(self) -> bool:
        """Whether defaults come from real routes, the cost sheet and the operating rules, rather than the papers."""
        return self._options.practical

    @cached_property
    def costs(self) -> CostSheet:
        return cost_sheet(self.points if self.geographic else None, self._options)

    def with_default_basis(self, basis: Basis) -> "Network":
        """This network if it states a basis, and else the same on this one."""
        if self._options.basis:
            return self
        twins = self.__dict__.setdefault("_twins", {})
        if basis not in twins:
            twins[basis] = self.replace(self._options.model_copy(update={"basis": basis})).with_notices(self._notices)
        return twins[basis]

    def with_costs(self, **entries: float | None) -> "Network":
        """The same network and distances, with these entries of the cost sheet stated. None restores the default."""
        costs = type(self._options.costs).model_validate(self._options.costs.given() | entries)
        twin = self._twin("costs")
        twin._options = self._options.model_copy(update={"costs": costs})
        return twin

    def with_demand(self, scale: float) -> "Network":
        """The same network and distances, with every flow multiplied."""
        if scale == 1:
            return self
        twin, flows = self._twin("all_lanes", "_carried", "lanes", "set_aside", "scenarios"), self._tables["flows"]
        twin._tables = self._tables | {"flows": flows.assign(volume=scale * flows["volume"])}
        return twin

    def trusting(self, ids: Iterable[str]) -> "Network":
        """The same network, where these sites have a railway however far the nearest known line is."""
        trusted = np.isin(self.ids, list(ids))
        if not trusted.any() or self.geography.on_rail[trusted].all():
            return self
        twin, old = self._twin("_carried", "lanes", "set_aside", "scenarios"), self.geography
        known = {mode: found for mode, found in old.known.items() if mode != "rail"}
        twin.__dict__["geography"] = replace(old, trusted=old.trusted | trusted, known=known)
        return twin

    def _twin(self, *outdated: str) -> "Network":
        """A copy that shares all that is worked out so far, but for the properties named."""
        twin = object.__new__(Network)
        dropped = {"fingerprint", "_twins", *outdated}
        twin.__dict__["geography"] = self.geography
        twin.__dict__.update({name: value for name, value in self.__dict__.items() if name not in dropped})
        return twin

    @property
    def description(self) -> str:
        """Its size in a phrase."""
        sizes = [counted(len(self.ids), "node"), counted(int(self.candidate.sum()), "candidate")]
        lanes = self.all_lanes
        volume = f" with {lanes.volume.sum():,.0f} {self._options.volume_unit} a year" if len(lanes) else ""
        work = [counted(len(self._tables[f"{noun}s"]), noun) for noun in ("order", "load") if self.has(f"{noun}s")]
        sizes += work + ([counted(len(lanes), "lane")] if len(lanes) or not work else [])
        return f"{', '.join(sizes[:-1])} and {sizes[-1]}{volume}"

    @property
    def notices(self) -> tuple[Problem, ...]:
        """What was doubtful or was mended, though the network is usable."""
        return self._notices

    def table(self, name: str) -> pd.DataFrame:
        """A copy of a table, with every column of the schema and any extra ones. An absent table has no rows."""
        return self._tables[known_table(name)].copy(deep=False)

    def has(self, name: str) -> bool:
        return len(self._tables[known_table(name)]) > 0

    def replace(self, options: Options | None = None, **tables: pd.DataFrame) -> "Network":
        """A changed copy, checked afresh."""
        return Network({name: self.table(name) for name in TABLES if self.has(name)} | tables, options or self.options)

    def with_notices(self, notices: Iterable[Problem]) -> "Network":
        """The same network, with these notices in place of its own."""
        twin = self._twin()
        twin._notices = tuple(notices)
        return twin

    @cached_property
    def fingerprint(self) -> str:
        """Equal for networks with the same tables and options."""
        digest = hashlib.sha256(json.dumps(self._options.plain(), sort_keys=True).encode())
        for name, table in self._tables.items():
            digest.update(repr((name, list(table.columns))).encode())
            digest.update(pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes())
        return digest.hexdigest()[:24]

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(self._tables["nodes"]["id"])

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Each node's name, or its id where it has none."""
        return tuple(name or id_ for name, id_ in zip(self._tables["nodes"]["name"], self.ids, strict=True))

    @cached_property
    def labels(self) -> dict[str, str]:
        """Each node's name by its id. A name that two nodes share is followed by the id."""
        shared = pd.Series(self.names).duplicated(keep=False)
        rows = zip(self.ids, self.names, shared, strict=True)
        return {id_: f"{name} ({id_})" if repeated else name for id_, name, repeated in rows}

    @cached_property
    def owners(self) -> tuple[str, ...]:
        """For each node: "own", a rival's name, or "" where no terminal stands today."""
        return tuple(self._tables["nodes"]["owner"])

    @cached_property
    def candidate(self) -> Bools:
        return read_only(self._tables["nodes"]["candidate"].to_numpy(bool, copy=True))

    @cached_property
    def geographic(self) -> bool:
        """Whether nodes have lat and lon, rather than x and y."""
        return bool(self._tables["nodes"][["lat", "lon"]].notna().all(axis=None))

    @cached_property
    def points(self) -> Floats:
        """(lon, lat) or (x, y) of each node."""
        columns = ["lon", "lat"] if self.geographic else ["x", "y"]
        return read_only(self._tables["nodes"][columns].to_numpy(float, copy=True))

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self.ids, dtype="str")

    def positions(self, ids: Iterable[str], where: str = "The list") -> Ints:
        """Where these ids stand in node order. `where` names their source in the error for an unknown one."""
        wanted = pd.Index(ids if isinstance(ids, pd.Series) else list(ids), dtype="str")
        found = self._index.get_indexer(wanted).astype(np.int64)
        if (found < 0).any():
            raise InputError(
                Problem(f"{where} names '{id_}', which is no node's id.", did_you_mean(id_, self.ids))
                for id_ in wanted[found < 0].unique()
            )
        return found

    def ids_at(self, positions: Iterable[int]) -> list[str]:
        return [self.ids[position] for position in positions]

    def names_of(self, ids: Iterable[str]) -> list[str]:
        labels = list(self.labels.values())
        return [labels[position] for position in self.positions(ids)]

    def node_values(self, column: str, default: float = np.nan) -> Floats:
        """A numeric column of nodes, with `default` in its blanks."""
        return self._tables["nodes"][column].fillna(default).to_numpy(float, copy=True)

    def _by_position(self, name: str) -> pd.DataFrame:
        table = self._tables[name]
        return table.assign(origin=self.positions(table["origin"]), destination=self.positions(table["destination"]))

    @cached_property
    def all_lanes(self) -> Lanes:
        return base_lanes(self._by_position("flows"))

    @cached_property
    def _carried(self) -> Bools:
        return self.geography.carries(self.all_lanes.origin, self.all_lanes.destination)

    @cached_property
    def lanes(self) -> Lanes:
        """The lanes to plan for: all but those set aside."""
        return self.all_lanes.only(self._carried)

    @cached_property
    def set_aside(self) -> Lanes:
        """Where roads are routed, the lanes that no road or railway can carry."""
        return self.all_lanes.only(~self._carried)

    @cached_property
    def scenarios(self) -> Scenarios:
        flows = self._by_position("flows")
        carried = self.geography.carries(flows["origin"].to_numpy(np.int64), flows["destination"].to_numpy(np.int64))
        return scenario_lanes(flows, carried, self._tables["scenarios"], len(self.ids))

    def links(self, mode: str) -> pd.DataFrame:
        """The listed links of a mode, with node positions as origin and destination."""
        links = self._by_position("links")
        return links[links["mode"] == mode]

    @cached_property
    def geography(self) -> Geography:
        listed = {mode: arcs(mode, self.links(mode), len(self.ids), self._options) for mode in MODES}
        own = self._tables["lines"]
        lines = {mode: tuple(own["wkt"][own["mode"] == mode]) if len(own) else () for mode in MODES}
        trusted = (np.array(self.owners) != "") | (np.bincount(listed["rail"].start, minlength=len(self.ids)) > 0)
        return Geography(self.points, self.geographic, self._options, listed, lines, trusted)

    def unlisted(self, mode: str) -> Unlisted:
        """How the distance of a pair that links lacks is found."""
        return self.geography.unlisted(mode)

    def travel(self, mode: str) -> Travel:
        """Distance and hours between all nodes by "road" or "rail"."""
        if mode not in MODES:
            raise InputError(Problem(f"There is no mode '{mode}'.", "Choose road or rail."))
        return self.geography.travel(mode)

    def distances(self, mode: str) -> pd.DataFrame:
        """The distances in use by "road" or "rail", by id: from each row to each column, and `inf` with no way."""
        return pd.DataFrame(self.travel(mode).distance, self._index.rename("origin"), self._index.rename("destination"))

    @property
    def eligible(self) -> Bools:
        """The candidates that a train can reach."""
        return self.candidate & self.geography.on_rail

    @property
    def ineligible(self) -> dict[str, str]:
        """The other candidates by id, each with its reason."""
        nodes = np.flatnonzero(self.candidate & ~self.geography.on_rail).tolist()
        return {self.ids[node]: self.geography.why_no_railway(node) for node in nodes}

    @property
    def road(self) -> Floats:
        return self.travel("road").distance

    @property
    def rail(self) -> Floats:
        return self.travel("rail").distance

    def distance_assumptions(self, modes: Iterable[str] = ("road", "rail")) -> list[str]:
        """Sentences that say where distances come from, and which are estimates."""
        return [note for mode in modes for note in self.geography.assumptions(mode)]
