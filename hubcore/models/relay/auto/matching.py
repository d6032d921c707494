"""Put loads in pairs, or leave them single, at least cost: quickly, or exactly.

`cost` is symmetric. It holds half of each pair's cost, and each single's on the diagonal, so that a matching
`mate` costs the sum of `cost[load, mate[load]]`.
"""

from typing import Any

import numpy as np

from hubcore.arrays import Floats, Ints
from hubcore.models.relay.auto.assignment import assign
from hubcore.solving.control import Control
from hubcore.solving.highs import solve_program
from hubcore.solving.program import ProgramBuilder

_RESHUFFLES = 6
_MAX_PAIRS = 500_000


def quick_matching(cost: Floats, halt: Ints) -> Ints:
    """For finite costs. The best assignment is a bound, and its even cycles split into pairs at no loss."""
    loads, following = np.arange(len(cost)), np.full(len(cost), -1)
    if not assign(cost, np.zeros(len(cost)), following, halt):
        return loads
    saving = np.maximum(cost.diagonal()[:, None] + cost.diagonal() - 2 * cost, 0)
    mate: Ints = loads.copy()
    random = np.random.default_rng(0)
    for cycle in _cycles(following):
        # An odd cycle must leave one load out: try each. An even one has just two splits.
        turns = np.arange(len(cycle) if len(cycle) % 2 else 2)
        ends = cycle[(turns[:, None] + np.arange(len(cycle) // 2 * 2)) % len(cycle)].reshape(len(turns), -1, 2)
        first, second = ends[saving[ends[..., 0], ends[..., 1]].sum(axis=1).argmax()].T
        mate[first], mate[second] = second, first
    for _ in range(_RESHUFFLES):
        if halt[0] or cost[loads, mate].sum() <= cost[loads, following].sum() * (1 + 1e-9):
            break
        mate = _reshuffled(saving, mate, random)
    return np.where(saving[loads, mate] > 0, mate, loads)


def _cycles(following: Ints) -> list[Ints]:
    """Those of two loads or more."""
    left, cycles = dict(enumerate(following.tolist())), []
    while left:
        cycle = [next(iter(left))]
        while (load := left.pop(cycle[-1])) != cycle[0]:
            cycle.append(load)
        cycles += [np.array(cycle)] if len(cycle) > 1 else []
    return cycles


def _reshuffled(saving: Floats, mate: Ints, random: np.random.Generator) -> Ints:
    """Part the loads into two sides, with mates opposite, and match the sides afresh. That is never worse."""
    from scipy.optimize import linear_sum_assignment

    loads = np.arange(len(mate))
    side = (random.random(len(mate)) < 0.5)[np.minimum(loads, mate)] ^ (loads > mate)
    rows, columns = linear_sum_assignment(saving[np.ix_(side, ~side)], maximize=True)
    first, second, mate = loads[side][rows], loads[~side][columns], loads.copy()
    mate[first], mate[second] = second, first
    return mate


def best_matching(cost: Floats, cutoff: float, control: Control[Any]) -> tuple[Ints | None, float]:
    """The best matching under `cutoff`, if one is found, and a bound on such matchings. Costs may be infinite."""
    loads, following, column_price = np.arange(len(cost)), np.full(len(cost), -1), np.zeros(len(cost))
    if not assign(cost, column_price, following, control.halt):
        return None, 0.0 if control.halt[0] else cutoff
    if (bound := float(cost[loads, following].sum())) >= cutoff:
        return None, cutoff
    # A matching costs the bound plus its reduced costs, none of which is negative.
    reduced = cost - column_price - (cost[loads, following] - column_price[following])[:, None]
    first, second = np.nonzero(np.triu(reduced + np.triu(reduced.T, 1) <= cutoff - bound * (1 - 1e-9)))
    if len(first) > _MAX_PAIRS:
        return None, bound
    builder, unit = ProgramBuilder(), cutoff / len(cost) / 1000
    once = builder.rows(len(cost), 1, 1)
    chosen = builder.variables(cost[first, second] * (1 + (first != second)) / unit, 0, 1, True)
    builder.terms(once[first], chosen)
    builder.terms(once[second], chosen, first != second)
    outcome = solve_program(builder.build(), control, gap=1e-7)
    if outcome.values is None:
        return None, cutoff if outcome.infeasible else bound
    first, second, mate = first[outcome.values > 0.5], second[outcome.values > 0.5], loads.copy()
    mate[first], mate[second] = second, first
    return mate, max(bound, min(cutoff, unit * outcome.bound))
