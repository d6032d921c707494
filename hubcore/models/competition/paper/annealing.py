"""Simulated annealing (Fotuhi and Huynh 2015, section 4.2), with random swaps and the Metropolis test."""

import math

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.competition.case import Case, Plan
from hubcore.models.competition.criterion import Criterion
from hubcore.models.competition.settings import OWN
from hubcore.models.competition.spacing import first_fit
from hubcore.solving.control import Control

COOLING = 0.9
IDLE_TEMPERATURES = 3
SAMPLED_NEIGHBOURS = 0.1
FIRST_ACCEPTANCE = 0.8
FROZEN = 1e-3


def run(case: Case, control: Control[Plan]) -> None:
    criterion, random = Criterion(case, control), np.random.default_rng(case.settings.seed)
    criterion.settle_hindsight()
    case = criterion.case
    forced = np.flatnonzero(case.forced)
    order, chosen = _farthest_first(case), case.count - len(forced)
    start = first_fit(criterion.choice, order, case.count)
    if len(start) < case.count:
        start = list(criterion.main.sites)
    order = order[np.argsort(~np.isin(order, start), kind="stable")]
    neighbours = chosen * (len(order) - chosen)

    def value_of(order: Ints) -> float:
        """Minus infinity, which is never accepted, where two sites are too near each other."""
        control.check()
        sites = [*forced, *order[:chosen]]
        if criterion.choice.clash[np.ix_(sites, sites)].sum() > len(sites):
            return -math.inf
        best, value = criterion.main.value, criterion.main.consider(sites)
        if value > best:
            criterion.offer_best()
        return value

    def swapped() -> Ints:
        pair, other = [random.integers(chosen), random.integers(chosen, len(order))], order.copy()
        other[pair] = order[pair[::-1]]
        return other

    value = value_of(order)
    if not neighbours:
        return
    changes = [abs(value_of(swapped()) - value) for _ in range(max(5, round(SAMPLED_NEIGHBOURS * neighbours)))]
    changes = [change for change in changes if change < math.inf] or [0.0]
    temperature = (float(np.mean(changes)) or 1.0) / -math.log(FIRST_ACCEPTANCE)
    frozen, idle = FROZEN * temperature, 0
    while temperature > frozen or idle < IDLE_TEMPERATURES:
        best = criterion.main.value
        for _ in range(neighbours):
            trial = swapped()
            trial_value = value_of(trial)
            if trial_value >= value or random.random() < math.exp((trial_value - value) / temperature):
                order, value = trial, trial_value
        idle = 0 if criterion.main.value > best else idle + 1
        temperature *= COOLING


def _farthest_first(case: Case) -> Ints:
    """The sites that are free to choose, from the farthest from an own terminal to the nearest."""
    free = np.flatnonzero(case.allowed & ~case.forced)
    own = case.today.nodes[case.stays & (case.today.owners == OWN)]
    distance = case.network.road[np.ix_(case.sites[free], own)].min(axis=1, initial=np.inf)
    return free[np.argsort(-distance, kind="stable")]
