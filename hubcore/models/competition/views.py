"""The map, the charts and the ready-made studies."""

from typing import Any

import numpy as np
import pandas as pd

from hubcore.errors import Infeasible, InputError
from hubcore.models.common.model import Preset
from hubcore.models.competition.case import prepare
from hubcore.models.competition.demand import probabilities_of
from hubcore.models.competition.settings import CRITERIA, OWN, CompetitionSettings, owned
from hubcore.models.competition.terms import TERMS, TRUCK
from hubcore.network.network import Network
from hubcore.results import palette, units
from hubcore.results.chart import Chart, Series
from hubcore.results.result import Result
from hubcore.results.scene import Scene, Sites, both_ways, candidate_sites

_MOST_BARS = 15
_MOST_PROBABILITY_STUDIES = 6


def scene(network: Network, result: Result) -> Scene:
    new, existing, legs = (result.tables[name] for name in ("terminals", "existing", "legs"))

    def volume(value: float) -> str:
        return units.VOLUME_A_YEAR.write(value, network.options)

    def layer(label: str, rows: pd.DataFrame, colour: str) -> Sites:
        notes = [
            f"{'Yours' if row.owner == OWN else row.owner}: {volume(row.throughput)}, "
            f"against {volume(row.throughput_today)} today"
            for row in rows.itertuples()
        ]
        return Sites(label, rows["id"].tolist(), colour, rows["throughput"].tolist(), notes)

    own, closed = existing["owner"] == OWN, existing["closed"].astype(bool)
    notes = [
        f"{volume(row.throughput)}, profit {units.MONEY_A_YEAR.write(row.profit, network.options)}"
        for row in new.itertuples()
    ]
    sites = [
        candidate_sites(network, [*result.open, *existing["id"]]),
        Sites("Closes", existing["id"][closed].tolist(), palette.INK, hollow=True, named=True),
        layer("Rival terminal", existing[~own & ~closed], palette.RIVAL),
        layer("Your terminal", existing[own & ~closed], palette.OWN),
        Sites("New terminal", new["id"].tolist(), palette.CHOSEN, new["throughput"].tolist(), notes, named=True),
    ]
    lines = [
        both_ways("New rail service", legs[legs["mode"] == "rail"], palette.RAIL, mode="rail"),
        both_ways(
            "Drayage to new services",
            legs[legs["mode"] == "road"],
            palette.ROAD,
            dashed=True,
            mode="drayage",
        ),
    ]
    return Scene([each for each in sites if each.ids], [each for each in lines if each.origins])


def charts(network: Network, result: Result) -> list[Chart]:
    drawn = [_shares(result)]
    if result.open:
        drawn += [_sources(network, result), _capacities(network, result)]
    if len(result.tables.get("scenarios", ())) > 1:
        drawn.append(_regrets(network, result))
    existing = result.tables["existing"]
    own = existing[existing["owner"] == OWN].head(_MOST_BARS)
    if len(own):
        drawn.append(_own_terminals(network, own))
    if own["lost_if_closed"].notna().any():
        drawn.append(_closings(network, own.dropna(subset="lost_if_closed").sort_values("lost_if_closed")))
    return drawn


def _heading(network: Network, label: str, unit: units.Unit = units.VOLUME_A_YEAR) -> str:
    return f"{label} ({unit.label(network.options)})"


def _bars(labels: list[str], rows: pd.DataFrame, *columns: tuple[str, str, str]) -> list[Series]:
    """A series for each name, column and colour."""
    return [Series(name, "bar", labels, rows[column].tolist(), colour) for name, column, colour in columns]


def _shares(result: Result) -> Chart:
    shares = result.tables["shares"]
    columns = ("Today", "share_today", palette.BASELINE), ("This plan", "share", palette.CHOSEN)
    series = _bars(shares["carrier"].tolist(), shares, *columns)
    return Chart("Who carries the long-haul freight", "", "Share of volume", series, y_share=True)


def _sources(network: Network, result: Result) -> Chart:
    sources = (TRUCK, "truck", palette.ROAD), ("Rivals", "rivals", palette.RIVAL), ("Your own", "own", palette.OWN)
    series = [
        Series(name, "bar", [name], [result.metrics[f"taken_from_{key}"]], colour) for name, key, colour in sources
    ]
    caption = "What comes from your own services of today earns fees at the new terminals, but is not new business."
    title = "Where the new terminals' freight comes from"
    return Chart(title, "", _heading(network, "Volume"), series, caption, stacked=True)


