"""The arguments that `solve` and `sweep` share, and how their values are read."""

import argparse
import json
from pathlib import Path
from typing import Any

from hubcore.errors import InputError, Problem

EXIT_STATUS = {"optimal": 0, "feasible": 0, "failed": 2, "infeasible": 3, "no_plan": 4}


def add_request_arguments(parser: argparse.ArgumentParser, out_help: str) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model's name, as `hubcore list` gives it")
    parser.add_argument("network", metavar="NETWORK", help="a folder, zip or workbook, or a sample's name")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a setting: JSON, or bare text")
    parser.add_argument("--method", default="auto", metavar="NAME", help="default: auto")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each solve; default: the model's own")
    parser.add_argument("--json", action="store_true", help="write strict JSON, and nothing else, to standard output")
    parser.add_argument("--out", type=Path, metavar="DIR", help=out_help)


def split_pair(pair: str, flag: str) -> tuple[str, str]:
    key, equals, value = pair.partition("=")
    if not equals:
        raise InputError(Problem(f"{flag} {pair} has no value.", f"Write it as {flag} {pair}=VALUE."))
    return key.strip(), value.strip()


def read_value(text: str) -> Any:
    try:
        # NaN and Infinity are no JSON, and stay text like any other word.
        return json.loads(text, parse_constant=str)
    except ValueError:
        return text


def read_settings(pairs: list[str]) -> dict[str, Any]:
    return {key: read_value(text) for key, text in (split_pair(pair, "--set") for pair in pairs)}


def read_values(text: str) -> list[Any]:
    """Values between commas. A comma inside a JSON list, object or string belongs to that value."""
    values, rest = [], text.strip()
    while rest:
        end = 0
        if rest[0] in '[{"':
            try:
                end = json.JSONDecoder().raw_decode(rest)[1]
            except ValueError:
                raise InputError(
                    Problem(f"{rest} is not JSON.", "Close each bracket, and put ids in quotes.")
                ) from None
        tail, _, after = rest[end:].partition(",")
        values.append(read_value((rest[:end] + tail).strip()))
        rest = after.strip()
    return values


def make_folder(folder: Path | None) -> None:
    """Before solving, so that no work is lost to a folder that cannot be made."""
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
