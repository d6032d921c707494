"""`hubcore list` and `hubcore compile`: what is installed, and making it ready."""

import argparse
import sys
from typing import Any


def add_parser(subparsers: Any) -> None:
    listing = subparsers.add_parser("list", help="list the models and samples, or one model's settings and methods")
    listing.add_argument("model", nargs="?", metavar="MODEL", help="the model to describe")
    listing.set_defaults(run=_list)
    help_ = "compile the solvers now, and not on first use"
    subparsers.add_parser("compile", help=help_).set_defaults(run=_compile)


def _list(arguments: argparse.Namespace) -> int:
    from hubcore.models.registry import MODELS, get_model
    from hubcore.reading.samples import sample_labels

    if arguments.model:
        model = get_model(arguments.model)
        declared = model.settings.declarations()
        sections = {
            "Settings": {name: f"{entry.label}. {entry.help}" for name, entry in declared.items()},
            "Methods": {name: method.help for name, method in model.methods.items()},
        }
    else:
        sections = {"Models": {name: entry.title for name, entry in MODELS.items()}, "Samples": sample_labels()}
    for title, rows in sections.items():
        print(title, *(f"  {name:24}{text}" for name, text in rows.items()), sep="\n")
    return 0


def _compile(arguments: argparse.Namespace) -> int:
    from hubcore.models.kernels import compile_kernels, kernels_compiled

    if not kernels_compiled():
        print("Compiling the solvers. This happens once, and takes a minute or two.", file=sys.stderr)
        compile_kernels()
    return 0
