"""The maps, charts and ready-made studies of relay routing."""

import math
from collections.abc import Sequence
from itertools import groupby

import pandas as pd

from hubcore.errors import InputError
from hubcore.models.common.model import Preset
from hubcore.models.relay.loads import loads_of
from hubcore.models.relay.settings import RelaySettings
from hubcore.models.relay.terms import BACKHAULS, TERMS, WITH, WITHOUT
from hubcore.models.relay.timetable import EMPTY, LOADED
from hubcore.network.checks.findings import counted
from hubcore.network.network import Network
from hubcore.results import palette, units
from hubcore.results.chart import Chart, Series
from hubcore.results.result import Result
from hubcore.results.scene import Lines, Scene, Sites, both_ways, candidate_sites, on_one_scale

_OTHERS = {WITHOUT: "baseline", BACKHAULS: "backhaul"}
_TRIPS = units.Unit("trips", "count")
_BARS = 40


def scene(network: Network, result: Result, driver: int = 0) -> Scene:
    """Every tour of the plan. With a driver, that tour stands out."""
    sites = result.tables["sites"]
    depots, relays = (sites[sites["role"] == role].set_index("id")["drivers"] for role in ("Depot", "Relay"))
    title = WITH if result.metrics["swaps"] else WITHOUT
    return _scene(network, result.tables["schedule"], depots, relays, driver, title)


def other_plans(result: Result) -> list[str]:
    """The plans without relays that differ from the plan."""
    distance = {WITHOUT: result.baseline.get("distance", 0), BACKHAULS: result.baseline.get("backhaul_distance", 0)}
    differs = {WITHOUT: result.metrics["swaps"], BACKHAULS: not math.isclose(distance[BACKHAULS], distance[WITHOUT])}
    return [name for name, prefix in _OTHERS.items() if f"{prefix}_drivers" in result.tables and differs[name]]


def side_by_side(network: Network, result: Result, driver: int = 0, other: str | None = WITHOUT) -> list[Scene]:
    """The plan, and one of its `other_plans`, in which the tour that collects the driver's load stands out."""
    scenes = [scene(network, result, driver)]
    if other in other_plans(result):
        own, schedule = result.tables["schedule"], result.tables[f"{_OTHERS[other]}_schedule"]
        load = own["load"][(own["driver"] == driver) & (own["load"] != "")].head(1)
        counterpart = next(iter(schedule["driver"][schedule["load"].isin(load)]), 0)
        depots = result.tables[f"{_OTHERS[other]}_drivers"]["depot"].value_counts()
        scenes.append(_scene(network, schedule, depots, depots[:0], counterpart, other))
    return on_one_scale(scenes)


def describe_tours(network: Network, result: Result) -> dict[int, str]:
    """Each driver's tour in one line."""
    stops, labels, lines = result.tables["schedule"].groupby("driver")["destination"].agg(list), network.labels, {}
    for row in result.tables["drivers"].itertuples():
        route = " → ".join(labels[id_] for id_, _ in groupby([row.depot, *stops[row.driver]]))
        route += f" · swaps at {labels[row.relay]}" if row.relay else ""
        distance = units.DISTANCE.write(row.distance, network.options)
        lines[row.driver] = f"Driver {row.driver}: {route} · {distance} · {counted(row.nights_away, 'night')} away"
    return lines


def _scene(
    network: Network, schedule: pd.DataFrame, depots: pd.Series, relays: pd.Series, driver: int, title: str
) -> Scene:
    trips, own = schedule.assign(volume=1.0), schedule[schedule["driver"] == driver]
    lines = [
        both_ways(
            running,
            trips[trips["running"] == running],
            colour,
            dashed=running == EMPTY,
            faint=len(own) > 0,
            mode="road",
        )
        for running, colour in ((EMPTY, palette.GREY), (LOADED, palette.ROAD))
    ]
    sites = [
        candidate_sites(network, [*depots.index, *relays.index], by_rail=False),
        _sites("Depot", depots, palette.CHOSEN, "based here"),
        _sites("Relay", relays.drop(depots.index, errors="ignore"), palette.BLUE, "swapping here"),
    ]
    if len(both := depots.index.intersection(relays.index)):
        notes = [f"Drivers based here: {depots[id_]}; swapping here: {relays[id_]}" for id_ in both]
        sites[1] = _sites("Depot", depots.drop(both), palette.CHOSEN, "based here")
        sites.append(Sites("Depot and relay", list(both), palette.PURPLE, depots[both].tolist(), notes, named=True))
    if len(own):
        lines += [_tour(f"Driver {driver}, {running.lower()}", own, running) for running in (EMPTY, LOADED)]
        stops = [id_ for id_ in own["destination"].unique() if id_ not in depots and id_ not in relays]
        sites.append(Sites("Pickup or delivery", stops, palette.INK, named=True))
    return Scene([layer for layer in sites if layer.ids], [layer for layer in lines if layer.origins], _TRIPS, title)


