"""Write the reference pages of docs/ from the schema, the settings' declarations and the command's parser."""

import argparse
import inspect
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from hubcore.cli import build_parser
from hubcore.models.common.formulas import Formula
from hubcore.models.common.settings import SAME
from hubcore.models.registry import MODELS, get_model
from hubcore.network.costs.editions import EDITIONS, Edition
from hubcore.network.costs.sheet import cost_sheet
from hubcore.network.generate import random_network
from hubcore.network.options import Options
from hubcore.network.schema import TABLES, Column
from hubcore.present.cost_sheet import CostRow, cost_rows

DOCS = Path(__file__).resolve().parent.parent / "docs"
_NOTICE = "<!-- Written by tools/make_reference.py. Change the declarations in the code, and run it again. -->"
_SIGNS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}
_UNITS = Options.model_validate({})


def table(titles: list[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join(
        "| " + " | ".join(str(cell).replace("|", "\\|").replace("$", "\\$") for cell in line) + " |" for line in lines
    )


def code(value: Any) -> str:
    if isinstance(value, tuple | dict) and not value:
        return "empty"
    if isinstance(value, bool):
        return f"`{str(value).lower()}`"
    return "none" if value is None else f"`{value:.12g}`" if isinstance(value, float) else f"`{value}`"


def column_values(column: Column) -> str:
    limits = [
        f"{sign} {limit:g}"
        for sign, limit in (("≥", column.minimum), (">", column.above), ("≤", column.maximum))
        if limit is not None
    ]
    return ", ".join([*map(code, column.choices)] or ["a node's id" if column.kind == "node" else column.kind, *limits])


def file_reference() -> Iterator[str]:
    yield "# File reference"
    yield "Columns in **bold** are required, and extra ones are ignored. [Your data](data.md) says how files are read."
    for schema in TABLES.values():
        yield f"## {schema.name}\n\n{schema.help}"
        rows = [(f"**`{c.name}`**" if c.required else code(c.name), column_values(c), c.help) for c in schema.columns]
        yield table(["Column", "Values", "Meaning"], rows)
    yield '## network.toml\n\nOptional. TOML has no null: for a limit that is off, write `"none"`.'
    fields = Options.model_fields.items()
    yield table(
        ["Key", "Default", "Meaning"],
        [
            (code(name), code(None if name == "costs" else info.default or None), info.description)
            for name, info in fields
        ],
    )


def settings_reference() -> Iterator[str]:
    yield "# Settings and results reference"
    yield (
        "Defaults are in miles, truckloads and dollars, and are converted for a network in kilometres or tons. "
        "Some then follow the data, as each model's page says; a result's `settings` holds what was used. "
        "Shares are fractions here, and percentages on the page."
    )
    for name, entry in MODELS.items():
        model = get_model(name)
        yield f"## {name}\n\n[{entry.title}](models/{name}.md). Default time limit: {model.time_limit:g} s."
        rows, practical = [], model.settings.practical_defaults(random_network(4).with_default_basis("practical"))
        for key, declared in model.settings.declarations().items():
            info = model.settings.model_fields[key]
            limits = [
                f"{sign} {getattr(item, kind):g}"
                for item in info.metadata
                for kind, sign in _SIGNS.items()
                if hasattr(item, kind)
            ]
            unit = {"share": "share", "node": "ids"}.get(declared.unit.style) or declared.unit.label(_UNITS)
            values = [*map(code, declared.choices), unit, *limits, "or none" * model.settings.optional(key)]
            other = practical.get(key, SAME)
            other = "" if other is SAME else other.text if isinstance(other, Formula) else code(other)
            default = "" if other and model.settings.always_on_the_sheet else code(info.default)
            meaning = f"{declared.label}. {declared.help}"
            rows.append((code(key), default, other, ", ".join(filter(None, values)), meaning))
        yield table(["Setting", "Default", "On the practical basis", "Values", "Meaning"], rows)
        yield table(["Method", "What it does"], [(code(key), method.help) for key, method in model.methods.items()])
        yield "Tables: " + ", ".join(f"{code(key)} ({title})" for key, title in model.tables.items()) + "."
        terms = [
            (code(key), f"{term.heading(_UNITS).replace(' (%)', ' (share)')}. {term.help}".strip())
            for key, term in model.terms.items()
        ]
        yield table(["Metric or column", "Meaning"], terms)


def cost_reference() -> Iterator[str]:
    yield "# The cost sheet's figures"
    yield "[The practical basis](practical.md) says how the sheet is used. A year in brackets is that of the prices."
    yield table(
        ["Entry of `[costs]`", "Is"], [(code(row.name), f"{row.label}. {row.help}") for row in _costs(EDITIONS[0])]
    )
    for edition in EDITIONS:
        yield f"## {edition.name} edition"
        rows = [(row.label, row.written, row.range, row.source) for row in _costs(edition)]
        yield table(["Entry", "Default", "Usual range", "Source"], rows)


def _costs(edition: Edition) -> list[CostRow]:
    options = Options.model_validate({"currency": edition.currencies[0], "distance_unit": edition.distance_unit})
    return cost_rows(cost_sheet(None, options), options)


def command_reference() -> Iterator[str]:
    yield "# Command reference\n\n[Scripts](scripts.md) has examples, the JSON output and the exit statuses."
    parser = build_parser()
    commands = next(action for action in parser._actions if isinstance(action, argparse._SubParsersAction))
    helps = {action.dest: action.help for action in commands._choices_actions}
    for name, command in {"": parser, **commands.choices}.items():
        yield f"## {command.prog}\n\n{inspect.cleandoc(helps.get(name) or 'open the dashboard').capitalize()}."
        rows = []
        for action in command._actions:
            if action.dest not in ("help", "version", argparse.SUPPRESS):
                value = "" if action.nargs == 0 else action.metavar or "|".join(action.choices or [action.dest.upper()])
                rows.append((code(" ".join([*action.option_strings, str(value)]).strip()), action.help))
        if rows:
            yield table(["Argument", "Meaning"], rows)


def pages() -> dict[Path, str]:
    parts = {
        "files": file_reference(),
        "settings": settings_reference(),
        "commands": command_reference(),
        "costs": cost_reference(),
    }
    return {DOCS / f"{name}.md": "\n\n".join([_NOTICE, *blocks]) + "\n" for name, blocks in parts.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
