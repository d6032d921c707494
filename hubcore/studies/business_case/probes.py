"""The study's solves of `services`, each a small change from the question."""

import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from hubcore.errors import InputError
from hubcore.network.network import Network
from hubcore.results.result import Result
from hubcore.solving.control import OPTIMAL_GAP
from hubcore.studies.business_case.evidence import Curve, Gain
from hubcore.studies.business_case.finance import rounded
from hubcore.studies.business_case.question import Question
from hubcore.studies.request import Request
from hubcore.studies.solvers import Solver

# Each further solve gets this share of the time limit.
_TIME_SHARE = 1 / 20
_USUAL_SECONDS = 60.0
# Unless the main solve was this quick, each ends once it is near enough to the best, as a share of what the new
# terminals gain. A gain is the difference of two savings, and may be far smaller than either.
_QUICK_SECONDS = 1.0
_PRECISION = 0.005
_LOOSEST_GAP = 0.002
MOST_DEMAND = 1e6


def gain_over(plan: Mapping[str, float], today: Mapping[str, float], doubt: float = 0.0) -> Gain:
    cash, carbon = (plan[key] - today.get(key, 0.0) for key in ("cash_saving", "carbon_value"))
    return Gain(cash, carbon, doubt)


def doubt_of(result: Result) -> float:
    return 0.0 if result.bound is None or result.objective is None else abs(result.bound - result.objective)


class Probes:
    def __init__(self, question: Question, main: Result, solver: Solver) -> None:
        self.question, self.solved = question, 0
        self._solver, self._lock = solver, threading.Lock()
        saving = max(main.metrics["cash_saving"], 1.0)
        gain = gain_over(main.metrics, main.baseline).cash
        fitting = min(max(_PRECISION * gain / saving, OPTIMAL_GAP), _LOOSEST_GAP)
        fitting = OPTIMAL_GAP if main.seconds < _QUICK_SECONDS else float(f"{fitting:.1g}")
        self._gap = max(fitting, question.settings.target_gap or 0)
        self.seconds = max(_TIME_SHARE * (question.base.time_limit or _USUAL_SECONDS), 1.0)

    def solve(self, network: Network, requests: Sequence[Request]) -> list[Result]:
        results = self._solver(network, requests)
        with self._lock:
            self.solved += len(results)
        return results

    def _quick(self, request: Request, changes: Mapping[str, Any], gap: float) -> Request:
        return replace(request, time_limit=self.seconds).setting({"with_baseline": False, "target_gap": gap, **changes})

    def best(self, *changes: Mapping[str, Any], network: Network | None = None, exact: bool = False) -> list[Result]:
        """The best new terminals after each of these changes. `exact` is for telling near rivals apart."""
        gap = self.question.settings.target_gap or OPTIMAL_GAP if exact else self._gap
        requests = [self._quick(self.question.base, change, gap) for change in changes]
        return self.solve(network or self.question.network, requests)

    def trains(
        self, cases: Iterable[tuple[Sequence[str], Mapping[str, Any]]], network: Network | None = None
    ) -> list[Result]:
        """The best trains for each set of new terminals and its changes."""
        free = {"fixed_cost": 0}
        requests = [self._quick(self.question.for_sites(sites), free | dict(more), self._gap) for sites, more in cases]
        return self.solve(network or self.question.neutral_network, requests)

    def gains(
        self, sites: Sequence[str], changes: Sequence[Mapping[str, Any]], network: Network | None = None
    ) -> list[Gain | None]:
        """What these terminals gain after each change, with the trains planned again both with them and without."""
        if not sites:
            return [Gain(0.0)] * len(changes)
        # Fewer than two terminals run no train, which takes no solve to know.
        sets = [sites, ()] if len(self.question.existing) > 1 else [sites]
        results = self.trains(((new, change) for change in changes for new in sets), network)
        gains: list[Gain | None] = []
        for at in range(0, len(results), len(sets)):
            pair = results[at : at + len(sets)]
            today = pair[1].metrics if pair[1:] else {}
            solved = all(result.has_plan for result in pair)
            gains.append(gain_over(pair[0].metrics, today, max(map(doubt_of, pair))) if solved else None)
        return gains

    def demand(self, multiple: float) -> dict[str, float]:
        return {"demand_scale": min(rounded(multiple * self.question.settings.demand_scale), MOST_DEMAND)}

    def extended(self, curve: Curve, multiples: Iterable[float]) -> Curve:
        """The curve, solved at these multiples of the demand too."""
        missing = sorted({rounded(multiple) for multiple in multiples} - curve.gains.keys())
        gains = self.gains(curve.sites, [self.demand(multiple) for multiple in missing])
        found = {multiple: gain for multiple, gain in zip(missing, gains, strict=True) if gain}
        if not found and not curve.gains:
            raise InputError("The trains could not be planned for these sites in the time. Allow more time.")
        return Curve(curve.sites, {**curve.gains, **found})