def _sites(label: str, drivers: pd.Series, colour: str, doing: str) -> Sites:
    notes = [f"Drivers {doing}: {count}" for count in drivers]
    return Sites(label, drivers.index.tolist(), colour, drivers.tolist(), notes, named=True)


def _tour(label: str, legs: pd.DataFrame, running: str) -> Lines:
    legs = legs[(legs["running"] == running) & (legs["origin"] != legs["destination"])]
    notes = [f"Leg {leg}, then: {task}" for leg, task in zip(legs["leg"], legs["task"], strict=True)]
    origins, destinations = legs["origin"].tolist(), legs["destination"].tolist()
    return Lines(
        label, origins, destinations, [1.0] * len(legs), palette.INK, notes, running == EMPTY, arrows=True, mode="road"
    )


def charts(network: Network, result: Result) -> list[Chart]:
    plans = [(WITH if result.metrics["swaps"] else WITHOUT, result.tables["drivers"], palette.CHOSEN)]
    colours = {WITHOUT: palette.BASELINE, BACKHAULS: palette.BLUE}
    plans += [(name, result.tables[f"{_OTHERS[name]}_drivers"], colours[name]) for name in other_plans(result)]
    # Bars compare driver by driver, which means nothing where the plans have different drivers.
    few = len(result.tables["drivers"]) <= _BARS and len({len(rows) for _, rows, _ in plans}) == 1

    def by_driver(title: str, column: str) -> Chart:
        """Bars for each driver, or for many, a curve from the highest value to the lowest."""
        series = [
            Series(name, "bar", rows["driver"].astype(str).tolist(), rows[column].tolist(), colour)
            if few
            else Series(name, "step", list(range(1, len(rows) + 1)), sorted(rows[column], reverse=True), colour)
            for name, rows, colour in plans
        ]
        caption = "A driver collects the same load with and without relays." if few and len(plans) > 1 else ""
        x_label = "Driver" if few else "Drivers, from the highest to the lowest"
        return Chart(title, x_label, TERMS[column].heading(network.options), series, caption)

    names = [name for name, _, _ in plans]
    empty = [float(rows["empty_distance"].sum()) for _, rows, _ in plans]
    loaded = [float((rows["distance"] - rows["empty_distance"]).sum()) for _, rows, _ in plans]
    split = [Series(LOADED, "bar", names, loaded, palette.ROAD), Series(EMPTY, "bar", names, empty, palette.GREY)]
    return [
        by_driver("Distance per driver", "distance"),
        by_driver("Empty running per driver", "empty_distance"),
        by_driver("Nights away per driver", "nights_away"),
        Chart("Loaded and empty distance", "Plan", TERMS["distance"].heading(network.options), split, stacked=True),
    ]


def presets(network: Network, settings: RelaySettings) -> Sequence[Preset]:
    sites = max(1, int(network.candidate.sum()))

    def counts(least: int, now: int) -> list[int]:
        return list(range(max(least, now - 4), max(least, min(sites, max(now + 2, least + 4))) + 1))

    relays, depots = (
        counts(len(settings.force_relays), settings.relays),
        counts(len(settings.force_depots) or 1, settings.depots),
    )
    studies = [
        Preset("Distance against relay points", {"relays": relays}, "What each further relay saves."),
        Preset("Distance against depots", {"depots": depots}, "What each further depot saves."),
        Preset(
            "Nights away against relay points",
            {"relays": relays},
            "How relays change time from home.",
            "average_nights",
        ),
        Preset(
            "Depots and relay points together", {"depots": depots[-4:], "relays": relays[:4]}, "Which to add first."
        ),
    ]
    if (reach := _longest_haul(network, settings)) > 0:
        limits = sorted({units.significant(reach * factor) for factor in (1.1, 1.3, 1.5, 1.75, 2, 2.5)})
        studies.append(Preset("Distance against the longest tour", {"max_tour": limits}, "What shorter tours cost."))
    if settings.lanes or not network.has("loads"):
        amounts = sorted({min(count, max(1, len(settings.lanes or network.lanes))) for count in (2, 5, 8, 10, 20, 30)})
        help_ = "More loads give more chances to swap."
        studies.append(Preset("Empty running against loads", {"load_count": amounts}, help_, "empty_share"))
    return studies


def _longest_haul(network: Network, settings: RelaySettings) -> float:
    """Zero where there are no loads to measure."""
    try:
        loads = loads_of(network, settings)
    except InputError:
        return 0.0
    return max(filter(math.isfinite, network.road[loads.pickup, loads.delivery].tolist()), default=0.0)
