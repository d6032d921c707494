"""`hubcore solve`: one plan."""

import argparse
import json
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from hubcore.cli.arguments import EXIT_STATUS, add_request_arguments, make_folder, network_to_work_on, read_settings

if TYPE_CHECKING:
    from hubcore.models.solve import Progress
    from hubcore.network.network import Network
    from hubcore.results.result import Result

_PROGRESS_SECONDS = 2.0
_PRACTICAL_HINT = "Note: This is the published basis. For real routes, costs and rules, add --option basis=practical."


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("solve", help="solve one model on a network")
    add_request_arguments(parser, "write the result, tables, maps and reports here")
    parser.add_argument("--program", choices=["lp", "mps"], help="with --out, also write the integer program")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from hubcore.errors import InputError
    from hubcore.models.registry import get_model
    from hubcore.models.solve import solve_with

    if arguments.program and not arguments.out:
        raise InputError("--program needs --out DIR, the folder to write it to.")
    settings, network = read_settings(arguments.set), network_to_work_on(arguments)
    make_folder(arguments.out)
    if get_model(arguments.model).on_its_basis(network).options.basis is None and network.geographic:
        print(_PRACTICAL_HINT, file=sys.stderr)
    with stop_on_interrupt() as stop:
        limits = arguments.method, arguments.time_limit, _progress_printer(), stop
        result = solve_with(arguments.model, network, settings, *limits)
    print(json.dumps(result.to_dict(), allow_nan=False) if arguments.json else _describe(network, result), flush=True)
    if arguments.out:
        from hubcore.present.exports.files import program_file, write_exports

        written = write_exports(network, result, arguments.out)
        if arguments.program and result.has_plan:
            written.append(arguments.out / f"program.{arguments.program}")
            written[-1].write_bytes(program_file(network, result, arguments.program))
        print(f"Wrote {', '.join(path.name for path in written)} to {arguments.out}", file=sys.stderr)
    return EXIT_STATUS[result.status]


@contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl+C ends the search and keeps its best plan. A second ends the program."""
    stop, before = threading.Event(), signal.getsignal(signal.SIGINT)

    def interrupted(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, before)

    signal.signal(signal.SIGINT, interrupted)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)


def _progress_printer() -> "Callable[[Progress], None]":
    due = _PROGRESS_SECONDS

    def report(progress: "Progress") -> None:
        nonlocal due
        if progress.seconds >= due:
            due = progress.seconds + _PROGRESS_SECONDS
            plan = "no plan yet" if progress.objective is None else f"best plan {progress.objective:,.6g}"
            gap = "" if progress.gap is None else f", gap {progress.gap:.2%}"
            print(f"{progress.seconds:4.0f} s: {plan}{gap}", file=sys.stderr)

    return report


def _describe(network: "Network", result: "Result") -> str:
    from hubcore.models.registry import get_model
    from hubcore.present.figures import figures

    lines = [result.decision, f"{result.proof} ({result.seconds:.2f} s)"]
    if result.has_plan:
        model = get_model(result.model)
        rows = [("", "This plan", model.baseline_label, "")]
        rows += [(row.label, row.value, row.base, row.change) for row in figures(network, result, model.headline)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["", *("   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)]
        lines += ["", "Assumptions", *(f"- {note}" for note in result.assumptions)]
    return "\n".join(lines)