def _capacities(network: Network, result: Result) -> Chart:
    new, columns, caption = result.tables["terminals"], [("Capacity", "capacity", palette.CHOSEN)], ""
    if len(result.tables.get("scenarios", ())) > 1:
        columns.append(("Expected throughput", "throughput", palette.SKY))
        caption = "Each terminal is built for its busiest scenario."
    series = _bars(network.names_of(new["id"]), new, *columns)
    return Chart("Capacity to build", "", _heading(network, "Throughput"), series, caption)


def _regrets(network: Network, result: Result) -> Chart:
    rows = result.tables["scenarios"]
    names, plans = rows["scenario"].tolist(), [f"Best plan: {plan}" for plan in rows["best_plan"]]
    series = [Series("Regret", "horizontal_bar", rows["regret"].tolist(), names, palette.PURPLE, notes=plans)]
    caption = "Regret is the profit missed by opening other sites than the scenario's best, or by idle capacity."
    return Chart("Regret in each scenario", TERMS["regret"].heading(network.options), "", series, caption)


def _own_terminals(network: Network, own: pd.DataFrame) -> Chart:
    columns = ("Today", "throughput_today", palette.BASELINE), ("This plan", "throughput", palette.OWN)
    caption = "A new terminal takes freight from your nearby terminals, and sends trains to your distant ones."
    series = _bars(network.names_of(own["id"]), own, *columns)
    return Chart("Your busiest terminals of today", "", _heading(network, "Throughput"), series, caption)


def _closings(network: Network, own: pd.DataFrame) -> Chart:
    caption = "With the same new terminals. Choosing them afresh could lose less."
    series = _bars(network.names_of(own["id"]), own, ("Lost if closed", "lost_if_closed", palette.OWN))
    return Chart("What you would lose by closing one", "", _heading(network, "Volume"), series, caption)


def presets(network: Network, settings: CompetitionSettings) -> list[Preset]:
    counts = range(len(settings.force_open), min(max(6, settings.new_terminals + 2), int(network.eligible.sum())) + 1)
    farthest = CompetitionSettings.spans(network)["max_drayage"][1]
    limits = [units.significant(farthest * part) for part in (0.1, 0.2, 0.3, 0.5, 0.7, 1)]
    free, fitted = {"only_forced": False}, _fitted(network, settings)
    studies = [
        Preset(
            "Profit against the number of terminals",
            {"new_terminals": list(counts) or [len(settings.force_open)]},
            "Another terminal pays while the curve rises. It can steepen, as new terminals send each other trains.",
            "profit",
            free,
        ),
        Preset(
            "The drayage limit",
            {"max_drayage": limits},
            "How far shippers will truck to a terminal.",
            "own_share",
            fitted,
        ),
        Preset(
            "Drayage limit and number of terminals",
            {"max_drayage": limits[1::2], "new_terminals": [count for count in counts if count][:4] or [1]},
            "As in Table 8 of Fotuhi and Huynh (2015).",
            "own_share",
            free | fitted,
        ),
    ]
    if own := [id_ for id_ in network.ids_at(np.flatnonzero(owned(network))) if id_ not in settings.close]:
        closings = [list(settings.close), *([*settings.close, id_] for id_ in own)]
        help_ = "Close one of your terminals, and choose the new ones afresh."
        studies.append(Preset("Closing each of your terminals", {"close": closings}, help_, "own_share"))
    return [*studies, *_scenario_studies(network, settings)]


def _fitted(network: Network, settings: CompetitionSettings) -> dict[str, Any]:
    """Hold a fitted appeal of rail, since fitting it again at each drayage limit would cancel the limit's effect."""
    if settings.rail_share is None:
        return {}
    try:
        return {"rail_share": None, "rail_pull": prepare(network, settings).rail_pull}
    except (InputError, Infeasible):
        return {}


def _scenario_studies(network: Network, settings: CompetitionSettings) -> list[Preset]:
    expected = {"criterion": "expected_regret"}
    try:
        chances = probabilities_of(network, settings.model_copy(update=expected))
    except InputError:
        return []
    if len(chances) < 2:
        return []
    studies = [Preset("The three criteria", {"criterion": list(CRITERIA)}, "Does caution change the plan?", "profit")]
    for name in sorted(chances, key=lambda name: -chances[name])[:_MOST_PROBABILITY_STUDIES]:
        vary = {"probabilities": [{name: chance} for chance in (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)]}
        help_ = "The other scenarios share what is left. As in Table 6 of Fotuhi and Huynh (2015)."
        studies.append(Preset(f"Probability of {name}", vary, help_, "expected_regret", expected))
    return studies
