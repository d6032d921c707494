"""`hubcore plan`: the business case."""

import argparse
import json
import sys
from typing import TYPE_CHECKING, Any

from hubcore.cli.arguments import (
    EXIT_STATUS,
    add_reading_arguments,
    add_solving_arguments,
    add_worker_arguments,
    make_folder,
    network_to_work_on,
    read_settings,
)
from hubcore.cli.solve import stop_on_interrupt

if TYPE_CHECKING:
    from hubcore.network.network import Network
    from hubcore.present.reports.document import Table
    from hubcore.studies.business_case.case import BusinessCase


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("plan", help="make the business case: whether to build, where, and what it returns")
    add_reading_arguments(parser)
    add_solving_arguments(parser, "write the report, the workbook and the map here")
    add_worker_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from hubcore.studies.business_case.plan import plan_with

    settings, network = read_settings(arguments.set), network_to_work_on(arguments, default_basis="practical")
    make_folder(arguments.out)
    with stop_on_interrupt() as stop:
        limits = arguments.time_limit, arguments.workers, arguments.scheduler, _print_progress, stop
        case = plan_with(network, settings, *limits)
    print(json.dumps(case.to_dict(), allow_nan=False) if arguments.json else _describe(network, case), flush=True)
    if arguments.out:
        from hubcore.present.exports.files import write_exports

        written = write_exports(network, case, arguments.out)
        print(f"Wrote {', '.join(path.name for path in written)} to {arguments.out}", file=sys.stderr)
    return 0 if case.has_plan else EXIT_STATUS[case.status] or EXIT_STATUS["no_plan"]


def _print_progress(done: int, total: int) -> None:
    print(f"{done} of {total} parts of the study solved", file=sys.stderr, flush=True)


def _describe(network: "Network", case: "BusinessCase") -> str:
    from hubcore.present.business_case import tables
    from hubcore.present.business_case.risks import risks
    from hubcore.present.cost_sheet import assumed_in_words

    if not case.has_plan:
        return case.decision
    cards = [[one.label, one.value, one.change] for one in tables.headline(network, case)]
    parts = [
        f"{case.decision}\n{case.services.proof}. {assumed_in_words(len(case.assumed_costs), len(case.sheet_costs))}.",
        _aligned(cards),
        _text(tables.terminals(network, case)) if case.open else "",
        _text(tables.today_and_plan(network, case)),
        tables.spend_check(network, case),
        "\n".join(["What could make this wrong", *(f"- {risk}" for risk in risks(network, case))]),
        "\n".join(["Assumptions", *(f"- {note}" for note in case.assumptions)]),
    ]
    return "\n\n".join(filter(None, parts))


def _text(table: "Table") -> str:
    return _aligned(
        [[column.heading for column in table.columns], *([cell.text for cell in row] for row in table.rows)]
    )


def _aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
