"""What a plan leaves out because no road or railway reaches it, so that nothing vanishes unsaid."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hubcore.models.common.model import SET_ASIDE, Summary
from hubcore.network.checks.findings import counted
from hubcore.network.network import Network
from hubcore.results import units


def with_lanes_set_aside(summary: Summary, network: Network) -> Summary:
    """The summary with the table, the figure and the assumption of the lanes that nothing can carry."""
    if not len(lanes := network.set_aside):
        return summary
    ends = {"origin": network.ids_at(lanes.origin), "destination": network.ids_at(lanes.destination)}
    table = pd.DataFrame(ends | {"volume": lanes.volume}).sort_values("volume", ascending=False, kind="stable")
    return replace(
        summary,
        tables={**summary.tables, SET_ASIDE: pd.concat([summary.tables.get(SET_ASIDE), table], ignore_index=True)},
        metrics={**summary.metrics, "set_aside_volume": float(lanes.volume.sum())},
        assumptions=[*summary.assumptions, *set_aside_notes(network)],
    )


def set_aside_notes(network: Network) -> list[str]:
    if not len(lanes := network.set_aside):
        return []
    # The end to blame is the one with fewer places on its side of the water.
    size, side = len(network.ids), network.geography.system("road")
    company = np.bincount(side)[side]
    cut_off = np.where(company[lanes.origin] < company[lanes.destination], lanes.origin, lanes.destination)
    lost = np.bincount(cut_off, lanes.volume, size)
    places = units.listing(network.names[node] for node in np.argsort(-lost, kind="stable") if lost[node])
    volume = units.VOLUME_A_YEAR.write(float(lanes.volume.sum()), network.options)
    return [
        f"No land route can carry {counted(len(lanes), 'lane')} with {volume}, to or from {places}. "
        "That freight is set aside, from the plan and the baseline alike. A ferry is a row in links."
    ]


def ineligible_notes(network: Network) -> list[str]:
    if not (ids := list(network.ineligible)):
        return []
    access = units.DISTANCE.write(network.options.rail_reach, network.options)
    return [
        f"{counted(len(ids), 'candidate')} cannot open, with no railway within {access}: "
        f"{units.listing(network.names_of(ids))}. A site that you force open is taken to have one."
    ]
