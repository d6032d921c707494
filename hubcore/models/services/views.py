"""The maps, charts and ready-made sweeps of terminals and trains."""

import numpy as np
import pandas as pd

from hubcore.models.common.model import Preset
from hubcore.models.services.settings import ServiceSettings
from hubcore.network.checks.findings import counted
from hubcore.network.network import Network
from hubcore.results import palette, units
from hubcore.results.chart import Chart, Series
from hubcore.results.result import Result
from hubcore.results.scene import Lines, Scene, Sites, both_ways, candidate_sites

_BARS = 12
_POINTS = 400
_BANDS = 8
_TRAINS = units.Unit("trains a week")


def scene(network: Network, result: Result) -> Scene:
    """The services, as wide as their trains a week. Where none runs, the corridors that come nearest."""
    services = result.tables["services"]
    if services.empty:
        return near_miss_scene(network, result)
    notes = [
        f"{units.percent(out)} full out and {units.percent(back)} back, at {_price(network, cost)}"
        for out, back, cost in zip(services["fill_out"], services["fill_back"], services["unit_cost"], strict=True)
    ]
    lines = Lines(
        "Service",
        *_ends(services),
        services["trains"].tolist(),
        palette.RAIL,
        notes,
        mode="rail",
        yearly=(services["loads_out"] + services["loads_back"]).tolist(),
    )
    return Scene(_sites(network, result), [lines], _TRAINS, "Services")


def catchment_scene(network: Network, result: Result) -> Scene:
    legs, served = result.tables["legs"], result.tables["catchments"]
    drayage = served.assign(
        origin=served["id"], destination=served["place"], volume=served["exports"] + served["imports"]
    )
    lines = [
        both_ways("Rail", legs[legs["mode"] == "rail"], palette.RAIL, faint=True, mode="rail"),
        both_ways("Drayage", drayage, palette.ROAD, mode="drayage"),
    ]
    return Scene(_sites(network, result), lines, title="Catchments")


def near_miss_scene(network: Network, result: Result) -> Scene:
    near = result.tables["near_misses"]
    notes = [f"Lacks {units.VOLUME_A_YEAR.write(loads, network.options)}" for loads in near["lacking"]]
    lines = Lines(
        "No service yet", *_ends(near), near["available"].tolist(), palette.VERMILION, notes, True, mode="rail"
    )
    ends = Sites(
        "Ends of the nearest",
        [id_ for ids in _ends(near.head(1)) for id_ in ids],
        palette.VERMILION,
        hollow=True,
        named=True,
    )
    return Scene([*_sites(network, result), ends], [lines], title="Corridors nearest to paying")


def _ends(rows: pd.DataFrame) -> tuple[list[str], list[str]]:
    return rows["origin"].tolist(), rows["destination"].tolist()


def _price(network: Network, amount: float) -> str:
    return units.MONEY_PER_UNIT.write(amount, network.options)


def _named(network: Network, rows: pd.DataFrame, joint: str = "–") -> list[str]:
    origins, destinations = (network.names_of(ids) for ids in _ends(rows))
    return [f"{origin} {joint} {destination}" for origin, destination in zip(origins, destinations, strict=True)]


def _sites(network: Network, result: Result) -> list[Sites]:
    terminals = result.tables["terminals"]
    new, shown = terminals["new"].astype(bool), {*terminals["id"], *result.settings["forbid"]}

    def layer(label: str, rows: pd.DataFrame, colour: str) -> Sites:
        notes = [
            f"{counted(services, 'service')}, for {counted(places, 'place')}"
            for services, places in zip(rows["services"], rows["places"], strict=True)
        ]
        return Sites(label, rows["id"].tolist(), colour, rows["lifts"].tolist(), notes, named=True)

    use = result.settings["use_existing"]
    owners = zip(network.ids, network.owners, strict=True)
    idle = [id_ for id_, owner in owners if owner and use in ("all", owner) and id_ not in shown]
    return [
        candidate_sites(network, [*terminals["id"], *idle]),
        Sites("Today's, with no train", idle, palette.OWN, hollow=True),
        layer("Today's terminal", terminals[~new], palette.OWN),
        layer("New terminal", terminals[new], palette.CHOSEN),
    ]


def charts(network: Network, result: Result) -> list[Chart]:
    drawn = [draw(network, result) for draw in (_fill, _by_haul, _lifts, _prices, _lacking)]
    return [chart for chart in drawn if any(len(series.x) for series in chart.series)]


def _fill(network: Network, result: Result) -> Chart:
    services = result.tables["services"]
    rows = services.head(_BARS)
    names = [f"{name} ({trains})" for name, trains in zip(_named(network, rows), rows["trains"], strict=True)]
    series = [
        Series("Out", "horizontal_bar", rows["fill_out"].tolist(), names, palette.RAIL),
        Series("Back", "horizontal_bar", rows["fill_back"].tolist(), names, palette.SKY),
    ]
    title = "How full the trains run" + (f" on the {_BARS} busiest services" if len(services) > _BARS else "")
    return Chart(title, "Fill", "", series, "Trains a week each way are in brackets.", x_share=True)


