"""The Lagrangian heuristic of Wu, Dhaygude and Bhattacharjee (Section 3).

It relaxes (2) and (3) with multipliers ψ and θ by lane and hub, and moves them by subgradient steps.
"""

import numpy as np
from numba import njit

from hubcore.arrays import Bools, Floats, Ints
from hubcore.errors import InputError, Problem
from hubcore.models.markets.case import Case, Plan
from hubcore.models.markets.feasibility import enough_hubs
from hubcore.models.markets.problem import hub_problem, plan_of
from hubcore.solving.control import Control
from hubcore.solving.hub_location.problem import HubProblem

_MAX_ITERATIONS = 3000
_MAX_STALE = 200
_STALE_BEFORE_SLOWING = 20
_MAX_MULTIPLIERS = 40_000_000
# The paper caps the step at 100, which on its generator is about this share of a lane's cost.
_MAX_STEP_SHARE = 0.02


def solve_lagrangian(case: Case, control: Control[Plan]) -> None:
    if case.settings.allocation == "single":
        raise InputError(Problem("The method lagrangian is for multiple allocation.", "Use the method auto, or mip."))
    if max(2 * len(case.lanes), 4 * len(case.network.ids)) * len(case.sites) > _MAX_MULTIPLIERS:
        remedy = "Use the method auto, fewer candidates, or a network aggregated to zones."
        raise InputError(Problem("The method lagrangian's multipliers would not fit in memory here.", remedy))
    nodes, lanes = case.sites.nodes, case.lanes
    problem, volume, fallback = hub_problem(case, nodes, control), lanes.volume.copy(), lanes.volume * case.fallback
    if problem.count is not None and np.isinf(fallback).any():
        enough_hubs(problem, control)
    collect, between, deliver = problem.legs
    ends = np.array([lanes.origin, lanes.destination], np.int64)
    multipliers = np.zeros((2, len(lanes), len(nodes)))
    omega, stale, longest_step = 2.0, 0, None
    for _ in range(_MAX_ITERATIONS):
        cost, routes = _route_lanes(collect, between, deliver, ends, volume, fallback, multipliers, control.halt)
        control.check()
        longest_step = longest_step or _MAX_STEP_SHARE * cost / len(lanes)
        tau = multipliers.sum(axis=(0, 1)) - problem.fixed_cost
        opened = _best_hubs(problem, tau)
        bound, standing = case.revenue - cost + tau[opened].sum(), (control.objective, control.bound)
        control.prove(bound)
        end, lane = np.nonzero(routes >= 0)
        used = _best_hubs(problem, np.bincount(routes[end, lane], volume[lane], len(tau)).astype(float))
        hubs = np.flatnonzero(used)
        if np.isfinite(profit := case.revenue - problem.cost(hubs)):
            control.offer(plan_of(nodes, hubs), profit)
        stale = stale + 1 if standing == (control.objective, control.bound) else 0
        omega /= 1.01 if stale and stale % _STALE_BEFORE_SLOWING == 0 else 1
        norm = 2 * len(lanes) * opened.sum() + len(lane) - 2 * opened[routes[end, lane]].sum()
        if control.proven or stale >= _MAX_STALE or not norm:
            return
        step = min(omega * (bound - control.objective) / norm, longest_step or np.inf)
        multipliers[end, lane, routes[end, lane]] += step
        multipliers[:, :, opened] = np.maximum(multipliers[:, :, opened] - step, 0)


def _best_hubs(problem: HubProblem, worth: Floats) -> Bools:
    """The forced hubs and those worth more than nothing, or the best of them where the count is fixed."""
    if problem.count is None:
        return problem.forced | (worth > 0)
    opened = np.zeros_like(problem.forced)
    opened[np.lexsort((-worth, ~problem.forced))[: problem.count]] = True
    return opened


@njit(cache=True, nogil=True)
def _route_lanes(
    collect: Floats,
    between: Floats,
    deliver: Floats,
    ends: Ints,
    volume: Floats,
    fallback: Floats,
    multipliers: Floats,
    halt: Ints,
) -> tuple[float, Ints]:
    """Algorithm 1: the lanes' least cost with multipliers, and each one's first and second hub, or -1."""
    total, routes, last_leg = 0.0, np.full(ends.shape, -1), np.empty(len(between))
    for lane in range(len(volume)):
        if halt[0]:
            break
        best = fallback[lane]
        for m in range(len(between)):
            last_leg[m] = volume[lane] * deliver[ends[1, lane], m] + multipliers[1, lane, m]
        for k in range(len(between)):
            first_leg = volume[lane] * collect[ends[0, lane], k] + multipliers[0, lane, k]
            for m in range(len(between) if first_leg < best else 0):
                cost = first_leg + volume[lane] * between[k, m] + last_leg[m]
                if cost < best:
                    best, routes[0, lane], routes[1, lane] = cost, k, m
        total += best
    return total, routes
