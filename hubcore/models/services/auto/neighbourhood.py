"""Improve a plan by solving one part of it exactly, with the rest held as it is."""

from dataclasses import replace
from typing import Any

import numpy as np

from hubcore.arrays import Bools, Ints
from hubcore.models.services.auto.lagrangian import Choices
from hubcore.models.services.auto.program import solve_exactly
from hubcore.models.services.problem import Problem, Solution
from hubcore.solving.control import OPTIMAL_GAP, Control

_ROUTES = 500
# What the rest of the plan leaves of a limit is never quite zero, since the program divides by it.
_SLIVER = 1e-9


def draw_neighbourhood(problem: Problem, best: Solution, promising: Bools, random: np.random.Generator) -> Ints:
    """Corridors that run or are `promising`: those at a random terminal, then those that most share their freight."""
    corridors, pool = problem.corridors, promising | (best.trains > 0)
    if not pool.any():
        return np.zeros(0, np.int64)
    corridor, worth = problem.arc // 2, problem.most_loads * corridors.margin
    there = pool & (corridors.ends == random.choice(np.unique(corridors.ends[pool]))).any(axis=1)
    contested = np.isin(corridors.lane, corridors.lane[there[corridor]])
    shared = np.bincount(corridor, worth * contested) / np.bincount(corridor, worth)
    order = np.argsort(-(shared + there) * random.uniform(0.5, 1, len(pool)) * (1 + (best.trains > 0)))
    order = order[pool[order]]
    sizes = np.diff(corridors.starts[::2])[order]
    return np.sort(order[np.cumsum(sizes) - sizes < _ROUTES])


def solve_neighbourhood(problem: Problem, best: Solution, free: Ints, control: Control[Any]) -> Solution:
    """The best plan found that differs from `best` on the free corridors alone."""
    corridors, routes = problem.corridors, problem.corridors.routes_of(free)
    trains, loads = best.trains.copy(), best.loads.copy()
    trains[free], loads[routes] = 0, 0
    sent = np.bincount(corridors.lane, loads, len(corridors.demand))
    lifts = np.bincount(problem.route_ends.ravel(), np.tile(loads, 2), len(problem.nodes))
    held = problem.fixed | np.isin(np.arange(len(problem.nodes)), corridors.ends[trains > 0])
    part = replace(
        problem,
        corridors=corridors.only(free)._replace(demand=np.maximum(corridors.demand - sent, _SLIVER * corridors.demand)),
        most_trains=problem.most_trains[free],
        fixed=held,
        fixed_cost=problem.fixed_cost * ~held,
        capacity=np.maximum(problem.capacity - lifts, _SLIVER * problem.capacity),
    )
    found = [Solution(best.opened, best.trains[free], best.loads[routes], 0.0)]
    solve_exactly(part, Choices.of(part), found[0], control, 10 * OPTIMAL_GAP, found.append)
    trains[free], loads[routes] = found[-1].trains, found[-1].loads
    return problem.solution(found[-1].opened, trains, loads)
