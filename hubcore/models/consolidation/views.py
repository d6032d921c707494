"""The map, the charts and the ready-made sweeps."""

import numpy as np
import pandas as pd

from hubcore.models.common.model import Preset
from hubcore.models.common.sites import candidates
from hubcore.models.consolidation.evaluate import relative_cost
from hubcore.models.consolidation.settings import ConsolidationSettings
from hubcore.models.consolidation.terms import TERMS
from hubcore.network.costs.sheet import WEEKS
from hubcore.network.network import Network
from hubcore.results import palette, units
from hubcore.results.chart import Chart, Series
from hubcore.results.result import Result
from hubcore.results.scene import Scene, Sites, both_ways, candidate_sites

_COLOURS = {"shuttle": palette.RAIL, "feeder": palette.SKY}
_BUSIEST = 15


def scene(network: Network, result: Result) -> Scene:
    hubs, lanes, corridors = (result.tables[name] for name in ("hubs", "lanes", "corridors"))
    routed = lanes[lanes["first_hub"] != ""]
    faint = len(routed) > 0
    # A saved run may not say how the first and last legs go, or which hubs are new.
    trucked_in, trucked_out = (routed.get(leg, routed["route"]) == "truck" for leg in ("first_leg", "last_leg"))
    to_hub = routed.assign(destination=routed["first_hub"])
    from_hub = routed.assign(origin=routed["second_hub"].where(routed["second_hub"] != "", routed["first_hub"]))
    drayage = pd.concat([to_hub[trucked_in], from_hub[trucked_out]], ignore_index=True)
    truck, train = (lanes[lanes["route"] == way] for way in ("truck", "block train"))
    lines = [
        both_ways("Direct truck", truck, palette.ROAD, dashed=True, faint=faint, mode="road"),
        both_ways("Direct block train", train, palette.GREY, faint=faint, mode="rail"),
        both_ways("Drayage", drayage, palette.VERMILION, dashed=True, mode="drayage"),
        both_ways("Train to a hub", to_hub[~trucked_in], palette.PURPLE, mode="rail"),
        both_ways("Feeder", corridors[corridors["service"] == "feeder"], _COLOURS["feeder"], mode="rail"),
        both_ways("Shuttle", corridors[corridors["service"] == "shuttle"], _COLOURS["shuttle"], mode="rail"),
    ]
    new, sites = hubs.get("new", hubs["id"].notna()).astype(bool), [candidate_sites(network, result.open)]
    for label, colour, own in (("Today's terminal", palette.OWN, hubs[~new]), ("Hub", palette.CHOSEN, hubs[new])):
        notes = [f"Handles {units.VOLUME_A_YEAR.write(volume, network.options)}" for volume in own["throughput"]]
        if len(own):
            sites.append(
                Sites(label, own["id"].tolist(), colour, own["throughput"].tolist(), notes, named=label == "Hub")
            )
    return Scene(sites, [layer for layer in lines if layer.volumes])


def charts(network: Network, result: Result) -> list[Chart]:
    corridors = result.tables["corridors"]
    ends = zip(network.names_of(corridors["origin"]), network.names_of(corridors["destination"]), strict=True)
    corridors = corridors.assign(name=[f"{origin} → {destination}" for origin, destination in ends])
    found = [_calibration(ConsolidationSettings.model_validate(dict(result.settings)), corridors)]
    if len(corridors):
        found.append(_busiest(corridors))
    return [*found, _shift(network, result.tables["lanes"]), _costs(network, result)]


def _calibration(settings: ConsolidationSettings, corridors: pd.DataFrame) -> Chart:
    one_train = WEEKS * settings.train_load
    break_even = {"shuttle": settings.shuttle_break_even, "feeder": settings.feeder_break_even}
    most = 1.08 * max(3 * max(break_even.values()), *corridors["volume"], 0)
    series = [Series("Block train", "line", [0, most / one_train], [1, 1], palette.BASELINE, dashed=True)]
    for service, colour in reversed(_COLOURS.items()):
        own = corridors[corridors["service"] == service]
        flow = np.geomspace(min([0.4 * break_even[service], *own["volume"]]), most, 80)
        curve = relative_cost(settings, service, flow)
        series.append(Series(f"{service.title()} curve", "line", (flow / one_train).tolist(), curve.tolist(), colour))
        if len(own):
            points = (own["trains"].tolist(), own["relative_cost"].tolist())
            series.append(Series(f"{service.title()}s", "points", *points, colour, notes=own["name"].tolist()))
    caption = "Each point is a corridor in the plan. A curve crosses the block train's cost at its break-even."
    y_label = "Unit cost against block train"
    return Chart("Corridors on their cost curves", "Trains a week", y_label, series, caption, y_share=True)


