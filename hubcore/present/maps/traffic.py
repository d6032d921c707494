"""A scene's lines laid on the real roads and railways, where those that share a stretch add up."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubcore.arrays import Floats, Ints
from hubcore.network.network import Network
from hubcore.network.travel.graph import Graph
from hubcore.network.travel.tracks import Tracks, trace, traceable
from hubcore.results import units
from hubcore.results.scene import Lines, Scene

# A map traces a layer's heaviest lines up to these limits, which only networks of many hundred nodes reach.
MOST_TRACED, MOST_SEARCHES = 20_000, 300
_LINES_NAMED = 3


@dataclass(frozen=True)
class Stretch:
    """Road or track that the same lines use from end to end. `rows` are their rows in the layer, heaviest first.

    `total` adds the other layers of its mode, and `stacked` only those that are drawn over this one.
    It is `sketched` where it follows no known line of its mode.
    """

    points: Floats
    volume: float
    stacked: float
    total: float
    rows: Ints
    sketched: bool


@dataclass(frozen=True)
class Traffic:
    """`tracks` has a trip for each of `rows`, which are the layer's lines that were traced, heaviest first."""

    layer: Lines
    rows: Ints
    tracks: Tracks
    stretches: Sequence[Stretch]


def graph_mode(network: Network, layer: Lines) -> str | None:
    """The mode whose lines the layer follows, if it is routed."""
    mode = "road" if layer.mode == "drayage" else layer.mode
    return mode if mode and len(layer.origins) and network.geography.routed(mode) else None


def traffic_of(network: Network, scene: Scene, effort: int = 1) -> dict[int, Traffic]:
    """By the layer's number in the scene, for those that follow real lines. `effort` multiplies the limits."""
    groups: dict[tuple[str | None, bool], list[int]] = {}
    for number, layer in enumerate(scene.lines):
        if graph_mode(network, layer):
            groups.setdefault((layer.mode, layer.faint), []).append(number)
    # A train of the plan calls only where there is a railway, be it on the planner's word.
    calls = [id_ for layer in scene.lines if layer.mode == "rail" for id_ in (*layer.origins, *layer.destinations)]
    network = network.trusting(set(calls))
    found: dict[int, Traffic] = {}
    for numbers in groups.values():
        found |= dict(zip(numbers, _stacked(network, [scene.lines[number] for number in numbers], effort), strict=True))
    return found


def _traced(network: Network, layer: Lines, effort: int) -> tuple[Ints, Tracks]:
    rows = np.argsort(-np.array(layer.volumes, float), kind="stable")[: effort * MOST_TRACED]
    start, end = network.positions(layer.origins)[rows], network.positions(layer.destinations)[rows]
    count = traceable(start, end, effort * MOST_SEARCHES)
    return rows[:count], trace(network.geography, graph_mode(network, layer) or "", start[:count], end[:count])


def _stacked(network: Network, layers: Sequence[Lines], effort: int) -> list[Traffic]:
    """Layers of one mode, which share their edges so that one never hides another."""
    from scipy.sparse import csc_array

    traced = [_traced(network, layer, effort) for layer in layers]
    points = traced[0][1].points
    keys = [np.minimum(t.start, t.end).astype(np.int64) * len(points) + np.maximum(t.start, t.end) for _, t in traced]
    edge_of, edges = pd.factorize(np.concatenate(keys))
    sketched = np.bincount(edge_of, np.concatenate([tracks.sketched for _, tracks in traced])) > 0
    uses = [
        csc_array(
            (np.ones(len(own)), own, np.searchsorted(tracks.trip, np.arange(len(rows) + 1))), (len(edges), len(rows))
        ).tocsr()
        for own, (rows, tracks) in zip(np.split(edge_of, np.cumsum([len(key) for key in keys])), traced, strict=False)
    ]
    pairs = zip(uses, layers, traced, strict=True)
    volumes = np.array([use @ np.array(layer.volumes, float)[rows] for use, layer, (rows, _) in pairs])
    stacked, traffic = np.cumsum(volumes[::-1], axis=0)[::-1], []
    for at, (layer, (rows, tracks), use) in enumerate(zip(layers, traced, uses, strict=True)):
        used = np.flatnonzero(np.diff(use.indptr))
        # A sum of random numbers, one for each line, tells apart edges with equal volumes but different lines.
        lines = use @ np.random.default_rng(0).random(len(rows))
        kind = np.unique(np.c_[lines, stacked[at], stacked[0], sketched][used], axis=0, return_inverse=True)[1].ravel()
        stretches = []
        first, last = np.divmod(edges[used], len(points))
        for chain, members in Graph(points, first, last, np.zeros(len(used))).chains(kind):
            edge = used[members[0]]
            on_it = rows[use.indices[use.indptr[edge] : use.indptr[edge + 1]]]
            sums = volumes[at, edge], stacked[at, edge], stacked[0, edge]
            stretches.append(Stretch(points[chain], *sums, on_it, bool(sketched[edge])))
        traffic.append(Traffic(layer, rows, tracks, sorted(stretches, key=lambda stretch: -stretch.volume)))
    return traffic


def yearly_and_trains(network: Network, scene: Scene, layer: Lines, stretch: Stretch) -> tuple[float, float]:
    """The volume a year, and the full trains a week that it fills in both directions together. NaN where unknown."""
    yearly = stretch.volume if scene.volume_unit == units.VOLUME_A_YEAR else np.nan
    if len(layer.yearly):
        return float(sum(layer.yearly[row] for row in stretch.rows)), np.nan
    return yearly, float(network.costs.trains_a_week(yearly)) if layer.mode == "rail" else np.nan


def describe(network: Network, scene: Scene, layer: Lines, stretch: Stretch) -> tuple[str, str]:
    """A stretch's title, and its figures and heaviest lines, one to a line of text."""
    options, unit, labels = network.options, scene.volume_unit, network.labels
    yearly, trains = yearly_and_trains(network, scene, layer, stretch)
    notes = [units.VOLUME_A_YEAR.write(yearly, options)] if len(layer.yearly) else []
    if np.isfinite(trains):
        notes.append(f"Fills {trains:,.{0 if trains >= 10 else 1}f} trains a week, both ways together")
    if stretch.sketched:
        notes.append(f"No known {'railway' if layer.mode == 'rail' else 'road'}: a listed link, or an estimate")
    if stretch.total > stretch.volume * (1 + 1e-9):
        notes.append(f"All {layer.mode} here: {unit.write(stretch.total, options)}")
    for row in stretch.rows[:_LINES_NAMED]:
        told = layer.notes[row] if len(layer.notes) else unit.write(float(layer.volumes[row]), options)
        notes.append(
            f"{labels[layer.origins[row]]} {'→' if layer.arrows else '–'} {labels[layer.destinations[row]]}: {told}"
        )
    if (more := len(stretch.rows) - _LINES_NAMED) > 0:
        notes.append(f"and {more:,} more")
    return f"{layer.label}: {unit.write(stretch.volume, options)}", "\n".join(notes)
