"""The chassis model's map, charts and ready-made studies. Each shows one scenario: by default, the likeliest."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hubcore.models.chassis.orders import WEEK
from hubcore.models.chassis.settings import MOST, ChassisSettings
from hubcore.models.chassis.terms import BASELINE, TERMS
from hubcore.models.common.model import Preset
from hubcore.network.network import Network
from hubcore.results import palette
from hubcore.results.chart import Chart, Series
from hubcore.results.result import Result
from hubcore.results.scene import Lines, Mode, Scene, Sites
from hubcore.results.units import Unit

_LAYERS: tuple[tuple[str, str, Mode, str], ...] = (
    ("Loaded, road", "loaded", "road", palette.ROAD),
    ("Loaded, rail", "loaded", "rail", palette.RAIL),
    ("Empty, road", "empty", "road", palette.VERMILION),
    ("Empty, rail", "empty", "rail", palette.SKY),
    ("Bare chassis, road", "bare chassis", "road", palette.INK),
)
_COSTS = ("fleet_cost", "rental_cost", "loaded_cost", "repositioning_cost", "train_cost")
_MOST_BARS = 20
_MOST_TRAINS = 24
_MOST_LINES = 6


def scenario_names(result: Result) -> list[str]:
    """The likeliest first."""
    if "scenarios" not in result.tables:
        return [result.tables["stock"]["scenario"].iloc[0]]
    return result.tables["scenarios"].sort_values("probability", ascending=False, kind="stable")["scenario"].tolist()


def rows_of(result: Result, table: str, scenario: str | None = None) -> pd.DataFrame:
    rows = result.tables[table]
    return rows[rows["scenario"] == (scenario or scenario_names(result)[0])].drop(columns="scenario")


def last_day(result: Result) -> int:
    return int(result.tables["stock"]["day"].max())


def busiest_day(result: Result) -> int:
    days = result.tables["moves"]["departure_day"]
    return int(days.mode().iloc[0]) if len(days) else 1


def _titled(title: str, result: Result, scenario: str | None) -> str:
    names = scenario_names(result)
    return f"{title}: {scenario or names[0]}" if len(names) > 1 else title


def scene(network: Network, result: Result, scenario: str | None = None, day: int | None = None) -> Scene:
    """What leaves on one day, with its closing stock; or, with no day, all moves and the stock of day 0."""
    moves, stock = rows_of(result, "moves", scenario), rows_of(result, "stock", scenario)
    moves, stock = moves[moves["origin"] != moves["destination"]], stock[stock["day"] == (day or 0)]
    if day:
        moves = moves[moves["departure_day"] == day]
    lines = []
    for label, cargo, mode, colour in _LAYERS:
        lanes = moves[(moves["cargo"] == cargo) & (moves["mode"] == mode)].groupby(["origin", "destination"])
        totals = lanes["quantity"].sum()
        if len(totals):
            origins, destinations = zip(*totals.index, strict=True)
            notes = [f"Arrives on day {', '.join(map(str, sorted(set(days))))}" for _, days in lanes["arrival_day"]]
            dashed = cargo != "loaded"
            lines.append(Lines(label, origins, destinations, totals.tolist(), colour, notes, dashed, True, mode=mode))
    when = f"at the close of day {day}" if day else "on day 0"
    held = [f"{row.chassis:,} chassis and {row.empties:,} empties {when}" for row in stock.itertuples()]
    sizes = (stock["chassis"] + stock["empties"]).tolist()
    sites = [Sites("Terminal, sized by stock", stock["id"].tolist(), sizes=sizes, notes=held, named=True)]
    if "shortages" in result.tables:
        short = rows_of(result, "shortages", scenario)
        short = (short[short["day"] == day] if day else short).groupby("id")[["chassis_short", "empties_short"]].sum()
        if len(short):
            notes = [
                f"Rents {row.chassis_short:,} chassis and {row.empties_short:,} empties" for row in short.itertuples()
            ]
            sites.append(Sites("Short of stock", short.index.tolist(), palette.PURPLE, notes=notes))
    return Scene(sites, lines, Unit("units", "count"))


def charts(network: Network, result: Result, scenario: str | None = None) -> list[Chart]:
    shown = [_costs(network, result), _daily_moves(result, scenario)]
    if "shortages" in result.tables and len(rows_of(result, "shortages", scenario)):
        shown.append(_shortages(network, result, scenario))
    shown += [*stock_charts(network, result, busiest(result, scenario), scenario), _activity(network, result, scenario)]
    if "scenarios" in result.tables:
        rows = result.tables["scenarios"]
        bars = Series("Total cost", "bar", rows["scenario"].tolist(), rows["total_cost"].tolist(), palette.CHOSEN)
        shown.append(Chart("Cost in each scenario", "", TERMS["total_cost"].heading(network.options), [bars]))
    return [*shown, train_chart(network, result, scenario)]


def busiest(result: Result, scenario: str | None = None) -> list[str]:
    """As many terminals as a chart of lines can show."""
    return rows_of(result, "terminals", scenario)["id"].head(_MOST_LINES).tolist()


def _costs(network: Network, result: Result) -> Chart:
    parts = [key for key in _COSTS if key in result.metrics]
    labels = [TERMS[key].label for key in parts]
    series = [
        Series(name, "bar", labels, [figures[key] for key in parts], colour)
        for name, figures, colour in (
            ("This plan", result.metrics, palette.CHOSEN),
            (BASELINE, result.baseline, palette.BASELINE),
        )
    ]
    return Chart("Where the money goes", "", TERMS["cost"].heading(network.options), series)


def _by_day(result: Result, rows: pd.DataFrame) -> tuple[list[str], list[int]]:
    days = range(1, last_day(result) + 1)
    return [str(day) for day in days], rows.groupby("departure_day")["quantity"].sum().reindex(
        days, fill_value=0
    ).tolist()


def _daily_moves(result: Result, scenario: str | None, modes: Sequence[str] = ("road", "rail")) -> Chart:
    moves = rows_of(result, "moves", scenario)
    series = [
        Series(label, "bar", *_by_day(result, rows), colour)
        for label, cargo, mode, colour in _LAYERS
        if mode in modes and len(rows := moves[(moves["cargo"] == cargo) & (moves["mode"] == mode)])
    ]
    return Chart(
        _titled("What leaves each day", result, scenario), "Day", "Containers or chassis", series, stacked=True
    )


def stock_charts(network: Network, result: Result, ids: Sequence[str], scenario: str | None = None) -> list[Chart]:
    """Closing stocks of chassis and of empties at these terminals."""
    stock, pair = rows_of(result, "stock", scenario), []
    for column in ("chassis", "empties"):
        series = []
        for at, (id_, name) in enumerate(zip(ids, network.names_of(ids), strict=True)):
            rows, colour = stock[stock["id"] == id_], palette.SERIES[at % len(palette.SERIES)]
            series.append(Series(name, "line", rows["day"].tolist(), rows[column].tolist(), colour))
            ordered = rows[rows["empties_ordered"] > 0]
            if column == "empties" and len(ids) == 1 and len(ordered):
                floors = ordered["empties_ordered"].tolist()
                series.append(Series("Ordered", "points", ordered["day"].tolist(), floors, palette.VERMILION))
        some = f"{len(ids)} of {stock['id'].nunique()} terminals." if len(ids) < stock["id"].nunique() else ""
        pair.append(
            Chart(_titled(TERMS[column].label, result, scenario), "Close of day", column.capitalize(), series, some)
        )
    return pair


def _activity(network: Network, result: Result, scenario: str | None) -> Chart:
    rows = rows_of(result, "terminals", scenario).head(_MOST_BARS)
    names = network.names_of(rows["id"])
    series = [
        Series(TERMS[column].label, "horizontal_bar", rows[column].tolist(), names, colour)
        for column, colour in (("pickups", palette.GREEN), ("deliveries", palette.PURPLE))
    ]
    return Chart(_titled("Busiest terminals", result, scenario), "Containers", "", series, stacked=True)


def _shortages(network: Network, result: Result, scenario: str | None) -> Chart:
    columns = {"chassis_short": palette.INK, "empties_short": palette.SKY}
    totals = rows_of(result, "shortages", scenario).groupby("id")[list(columns)].sum()
    totals = totals.loc[totals.sum(axis=1).nlargest(_MOST_BARS).index]
    names = network.names_of(totals.index)
    series = [
        Series(TERMS[key].label, "horizontal_bar", totals[key].tolist(), names, hue) for key, hue in columns.items()
    ]
    return Chart(_titled("Shortages to rent for", result, scenario), "Units", "", series, stacked=True)


def train_chart(network: Network, result: Result, scenario: str | None = None) -> Chart:
    """Each tracked train's timeline, or else the use of each day's space."""
    if "trains" not in result.tables:
        days = [str(day) for day in range(1, last_day(result) + 1)]
        series = list(_daily_moves(result, scenario, ["rail"]).series)
        if (trains := result.settings["train_count"]) is not None:
            space = [trains * result.settings["train_capacity"]] * len(days)
            series.append(Series("Space", "line", days, space, palette.INK, True))
        return Chart(_titled("Rail space used", result, scenario), "Day", "Containers", series, stacked=True)
    runs = rows_of(result, "trains", scenario)
    caption = "A bar covers the days from leaving to arrival. The table of train runs lists what is aboard."
    if runs["train"].nunique() > _MOST_TRAINS:
        caption = f"The first {_MOST_TRAINS} of {runs['train'].nunique():,} trains. {caption}"
    runs = runs[runs["train"] <= _MOST_TRAINS]
    roomy = last_day(result) <= WEEK
    kinds = np.select([runs["loaded_aboard"] > 0, runs["empties_aboard"] > 0], [0, 1], 2)
    series = []
    for kind, (label, colour) in enumerate(
        (("With loads", palette.RAIL), ("Empties only", palette.SKY), ("Running light", palette.GREY))
    ):
        if len(rows := runs[kinds == kind]):
            notes = [" → ".join(network.names_of([run.origin, run.destination])) for run in rows.itertuples()]
            starts, ends = (rows["departure_day"] - 0.45).tolist(), (rows["arrival_day"] + 0.45).tolist()
            trains = [f"Train {train}" for train in rows["train"]]
            series.append(Series(label, "span", starts, trains, colour, x_end=ends, notes=notes, annotate=roomy))
    return Chart(_titled("Each train's runs", result, scenario), "Day", "", series, caption)


def _counts_up_to(most: int) -> dict[str, list[int]]:
    return {"train_count": np.linspace(0, min(most, MOST), 7).round().astype(int).tolist()}


def presets(network: Network, settings: ChassisSettings) -> list[Preset]:
    trains = settings.train_count
    if trains is None:
        trains = int(settings.spans(network)["train_count"][1] // 4)
    tracked = Preset(
        "Cost against tracked trains",
        _counts_up_to(max(12, 3 * trains)),
        "What each added train of your own saves, as in Maleki's Table 5-8.",
        fixed={"trains": "tracked", "target_gap": settings.target_gap or 0.002},
    )
    daily = Preset("Cost against train count", _counts_up_to(max(6, 2 * trains)), "What more space each day saves.")
    studies = [
        *([daily, tracked] if settings.trains == "daily" else [tracked]),
        Preset(
            "Chassis against days with the customer",
            {"chassis_return_days": [1, 2, 3, 4, 5, 7]},
            "What a quicker return saves.",
            "chassis_fleet",
        ),
        Preset(
            "Cost of planning for disruptions",
            {"disruptions": ["off", "per_scenario", "shared_fleet"]},
            "No delays, a fleet for each delay as in Maleki's section 5.4, and one fleet for all.",
        ),
    ]
    if settings.fleet == "size":
        vary = {"amortize_years": [1, 2, 5, 10, 15, 25]}
        studies.append(Preset("Chassis against service life", vary, "Cheaper owning, less moving.", "chassis_fleet"))
    return studies
