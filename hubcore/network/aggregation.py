"""Aggregate a large network to zones by flow-weighted medoids, after Basallo-Triana et al. (2023)."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from hubcore.arrays import Bools, Floats, Ints
from hubcore.errors import InputError, Problem
from hubcore.network.checks.findings import counted
from hubcore.network.demand import add_up_lanes
from hubcore.network.medoids import weighted_medoids
from hubcore.network.network import Network
from hubcore.network.schema import MODES, TABLES
from hubcore.network.travel.distances import between, shortest_paths

MOST_ZONES = 1000
_ACROSS_WATER = 1e8


@dataclass(frozen=True)
class Aggregation:
    """`zones` has each original node's id, name and zone, and its straight distance to the zone's centre.

    `mean_shift` is that distance averaged by freight, `inside` the share of the volume that now stays within a zone,
    and `sites` the number of terminals and candidates that were kept beside the zones.
    """

    network: Network
    zones: pd.DataFrame
    mean_shift: float
    inside: float
    sites: int

    def __str__(self) -> str:
        sites = f", with {counted(self.sites, 'site')} kept beside them" if self.sites else ""
        return (
            f"{counted(len(self.zones), 'node')} became {counted(self.zones['zone'].nunique(), 'zone')}{sites}. "
            f"Lane ends moved {self.mean_shift:,.0f} {self.network.options.distance_unit} on average, "
            f"and {self.inside:.0%} of the volume is now within a zone."
        )


def aggregate(network: Network, zones: int, keep_sites: bool = True) -> Aggregation:
    """Each zone takes the id, name and position of its medoid, and all the freight of its nodes.

    With `keep_sites`, today's terminals stay as nodes of their own, as do the candidates if they are a chosen few.
    """
    zones = _checked_count(zones, min(len(network.ids), MOST_ZONES))
    points, weights = network.points, _freight(network)

    # A zone must not span water, or freight that nothing can carry would be moved ashore.
    geography = network.geography
    land = geography.router("road").system if geography.routed("road") else None

    def distances(point: int) -> Floats:
        straight = between(points[point], points, network.geographic, network.options)
        return straight if land is None else straight + _ACROSS_WATER * (land != land[point])

    centres, zone = weighted_medoids(distances, weights, zones)
    sites = _sites(network, keep_sites)
    kept = np.union1d(centres, np.flatnonzero(sites))
    ids = np.array(network.ids, object)
    tables = _moved_tables(network, ids[zone], ids[kept])
    tables |= {
        "nodes": _nodes(network, zone, sites).iloc[kept],
        "links": _links(network, kept, zone),
        "lines": network.table("lines"),
    }
    options = network.options.model_copy(update={"name": f"{network.name}, {counted(zones, 'zone')}"})
    shift = between(points, points[zone], network.geographic, network.options)
    lanes = network.all_lanes
    inside = lanes.volume[zone[lanes.origin] == zone[lanes.destination]].sum() / (lanes.volume.sum() or 1)
    members = pd.DataFrame({"id": network.ids, "name": network.names, "zone": ids[zone], "distance": shift})
    mean_shift = float(np.average(shift, weights=weights))
    return Aggregation(Network(tables, options), members, mean_shift, float(inside), len(kept) - zones)


def _checked_count(zones: object, most: int) -> int:
    remedy = f"Choose from 1 to {most:,}."
    if isinstance(zones, bool) or not isinstance(zones, Real) or not float(zones).is_integer():
        raise InputError(Problem(f"The number of zones must be a whole number, not {zones!r}.", remedy))
    if not 1 <= (count := int(float(zones))) <= most:
        raise InputError(Problem(f"This network cannot have {count:,} zones.", remedy))
    return count


def _freight(network: Network) -> Floats:
    """What starts or ends at each node. Where there are no flows, orders and loads count."""
    size, lanes, orders, loads = len(network.ids), network.all_lanes, network.table("orders"), network.table("loads")
    weights = np.bincount(lanes.origin, lanes.volume, size) + np.bincount(lanes.destination, lanes.volume, size)
    if not weights.any():
        weights = np.bincount(network.positions(orders["destination"]), orders["quantity"], size).astype(float)
        weights += np.bincount(network.positions([*loads["pickup"], *loads["delivery"]]), minlength=size)
    return weights.astype(float) if weights.any() else np.ones(size)


def _sites(network: Network, keep: bool) -> Bools:
    """Nodes that the network's settings name are always kept, so that those settings still apply."""
    tables = (*network.options.settings.values(), *network.options.published_settings.values())
    values = (value for settings in tables for value in settings.values())
    named = [str(id_) for value in values if isinstance(value, list | tuple | dict) for id_ in value]
    sites = np.isin(network.ids, named)
    if keep:
        sites |= (np.array(network.owners) != "") | (network.candidate & (network.candidate.mean() <= 0.5))
    return sites


