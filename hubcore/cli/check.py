"""`hubcore check`: what was read, assumed and wrong."""

import argparse
import json
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from hubcore.cli.arguments import add_reading_arguments, examined

if TYPE_CHECKING:
    from hubcore.network.network import Network
    from hubcore.reading.reader import Reading


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("check", help="say what was read, assumed and wrong in a network's files")
    add_reading_arguments(parser)
    parser.add_argument("--json", action="store_true", help="write one JSON object to standard output")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    reading = examined(arguments)
    print(json.dumps(_report(reading), allow_nan=False) if arguments.json else _describe(reading))
    return 0 if reading.network else 2


def _report(reading: "Reading") -> dict[str, Any]:
    from hubcore.network.schema import TABLES

    network = reading.network
    return {
        "ok": network is not None,
        "options": network and _options(network),
        "fingerprint": network and network.fingerprint,
        "tables": network and {name: len(network.table(name)) for name in TABLES if network.has(name)},
        "files": [
            {"file": sheet.file, "table": sheet.table, "layout": "matrix" if sheet.matrix else "rows"}
            | {"header_row": sheet.header_row, "rows": sheet.row_count, "columns": sheet.columns}
            for sheet in reading.sheets
        ],
        "understood": _understood(reading),
        "assumptions": network.distance_assumptions() if network else [],
        "notices": [asdict(notice) for notice in (*reading.assumed, *reading.notices)],
        "problems": [asdict(problem) for problem in reading.problems],
        "questions": [asdict(question) for question in reading.questions],
    }


def _understood(reading: "Reading") -> dict[str, Any]:
    told = reading.understood
    lists = {"assumed": list(map(str, told.assumed)), "set_aside": list(map(str, told.set_aside))}
    figures = {"shipments": told.shipments, "volume": told.volume, "spend": told.spend}
    return {"summary": told.summary, **figures, **lists, "unknown_places": told.unknown}


def _describe(reading: "Reading") -> str:
    from hubcore.network.checks.findings import counted

    network = reading.network
    sections: dict[str, list[Any]] = {
        "Read": [f"{sheet.file}: {sheet.description}" for sheet in reading.sheets],
        "Distances": network.distance_assumptions() if network else [],
        "Problems": reading.problems,
    }
    blocks = ["\n".join([title, *(f"- {line}" for line in lines)]) for title, lines in sections.items() if lines]
    blocks[:0] = filter(None, [str(reading.understood)])
    if network is None:
        return "\n\n".join([*blocks, f"The network cannot be used: {counted(len(reading.problems), 'problem')}."])
    return "\n\n".join([*blocks, f"{network.name} can be used: {network.description}."])


def _options(network: "Network") -> dict[str, Any]:
    """With the way in which unlisted distances are found, stated or not."""
    return network.options.plain() | {f"unlisted_{mode}": network.unlisted(mode) for mode in ("road", "rail")}
