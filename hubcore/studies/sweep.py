"""Solve at every combination of some settings' values, and find what holds across them."""

import itertools
import json
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hubcore.errors import InputError, Problem, did_you_mean
from hubcore.models.registry import get_model
from hubcore.models.solve import check_method
from hubcore.network.network import Network
from hubcore.results.result import Result
from hubcore.studies.pool import Pool
from hubcore.studies.request import Request
from hubcore.studies.store import remove_leftovers, write_atomically

MAX_POINTS = 10_000
Runner = Callable[[Network, Sequence[Request]], Iterator[tuple[int, Result]]]


@dataclass(frozen=True)
class Sweep:
    """Points run through `vary` with the last setting changing fastest."""

    base: Request
    vary: Mapping[str, Sequence[Any]]

    @property
    def points(self) -> list[dict[str, Any]]:
        return [dict(zip(self.vary, values, strict=True)) for values in itertools.product(*self.vary.values())]

    @property
    def requests(self) -> list[Request]:
        return [self.base.setting(point) for point in self.points]

    def check(self, network: Network) -> None:
        """Refuse what would fail at every point. A bad value at some points fails only those."""
        model = get_model(self.base.model)
        check_method(model, self.base.method, self.base.time_limit)
        size = 1
        for name, values in self.vary.items():
            if name not in model.settings.model_fields:
                raise InputError(
                    Problem(f"There is no setting '{name}'.", did_you_mean(name, model.settings.model_fields))
                )
            size *= len(values)
        if not 0 < size <= MAX_POINTS:
            raise InputError(Problem(f"This sweep has {size:,} points.", f"Give between 1 and {MAX_POINTS:,}."))
        errors = []
        for request in self.requests:
            try:
                model.resolve(network, request.given)
                return
            except InputError as error:
                errors.append(error)
        raise errors[0]


def on_processes(workers: int) -> Runner:
    def run(network: Network, requests: Sequence[Request]) -> Iterator[tuple[int, Result]]:
        pool = Pool(min(workers, len(requests)))
        try:
            jobs = {at: pool.submit(network, request, background=True) for at, request in enumerate(requests)}
            while jobs:
                time.sleep(0.02)
                for at, result in [(at, job.result) for at, job in jobs.items() if job.result]:
                    del jobs[at]
                    yield at, result
        finally:
            pool.close()

    return run


def run_sweep(
    network: Network,
    sweep: Sweep,
    runner: Runner,
    folder: Path | None = None,
    on_point: Callable[[int, int], None] = lambda done, total: None,
) -> list[Result]:
    """Results in the order of the points. With a folder, each is kept as it arrives, and a rerun skips those kept."""
    sweep.check(network)
    requests = sweep.requests
    files = [folder / f"{request.key(network)}.json" for request in requests] if folder else []
    results: dict[int, Result] = {}
    if folder:
        remove_leftovers(folder)
    for at, file in enumerate(files):
        with suppress(OSError, ValueError, KeyError, TypeError):
            results[at] = Result.from_dict(json.loads(file.read_bytes()))
    missing = [at for at in range(len(requests)) if at not in results]
    on_point(len(results), len(requests))
    for number, result in runner(network, [requests[at] for at in missing]) if missing else ():
        results[missing[number]] = result
        if files and result.status != "failed" and not result.cut_short:
            write_atomically(files[missing[number]], json.dumps(result.to_dict(), allow_nan=False).encode())
        on_point(len(results), len(requests))
    return [results[at] for at in range(len(requests))]


def site_shares(results: Sequence[Result | None]) -> dict[str, float]:
    """The share of the plans that open each site, the safest bet first."""
    plans = [result for result in results if result and result.has_plan]
    return {
        id_: times / len(plans) for id_, times in Counter(id_ for plan in plans for id_ in set(plan.open)).most_common()
    }


@dataclass(frozen=True)
class Change:
    """The open sites differ between two neighbouring points, which are given by their number."""

    setting: str
    before: int
    after: int
    gained: tuple[str, ...]
    lost: tuple[str, ...]


def plan_changes(sweep: Sweep, results: Sequence[Result | None]) -> list[Change]:
    changes, stride = [], len(results)
    for name, values in sweep.vary.items():
        stride //= len(values)
        for at in range(len(results)):
            if at // stride % len(values) == 0:
                continue
            before, after = results[at - stride], results[at]
            if before and after and before.has_plan and after.has_plan and set(before.open) != set(after.open):
                changes.append(Change(name, at - stride, at, *sites_changed(before, after)))
    return changes


def sites_changed(before: Result, after: Result) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The sites gained, and those lost."""
    gained = tuple(id_ for id_ in after.open if id_ not in before.open)
    return gained, tuple(id_ for id_ in before.open if id_ not in after.open)