def _nodes(network: Network, zone: Ints, sites: Bools) -> pd.DataFrame:
    """A zone is a candidate if a candidate was merged into it, and holds the equipment of its nodes."""
    nodes, size = network.table("nodes"), len(zone)
    home = np.where(sites, np.arange(size), zone)
    nodes["candidate"] = np.bincount(home, network.candidate, size) > 0
    for stock in ("chassis", "empties"):
        nodes[stock] = nodes[stock].groupby(home).sum(min_count=1).reindex(range(size))
    return nodes


def _moved_tables(network: Network, zone_ids: np.ndarray, kept_ids: np.ndarray) -> dict[str, pd.DataFrame]:
    zone_of = dict(zip(network.ids, zone_ids, strict=True)) | {"": ""}
    tables = {"scenarios": network.table("scenarios"), "flows": _flows(network, zone_of)}
    for name in ("yards", "yard_resources"):
        tables[name] = network.table(name).loc[lambda table: table["node"].isin(["", *kept_ids])]
    gone = set(network.table("yards")["design"]) - set(tables["yards"]["design"])
    tables["yard_resources"] = tables["yard_resources"].loc[lambda rows: ~rows["design"].isin(gone)]
    for name in ("orders", "loads", "disruptions"):
        table, ends = network.table(name), [column.name for column in TABLES[name].columns if column.kind == "node"]
        tables[name] = table.assign(**{end: table[end].map(zone_of) for end in ends})
    # Two delayed nodes in one zone must not delay its trips twice.
    worst_first = tables["disruptions"].sort_values("delay_hours", ascending=False, kind="stable")
    tables["disruptions"] = worst_first.drop_duplicates(["scenario", "node", "mode"]).sort_index()
    return tables


def _flows(network: Network, zone_of: dict[str, str]) -> pd.DataFrame:
    """A scenario's row replaces a whole lane, so it must carry the other lanes that now share its zones."""
    flows, lane = network.table("flows")[[column.name for column in TABLES["flows"].columns]], ["origin", "destination"]
    growth = network.table("scenarios").set_index("scenario")["growth"]

    def grown_base(rows: pd.DataFrame) -> Floats:
        base = rows[rows["scenario"] == ""].set_index(lane)["volume"]
        volume = base.reindex(pd.MultiIndex.from_frame(rows[lane])).fillna(0).to_numpy()
        return np.where(rows["scenario"] == "", 0, volume * growth.reindex(rows["scenario"]).fillna(1).to_numpy())

    if not len(flows):
        return flows
    moved = flows.assign(**{end: flows[end].map(zone_of) for end in lane})
    merged = add_up_lanes(moved)
    replaced = add_up_lanes(moved.assign(volume=grown_base(flows)))["volume"]
    return merged.assign(volume=merged["volume"] + np.maximum(grown_base(merged) - replaced, 0))


def _links(network: Network, kept: Ints, zone: Ints) -> pd.DataFrame:
    """Where travel follows a graph, the junctions are about to go, so its paths are written out as links."""
    parts, ids = [], np.array(network.ids, object)
    for mode in MODES:
        links = network.links(mode)
        if network.unlisted(mode) == "shortest_path" and len(links):
            links = _paths(network, mode, kept)
        elif network.unlisted(mode) == "routed" and len(links):
            links = _with_ferries_moved(network, mode, kept, zone)
        links = links[links["origin"].isin(kept) & links["destination"].isin(kept)]
        parts.append(links.assign(origin=ids[links["origin"]], destination=ids[links["destination"]]))
    return pd.concat(parts, ignore_index=True)


def _with_ferries_moved(network: Network, mode: str, kept: Ints, zone: Ints) -> pd.DataFrame:
    """A ferry whose port is about to go runs from that port's zone, longer by an estimate of the way there."""
    links, options, system = network.links(mode), network.options, network.geography.router(mode).system
    ferry = system[links["origin"]] != system[links["destination"]]
    for end in ("origin", "destination"):
        port = links[end].to_numpy()
        moved = np.where(ferry & ~np.isin(port, kept), zone[port], port)
        way = options.circuity(mode) * between(network.points[port], network.points[moved], True, options)
        links = links.assign(
            **{end: moved}, distance=links["distance"] + way, hours=links["hours"] + way / options.speed(mode)
        )
    return links.sort_values("distance", kind="stable").drop_duplicates(["origin", "destination"]).sort_index()


def _paths(network: Network, mode: str, kept: Ints) -> pd.DataFrame:
    size, links = len(network.ids), network.links(mode)
    start, end, *values = listed = network.geography.listed[mode]
    distance, hours = shortest_paths(listed, size, kept, kept)
    direct = np.isin(start, kept) & np.isin(end, kept)
    for matrix, each in zip((distance, hours), values, strict=True):
        matrix[np.searchsorted(kept, start[direct]), np.searchsorted(kept, end[direct])] = each[direct]
    one_way = ~np.isclose(distance, distance.T) | ~np.isclose(hours, hours.T)
    row, column = np.nonzero(np.isfinite(distance) & (np.triu(np.ones_like(one_way), 1) | one_way))
    paths = {"origin": kept[row], "destination": kept[column], "mode": mode, "distance": distance[row, column]}
    return pd.DataFrame(paths | {"hours": hours[row, column] if links["hours"].notna().any() else np.nan})
