"""The map, charts and ready-made sweeps of market selection."""

from contextlib import suppress

import numpy as np
import pandas as pd

from hubcore.errors import InputError
from hubcore.models.common.corridors import corridor_table
from hubcore.models.common.model import Preset
from hubcore.models.common.sites import candidates
from hubcore.models.markets.evaluate import DECLINED, OUTSOURCED, ROUTED, TRUCKED
from hubcore.models.markets.settings import MarketSettings
from hubcore.network.network import Network
from hubcore.results import palette, units
from hubcore.results.chart import Chart, Series
from hubcore.results.result import Result
from hubcore.results.scene import Lines, Scene, Sites, both_ways, candidate_sites

NEAR_MISS = 0.1
_BARS = 12
_POINTS = 400
_THIN = "Rail, too thin for a service"
_STYLES = {
    DECLINED: ("Declined", palette.VERMILION),
    OUTSOURCED: ("Outsourced", palette.PURPLE),
    TRUCKED: ("Direct truck", palette.ROAD),
    ROUTED: ("Through hubs", palette.RAIL),
}


def scene(network: Network, result: Result) -> Scene:
    """Beside real railways, a lane's straight line would read as a train across the sea."""
    on_rails = network.geography.routed("rail") and (result.tables["lanes"]["decision"] == ROUTED).any()
    return (route_scene if on_rails else lane_scene)(network, result)


def lane_scene(network: Network, result: Result) -> Scene:
    """Each lane from end to end, in the colour of its decision. Only trucks go that way, and so follow the roads."""
    lanes = result.tables["lanes"]
    lines = [
        both_ways(
            label,
            lanes[lanes["decision"] == decision],
            colour,
            dashed=decision == DECLINED,
            mode="road" if decision in (TRUCKED, OUTSOURCED) else None,
        )
        for decision, (label, colour) in _STYLES.items()
    ]
    return Scene(_sites(network, result), lines, title="Lanes")


def route_scene(network: Network, result: Result) -> Scene:
    """The trains between hubs, and the drayage that feeds them."""
    lanes, corridors = result.tables["lanes"], _corridors(network, result)
    routed, thin = lanes[lanes["decision"] == ROUTED], corridors["too_thin"].astype(bool)
    pickups, deliveries = routed.assign(destination=routed["first_hub"]), routed.assign(origin=routed["second_hub"])
    trains = corridors.assign(volume=corridors["volume"] + corridors["return_volume"])
    lines = [
        both_ways(_THIN, trains[thin], palette.SKY, dashed=True, mode="rail"),
        both_ways("Rail", trains[~thin], palette.RAIL, mode="rail"),
        both_ways("Drayage", pd.concat([pickups, deliveries]), palette.ROAD, mode="drayage"),
    ]
    return Scene(_sites(network, result), lines, title="Trains and drayage")


def _corridors(network: Network, result: Result) -> pd.DataFrame:
    """A run that was stored without them has the legs that they follow from."""
    tables = result.tables
    return tables["corridors"] if "corridors" in tables else corridor_table(network, tables["legs"])


def near_misses(result: Result, rise: float) -> pd.DataFrame:
    """The declined lanes that would pay if their price rose by at most this share."""
    declined = result.tables["declined"]
    return declined[declined["price_rise"].astype(float) <= rise + 1e-9]


def near_miss_scene(network: Network, result: Result) -> Scene:
    near = near_misses(result, NEAR_MISS)
    notes = [
        f"Pays from {units.MONEY_PER_UNIT.write(price, network.options)}, a rise of {units.percent(rise)}"
        for price, rise in zip(near["break_even_price"], near["price_rise"], strict=True)
    ]
    origins, destinations, volumes = (near[column].tolist() for column in ("origin", "destination", "volume"))
    label = f"Pays at up to {units.percent(NEAR_MISS)} more"
    lines = Lines(label, origins, destinations, volumes, palette.VERMILION, notes, arrows=True)
    return Scene(_sites(network, result), [lines], title="Near misses")


def _sites(network: Network, result: Result) -> list[Sites]:
    hubs = result.tables["hubs"]
    kept = hubs["kept"].astype(bool) if "kept" in hubs else pd.Series(False, hubs.index)

    def layer(label: str, rows: pd.DataFrame, colour: str) -> Sites:
        notes = [
            "Needed to serve every lane" if pd.isna(sum_) else f"Adds {units.MONEY_A_YEAR.write(sum_, network.options)}"
            for sum_ in rows["contribution"]
        ]
        return Sites(
            label, rows["id"].tolist(), colour, rows["throughput"].tolist(), notes, named=colour != palette.OWN
        )

    today = [layer("Today's terminal", hubs[kept], palette.OWN)] if kept.any() else []
    return [
        candidate_sites(network, result.open),
        *today,
        layer("New hub" if today else "Hub", hubs[~kept], palette.CHOSEN),
    ]


def charts(network: Network, result: Result) -> list[Chart]:
    shown = (draw(network, result) for draw in (_contributions, _trains, _decisions, _margins, _price_curve))
    return [chart for chart in shown if any(len(part.x) for part in chart.series)]


