"""A model's integer program as an LP or MPS file, for another solver."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

import numpy as np

from hubcore.errors import Infeasible, InputError, Problem
from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.results.result import Result
from hubcore.solving.control import Control, Stopped
from hubcore.solving.formulation import to_program
from hubcore.solving.highs import load
from hubcore.solving.program import Program

_BUILD_SECONDS = 120.0
_CONSTANT = "objective_constant"
_REMEDY = "Use fewer candidates, or a network aggregated to zones."
_MISREAD = re.compile(r"[\d.]|inf|nan|e\d|[a-z]+$", re.IGNORECASE)


def write_program(network: Network, result: Result, kind: Literal["lp", "mps"]) -> bytes:
    """HiGHS writes the file, in the plain form that CBC and GLPK read as it does."""
    model = get_model(result.model)
    settings = model.resolve(network, result.settings)
    control: Control[Any] = Control(model.maximize(settings), _BUILD_SECONDS)
    try:
        with control.watching():
            problem = model.program(model.case(network, settings), control)
            program, columns = to_program(problem, control)
    except Infeasible as reason:
        raise InputError(Problem("There is no program to write, as no plan exists.", str(reason))) from None
    except (Stopped, MemoryError):
        raise InputError(Problem("The integer program is too large to write.", _REMEDY)) from None
    negated = kind == "mps" and program.maximize
    highs = load(_portable(program, negated))
    highs.passColName(len(program.cost), _CONSTANT)
    for name, column in columns.items():
        highs.passColName(column, _readable(name))
    for row, constraint in enumerate(problem.constraints()):
        highs.passRowName(row, _readable(constraint.name or f"row_{row}"))
    highs.passRowName(len(program.row_lower), f"{_CONSTANT}_is_one")
    with TemporaryDirectory() as folder:
        path = Path(folder) / f"program.{kind}"
        highs.writeModel(str(path))
        text = path.read_bytes().replace(b"\r\n", b"\n")
    return _plain_lp(text) if kind == "lp" else _plain_mps(text, negated)


def _portable(program: Program, negated: bool) -> Program:
    """Readers drop the objective's constant, refuse it or turn its sign, so it is the cost of a variable fixed at 1.

    GLPK refuses a row with no terms and a program with no rows, so that variable also fills those.
    """
    sign, count = -1 if negated else 1, len(program.row_lower)
    empty = ~np.isin(np.arange(count), program.rows)
    rows = np.append(np.flatnonzero(empty), count)
    return Program(
        cost=sign * np.append(program.cost, program.offset),
        lower=np.append(program.lower, 1.0),
        upper=np.append(program.upper, 1.0),
        integer=np.append(program.integer, False),
        row_lower=np.append(program.row_lower + empty, 1.0),
        row_upper=np.append(program.row_upper + empty, 1.0),
        starts=np.append(program.starts, len(program.rows) + len(rows)).astype(np.int32),
        rows=np.append(program.rows, rows).astype(np.int32),
        values=np.append(program.values, np.ones(len(rows))),
        maximize=program.maximize and not negated,
    )


def _plain_lp(text: bytes) -> bytes:
    """CBC takes `bin` and `gen` for variables, and then solves with no integers. GLPK needs a term to optimize."""
    text = re.sub(rb"(?m)^(?:bin|gen|semi)\n(?! )", b"", text)
    text = text.replace(b"\nbin\n", b"\nbinary\n").replace(b"\ngen\n", b"\ngeneral\n")
    return re.sub(rb"(?m)^ obj: *$(?=\nst$)", f" obj: 0 {_CONSTANT}".encode(), text)


def _plain_mps(text: bytes, negated: bool) -> bytes:
    """MPS has no common way to maximize: GLPK refuses OBJSENSE, and CBC ignores it. FREE tells CBC the layout."""
    note = b"* The model maximizes. This file minimizes the negative of its objective.\n" if negated else b""
    return note + b"NAME hubcore FREE\n" + text.partition(b"\n")[2]


def _readable(name: str) -> str:
    """An LP reader may take a bare word for a keyword, and the start of `inflow` for infinity."""
    return f"_{name}" if _MISREAD.match(name) else name
