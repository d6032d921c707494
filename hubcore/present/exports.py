"""Every file that a result can become. Listing them is cheap: each format's libraries load when it is made."""

import io
import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

from hubcore.errors import InputError, Problem
from hubcore.models.registry import MODELS, get_model
from hubcore.network.network import Network
from hubcore.results.result import Result

_TABLES_ZIP = "tables.zip"


@dataclass(frozen=True)
class Export:
    """`make` may run in any thread."""

    file: str
    label: str
    help: str
    mime: str
    make: Callable[[], bytes]


def exports(network: Network, result: Result) -> list[Export]:
    """The downloads of a result, the most wanted first. Without a plan there is only the JSON."""
    formats = [
        ("tables.zip", "Tables (CSV)", "A zip with a CSV file for each table.", "application/zip", _tables_zip),
        ("map.html", "Map (HTML)", "The interactive map, in one file that opens offline.", "text/html", _map_html),
        ("result.json", "Result (JSON)", "The whole result, for scripts.", "application/json", _result_json),
    ]
    wanted = formats if result.has_plan else formats[-1:]
    return [Export(file, label, help, mime, partial(make, network, result)) for file, label, help, mime, make in wanted]


def write_exports(network: Network, result: Result, folder: Path) -> list[Path]:
    """Write every export into a folder, with the tables as loose CSV files."""
    makers = {export.file: export.make for export in exports(network, result) if export.file != _TABLES_ZIP}
    makers |= {f"{name}.csv": partial(table_csv, network, result, name) for name in result.tables}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file, make in makers.items():
            (folder / file).write_bytes(make())
    except OSError as error:
        message = f"{error.filename or folder} cannot be written: {error.strerror}."
        raise InputError(Problem(message, "Close the file if it is open, or choose another folder.")) from None
    return [folder / file for file in makers]


def table_csv(network: Network, result: Result, name: str) -> bytes:
    """One table under the column names of the JSON."""
    return result.tables[name].to_csv(index=False).encode("utf-8-sig")


def program_file(network: Network, result: Result, kind: Literal["lp", "mps"]) -> bytes:
    """The integer program for the result's settings. Raises `InputError` where it is too large."""
    from hubcore.present.program_files import write_program

    return write_program(network, result, kind)


def _result_json(network: Network, result: Result) -> bytes:
    return json.dumps(result.to_dict(), ensure_ascii=False, allow_nan=False).encode()


def _tables_zip(network: Network, result: Result) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in result.tables:
            archive.writestr(f"{name}.csv", table_csv(network, result, name))
    return buffer.getvalue()


def _map_html(network: Network, result: Result) -> bytes:
    from hubcore.present.layout import lay_out
    from hubcore.present.webmap import map_html

    layout = lay_out(network, get_model(result.model).scene(network, result))
    return map_html(layout, f"{MODELS[result.model].title}: {network.name}").encode()
