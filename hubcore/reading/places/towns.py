"""Place nodes that have a name but no coordinates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hubcore.errors import InputError, Problem
from hubcore.network.checks.columns import as_text
from hubcore.network.checks.findings import FILE, Findings, counted
from hubcore.reading.choices import Choices
from hubcore.reading.gazetteer.towns import Town, country_code, find_towns
from hubcore.reading.log import Log
from hubcore.reading.places.regions import written


@dataclass(frozen=True)
class Placement:
    """A name, the towns it may mean, and the (lat, lon) it was given. `doubt` is empty for a sure match."""

    text: str
    towns: tuple[Town, ...]
    doubt: str
    position: tuple[float, float] | None
    confirmed: bool


def place_by_name(nodes: pd.DataFrame, choices: Choices, log: Log) -> tuple[pd.DataFrame, list[Placement]]:
    """Fill in lat and lon where both are blank. Nodes that cannot be placed keep their blanks."""
    blank = nodes.reindex(columns=["lat", "lon", "x", "y"]).isna()
    wanted = blank.all(axis=1).to_numpy()
    if not wanted.any() or not blank[["x", "y"]].all(axis=None):
        return nodes, []
    if choices.country and not country_code(choices.country):
        raise InputError(Problem(f"There is no country '{choices.country}'.", "Give its English name or ISO code."))
    columns = nodes.reindex(columns=["id", "name", "@city", "@state", "@country"])
    parts = zip(*(as_text(cells).tolist() for _, cells in columns.items()), strict=True)
    texts = [written((city or name or id_, *regions)) for id_, name, city, *regions in parts]
    asked = list(dict.fromkeys(text for text, open_ in zip(texts, wanted, strict=True) if open_ and text))
    # The nodes that have coordinates are looked up too, as their names tell which country is meant.
    matches = find_towns(list(dict.fromkeys([*asked, *texts[:50]])), country_code(choices.country or ""))
    placements = {}
    for text in asked:
        towns, doubt = (matches[text].towns, matches[text].doubt) if text in matches else ((), "No town has this name.")
        position = choices.places.get(text) or ((towns[0].lat, towns[0].lon) if towns else None)
        confirmed = text in choices.places or (bool(towns) and (not doubt or choices.accept_towns))
        placements[text] = Placement(text, towns, doubt, position, confirmed)
    each = [placements.get(text) if open_ else None for text, open_ in zip(texts, wanted, strict=True)]
    found = np.array([placed.position if placed and placed.position else (np.nan, np.nan) for placed in each], float)
    _report(nodes, each, log)
    given = nodes.reindex(columns=["lat", "lon"])
    filled = {name: given[name].mask(wanted, found[:, axis]) for axis, name in enumerate(given)}
    return nodes.assign(**filled), list(placements.values())


def _report(nodes: pd.DataFrame, each: list[Placement | None], log: Log) -> None:
    placed = {row: placement for row, placement in enumerate(each) if placement and placement.position}
    if not placed:
        return
    findings = Findings(nodes[FILE].iat[0], nodes)
    findings.fault(
        np.array([row in placed and not placed[row].confirmed for row in range(len(each))]),
        None,
        lambda row: f"Is '{placed[row].text}' {placed[row].towns[0]}? {placed[row].doubt}",
        "Add its state or country, give its coordinates, or set accept_towns = true under [read].",
    )
    log.doubts += findings.faults
    log.note(f"{counted(len(placed), 'node')} placed at the centre of the town of that name, from GeoNames.")
