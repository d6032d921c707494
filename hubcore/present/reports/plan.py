"""What the report of one plan says, in the order that a manager would ask."""

import math
from collections.abc import Sequence
from typing import Literal

import pandas as pd

from hubcore.models.registry import MODELS, get_model
from hubcore.network.network import Network
from hubcore.network.options import Options
from hubcore.present.columns import column_heading, decimals, is_numeric
from hubcore.present.figures import figures, for_reading, search_chart, setting_rows
from hubcore.present.maps.layout import Layout, lay_out
from hubcore.present.reports import document
from hubcore.present.reports.document import Block, Bullets, Cell, Column, Paragraph, Pictures, Section, Table, cells
from hubcore.results import units
from hubcore.results.chart import Chart
from hubcore.results.result import Result
from hubcore.results.scene import Scene
from hubcore.results.terms import Term
from hubcore.solving.control import OPTIMAL_GAP

_MAIN_TABLES = 4
_WHOLE_FIRST_TABLE, _WHOLE_TABLE, _CUT_TABLE = 40, 20, 12
_MOST_NOTICES = 6
_LONGEST_TEXT = 300


def plan_report(network: Network, result: Result) -> document.Document:
    model = get_model(result.model)
    headline = figures(network, result, model.headline)
    summary: list[Block] = [document.Cards(headline)]
    if any(figure.base for figure in headline):
        summary.append(Paragraph(f"Changes are against the baseline: {model.baseline_label}.", quiet=True))
    summary.append(Pictures([document.Map(plan_layout(network, result))]))
    sections = [
        Section("", summary),
        Section("How good is this plan?", proof_of(network, result)),
        Section("The figures", [_figures(network, result)]),
        Section("The plan in charts", chart_rows(model.charts(network, result))),
        Section("The plan in detail", _tables(network, result)),
        Section("Assumptions", [Bullets(result.assumptions)] if result.assumptions else []),
        Section("Settings", [settings_table(network, result)]),
        Section("Data and method", [Bullets([*data_sources(network), f"Model: {model.citation}"])]),
    ]
    return document.Document(
        plan_title(network, result),
        model.question,
        result.decision,
        result.proof,
        result.status == "optimal",
        [section for section in sections if section.blocks],
        paper_for(network),
    )


def plan_title(network: Network, result: Result) -> str:
    return f"{MODELS[result.model].title} · {network.name}"


def plan_layout(network: Network, result: Result, scene: Scene | None = None) -> Layout:
    """The plan's map, with the sites that the planner forced and forbade."""
    model = get_model(result.model)
    forced = result.settings.get(model.force_setting or "", ())
    return lay_out(network, scene or model.scene(network, result), forced, result.settings.get("forbid", ()))


def paper_for(network: Network) -> Literal["A4", "Letter"]:
    """Those who count in miles mostly print on Letter."""
    return "Letter" if network.options.distance_unit == "mi" else "A4"


def data_sources(network: Network) -> list[str]:
    notices = [f"Notice on the data: {notice}" for notice in network.notices]
    if len(notices) > _MOST_NOTICES:
        notices[_MOST_NOTICES - 1 :] = [f"The Data page lists {len(notices) - _MOST_NOTICES + 1:,} more notices."]
    source = f"Source: {network.options.source}" if network.options.source else "The data state no source."
    return [f"Network: {network.name}, of {network.description}.", source, *notices]


def settings_table(network: Network, result: Result) -> Table:
    """The main settings first, in two pairs of columns, as labels and values are short."""
    declarations = get_model(result.model).settings.declarations().values()
    main = {declared.label for declared in declarations if declared.place == "main"}
    rows = sorted(setting_rows(network, result), key=lambda row: row[0] not in main)
    half = (len(rows) + 1) // 2
    padded = [*((label, cut(value)) for label, value in rows), ("", "")]
    pairs = [cells(*padded[at], *padded[half + at]) for at in range(half)]
    return Table([Column("Setting", "remark"), Column("Value")] * 2, pairs)


def chart_rows(charts: Sequence[Chart]) -> list[Pictures]:
    """Simple charts share a row with their neighbour. A few bars are never stretched across the page."""
    rows: list[list[Chart]] = []
    for chart in charts:
        if rows and len(rows[-1]) == 1 and _simple(rows[-1][0]) and _simple(chart):
            rows[-1].append(chart)
        elif any(len(series.x) for series in chart.series):
            rows.append([chart])
    return [Pictures(row, halves=len(row) == 1 and _simple(row[0]) and _all_bars(row[0])) for row in rows]


