"""Plans from shares of hubs, and better plans by opening, closing and swapping one hub at a time."""

from typing import Any

import numpy as np

from hubcore.arrays import Bools, Floats, Ints, within
from hubcore.solving.control import Control
from hubcore.solving.hub_location.problem import HubProblem

_LEAST_GAIN = 1e-10


def rounded(problem: HubProblem, y: Floats, above: float = 0.5) -> Ints:
    """The forced hubs and those with the largest shares: up to the count, or else all that are above this share."""
    order = np.lexsort((-y, ~problem.forced))
    wanted = int((problem.forced | (y > above)).sum()) if problem.count is None else problem.count
    matrix, limits = problem.rows
    if not len(limits):
        return np.sort(order[:wanted])
    taken: list[int] = []
    for hub in order:
        if len(taken) < wanted and within(matrix[:, [*taken, hub]].sum(axis=1), limits).all():
            taken.append(hub)
    return np.sort(np.array(taken, np.int64))


def descend(problem: HubProblem, start: Bools, control: Control[Any]) -> Bools:
    """Make moves that lower the cost until none does, or time is up. `outside` must be finite."""
    opened, cost = start.copy(), problem.cost(np.flatnonzero(start))
    matrix, limits = problem.rows
    # Each turn closes one hub, or none, and opens the best in its place. One pass over the lanes prices all of those.
    turns, turn, fruitless = len(problem) + 1, len(problem) - 1, 0
    while len(problem) and fruitless < turns and not control.expired:
        turn, fruitless, trial = (turn + 1) % turns, fruitless + 1, opened.copy()
        if turn < len(problem) and opened[turn] and not problem.forced[turn]:
            trial[turn] = False
        elif turn < len(problem) or problem.count is not None:
            continue
        without, gains, _ = problem.gains(trial)
        fits = within(matrix[:, trial].sum(axis=1)[:, None] + matrix, limits[:, None]).all(axis=0)
        change = np.where(fits & ~opened, problem.fixed_cost - gains, np.inf)
        if problem.count is not None or change.min() < 0:
            trial[change.argmin()], without = True, without + change.min()
        if without < cost * (1 - _LEAST_GAIN):
            opened, cost, fruitless = trial, without, 0
            if turn == len(problem):
                turn -= 1
    return opened
