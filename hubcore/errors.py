"""What can go wrong, worded for a planner."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One fault or notice, with its place in the input and what to do about it."""

    message: str
    remedy: str = ""
    file: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        where = ", ".join(part for part in place if part)
        return f"{where}{': ' if where else ''}{self.message} {self.remedy}".strip()


class InputError(ValueError):
    """The files or settings cannot be used. `problems` lists every fault found."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)


class TooLarge(InputError):
    """Sound input that is more than a method can take. Pages offer to aggregate it to zones."""


class Infeasible(Exception):
    """Proven: no plan exists. The message names the limit to blame and a value that would work."""


class InvalidPlan(Exception):
    """A method's plan or bound failed the evaluator's check. This is a defect in Hubcore, not in the input."""


def require(condition: object, message: str) -> None:
    """An evaluator's check of one constraint."""
    if not condition:
        raise InvalidPlan(message)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5)
    return f"Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""
