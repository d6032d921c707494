"""The map, charts and ready-made sweeps of a yard plan."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from hubcore.models.common.model import Preset
from hubcore.models.yards.capacity.region import Resource, corners
from hubcore.models.yards.settings import YardSettings
from hubcore.models.yards.terms import TERMS
from hubcore.network.network import Network
from hubcore.network.options import Options
from hubcore.results import palette, units
from hubcore.results.chart import Chart, Series
from hubcore.results.result import Result
from hubcore.results.scene import Lines, Scene, Sites, both_ways, candidate_sites

_BUSY = 0.6
_COSTS = {
    "fixed_cost": palette.GREEN,
    "handling_cost": palette.PURPLE,
    "rail_cost": palette.RAIL,
    "drayage_cost": palette.ROAD,
    "truck_cost": palette.GREY,
}
_SIDE_COLOURS = (palette.BLUE, palette.PURPLE, palette.ORANGE, palette.SKY, palette.GREY)
_MOST_BARS = 20
_FARTHEST_SIDE = 2.0


def _bands(yards: pd.DataFrame) -> list[tuple[str, str, pd.DataFrame]]:
    """The yards by how full they are, with a label and a colour."""
    full, busy = yards["at_limit"].astype(bool), yards["utilization"] >= _BUSY
    bands = [
        (f"Yard under {units.percent(_BUSY)} used", palette.GREEN, yards[~full & ~busy]),
        (f"Yard {units.percent(_BUSY)} used or more", palette.PURPLE, yards[~full & busy]),
        ("Yard at its limit", palette.VERMILION, yards[full]),
    ]
    return [band for band in bands if len(band[2])]


def _state(yard: Any) -> str:
    """Whether it stands today. A saved run may not say."""
    return {"kept": "Today's ", "enlarged": "Enlarged to "}.get(getattr(yard, "change", ""), "")


def scene(network: Network, result: Result) -> Scene:
    layers = [candidate_sites(network, result.open)]
    every = result.tables["yards"]
    # What is built stands out from today's terminals. One of those is named only if it is full, or nothing is built.
    kept = (every["change"] == "kept") & ~every["at_limit"].astype(bool) if "change" in every else every["id"].isna()
    today = [("Today's terminal", palette.OWN, every[kept], bool(kept.all()))] if kept.any() else []
    for label, colour, yards, named in (*today, *((*band, True) for band in _bands(every[~kept]))):
        notes = [
            f"{_state(yard)}{yard.design}: {units.VOLUME_A_YEAR.write(yard.throughput, network.options)}, "
            f"{yard.bottleneck} {units.percent(yard.utilization)} used"
            for yard in yards.itertuples()
        ]
        layers.append(Sites(label, list(yards["id"]), colour, list(yards["throughput"]), notes, named=named))
    lanes, routes = result.tables["lanes"], result.tables["routes"]
    to_yard, from_yard = routes.assign(destination=routes["first_hub"]), routes.assign(origin=routes["second_hub"])
    lines = [
        both_ways(
            "Direct truck",
            lanes.assign(volume=lanes["truck_volume"]),
            palette.GREY,
            dashed=True,
            faint=True,
            mode="road",
        ),
        *_rail_lines(result),
        both_ways(
            "Drayage", pd.concat([to_yard, from_yard], ignore_index=True), palette.ROAD, dashed=True, mode="drayage"
        ),
    ]
    return Scene(layers, [layer for layer in lines if layer.volumes])


def _rail_lines(result: Result) -> list[Lines]:
    """On the practical basis, the corridors that are too thin for a service of their own stand apart."""
    legs = result.tables["legs"]
    if result.basis != "practical":
        return [both_ways("Rail", legs[legs["mode"] == "rail"], palette.RAIL, mode="rail")]
    corridors = result.tables["corridors"]
    corridors, thin = (
        corridors.assign(volume=corridors["volume"] + corridors["return_volume"]),
        corridors["too_thin"].astype(bool),
    )
    return [
        both_ways("Rail, too thin for a service", corridors[thin], palette.SKY, mode="rail"),
        both_ways("Rail", corridors[~thin], palette.RAIL, mode="rail"),
    ]


def charts(network: Network, result: Result) -> list[Chart]:
    found = [cost_split(network, result), _modal_shift(network, result)]
    yards = result.tables["yards"].head(_MOST_BARS)
    among = f", at the {_MOST_BARS} busiest yards" if len(result.tables["yards"]) > _MOST_BARS else ""
    if len(yards):
        found += [_utilization(network, yards, among), yard_region(network, result, yards["id"].iloc[0])]
    if len(timed := yards[yards["import_dwell"].fillna(0) + yards["export_dwell"].fillna(0) > 0]):
        found.append(_dwell_times(network, timed, among, result.settings))
    return found


def cost_split(network: Network, result: Result) -> Chart:
    series = [_against_baseline(result, key, colour) for key, colour in _COSTS.items()]
    return Chart("Where the money goes", "", TERMS["total_cost"].heading(network.options), series, stacked=True)


def _modal_shift(network: Network, result: Result) -> Chart:
    series = [
        _against_baseline(result, "rail_volume", palette.RAIL),
        _against_baseline(result, "truck_volume", palette.GREY),
    ]
    caption = f"{units.percent(result.metrics['rail_share'])} of the volume goes by rail."
    volume = f"Volume ({units.VOLUME_A_YEAR.label(network.options)})"
    return Chart("Modal shift", "", volume, series, caption, stacked=True)


def _against_baseline(result: Result, key: str, colour: str) -> Series:
    values = [result.baseline.get(key) or 0, result.metrics[key]]
    return Series(TERMS[key].label, "bar", ["Building nothing", "This plan"], values, colour)


def _utilization(network: Network, yards: pd.DataFrame, among: str) -> Chart:
    series = [
        Series(
            label, "bar", network.names_of(list(rows["id"])), list(rows["utilization"]), colour,
            notes=[f"{yard.design}; bottleneck: {yard.bottleneck}" for yard in rows.itertuples()],
        )
        for label, colour, rows in reversed(_bands(yards))
    ]  # fmt: skip
    return Chart(f"Utilization of the bottleneck{among}", "", "Utilization", series, stacked=True, y_share=True)


def _dwell_times(network: Network, yards: pd.DataFrame, among: str, settings: Mapping[str, Any]) -> Chart:
    names = network.names_of(list(yards["id"]))
    series = [
        Series(TERMS[key].label, "bar", names, list(yards[key]), colour)
        for key, colour in (("export_dwell", palette.SKY), ("import_dwell", palette.BLUE))
    ]
    caption = "The stays that the direct shares imply. More cranes work a train sooner, so the same share needs less."
    if settings.get("export_dwell") is not None or settings.get("import_dwell") is not None:
        caption = "A stay that you stated is by the clock. One that a direct share implies is in operating hours."
    return Chart(f"Dwell times{among}", "", "Mean stay (hours)", series, caption)


def yard_region(network: Network, result: Result, id_: str) -> Chart:
    yard = result.tables["yards"].set_index("id").loc[id_]
    rows = result.tables["resources"]
    resources = [
        Resource(row.resource, row.export_use, row.import_use, row.limit)
        for row in rows[rows["id"] == id_].itertuples()
    ]
    title = f"What {network.names_of([id_])[0]} can handle"
    caption = f"Design: {yard['design']}. Bottleneck: {yard['bottleneck']}, {units.percent(yard['utilization'])} used."
    return region_chart(title, caption, resources, (yard["exports"], yard["imports"]), network.options)


def region_chart(
    title: str, caption: str, resources: Sequence[Resource], point: tuple[float, float], options: Options
) -> Chart:
    """The export-import polygon, a line for each resource that comes near it, and the operating point."""
    reaches = [max(r.headroom(1, 0), r.headroom(0, 1)) for r in resources if r.export_use and r.import_use]
    frame = _FARTHEST_SIDE * max(min(reaches, default=0), *point, 1)
    exports, imports = zip((0.0, 0.0), *corners(resources, frame), strict=True)
    series = [Series("Within every limit", "area", exports, imports, palette.GREEN)]
    for number, resource in enumerate(resources):
        side = [at for at in corners([resource], frame) if resource.use(*at) >= resource.limit * (1 - 1e-6)]
        if len(side) > 1 and resource.use(1, 1):
            colour = _SIDE_COLOURS[number % len(_SIDE_COLOURS)]
            x, y = zip(*side, strict=True)
            series.append(Series(f"Limit of {resource.name}", "line", x, y, colour, dashed=True))
    series.append(Series("Operating point", "points", [point[0]], [point[1]], palette.VERMILION))
    return Chart(title, TERMS["exports"].heading(options), TERMS["imports"].heading(options), series, caption)


def presets(network: Network, settings: YardSettings) -> list[Preset]:
    shares, percentiles = [0.2, 0.6, 1.0], [None, 50, 60, 70, 80, 90]
    reach = settings.max_drayage or 150 * network.options.mile
    drayage = [units.significant(reach * times) for times in (0.33, 0.67, 1, 1.5, 2)]
    return [
        Preset(
            "Cost over the direct shares",
            {"direct_export": shares, "direct_import": shares},
            "What better timing of trucks is worth. Sites with shares of their own in nodes keep them.",
            fixed={"synchronized": False},
        ),
        Preset("Cost over the crane-time percentile", {"cycle_percentile": percentiles}, "The price of a safer plan."),
        Preset(
            "Utilization over the crane-time percentile",
            {"cycle_percentile": percentiles},
            "The slack that a safer plan buys.",
            "mean_utilization",
        ),
        Preset(
            "Rail share over the discount factor", {"discount": [0.3, 0.4, 0.5, 0.6, 0.7, 0.8]}, metric="rail_share"
        ),
        Preset("Cost over the import dwell", {"import_dwell": [12, 24, 48, 72, 120]}, "What slow collection costs."),
        Preset("Cost over the drayage limit", {"max_drayage": drayage}),
        Preset("Cost over the maximum utilization", {"max_utilization": [0.5, 0.6, 0.7, 0.8, 0.9, 1.0]}),
    ]
