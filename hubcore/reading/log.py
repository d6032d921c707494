"""What the steps of one reading have to say."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date

from hubcore.errors import InputError, Problem
from hubcore.reading.choices import Question

Progress = Callable[[float, str], None]


@dataclass(frozen=True)
class Shipments:
    """What one list of shipments held. `days` are its first and last date, and `weight` is that of a mean load."""

    file: str
    count: int
    days: tuple[date, date] | None
    weight: str


@dataclass
class Log:
    """`doubts` are matches that stop the reading until the planner has reviewed them.

    `assumptions` and `asides` are those of the `notices` that say what was assumed, and what was set aside.
    `progress` is told the share of the work that is done, and the step that begins.
    """

    faults: list[Problem] = field(default_factory=list)
    doubts: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)
    assumptions: list[Problem] = field(default_factory=list)
    asides: list[Problem] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    shipments: list[Shipments] = field(default_factory=list)
    progress: Progress = lambda share, step: None

    def note(self, message: str, remedy: str = "", file: str | None = None, row: int | None = None) -> None:
        self.notices.append(Problem(message, remedy, file, row))

    def assume(self, message: str, remedy: str = "", file: str | None = None, row: int | None = None) -> None:
        self.note(message, remedy, file, row)
        self.assumptions.append(self.notices[-1])

    def set_aside(self, message: str, remedy: str = "", file: str | None = None, row: int | None = None) -> None:
        self.note(message, remedy, file, row)
        self.asides.append(self.notices[-1])

    def take_over(self, other: "Log") -> None:
        for name in ("faults", "doubts", "notices", "assumptions", "asides", "shipments"):
            getattr(self, name).extend(getattr(other, name))
        for question in other.questions:
            self.ask(question)

    def ask(self, question: Question) -> str | None:
        """The answer or the assumption. Reading goes on without either, to find the other faults too."""
        same = [asked for asked in self.questions if (asked.key, asked.file) == (question.key, question.file)]
        if not same:
            self.questions.append(question)
        elif same[0].settled and not question.settled:
            self.questions[self.questions.index(same[0])] = question
        return question.settled

    @contextmanager
    def catching(self) -> Iterator[None]:
        """One file's failure must not hide the faults of the next."""
        try:
            yield
        except InputError as error:
            self.faults += error.problems