def cut(text: str) -> str:
    """A cell must fit on a page."""
    return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "…"


def _simple(chart: Chart) -> bool:
    across, down = (
        {value for series in chart.series for value in getattr(series, axis) if isinstance(value, str)} for axis in "xy"
    )
    drawn = [series for series in chart.series if len(series.x)]
    return 0 < len(drawn) <= 5 and len(across) <= 6 and len(down) <= 12 and all(s.kind != "span" for s in drawn)


def _all_bars(chart: Chart) -> bool:
    return all(series.kind.endswith("bar") and len(series.x) <= 3 for series in chart.series)


def _figures(network: Network, result: Result) -> Table:
    shown = figures(network, result)
    columns = [
        Column("Figure"),
        Column("This plan", "number"),
        Column(get_model(result.model).baseline_label, "number"),
    ]
    columns += [Column("Change", "number"), Column("What it means", "remark")]
    rows = [[*cells(one.label, one.value, one.base), Cell(one.change, one.verdict), Cell(one.help)] for one in shown]
    filled = [at for at in range(len(columns)) if any(row[at].text for row in rows)]
    return Table([columns[at] for at in filled], [[row[at] for at in filled] for row in rows])


def proof_of(network: Network, result: Result) -> list[Block]:
    model = get_model(result.model)
    term = get_model(result.model).objective_term(result.settings)
    verdict = f"Plans are judged on “{term.label}”. With these data, settings and assumptions,"
    if result.status == "optimal":
        verdict += f" it is proven that no plan beats this one by more than {units.percent(OPTIMAL_GAP)}."
    elif result.bound is None or result.objective is None:
        verdict += " a better plan may exist, as this search proved no limit."
    else:
        most = term.unit.write(abs(result.bound - result.objective), network.options)
        verdict += f" it is proven that no plan beats this one by more than about {most}. More time may narrow this."
    seconds = "under a second" if result.seconds < 1 else f"{units.compact(units.significant(result.seconds))} s"
    check = "A separate check then tested the plan against every rule, and worked out its figures afresh."
    blocks: list[Block] = [
        Paragraph(f"{verdict} The search took {seconds} (method: {model.methods[result.method].label}). {check}")
    ]
    if result.seconds >= 1 and len(result.history) > 2 and result.status != "optimal":
        blocks.append(Pictures([search_chart(network, result)]))
    return blocks


def _tables(network: Network, result: Result) -> list[Block]:
    """A model lists its tables by importance. The first holds the decision itself, so more of it is shown."""
    titles = get_model(result.model).tables
    names = [name for name in titles if len(result.tables.get(name, ()))]
    blocks: list[Block] = [
        result_table(network, result, name, _WHOLE_TABLE if at else _WHOLE_FIRST_TABLE)
        for at, name in enumerate(names[:_MAIN_TABLES])
    ]
    if others := [f"“{titles[name]}”" for name in names[_MAIN_TABLES:]]:
        blocks.append(Paragraph(f"The workbook and the CSV files also have {units.listing(others, 9)}.", quiet=True))
    return blocks


def result_table(network: Network, result: Result, name: str, most_rows: int) -> Table:
    model, whole = get_model(result.model), result.tables[name]
    shown = for_reading(network, result.model, whole, most_rows if len(whole) <= most_rows else _CUT_TABLE)
    written = [_column(model.term(key), shown[key], network.options) for key in shown]
    filled = [(column, texts) for column, texts in written if set(texts) - {"", "–"}]
    note = f"The first {len(shown)} of {len(whole):,} rows. The workbook and the CSV files have them all."
    return Table(
        [column for column, _ in filled],
        [cells(*row) for row in zip(*(texts for _, texts in filled), strict=True)],
        model.tables[name],
        note if len(shown) < len(whole) else "",
    )


def _column(term: Term, values: pd.Series, options: Options) -> tuple[Column, list[str]]:
    if not is_numeric(values):
        texts = ["" if pd.isna(value) else cut(term.unit.write(value, options)) for value in values.tolist()]
        return Column(term.label), texts
    numbers = values.astype(float)
    places, millions = decimals(numbers), (numbers.abs() >= 1e6).any()

    def write(value: float) -> str:
        if not math.isfinite(value):
            return "–"
        if term.unit.style == "share":
            return units.percent(value)
        if millions or 0 < abs(value) < 10**-places:
            return units.compact(value)
        return f"{value:z,.{places}f}".replace("-", "−")

    return Column(column_heading(term, options), "number"), [write(value) for value in numbers]