def _by_haul(network: Network, result: Result) -> Chart:
    lanes = result.tables["lanes"].dropna(subset="distance")
    lanes = lanes[lanes["rail_volume"] > 0]
    distance = lanes["distance"].to_numpy(float)
    width = units.significant(distance.max(initial=0) / _BANDS, 1) or 1
    saving = np.bincount((distance // width).astype(int), lanes["margin"].to_numpy(float))
    bands = [f"{units.compact(at * width)}–{units.compact((at + 1) * width)}" for at in range(len(saving))]
    return Chart(
        "Saving by length of haul",
        f"Road distance ({network.options.distance_unit})",
        f"Saving ({units.MONEY_A_YEAR.label(network.options)})",
        [Series("Saving", "bar", bands, saving.tolist(), palette.CHOSEN)],
        "Before the cost of new terminals. Each load bears an equal share of its service's trains.",
    )


def _lifts(network: Network, result: Result) -> Chart:
    terminals = result.tables["terminals"]
    rows = terminals.head(_BARS)
    names = [name + " (new)" * new for name, new in zip(network.names_of(rows["id"]), rows["new"], strict=True)]
    series = [
        Series("Onto trains", "horizontal_bar", rows["exports"].tolist(), names, palette.RAIL),
        Series("Off trains", "horizontal_bar", rows["imports"].tolist(), names, palette.SKY),
    ]
    title = "Lifts at each terminal" if len(terminals) <= _BARS else f"Lifts at the {_BARS} busiest terminals"
    return Chart(title, units.VOLUME_A_YEAR.label(network.options), "", series, stacked=True)


def _prices(network: Network, result: Result) -> Chart:
    lanes = result.tables["lanes"].dropna(subset=["distance", "rail_price"]).nlargest(_POINTS, "volume")
    distance, notes = lanes["distance"].tolist(), _named(network, lanes, "→")
    series = [
        Series("Truck", "points", distance, lanes["truck_price"].tolist(), palette.ROAD, notes=notes),
        Series("Train", "points", distance, lanes["rail_price"].tolist(), palette.RAIL, notes=notes),
    ]
    return Chart(
        "Price door to door",
        f"Road distance ({network.options.distance_unit})",
        f"Price ({units.MONEY_PER_UNIT.label(network.options)})",
        series,
        f"The {len(lanes):,} heaviest lanes within reach of a service. A load may ride at more than the truck's "
        "price, if it fills room that would run empty.",
    )


def _lacking(network: Network, result: Result) -> Chart:
    near = result.tables["near_misses"]
    names = _named(network, near)
    series = [
        Series("In reach", "horizontal_bar", near["available"].tolist(), names, palette.RAIL),
        Series("Lacking", "horizontal_bar", near["lacking"].tolist(), names, palette.VERMILION),
    ]
    caption = "Each corridor alone, on freight that the plan leaves to the truck, and paying for its new terminals."
    return Chart("Corridors nearest to paying", units.VOLUME_A_YEAR.label(network.options), "", series, caption, True)


def presets(network: Network, settings: ServiceSettings) -> list[Preset]:
    def around(name: str, factors: tuple[float, ...]) -> dict[str, list[float]]:
        value = getattr(settings, name) or 0
        return {name: sorted({units.significant(value * factor, 3) for factor in factors}) if value else []}

    fewest = max(len(settings.force_open), settings.min_new)
    counts = list(range(fewest, min(int(network.eligible.sum()), fewest + 8) + 1))
    sweeps = [
        Preset("Demand level", around("demand_scale", (0.5, 0.75, 1, 1.5, 2)), "What more freight fills.", "saving"),
        Preset("Saving against new terminals", {"max_new": counts}, "What each further terminal adds.", "saving"),
        Preset("Share that can go by rail", {"max_share": [0.1, 0.25, 0.5, 0.75, 1.0]}, "What rests on it.", "saving"),
        Preset("Fewest trains", {"min_trains": [1, 2, 3, 5, 7]}, "What a frequent timetable costs.", "saving"),
        Preset("Train rate", around("train_rate", (0.6, 0.8, 1, 1.2, 1.4)), "How cheap trains must be.", "saving"),
        Preset("Full train", around("train_load", (0.5, 0.75, 1, 1.25, 1.5)), "At the same cost a train.", "saving"),
        Preset(
            "Drayage limit", around("max_drayage", (0.5, 0.75, 1, 1.25)), "What a wide catchment is worth.", "saving"
        ),
        Preset("Carbon price", {"carbon_price": [0.0, 50.0, 100.0, 200.0]}, "What it moves to rail.", "rail_share"),
    ]
    return [sweep for sweep in sweeps if all(sweep.vary.values())]
