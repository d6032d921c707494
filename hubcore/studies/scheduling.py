"""Which waiting job starts next, and which running job gives way.

Nobody knows how long a solve will take until it has run. So beside the `cores` processes that may run for long, a few
`spares` give every new job a trial at once. A short solve ends within its trial. A long one gives way, keeps its best
plan, and waits for a core. A trial that is cut short for a newcomer is repeated later.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from hubcore.studies.job import Job

TRIAL_SECONDS = 3.0
CROWDED_TRIAL_SECONDS = 0.5
_LOADING_SECONDS = 4.0


def had_its_trial(job: Job) -> bool:
    """By the solver's own clock, since a process first loads the model. That clock is silent in a long preparation."""
    return job.long or job.seconds >= TRIAL_SECONDS or job.worked >= TRIAL_SECONDS + _LOADING_SECONDS


@dataclass(frozen=True)
class Policy:
    """`waiting` is in the order of asking, and `running` in the order of starting."""

    cores: int
    spares: int = 0

    def in_turn(self, waiting: Sequence[Job], running: Sequence[Job]) -> list[Job]:
        """Pages before studies, and untried jobs before long ones. Of studies, the one with the fewest running."""
        busy = Counter(job.study for job in running if job.background)
        # The newest first, so that a slider does not wait for the trials of a crowd that came before it.
        untried = [job for job in reversed(waiting) if not job.background and not job.long]
        untried.sort(key=lambda job: job.yielded)
        long = [job for job in waiting if not job.background and job.long]
        studies = sorted((job for job in waiting if job.background), key=lambda job: (busy[job.study], job.long))
        return untried + long + studies

    def next_to_start(self, waiting: Sequence[Job], running: Sequence[Job]) -> Job | None:
        return next((job for job in self.in_turn(waiting, running) if self._may_start(job, running)), None)

    def _may_start(self, job: Job, running: Sequence[Job]) -> bool:
        if len(running) < self.cores:
            return True
        if job.background:
            # One spare at most, and only for a study that would otherwise stand still.
            idle_study = not any(other.background and other.study == job.study for other in running)
            return idle_study and not job.long and len(running) < self.cores + min(self.spares, 1)
        has_a_core = sum(not other.background for other in running) < self.cores
        return (has_a_core or not job.long) and len(running) < self.cores + self.spares

    def to_yield(self, waiting: Sequence[Job], running: Sequence[Job]) -> list[Job]:
        """The jobs past their trial for which there is no core: studies before pages, and the youngest first."""
        crowded = any(not job.background and not job.yielded for job in waiting)
        going = [job for job in running if not (job.yielding or job.stopped)]
        past = [job for job in going if had_its_trial(job) or (crowded and job.worked >= CROWDED_TRIAL_SECONDS)]
        return sorted(past, key=lambda job: job.background)[self.cores :]
