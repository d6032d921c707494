"""A result's figures, tables and settings in the planner's words, for pages, workbooks and reports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from hubcore.models.common.settings import Declaration
from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.network.options import Options
from hubcore.results import palette, units
from hubcore.results.chart import Chart, Series
from hubcore.results.result import Result
from hubcore.results.terms import Term

Verdict = Literal["good", "bad", "neutral"]


@dataclass(frozen=True)
class Figure:
    """`base` and `change` are empty where there is nothing to compare with."""

    label: str
    value: str
    base: str
    change: str
    verdict: Verdict
    help: str
    from_zero: bool = False


def figure(term: Term, value: float | None, base: float | None, options: Options) -> Figure:
    written = term.unit.write(value, options)
    if value is None or base is None:
        return Figure(term.label, written, "", "", "neutral", term.help)
    rise = value - base
    verdict: Verdict = "neutral"
    if abs(rise) <= 1e-9 * max(abs(base), 1.0):
        change = "no change"
    else:
        if term.unit.style == "share":
            size = units.percent(abs(rise)).replace("%", " points")
        elif base > 0 and value >= 0 and term.unit.style != "count" and rise < 10 * base:
            size = units.percent(abs(rise) / base)
        else:
            size = term.unit.write(abs(rise), options)
        change = ("+" if rise > 0 else "−") + size
        if term.better:
            verdict = "good" if (rise > 0) == (term.better == "higher") else "bad"
    return Figure(term.label, written, term.unit.write(base, options), change, verdict, term.help, base == 0 != value)


def figures(network: Network, result: Result, keys: Sequence[str] | None = None) -> list[Figure]:
    """These metrics against the baseline; by default all, the headline ones first."""
    model = get_model(result.model)
    wanted = dict.fromkeys([*model.headline, *result.metrics] if keys is None else keys)
    return [
        figure(model.term(key), result.metrics[key], result.baseline.get(key), network.options)
        for key in wanted
        if key in result.metrics
    ]


def with_names(network: Network, model: str, table: pd.DataFrame) -> pd.DataFrame:
    """The table with names in its node columns."""
    term, names = get_model(model).term, network.labels
    columns = [column for column in table if term(column).unit.style == "node"]
    return table.assign(**{column: table[column].map(names).fillna(table[column]) for column in columns})


def for_reading(network: Network, model: str, table: pd.DataFrame, rows: int) -> pd.DataFrame:
    """The first rows with names, and without a scenario that is the same throughout the table."""
    alike = "scenario" in table and len(table) > 1 and table["scenario"].nunique() == 1
    return with_names(network, model, table.head(rows).drop(columns=["scenario"] if alike else []))


def setting_text(network: Network, declared: Declaration, value: Any) -> str:
    """A setting's value as the page would show it."""
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {setting_text(network, declared, item)}" for key, item in value.items()) or "none"
    if declared.unit.style == "lanes":
        names = network.labels
        return units.listing(f"{names.get(start, start)} → {names.get(end, end)}" for start, end, _ in value) or "none"
    if isinstance(value, list | tuple):
        return ", ".join(setting_text(network, declared, item) for item in value) or "none"
    if value is None:
        return "not set"
    if isinstance(value, str):
        return network.labels.get(value, value) if declared.unit.style == "node" else declared.choices.get(value, value)
    return declared.unit.write(value, network.options)


def setting_rows(network: Network, result: Result) -> list[tuple[str, str]]:
    """The label and value of each setting that bore on the result, the main ones first."""
    declarations = get_model(result.model).settings.declarations()
    return [
        (declared.label, setting_text(network, declared, result.settings[name]))
        for name, declared in sorted(declarations.items(), key=lambda item: item[1].place != "main")
        if name in result.settings and declared.applies(result.settings)
    ]


def search_chart(network: Network, result: Result) -> Chart:
    """How the best plan and the proven limit closed in on each other."""
    model = get_model(result.model)
    history = [*result.history, (result.seconds, result.objective, result.bound)]
    series = []
    for name, at, colour in (("Best plan found", 1, palette.CHOSEN), ("Proven limit", 2, palette.INK)):
        points = [(point[0], point[at]) for point in history if point[at] is not None]
        if points:
            seconds, values = zip(*points, strict=True)
            series.append(Series(name, "step", seconds, values, colour, dashed=at == 2))
    caption = "No plan can be better than the proven limit." if len(series) > 1 else "This method proves no limit."
    return Chart(
        "How the search went",
        "Seconds",
        model.objective_term(result.settings).heading(network.options),
        series,
        caption,
    )
