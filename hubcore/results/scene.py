"""A map as plain data: layers of sites and of lines between nodes, each a row of the legend.

The dashboard, the HTML and PNG maps and the GIS exports all draw it. They add the land and the nodes that no layer
names, scale sizes and widths across layers, and keep the heaviest lines. All text is shown literally.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from hubcore.network.network import Network
from hubcore.results import palette, units
from hubcore.results.units import Unit

Mode = Literal["rail", "road", "drayage"]


@dataclass(frozen=True)
class Sites:
    """A node that is in several layers is drawn in each, the later on top. `named` writes names on the map.

    `ineligible` has the reason for each of `ids` that cannot open. Those are drawn as a layer of their own.
    """

    label: str
    ids: Sequence[str]
    colour: str = palette.CHOSEN
    sizes: Sequence[float] = ()
    notes: Sequence[str] = ()
    hollow: bool = False
    named: bool = False
    ineligible: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Lines:
    """Width shows volume. `faint` lines stand back, so that others are highlighted.

    With a `mode`, lines follow the real roads or railways where distances are routed. Drayage is a road leg between
    a place and a terminal. Where `volumes` are in another unit, such as trains, `yearly` has each line's freight.
    """

    label: str
    origins: Sequence[str]
    destinations: Sequence[str]
    volumes: Sequence[float]
    colour: str
    notes: Sequence[str] = ()
    dashed: bool = False
    arrows: bool = False
    faint: bool = False
    mode: Mode | None = None
    yearly: Sequence[float] = ()


@dataclass(frozen=True)
class Scene:
    """`full_width` is the volume drawn at full width, where that is more than the scene's own heaviest line."""

    sites: Sequence[Sites] = ()
    lines: Sequence[Lines] = ()
    volume_unit: Unit = units.VOLUME_A_YEAR
    title: str = ""
    full_width: float = 0.0

    @property
    def site_layers(self) -> list[Sites]:
        """The layers as they are drawn: the ineligible sites apart and underneath, and no layer empty."""
        barred = {id_: reason for layer in self.sites for id_, reason in layer.ineligible.items()}
        layers = [
            Sites(
                "No railway", list(barred), palette.PURPLE, notes=list(barred.values()), hollow=True, ineligible=barred
            )
        ]
        for layer in self.sites:
            eligible = [id_ for id_ in layer.ids if id_ not in layer.ineligible]
            layers.append(replace(layer, ids=eligible, ineligible={}))
        return [layer for layer in layers if len(layer.ids)]

    @property
    def heaviest(self) -> float:
        return max((float(np.max(layer.volumes)) for layer in self.lines if len(layer.volumes)), default=0.0)


def on_one_scale(scenes: Sequence[Scene]) -> list[Scene]:
    """For maps side by side: equal volumes in the same unit get equal widths."""
    return [
        replace(scene, full_width=max(other.heaviest for other in scenes if other.volume_unit == scene.volume_unit))
        for scene in scenes
    ]


def candidate_sites(network: Network, opened: Sequence[str] = (), by_rail: bool = True) -> Sites:
    """The candidates that stay closed, hollow. Sites that are served `by_rail` are ineligible far from a railway."""
    taken = set(opened)
    ids = [id_ for id_ in network.ids_at(np.flatnonzero(network.candidate)) if id_ not in taken]
    barred = {id_: reason for id_, reason in network.ineligible.items() if id_ not in taken} if by_rail else {}
    return Sites("Candidate", ids, palette.GREY, hollow=True, ineligible=barred)


def both_ways(
    label: str, rows: pd.DataFrame, colour: str, dashed: bool = False, faint: bool = False, mode: Mode | None = None
) -> Lines:
    """One line for each pair of nodes in rows of origin, destination and volume, the two directions added."""
    rows = rows[(rows["origin"] != rows["destination"]) & (rows["volume"] > 0)]
    forward = rows["origin"] <= rows["destination"]
    ends = [rows["origin"].where(forward, rows["destination"]), rows["destination"].where(forward, rows["origin"])]
    pairs = rows["volume"].groupby(ends).sum()
    origins, destinations = (pairs.index.get_level_values(level).tolist() for level in (0, 1))
    return Lines(label, origins, destinations, pairs.tolist(), colour, dashed=dashed, faint=faint, mode=mode)
