"""Notices about a network that is usable, but may not be what its author meant."""

import numpy as np
import pandas as pd

from hubcore.errors import Problem
from hubcore.network.checks.findings import Findings, counted, quoted
from hubcore.network.checks.rules import Found, Tables
from hubcore.network.options import Options
from hubcore.network.schema import MODES
from hubcore.network.travel.distances import between


def note_doubts(tables: Tables, found: Found, options: Options) -> None:
    nodes = tables["nodes"]
    geographic = not np.isnan(nodes["lat"].to_numpy() + nodes["lon"].to_numpy()).any()
    if geographic:
        _note_positions(nodes, found["nodes"])
    _note_scenarios(tables, found)
    for mode in tables["lines"]["mode"].unique():
        if (rule := options.unlisted(mode, geographic, True)) != "routed":
            message = f"The {mode} lines are not used, since unlisted_{mode} is {rule}."
            found["lines"].notices.append(Problem(message, 'Set it to "routed".', found["lines"].file))
    links = tables["links"]
    if not len(links):
        return
    ids = pd.Index(nodes["id"])
    ends = np.stack([ids.get_indexer(links[column]) for column in ("origin", "destination")])
    if options.unlisted("road", geographic) != "routed":
        _note_unlinked(nodes, ends, found["links"])
    for mode in MODES:
        if (listed := links["mode"].array == mode).any():
            _note_graph(nodes, ends[:, listed], mode, options, found["links"])
    if geographic:
        _note_lengths(nodes, links, ends, options, found["links"])


def _note_positions(nodes: pd.DataFrame, findings: Findings) -> None:
    ids, points = nodes["id"].array, nodes[["lat", "lon"]].to_numpy()
    findings.notice(
        (points == 0).all(axis=1),
        "lat",
        lambda row: f"'{ids[row]}' is at (0, 0), in the Atlantic.",
        "That often stands for a missing position: fill it in.",
    )
    if len(nodes) >= 4:
        centre = np.median(points, axis=0)
        away, swapped = (np.hypot(*(pairs - centre).T) for pairs in (points, points[:, ::-1]))
        usual = max(float(np.median(away)), 0.5)
        findings.notice(
            (away > 4 * usual) & (swapped < 3 * usual) & (swapped < away / 3),
            "lat",
            lambda row: f"'{ids[row]}' lies far from the rest, but among them with latitude and longitude swapped.",
            "Check which is which.",
        )


def _note_scenarios(tables: Tables, found: Found) -> None:
    for name in ("scenarios", "disruptions"):
        if len(tables[name]):
            given = tables[name].drop_duplicates("scenario")["probability"]
            if given.sum() > 1.001 or (given.sum() < 0.999 and given.notna().all()):
                message = f"The probabilities add up to {given.sum():g}, not 1."
                found[name].notices.append(Problem(message, "Check them.", found[name].file, column="probability"))
    growth = tables["scenarios"]["growth"].to_numpy()
    found["scenarios"].notice(
        (growth > 0) & (growth < 0.25),
        "growth",
        lambda row: f"A growth of {growth[row]:g} cuts the flows to {growth[row]:.0%} of the base.",
        lambda row: f"For {growth[row]:.0%} more, write {1 + growth[row]:g}.",
    )


def _note_unlinked(nodes: pd.DataFrame, ends: np.ndarray, findings: Findings) -> None:
    if alone := nodes["id"][np.bincount(ends.ravel(), minlength=len(nodes)) == 0].tolist():
        message = f"No link reaches {counted(len(alone), 'node')}: {quoted(alone)}."
        findings.notices.append(Problem(message, "Add links, if their distances matter.", findings.file))


def _note_graph(nodes: pd.DataFrame, ends: np.ndarray, mode: str, options: Options, findings: Findings) -> None:
    size = len(nodes)
    linked = np.bincount(ends.ravel(), minlength=size) > 0
    estimated = options.unlisted(mode) in ("estimate", "routed")
    if estimated and not (linked.sum() >= 20 and ends.shape[1] <= 4 * linked.sum()):
        return
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    _, part = connected_components(coo_array((np.ones(ends.shape[1]), tuple(ends)), (size, size)), directed=False)
    apart = part != np.bincount(part).argmax()
    if estimated and apart[linked].mean() < 0.1:
        message = f"The {mode} links look like a sparse graph, but pairs that they do not list do not follow them."
        remedy = f'To travel over the links, set unlisted_{mode} = "shortest_path".'
        findings.notices.append(Problem(message, remedy, findings.file))
    elif not estimated and (cut_off := nodes["id"][apart].tolist()):
        message = f"No {mode} path joins {counted(len(cut_off), 'node')} to the rest: {quoted(cut_off)}."
        findings.notices.append(Problem(message, f"Nothing can go between them and the rest by {mode}.", findings.file))


def _note_lengths(
    nodes: pd.DataFrame, links: pd.DataFrame, ends: np.ndarray, options: Options, findings: Findings
) -> None:
    points, given, unit = nodes[["lon", "lat"]].to_numpy(), links["distance"].to_numpy(), options.distance_unit
    straight = between(points[ends[0]], points[ends[1]], True, options)
    findings.notice(
        (straight > 20) & (given < 0.5 * straight),
        "distance",
        lambda row: f"{given[row]:g} {unit} is under half the great circle of {straight[row]:,.0f} {unit}.",
        "Check it, and the positions of both ends.",
    )
