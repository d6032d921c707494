"""The cost sheet in the planner's words, for the Data page, reports and the manual."""

from dataclasses import dataclass

from hubcore.network.costs.editions import Figure
from hubcore.network.costs.entries import ENTRIES, StatedCosts
from hubcore.network.costs.sheet import CostSheet
from hubcore.network.options import Options
from hubcore.results import units
from hubcore.results.result import Result
from hubcore.results.units import Unit


@dataclass(frozen=True)
class CostRow:
    name: str
    label: str
    help: str
    value: float
    written: str
    unit: str
    range: str
    source: str
    confirmed: bool


def unit_of(name: str) -> Unit:
    template = ENTRIES[name].unit
    if template == "%":
        return units.SHARE
    return Unit(template, "money" if template.startswith("{currency}") else "number")


def cost_rows(sheet: CostSheet, options: Options) -> list[CostRow]:
    rows = []
    for name, entry in ENTRIES.items():
        figure, value, unit = sheet.defaults[name], getattr(sheet, name), unit_of(name)
        write = units.percent if unit.style == "share" else units.compact
        rows.append(
            CostRow(
                name,
                entry.label,
                StatedCosts.model_fields[name].description or "",
                value,
                unit.write(value, options),
                unit.label(options),
                f"{write(figure.low)} to {write(figure.high)}",
                _source(figure) if value == figure.value else "Your own figure",
                name in sheet.confirmed,
            )
        )
    return rows


def _source(figure: Figure) -> str:
    return f"{figure.source} ({figure.year})" if figure.year else figure.source


def assumed_in_words(assumed: int, total: int) -> str:
    if not assumed:
        return "Every cost behind this is confirmed"
    if assumed == total:
        return "The one cost behind this is an assumption" if total == 1 else f"All {total} costs are still assumptions"
    return f"{assumed} of {total} costs {'is still an assumption' if assumed == 1 else 'are still assumptions'}"


def assumed_costs_of(result: Result) -> str:
    """Empty where no cost of the sheet drives the plan."""
    return assumed_in_words(len(result.assumed_costs), len(result.sheet_costs)) if result.sheet_costs else ""
