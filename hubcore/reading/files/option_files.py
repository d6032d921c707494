"""Read network.toml, or the sheet that takes its place in a workbook."""

import json
import re
import tomllib
from typing import Any

from hubcore.errors import InputError, Problem
from hubcore.network.schema import OPTIONS_SHEET
from hubcore.reading.choices import merged
from hubcore.reading.files.grid import Grid


def toml_options(file: str, content: bytes) -> dict[str, Any]:
    text = content.decode().replace("\r\n", "\n").replace("\r", "\n")
    try:
        # Text copied from a web page brings no-break spaces along.
        return tomllib.loads(re.sub(r"(?m)^([\w.\xa0 ]*=[\xa0 ]*)", lambda key: key[0].replace("\xa0", " "), text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        message = f"This is not valid TOML: {str(error).partition(' (at ')[0]}."
        remedy = 'Write key = value, with text in "straight quotes".'
        raise InputError(Problem(message, remedy, file, int(line[1]) if line else text.count("\n") + 1)) from None


def holds_options(grid: Grid) -> bool:
    header = [text.casefold() for text in grid.row(0)[:2]] if len(grid.rows) else []
    return grid.title.casefold() == OPTIONS_SHEET and header == ["option", "value"]


def sheet_options(grid: Grid) -> dict[str, Any]:
    """Rows of a dotted key and a value, which is JSON for a model's setting."""
    options: dict[str, Any] = {}
    for position in range(1, len(grid.rows)):
        key, text = grid.row(position)[:2]
        value = json_or_text(text) if key == "format" or key.startswith(("settings.", "published_settings.")) else text
        options = merged(options, nested(key.split(".", 2), value))
    return options


def json_or_text(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def nested(path: list[str], value: Any) -> dict[str, Any]:
    return {path[0]: nested(path[1:], value) if path[1:] else value}
