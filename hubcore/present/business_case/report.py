"""What the report of a business case says. Its first page stands alone; assumptions and the proof come last."""

import math
from dataclasses import replace

from hubcore.network.network import Network
from hubcore.present.business_case import charts, tables
from hubcore.present.business_case.risks import nearest_corridor, risks
from hubcore.present.cost_sheet import assumed_in_words
from hubcore.present.reports.document import Block, Bullets, Cards, Document, Map, Paragraph, Pictures, Section
from hubcore.present.reports.plan import data_sources, paper_for, plan_layout, proof_of, result_table, settings_table
from hubcore.results import units
from hubcore.studies.business_case.case import BusinessCase

TITLE = "Business case"
QUESTION = "Should we build, where, what does it return, and what would have to be true?"
UNFINISHED = "The study was stopped before this part was solved."
NO_SCENARIOS = "The network has no scenarios. Add a scenarios table to test the plan against other futures."
NOTHING_BUILT = "Nothing is built, so no cash changes hands."
_FIRST_PAGE_TERMINALS = 4
_SERVICES_SHOWN = 20
# The printed size of what follows the map on the first page, in millimetres.
_HEADING, _LINE, _ROW, _LETTERS_A_LINE = 16.0, 4.8, 5.6, 100


def case_title(network: Network) -> str:
    return f"{TITLE} · {network.name}"


def case_report(network: Network, case: BusinessCase) -> Document:
    plan = case.services
    sections = [
        *_first_page(network, case),
        Section("Today against the plan", _today(network, case), new_page=True),
        Section("Cash flow", _cash(network, case)),
        Section("What would have to be true", _drivers(network, case)),
        Section(
            "Other sites",
            [
                Paragraph(UNFINISHED)
                if case.alternatives is None
                else tables.alternatives(network, case, case.alternatives)
            ],
        ),
        Section("Scenarios", _scenarios(network, case)),
        Section("Carbon", _carbon(network, case)),
        Section("The terminals and trains", _details(network, case)),
        Section(
            "Assumptions", [tables.cost_sheet(network, case), Bullets([*case.assumptions, *data_sources(network)])]
        ),
        Section("Settings", [settings_table(network, plan)]),
        Section("How good is this plan?", [*proof_of(network, plan), Paragraph(precision(network, case))]),
    ]
    badge = assumed_in_words(len(case.assumed_costs), len(case.sheet_costs))
    sections = [section for section in sections if section.blocks]
    return Document(
        case_title(network), QUESTION, case.decision, badge, not case.assumed_costs, sections, paper_for(network)
    )


def precision(network: Network, case: BusinessCase) -> str:
    doubt = tables.money(network, case.npv_doubt) if (case.npv_doubt or 0) >= 1 else ""
    proven = f"Better trains could add at most {doubt} to the net present value. " if doubt else ""
    return f"{proven}The other sites, drivers and scenarios come from shorter searches, and are not all proven best."


def _first_page(network: Network, case: BusinessCase) -> list[Section]:
    dangers = risks(network, case)
    beneath: list[Block] = [tables.terminals(network, case, _FIRST_PAGE_TERMINALS)] if case.open else []
    leave = _HEADING + sum(_LINE * math.ceil(len(text) / _LETTERS_A_LINE) + 1 for text in dangers)
    leave += _ROW * (min(len(case.open), _FIRST_PAGE_TERMINALS) + 3.5) if case.open else 0
    picture = Pictures([Map(plan_layout(network, case.services))], leave=leave)
    return [
        Section("", [Cards(tables.headline(network, case)), picture, *beneath]),
        Section("Three things that could make this wrong", [Bullets(dangers)]),
    ]


def _today(network: Network, case: BusinessCase) -> list[Block]:
    check = tables.spend_check(network, case)
    return [tables.today_and_plan(network, case), *([Paragraph(check)] if check else [])]


def nearest_to_paying(network: Network, case: BusinessCase) -> str:
    corridor = nearest_corridor(network, case) or "No corridor comes near at these costs and limits."
    return f"{corridor} Try a higher demand level, or a larger share by rail."


def benefit_and_cost(case: BusinessCase) -> str:
    if case.benefit_cost_ratio is None:
        return "There is no benefit-cost ratio, since nothing is spent."
    carbon = "with carbon at its price" if case.settings["carbon_price"] else "with no price on carbon"
    ratio = units.compact(case.benefit_cost_ratio)
    return f"The benefit-cost ratio is {ratio}: savings over investment and upkeep, in today's money and {carbon}."


def _cash(network: Network, case: BusinessCase) -> list[Block]:
    if not case.open or case.cash_flows is None:
        return []
    table = tables.cash_flows(network, case)
    rows = [row for year, row in enumerate(table.rows) if year <= 5 or year % 5 == 0 or year == len(table.rows) - 1]
    note = "The workbook has every year, as live formulas."
    chart = charts.cash_flow_chart(network, case.cash_flows)
    return [Paragraph(benefit_and_cost(case)), Pictures([chart]), replace(table, rows=rows, note=note)]


def _drivers(network: Network, case: BusinessCase) -> list[Block]:
    if case.drivers is None:
        return [Paragraph(UNFINISHED)]
    if case.drivers.empty:
        return (
            [result_table(network, case.services, "near_misses", 10)]
            if len(case.services.tables["near_misses"])
            else []
        )
    return [Pictures([charts.tornado_chart(network, case, case.drivers)]), tables.drivers(network, case.drivers)]


def _scenarios(network: Network, case: BusinessCase) -> list[Block]:
    if case.scenarios is None:
        return [Paragraph(UNFINISHED)]
    return [tables.scenarios(network, case, case.scenarios)] if len(case.scenarios) else []


def _carbon(network: Network, case: BusinessCase) -> list[Block]:
    if case.carbon is None:
        return [Paragraph(UNFINISHED)]
    chart = charts.carbon_chart(network, case.carbon)
    if len(chart.series[0].x) < 2:
        return [Paragraph(chart.caption)]
    return [Pictures([chart]), tables.carbon(network, case, case.carbon)]


def _details(network: Network, case: BusinessCase) -> list[Block]:
    blocks: list[Block] = [tables.terminals(network, case)] if len(case.open) > _FIRST_PAGE_TERMINALS else []
    names = [name for name in ("services", "set_aside") if len(case.services.tables.get(name, ()))]
    return [*blocks, *(result_table(network, case.services, name, _SERVICES_SHOWN) for name in names)]