def _busiest(corridors: pd.DataFrame) -> Chart:
    top = corridors.nlargest(_BUSIEST, "trains")
    series = [
        Series(service.title(), "horizontal_bar", own["trains"].tolist(), own["name"].tolist(), colour)
        for service, colour in _COLOURS.items()
        if len(own := top[top["service"] == service])
    ]
    return Chart("The busiest corridors", "Trains a week", "", series, stacked=True)


def _shift(network: Network, lanes: pd.DataFrame) -> Chart:
    ways = {"block train": "Block train", "truck": "Truck", "none": "No direct way"}
    ways = {way: label for way, label in ways.items() if (lanes["direct_way"] == way).any()}
    routes = (
        ("By shuttle", lanes["route"] == "shuttle", _COLOURS["shuttle"]),
        ("Through one hub", lanes["route"] == "one hub", _COLOURS["feeder"]),
        ("Stays direct", lanes["first_hub"] == "", palette.BASELINE),
    )
    series = [
        Series(
            name,
            "bar",
            [*ways.values()],
            [lanes["volume"][on & (lanes["direct_way"] == way)].sum() for way in ways],
            colour,
        )
        for name, on, colour in routes
    ]
    y_label = f"Volume ({units.VOLUME_A_YEAR.label(network.options)})"
    return Chart("What hubs take from block trains and road", "Without hubs, it goes by", y_label, series, stacked=True)


def _costs(network: Network, result: Result) -> Chart:
    corridors, lanes = result.tables["corridors"], result.tables["lanes"]
    direct = (lanes["volume"] * lanes["unit_cost"])[lanes["first_hub"] == ""].sum()
    shuttles, feeders = (corridors["cost"][corridors["service"] == service].sum() for service in _COLOURS)
    handling = result.metrics.get("handling_cost", 0)
    ends = max(0, result.metrics["transport_cost"] - direct - shuttles - feeders - handling)
    parts = (
        ("Direct", direct, palette.BASELINE),
        (
            "To hubs, and trucks from them" if result.settings.get("road_legs") else "Trains to hubs",
            ends,
            palette.PURPLE,
        ),
        ("Shuttles", shuttles, _COLOURS["shuttle"]),
        ("Feeders", feeders, _COLOURS["feeder"]),
        ("Handling", handling, palette.VERMILION),
        ("Hubs", result.metrics["fixed_cost"], palette.CHOSEN),
    )
    series = [Series(name, "bar", ["This plan"], [float(cost)], colour) for name, cost, colour in parts if cost]
    if result.baseline:
        series.insert(
            0, Series("With no new hub", "bar", ["No new hub"], [result.baseline["total_cost"]], palette.ROAD)
        )
    return Chart("Where the money goes", "", TERMS["cost"].heading(network.options), series, stacked=True)


def presets(network: Network, settings: ConsolidationSettings) -> list[Preset]:
    def around(name: str, *factors: float) -> dict[str, list[float]]:
        return {name: sorted({units.significant(getattr(settings, name) * factor, 6) for factor in factors})}

    sites = candidates(network, settings.force_open, settings.forbid, settings.only_forced, settings.keep_existing)
    forced = int(sites.forced.sum())
    found = [
        Preset(
            "Cost against the number of hubs",
            {"max_hubs": list(range(forced, min(max(8, forced + 6), len(sites)) + 1))},
            "What each further hub saves.",
        ),
        Preset(
            "Shuttle break-even",
            around("shuttle_break_even", 0.5, 0.75, 1, 1.5, 2, 3),
            "How much freight hubs keep if shuttles need more trains to pay.",
            "consolidated_share",
        ),
        Preset(
            "Strength of the economies of scale",
            {"shuttle_exponent": [0.4, 0.5, 0.6, 0.7, 0.8, 0.9]},
            "The saving if a shuttle's cost grows more nearly in step with its flow.",
            "saving",
        ),
        Preset(
            "Truck rate",
            around("truck_rate", 0.6, 0.8, 1, 1.2, 1.4),
            "How much freight passes the hubs as trucking gets cheaper or dearer.",
            "consolidated_share",
        ),
    ]
    if settings.fixed_cost > 0 and np.isnan(network.node_values("fixed_cost")[sites.nodes]).any():
        help_ = "The paper's test of low, medium and high hub costs: which hubs stay open throughout."
        found.insert(0, Preset("Hub cost", around("fixed_cost", 0.25, 0.5, 1, 2, 4, 8), help_, "hub_count"))
    return found
