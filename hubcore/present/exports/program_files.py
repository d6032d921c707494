"""A model's integer program as an LP or MPS file, for another solver."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

from hubcore.errors import Infeasible, InputError, Problem
from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.results.result import Result
from hubcore.solving.control import Control, Stopped
from hubcore.solving.formulation import to_program
from hubcore.solving.highs import load

_BUILD_SECONDS = 120.0
_REMEDY = "Use fewer candidates, or a network aggregated to zones."
_MISREAD = re.compile(r"[\d.]|inf|nan|e\d|[a-z]+$", re.IGNORECASE)


def write_program(network: Network, result: Result, kind: Literal["lp", "mps"]) -> bytes:
    """HiGHS writes the file: PuLP's MPS loses the sense of a maximization and the objective's constant."""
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
    highs = load(program)
    for name, column in columns.items():
        highs.passColName(column, _readable(name))
    for row, constraint in enumerate(problem.constraints()):
        highs.passRowName(row, _readable(constraint.name or f"row_{row}"))
    with TemporaryDirectory() as folder:
        path = Path(folder) / f"program.{kind}"
        highs.writeModel(str(path))
        return path.read_bytes()


def _readable(name: str) -> str:
    """An LP reader may take a bare word for a keyword, and the start of `inflow` for infinity."""
    return f"_{name}" if _MISREAD.match(name) else name
