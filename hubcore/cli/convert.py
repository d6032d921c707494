"""`hubcore convert`: read files as they were saved, and write a clean network."""

import argparse
import sys
from pathlib import Path
from typing import Any

from hubcore.cli.arguments import add_reading_arguments, examined, keep_sources_safe
from hubcore.errors import InputError


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("convert", help="write a network as clean files, aggregated to zones if you wish")
    add_reading_arguments(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="PATH", help="a folder, a .zip or an .xlsx")
    parser.add_argument("--zones", type=int, metavar="N", help="aggregate to this many zones")
    parser.add_argument("--merge-sites", action="store_true", help="merge terminals and candidates into the zones too")
    parser.add_argument("--members", type=Path, metavar="FILE", help="write each node's zone to this CSV file")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from hubcore.network.aggregation import aggregate
    from hubcore.reading.writing import csv_bytes, write_network

    if arguments.zones is None and (arguments.members or arguments.merge_sites):
        raise InputError("--members and --merge-sites need --zones N.")
    keep_sources_safe(arguments)
    reading = examined(arguments)
    if told := str(reading.understood):
        print(told, end="\n\n", file=sys.stderr)
    network = reading.checked()
    if arguments.zones is not None:
        aggregation = aggregate(network, arguments.zones, keep_sites=not arguments.merge_sites)
        network = aggregation.network
        print(aggregation)
    write_network(network, arguments.out)
    if arguments.members:
        arguments.members.write_bytes(csv_bytes(aggregation.zones))
    print(f"Wrote {network.description} to {arguments.out}")
    return 0
