"""What the steps of one reading have to say."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from hubcore.errors import InputError, Problem
from hubcore.reading.choices import Question


@dataclass
class Log:
    """`doubts` are matches that stop the reading until the planner has reviewed them."""

    faults: list[Problem] = field(default_factory=list)
    doubts: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def note(self, message: str, remedy: str = "", file: str | None = None, row: int | None = None) -> None:
        self.notices.append(Problem(message, remedy, file, row))

    def ask(self, question: Question) -> str | None:
        """The answer or the assumption. Reading goes on without either, to find the other faults too."""
        if not any((asked.key, asked.file) == (question.key, question.file) for asked in self.questions):
            self.questions.append(question)
        return question.settled

    @contextmanager
    def catching(self) -> Iterator[None]:
        """One file's failure must not hide the faults of the next."""
        try:
            yield
        except InputError as error:
            self.faults += error.problems
