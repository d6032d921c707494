"""The map, charts and ready-made sweeps of hub covering."""

import numpy as np
import pandas as pd

from hubcore.models.common.model import Preset
from hubcore.models.covering.settings import CoveringSettings
from hubcore.network.network import Network
from hubcore.results import palette, units
from hubcore.results.chart import Chart, Series
from hubcore.results.result import Result
from hubcore.results.scene import Scene, Sites, both_ways, candidate_sites

_BARS = 12


def scene(network: Network, result: Result) -> Scene:
    """The routes of the covered flow, over the lanes that are out of reach."""
    reached, missed = _by_reach(result)

    def leg(start: str, end: str) -> pd.DataFrame:
        return pd.DataFrame({"origin": reached[start], "destination": reached[end], "volume": reached["covered"]})

    spokes = pd.concat([leg("origin", "first_hub"), leg("second_hub", "destination")])
    lines = [
        both_ways("Uncovered", missed, palette.GREY, dashed=True, faint=True, mode="road"),
        both_ways("To and from hubs", spokes, palette.ROAD, mode="drayage"),
        both_ways("Between hubs", leg("first_hub", "second_hub"), palette.RAIL, mode="rail"),
    ]
    return Scene(_sites(network, result), lines, title="Routes")


def lane_scene(network: Network, result: Result) -> Scene:
    """Each lane from end to end, coloured by whether it is in reach."""
    reached, missed = _by_reach(result)
    lines = [both_ways("Covered", reached, palette.SKY), both_ways("Uncovered", missed, palette.VERMILION, dashed=True)]
    return Scene(_sites(network, result), lines, title="Lanes")


def _by_reach(result: Result) -> tuple[pd.DataFrame, pd.DataFrame]:
    lanes = result.tables["lanes"]
    in_reach = lanes["in_reach"].astype(bool)
    return lanes[in_reach], lanes[~in_reach]


def _sites(network: Network, result: Result) -> list[Sites]:
    hubs = result.tables["hubs"]
    notes = [] if result.settings["availability"] == "ignore" else _hub_notes(hubs)
    chosen = Sites("Hub", hubs["id"].tolist(), sizes=hubs["throughput"].tolist(), notes=notes, named=True)
    return [candidate_sites(network, result.open), chosen]


def _hub_notes(hubs: pd.DataFrame) -> list[str]:
    return [
        f"Free {units.percent(free)} of the time, with {servers} server{'s' * (servers != 1)}"
        for free, servers in zip(hubs["availability"], hubs["servers"], strict=True)
    ]


def charts(network: Network, result: Result) -> list[Chart]:
    shown = [_by_origin(network, result), _near_misses(result)]
    if result.settings["availability"] != "ignore":
        shown += _hub_charts(network, result.tables["hubs"], result.settings["availability"] == "optimize")
    return [chart for chart in shown if len(chart.series[0].x)]


def _by_origin(network: Network, result: Result) -> Chart:
    lanes = result.tables["lanes"]
    in_reach = lanes["volume"] * lanes["in_reach"].astype(bool)
    parts = lanes.assign(busy=in_reach - lanes["covered"], far=lanes["volume"] - in_reach)
    top = parts.groupby("origin")[["volume", "covered", "busy", "far"]].sum().nlargest(_BARS, "volume")
    names = network.names_of(top.index)
    series = [
        Series(label, "horizontal_bar", top[column].tolist(), names, colour)
        for label, column, colour in (
            ("Covered", "covered", palette.SKY),
            ("Lost to busy hubs", "busy", palette.GREY),
            ("Out of reach", "far", palette.VERMILION),
        )
        if top[column].any()
    ]
    volume = f"Flow sent ({units.VOLUME_A_YEAR.label(network.options)})"
    return Chart("Coverage at the largest origins", volume, "", series, stacked=True)


def _near_misses(result: Result) -> Chart:
    lanes = result.tables["lanes"]
    length, allowed = lanes["route_length"].astype(float), lanes["length_allowed"].astype(float)
    excess = (length / allowed - 1).where(~lanes["in_reach"].astype(bool), 0).to_numpy()
    steps = np.linspace(0, 0.5, 26)
    shares = [float(lanes["volume"][excess <= step].sum() / lanes["volume"].sum()) for step in steps]
    return Chart(
        "Flow in reach if longer routes were allowed",
        "Extra route length allowed",
        "Share of flow in reach",
        [Series("These hubs", "line", steps.tolist(), shares, palette.BLUE)],
        caption="A steep start means that much flow misses the limit only narrowly.",
        x_share=True,
        y_share=True,
    )


def _hub_charts(network: Network, hubs: pd.DataFrame, chosen: bool) -> list[Chart]:
    names = network.names_of(hubs["id"])
    free = Series("Availability", "bar", names, hubs["availability"].tolist(), palette.CHOSEN, notes=_hub_notes(hubs))
    bars = [
        Series("Load", "bar", names, hubs["load"].tolist(), palette.ORANGE),
        Series("Servers today", "bar", names, hubs["servers_today"].tolist(), palette.BASELINE),
    ]
    if chosen:
        bars.append(Series("Servers in the plan", "bar", names, hubs["servers"].tolist(), palette.CHOSEN))
    caption = "A hub's load is its outside traffic, and does not grow with the flow routed through it."
    return [
        Chart("Availability of each hub", "", "Chance that a server is free", [free], y_share=True),
        Chart("Servers and load at each hub", "", "Servers", bars, caption=caption),
    ]


def presets(network: Network, settings: CoveringSettings) -> list[Preset]:
    fewest = max(1 + settings.two_hubs, len(settings.force_open))
    counts = list(range(fewest, min(max(6, settings.hubs + 1), int(network.eligible.sum())) + 1)) or [settings.hubs]
    share = "covered_share"
    sweeps = [
        Preset("Coverage against hub count", {"hubs": counts}, "What each further hub adds.", share),
        Preset("Discount factor", {"discount": [0.2, 0.35, 0.5, 0.65, 0.8]}, "The worth of fast trunk legs.", share),
        Preset("Hub count and discount", {"hubs": counts[:5], "discount": [0.2, 0.5, 0.8]}, metric=share),
    ]
    if settings.rule == "detour":
        sweeps.append(Preset("Detour allowed", {"detour": [0.9, 1.0, 1.1, 1.2, 1.35, 1.5]}, metric=share))
    elif settings.limit:
        limits = [units.significant(settings.limit * factor, 3) for factor in (0.5, 0.75, 1, 1.25, 1.5)]
        sweeps.append(Preset("Longest route", {"limit": limits}, metric=share))
    if settings.availability != "ignore":
        traffic = {"busy_scale": [0.5, 0.75, 1.0, 1.25, 1.5]}
        sweeps.append(Preset("Outside traffic", traffic, "Coverage as the hubs grow busier.", share))
    if settings.availability == "optimize" and settings.server_budget:
        budgets = [budget for step in range(-2, 4) if (budget := settings.server_budget + 2 * step) >= settings.hubs]
        sweeps.append(Preset("Server budget", {"server_budget": budgets}, "What further servers add.", share))
    return sweeps
