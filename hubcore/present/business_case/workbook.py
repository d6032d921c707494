"""A business case as a workbook whose cash flows and returns are live formulas on its assumptions."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import xlsxwriter

from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.present.business_case import tables
from hubcore.present.business_case.report import case_title
from hubcore.present.business_case.risks import risks
from hubcore.present.exports.workbook import PROSE, Sheet, settings_sheet, table_sheet
from hubcore.present.reports.document import MUTED, Table
from hubcore.present.reports.plan import data_sources
from hubcore.results import palette
from hubcore.studies.business_case.case import BusinessCase

# Rows for this many years are there from the start, so that a longer horizon needs no copying.
_YEARS_READY = 60
_WHOLE, _SHARE = {"num_format": "#,##0"}, {"num_format": "0.0%"}
_INPUT = {"bg_color": "#FFF6DD", "border": 1, "border_color": "#E1E5E9"}
_WHOLE_COLUMNS = ("npv", "lifts", "break_even", "exports", "imports", "investment", "upkeep", "cost", "co2", "margin")
_FLOWS = "'Cash flows'!"


def case_workbook(network: Network, case: BusinessCase) -> bytes:
    buffer, last = io.BytesIO(), max(case.settings["years"], _YEARS_READY) + 2
    with xlsxwriter.Workbook(buffer, {"constant_memory": True}) as book:
        book.set_properties({"title": case_title(network)})
        _summary(book, network, case, last)
        _assumptions(book, network, case, last - 2)
        _cash_flows(book, network, case, last)
        _volumes(book, case)
        _study_sheets(book, network, case)
        for name in get_model(case.services.model).tables:
            if name in case.services.tables:
                table_sheet(book, network, case.services, name)
        settings_sheet(book, network, case.services)
    return buffer.getvalue()


def _summary(book: Any, network: Network, case: BusinessCase, last: int) -> None:
    sheet, currency = Sheet.add(book, "Summary", (36, 20, 90)), network.options.currency
    sheet.cells.hide_gridlines(2)
    title, large, quiet = sheet.looks({"bold": True, "font_color": palette.BLUE}, {"bold": True}, {"font_color": MUTED})
    lines = [(case_title(network), title), (case.decision, large)]
    lines.append(("The figures below follow the sheet Assumptions. The sentence above does not.", quiet))
    for row, (text, look) in enumerate(lines):
        sheet.row(row, [text], [look])
    sheet.heading(4, ["Figure", "Value", "What it means"], (False, True, False))

    def column(letter: str, first: int = 2) -> str:
        return f"{_FLOWS}{letter}{first}:{letter}{last}"

    owing = f"SUMPRODUCT(MAX(({column('G')}<0)*({column('A')}+1)))"
    payback = f"{owing}-1-INDEX({column('G')},{owing})/INDEX({column('F')},{owing}+1)"
    benefits = f"SUMPRODUCT({column('D')}+{column('J')},{column('H')})"
    costs = f"SUMPRODUCT({column('C')}+{column('E')},{column('H')})"
    npv, irr = f"{_FLOWS}F2+NPV(interest_rate,{column('F', 3)})", f"IRR({column('F')},{case.irr or 0.1:.4f})"
    decimal = {"num_format": "0.00"}
    rows = [
        (f"Investment ({currency})", "investment", case.investment, _WHOLE, "Paid in year 0."),
        (f"Net present value ({currency})", npv, case.npv, _WHOLE, "Carbon is not in it."),
        ("Internal rate of return", irr, case.irr, _SHARE, "None where nothing is invested or repaid."),
        ("Payback (years)", f"IF({owing}=0,NA(),{payback})", case.payback_years, decimal, "Not discounted."),
        ("Benefit-cost ratio", f"{benefits}/{costs}", case.benefit_cost_ratio, decimal, "Carbon counts, at its price."),
    ]
    for row, (label, formula, value, look, meaning) in enumerate(rows, 5):
        plain, number, remark = sheet.looks(
            {}, look | {"bold": True, "align": "right"}, {"font_color": MUTED, "indent": 1}
        )
        sheet.row(row, [label, None, meaning], [plain, number, remark])
        sheet.cells.write_formula(row, 1, f'=IFERROR({formula},"none")', number, "none" if value is None else value)
    sheet.row(11, ["Three things that could make this wrong"], [large])
    for row, risk in enumerate(risks(network, case), 12):
        sheet.row(row, [risk], [None])


def _assumptions(book: Any, network: Network, case: BusinessCase, most_years: int) -> None:
    sheet, settings, currency = (
        Sheet.add(book, "Assumptions", (36, 22, 22, 14, 90)),
        case.settings,
        network.options.currency,
    )
    sheet.heading(0, ["Change these", "Value", "", "", ""], (False, True, False, False, False))
    inputs = [
        ("interest_rate", "Interest rate", settings["interest_rate"], {"num_format": "0.00%"}),
        ("horizon", f"Years (up to {most_years})", settings["years"], _WHOLE),
        ("growth_rate", "Growth a year", settings["growth"], {"num_format": "0.00%"}),
        ("ramp_up", "Ramp-up (years)", settings["ramp_up"], {"num_format": "0.0"}),
        ("freight_level", "Freight, against the plan's", 1.0, _SHARE),
        ("investment", f"Investment ({currency})", case.investment, _WHOLE),
        ("upkeep", f"Upkeep ({currency} a year)", case.upkeep, _WHOLE),
    ]
    for row, (name, label, value, look) in enumerate(inputs, 1):
        sheet.row(row, [label, value], sheet.looks({}, look | _INPUT))
        book.define_name(name, f"=Assumptions!$B${row + 1}")
    sheet.cells.data_validation(
        2, 1, 2, 1, {"validate": "integer", "criteria": "between", "minimum": 1, "maximum": most_years}
    )
    sheet.row(
        9, ["The costs below shaped the trains. Changing them needs a new plan."], sheet.looks({"font_color": MUTED})
    )
    row = _write_table(sheet, 10, tables.cost_sheet(network, case))
    for at, note in enumerate([*case.assumptions, *data_sources(network)], row + 1):
        sheet.row(at, [note], [None])


def _cash_flows(book: Any, network: Network, case: BusinessCase, last: int) -> None:
    assert case.cash_flows is not None and case.volumes is not None
    solved = f"'Solved volumes'!$A$2:$E${len(case.volumes) + 2}"

    def interpolated(value: int) -> str:
        return f"VLOOKUP(B#,{solved},{value})+(B#-VLOOKUP(B#,{solved},1))*VLOOKUP(B#,{solved},{value + 1})"

    currency, running = network.options.currency, "AND(A#>0,A#<=horizon)"
    columns = {
        "volume": ("Freight", f"IF({running},freight_level*(1+growth_rate)^(A#-1)*MIN(1,A#/MAX(ramp_up,1)),0)", _SHARE),
        "investment": (f"Investment ({currency})", "IF(A#=0,investment,0)", _WHOLE),
        "saving": (f"Saving ({currency})", interpolated(2), _WHOLE),
        "upkeep": (f"Upkeep ({currency})", f"IF({running},upkeep,0)", _WHOLE),
        "net": (f"Net cash ({currency})", "D#-E#-C#", _WHOLE),
        "cumulative": (f"Cumulative ({currency})", "SUM(F$2:F#)", _WHOLE),
        "discount_factor": ("Discount factor", "IF(A#<=horizon,(1+interest_rate)^-A#,0)", {"num_format": "0.0000"}),
        "present_value": (f"Present value ({currency})", "F#*H#", _WHOLE),
        "carbon_value": (f"Carbon avoided, not cash ({currency})", interpolated(4), _WHOLE),
    }
    sheet = Sheet.add(book, "Cash flows", (8, *[18] * len(columns)))
    sheet.cells.set_row(0, 32)
    sheet.heading(0, ["Year", *(heading for heading, _, _ in columns.values())], [True] * (len(columns) + 1))
    sheet.cells.freeze_panes(1, 1)
    looks = sheet.looks(*(look for _, _, look in columns.values()))
    known = (
        case.cash_flows.reindex(range(last - 1)).assign(cumulative=lambda table: table["cumulative"].ffill()).fillna(0)
    )
    for year in range(last - 1):
        sheet.cells.write_number(year + 1, 0, year)
        for at, (key, (_, formula, _)) in enumerate(columns.items()):
            sheet.cells.write_formula(
                year + 1, at + 1, f"={formula.replace('#', str(year + 2))}", looks[at], known[key][year]
            )


def _volumes(book: Any, case: BusinessCase) -> None:
    """What the new terminals save at each volume that was solved, with the slope on to the next. The last runs on."""
    assert case.volumes is not None
    sheet = Sheet.add(book, "Solved volumes", [22] * 5)
    sheet.heading(0, ["Freight", "Saving a year", "Its slope", "Carbon avoided a year", "Its slope"], [True] * 5)
    volume, saving, carbon = (np.r_[0, case.volumes[key]] for key in ("volume", "saving", "carbon_value"))
    slopes = [np.diff(values) / np.diff(volume) for values in (saving, carbon)]
    columns = volume, saving, np.r_[slopes[0], slopes[0][-1]], carbon, np.r_[slopes[1], slopes[1][-1]]
    looks = sheet.looks(_SHARE, *[_WHOLE] * 4)
    for row, values in enumerate(np.column_stack(columns).tolist(), 1):
        sheet.row(row, values, looks)


def _study_sheets(book: Any, network: Network, case: BusinessCase) -> None:
    for title, table in (
        ("New terminals", case.terminals),
        ("Drivers", case.drivers),
        ("Other sites", case.alternatives),
        ("Scenarios", case.scenarios),
        ("Carbon", case.carbon),
    ):
        if table is None or table.empty:
            continue
        sheet = Sheet.add(book, title, [22] * len(table.columns))
        sheet.heading(
            0, [key.replace("_", " ").capitalize().replace("Npv", "NPV").replace("Co2", "CO₂") for key in table]
        )
        looks = sheet.looks(*(_WHOLE if key.startswith(_WHOLE_COLUMNS) else PROSE for key in table))
        for row, values in enumerate(table.to_dict("split")["data"], 1):
            sheet.row(
                row, [", ".join(network.names_of(one)) if isinstance(one, list) else one for one in values], looks
            )


def _write_table(sheet: Sheet, first: int, table: Table) -> int:
    """Gives the row after it."""
    numeric: Sequence[bool] = [column.kind == "number" for column in table.columns]
    sheet.heading(first, [column.heading for column in table.columns], numeric)
    looks = sheet.looks(*({"align": "right" if right else "left", "indent": 1} for right in numeric))
    for row, cells in enumerate(table.rows, first + 1):
        sheet.row(row, [cell.text for cell in cells], looks)
    return first + len(table.rows) + 1
