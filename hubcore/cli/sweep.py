"""`hubcore sweep`: a plan for every combination of some settings' values."""

import argparse
import json
import sys
from typing import Any

from hubcore.cli.arguments import (
    EXIT_STATUS,
    add_request_arguments,
    add_worker_arguments,
    make_folder,
    network_to_work_on,
    read_settings,
    read_values,
    split_pair,
)
from hubcore.errors import InputError


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("sweep", help="solve over a range of settings")
    add_request_arguments(parser, "keep each result here as it arrives; the same command then resumes")
    parser.add_argument("--vary", action="append", required=True, metavar="KEY=V1,V2,...", help="may be repeated")
    add_worker_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from hubcore.present.charts.sweeps import SweepView
    from hubcore.reading.writing import csv_bytes
    from hubcore.studies.cluster import on_cluster
    from hubcore.studies.pool import core_count
    from hubcore.studies.request import Request
    from hubcore.studies.store import write_atomically
    from hubcore.studies.sweep import Sweep, on_processes, run_sweep

    if arguments.workers is not None and arguments.workers < 1:
        raise InputError("--workers must be at least 1.")
    vary: dict[str, list[Any]] = {}
    for key, text in (split_pair(pair, "--vary") for pair in arguments.vary):
        vary.setdefault(key, []).extend(read_values(text))
    sweep = Sweep(Request(arguments.model, read_settings(arguments.set), arguments.method, arguments.time_limit), vary)
    runner = on_cluster(arguments.scheduler) if arguments.scheduler else on_processes(arguments.workers or core_count())
    network = network_to_work_on(arguments)
    make_folder(arguments.out)
    results = run_sweep(network, sweep, runner, arguments.out and arguments.out / "points", _print_progress)
    for point, result in zip(sweep.points, results, strict=True):
        if result.status == "failed":
            print(f"{json.dumps(point)} failed: {result.decision}", file=sys.stderr)
    view = SweepView(network, sweep, results)
    listed = json.dumps([result.to_dict() for result in results], allow_nan=False)
    print(listed if arguments.json else view.text(), flush=True)
    if arguments.out:
        write_atomically(arguments.out / "sweep.json", listed.encode())
        write_atomically(arguments.out / "sweep.csv", csv_bytes(view.data()))
    return min(EXIT_STATUS[result.status] for result in results)


def _print_progress(done: int, total: int) -> None:
    print(f"{done} of {total} points solved", file=sys.stderr, flush=True)