def _trains(network: Network, result: Result) -> Chart:
    corridors = _corridors(network, result)
    busiest, series = corridors.head(_BARS), []
    for label, thin, colour in (("Rail", False, palette.RAIL), (_THIN, True, palette.SKY)):
        if len(rows := busiest[busiest["too_thin"] == thin]):
            ends = zip(network.names_of(rows["origin"]), network.names_of(rows["destination"]), strict=True)
            names = [f"{origin} – {destination}" for origin, destination in ends]
            series.append(Series(label, "horizontal_bar", rows["trains"].tolist(), names, colour))
    title = "Trains on each corridor" if len(corridors) <= _BARS else f"Trains on the {_BARS} busiest corridors"
    caption = f"In the heavier direction. A service needs {network.costs.min_trains} a week."
    return Chart(title, "Full trains a week", "", series, caption, stacked=True)


def _contributions(network: Network, result: Result) -> Chart:
    hubs = result.tables["hubs"].dropna().sort_values("contribution", ascending=False).head(_BARS)
    names = network.names_of(hubs["id"])
    series = [
        Series("Margin added", "horizontal_bar", hubs["saving"].tolist(), names, palette.CHOSEN),
        Series("Fixed cost", "horizontal_bar", hubs["fixed_cost"].tolist(), names, palette.BASELINE),
    ]
    caption = "The margin lost if that hub alone closed. A lane by rail counts at both of its hubs."
    title = "What each hub contributes" if len(result.open) <= _BARS else f"The {_BARS} hubs that contribute most"
    return Chart(title, units.MONEY_A_YEAR.label(network.options), "", series, caption)


def _decisions(network: Network, result: Result) -> Chart:
    lanes = result.tables["lanes"]
    distance = network.road[network.positions(lanes["origin"]), network.positions(lanes["destination"])]
    longest = distance[np.isfinite(distance)].max(initial=0)
    width = units.significant(longest / 6, 1) or 1
    band = (np.minimum(distance, longest) // width).astype(int)
    bands = [f"{units.compact(at * width)}–{units.compact((at + 1) * width)}" for at in range(band.max() + 1)]
    series = [
        Series(label, "bar", bands, np.bincount(band, lanes["volume"] * taken, len(bands)).tolist(), colour)
        for decision, (label, colour) in reversed(_STYLES.items())
        if (taken := lanes["decision"] == decision).any()
    ]
    length = f"Road distance ({network.options.distance_unit})"
    volume = f"Volume ({units.VOLUME_A_YEAR.label(network.options)})"
    return Chart("Decisions by length of haul", length, volume, series, stacked=True)


def _margins(network: Network, result: Result) -> Chart:
    lanes = result.tables["lanes"].dropna(subset="unit_cost").head(_POINTS)
    series = []
    for decision, (label, colour) in reversed(_STYLES.items()):
        rows = lanes[lanes["decision"] == decision]
        if len(rows):
            ends = zip(network.names_of(rows["origin"]), network.names_of(rows["destination"]), strict=True)
            notes = [f"{origin} → {destination}" for origin, destination in ends]
            margin = (rows["price"] - rows["unit_cost"]).tolist()
            series.append(Series(label, "points", rows["price"].tolist(), margin, colour, notes=notes))
    unit = units.MONEY_PER_UNIT.label(network.options)
    caption = f"The {len(lanes):,} heaviest lanes. A declined lane is drawn at the loss that serving it would make."
    return Chart("Margin on each lane", f"Price ({unit})", f"Margin ({unit})", series, caption)


def _price_curve(network: Network, result: Result) -> Chart:
    near = near_misses(result, 0.5)
    rises = np.linspace(0, 0.5, 51).tolist() if len(near) else []
    volumes = [float(near["volume"][near["price_rise"] <= rise + 1e-9].sum()) for rise in rises]
    return Chart(
        "Declined volume that would pay at a higher price",
        "Price rise",
        f"Volume ({units.VOLUME_A_YEAR.label(network.options)})",
        [Series("Declined lanes", "step", rises, volumes, palette.VERMILION)],
        caption="With this plan's hubs, and volumes that do not fall as prices rise.",
        x_share=True,
    )


def presets(network: Network, settings: MarketSettings) -> list[Preset]:
    drayage = settings.max_drayage or MarketSettings.suggestions(network).get("max_drayage", 100.0)
    limits = [units.significant(drayage * factor) for factor in (0.5, 0.75, 1, 1.5, 2)]
    counts = range(0)
    with suppress(InputError):
        sites = candidates(network, settings.force_open, settings.forbid, settings.only_forced, settings.keep_existing)
        counts = range(int(sites.forced.sum()), min(len(sites), len(sites.kept) + 12) + 1)
    costs_and_prices = {"fixed_cost_scale": [0.5, 1.0, 3.0], "price_scale": [0.8, 1.0, 1.2]}
    sweeps = [
        Preset("Discount factor", {"discount": [0.3, 0.4, 0.5, 0.6, 0.7, 0.8]}, "How cheap rail must be.", "profit"),
        Preset("Drayage limit", {"max_drayage": limits}, "What a wider catchment is worth.", "profit"),
        Preset("Hub cost", {"fixed_cost_scale": [0.25, 0.5, 1.0, 2.0, 3.0]}, "How many hubs still pay.", "hubs"),
        Preset(
            "Price level", {"price_scale": [0.7, 0.8, 0.9, 1.0, 1.1, 1.2]}, "What is worth serving.", "served_share"
        ),
        Preset("Profit against hub count", {"hubs": list(counts)}, "What each further hub adds.", "profit"),
        Preset("Hub cost and price level", costs_and_prices, "Two factors of the paper's experiments.", "profit"),
    ]
    return [sweep for sweep in sweeps if all(sweep.vary.values())]
