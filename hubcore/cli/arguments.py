"""The arguments that the commands share, and how their values are read."""

import argparse
import json
import re
import sys
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hubcore.errors import InputError, Problem

if TYPE_CHECKING:
    from hubcore.network.network import Network
    from hubcore.network.options import Basis
    from hubcore.reading.reader import Reading

_BARE = re.compile(r'\[[^][{}"]*\]|\{[^][{}"]*\}')
EXIT_STATUS = {"optimal": 0, "feasible": 0, "failed": 2, "infeasible": 3, "no_plan": 4}


def add_request_arguments(parser: argparse.ArgumentParser, out_help: str) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model's name, as `hubcore list` gives it")
    add_reading_arguments(parser)
    parser.add_argument("--method", default="auto", metavar="NAME", help="default: auto")
    add_solving_arguments(parser, out_help)


def add_solving_arguments(parser: argparse.ArgumentParser, out_help: str) -> None:
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a setting: JSON, or bare text")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each solve; default: the model's own")
    parser.add_argument("--json", action="store_true", help="write strict JSON, and nothing else, to standard output")
    parser.add_argument("--out", type=Path, metavar="DIR", help=out_help)


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="local processes; default: one a core")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, in place of local processes")


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("network", nargs="+", metavar="NETWORK", help="a folder, zip, workbook, files or a sample")
    pairs: dict[str, Any] = {"action": "append", "default": [], "metavar": "KEY=VALUE"}
    parser.add_argument("--read", **pairs, help="a choice of [read] in network.toml, such as decimal=comma")
    parser.add_argument("--option", **pairs, help="another key of network.toml, such as distance_unit=km")


def examined(arguments: argparse.Namespace, default_basis: "Basis | None" = None) -> "Reading":
    from hubcore.reading.reader import examine_source

    choices, options = _nested(arguments.read, "--read"), _nested(arguments.option, "--option")
    return examine_source(arguments.network, choices, options, default_basis=default_basis, progress=_show_progress)


def _show_progress(share: float, step: str) -> None:
    print(f"{share:4.0%} {step}", file=sys.stderr)


def _nested(pairs: list[str], flag: str) -> dict[str, Any]:
    """Keys are dotted as in TOML, such as keep.mode or files."my flows.csv".period."""
    from hubcore.reading.choices import merged
    from hubcore.reading.files.option_files import nested

    values: dict[str, Any] = {}
    for key, text in (split_pair(pair, flag) for pair in pairs):
        try:
            table = tomllib.loads(f"{key} = 0")
        except tomllib.TOMLDecodeError:
            remedy = """Put a name with dots or spaces in quotes: 'files."my flows.csv".period=week'."""
            raise InputError(Problem(f"{flag} cannot read the key {key}.", remedy)) from None
        path = []
        while isinstance(table, dict):
            ((name, table),) = table.items()
            path.append(name)
        values = merged(values, nested(path, read_value(text)))
    return values


def network_to_work_on(arguments: argparse.Namespace, default_basis: "Basis | None" = None) -> "Network":
    """Read the network and print its notices."""
    keep_sources_safe(arguments)
    network = examined(arguments, default_basis).checked()
    for notice in network.notices:
        print(f"Note: {notice}", file=sys.stderr)
    return network


def keep_sources_safe(arguments: argparse.Namespace) -> None:
    """Refuse an `--out` that could overwrite the network's files or mix with them."""
    for source in (Path(source).resolve() for source in arguments.network if arguments.out and Path(source).exists()):
        like_an_export = source.suffix.casefold() == ".csv" or source.stem.casefold() == "plan"
        if arguments.out.resolve() in (source, source.parent if like_an_export else source):
            remedy = "Write to a folder of its own, so that your files stay as they are."
            raise InputError(Problem(f"--out {arguments.out} is where the network is read from.", remedy))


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
        return _without_quotes(text)


def _without_quotes(text: str) -> Any:
    """[ATL,DAL] and {ATL:small}: shorter to type, and what Windows PowerShell makes of the same in quotes."""
    if not _BARE.fullmatch(text):
        return text
    items = [item.strip() for item in text[1:-1].split(",")]
    if text[0] == "[":
        return items
    pairs = [item.partition(":") for item in items]
    return {key.strip(): read_value(value.strip()) for key, _, value in pairs} if all(p[1] for p in pairs) else text


def read_settings(pairs: list[str]) -> dict[str, Any]:
    return {key: read_value(text) for key, text in (split_pair(pair, "--set") for pair in pairs)}


def read_values(text: str) -> list[Any]:
    """Values between commas. A comma inside a JSON list, object or string belongs to that value."""
    values, rest = [], text.strip()
    while rest:
        end = 0
        if bare := _BARE.match(rest):
            end = bare.end()
        elif rest[0] in '[{"':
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
