"""A sweep on a page: its jobs while it runs, and its stored points afterwards."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hubcore.network.network import Network
from hubcore.results.result import Result, plain
from hubcore.studies.pool import Job
from hubcore.studies.project import SweptPoints
from hubcore.studies.sweep import Sweep
from hubcore.studies.workspace import Workspace
from hubcore.ui.session import submit_study

_running: "dict[Study, Workspace]" = {}


@dataclass(frozen=True, eq=False)
class Study:
    """It has `jobs`, or the results that were `stored`."""

    network: Network
    sweep: Sweep
    jobs: Sequence[Job] = ()
    stored: Sequence[Result | None] = ()

    @classmethod
    def start(cls, network: Network, sweep: Sweep) -> "Study":
        sweep = Sweep(sweep.base, plain(sweep.vary))
        return cls(network, sweep, [submit_study(network, request, "sweep") for request in sweep.requests])

    @classmethod
    def kept_in(cls, workspace: Workspace, network: Network, model: str) -> "list[Study]":
        running = [study for study, keeper in list(_running.items()) if keeper is workspace and study._on(network)]
        stored = [
            cls(network, Sweep(points.base, points.vary), stored=points.results)
            for points in workspace.project.sweeps
            if points.fingerprint == network.fingerprint
        ]
        stored = [study for study in stored if not any(study.sweep == other.sweep for other in running)]
        return [study for study in stored + running if study.sweep.base.model == model]

    def _on(self, network: Network) -> bool:
        return self.network.fingerprint == network.fingerprint

    def answers(self, network: Network, sweep: Sweep) -> bool:
        """Whether it has the same points, whatever time each was given."""
        points = [plain([(point.method, point.given) for point in one.requests]) for one in (self.sweep, sweep)]
        return self._on(network) and points[0] == points[1]

    @property
    def running(self) -> bool:
        return not all(job.done.is_set() for job in self.jobs)

    @property
    def results(self) -> Sequence[Result | None]:
        """None for a point that is not solved yet, or was stopped before it had a plan."""
        solved = [job.result if job.result and (job.result.has_plan or not job.stopped) else None for job in self.jobs]
        return solved or self.stored

    def stop(self) -> None:
        for job in self.jobs:
            job.stop()

    def keep_in(self, workspace: Workspace) -> None:
        """Store its points once it ends, whichever page is open by then."""
        _running[self] = workspace
        threading.Thread(target=self._store, args=(workspace,), daemon=True).start()

    def _store(self, workspace: Workspace) -> None:
        try:
            for job in self.jobs:
                job.done.wait()
            # A sweep shows figures and sites. The tables of each point would be most of the file.
            results = tuple(result and replace(result, tables={}, history=()) for result in self.results)
            if any(results):
                workspace.save_sweep(SweptPoints(self.network.fingerprint, self.sweep.base, self.sweep.vary, results))
        finally:
            del _running[self]
