"""The Benders search, its cuts and its bounds against brute force, on seeded problems with awkward numbers."""

from itertools import combinations

import highspy
import numpy as np
import pytest
from scipy.optimize import linprog

from hubcore.solving.control import Control
from hubcore.solving.hub_location import benders, cuts, master
from hubcore.solving.hub_location.pricing import Demand
from hubcore.solving.hub_location.problem import HubProblem, Incumbent
from hubcore.solving.hub_pairs import Legs


def drawn(seed, hubs=7, nodes=6, lanes=14):
    """Every third is a covering problem. Whole lengths give ties, and odd seeds spread the sizes over 10^10."""
    random = np.random.default_rng(seed)

    def lengths(*shape):
        return np.where(random.random(shape) < random.choice([0, 0.4]), np.inf, random.integers(0, 12, shape))

    def sizes(count):
        return 10 ** random.uniform(-4, 6, count) if seed % 2 else random.integers(1, 9, count)

    legs, covering = Legs(lengths(nodes, hubs), lengths(hubs, hubs), lengths(nodes, hubs)), seed % 3 == 0
    if seed % 5 < 2:
        np.fill_diagonal(legs.between, np.inf)
    outside = np.ones(lanes) if covering else random.choice([0, 14, 20, 30, np.inf if seed % 4 < 2 else 9], lanes)
    longest = random.choice([6, 10, 14, np.inf], lanes if covering else 0)
    return HubProblem(
        Demand(*random.integers(nodes, size=(2, lanes)), sizes(lanes), outside, longest),
        legs,
        sizes(hubs) * random.choice([0, 0.2, 8]) * (random.random(hubs) < 0.9),
        forced=np.arange(hubs) < (seed % 7 == 0),
        count=random.choice([None, None, 1, 2, 3, 4]),
        free=random.choice([0, 0.5, 0.8, 1], hubs) if covering and seed % 4 else None,
        limits=(random.integers(0, 4, (2, hubs)) * 1.0, np.array([4.0, 6])) if seed % 11 < 2 else None,
    )


def route_costs(problem):
    """By lane, first hub and last hub."""
    (collect, between, deliver), demand, free = problem.legs, problem.demand, problem.availability
    length = collect[demand.origin][:, :, None] + between + deliver[demand.destination][:, None, :]
    if not len(demand.longest):
        return length
    chance = np.where(np.eye(len(free)), free, np.outer(free, free))
    return np.where(np.isfinite(length) & (length <= demand.longest[:, None, None]), 1 - chance, np.inf)


def every_plan(problem):
    routes, costs = route_costs(problem), {}
    for count in range(len(problem) + 1) if problem.count is None else [problem.count]:
        for hubs in map(list, combinations(range(len(problem)), count)):
            kept = problem.forced[hubs].sum() == problem.forced.sum()
            if kept and (problem.rows[0][:, hubs].sum(axis=1) <= problem.rows[1]).all():
                unit = np.minimum(problem.demand.outside, routes[:, hubs][:, :, hubs].min(axis=(1, 2), initial=np.inf))
                costs[tuple(hubs)] = problem.demand.volume @ unit + problem.fixed_cost[hubs].sum()
    return costs


def assert_solved(problem):
    control, costs = Control(maximize=True), every_plan(problem)
    benders.solve(problem, Incumbent(control, lambda hubs: tuple(hubs.tolist()), 0.0))
    least = min(costs.values(), default=np.inf)
    if least == np.inf:
        assert control.plan is None
    else:
        assert -control.objective == pytest.approx(costs[control.plan], rel=1e-12)
        assert control.proven
        assert -control.bound <= least * (1 + 1e-12)


def test_the_search_equals_brute_force():
    for seed in range(150):
        assert_solved(drawn(seed))


@pytest.mark.parametrize("allowance", [0, 1e9])
def test_branching_alone_finds_the_optimum_by_either_bound(monkeypatch, allowance):
    monkeypatch.setattr(benders, "_STALL", 1e9)
    monkeypatch.setattr(benders, "_PAIR_ALLOWANCE", allowance)
    monkeypatch.setattr(benders._Tree, "_round", lambda self, search: None)
    for seed in range(300, 340):
        assert_solved(drawn(seed))


def test_the_proof_survives_a_solver_that_always_fails(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: highspy.HighsModelStatus.kSolveError)
    monkeypatch.setattr(benders, "_MOST_FLAT_ROUNDS", 1)
    for seed in range(8):
        assert_solved(drawn(seed, hubs=5))


def test_grouped_lanes_on_two_threads_give_the_same_optimum(monkeypatch):
    monkeypatch.setattr(master, "_THREADS_FROM_CELLS", 0)
    for seed in range(400, 406):
        assert_solved(drawn(seed, nodes=20, lanes=300))


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_a_cut_holds_at_every_plan_and_is_tight_at_its_own_shares(seed):
    problem = drawn(seed, hubs=6, lanes=4)
    problem = problem.with_lanes(slice(None), np.clip(problem.demand.outside, 1, 40))
    share = np.random.default_rng(seed).choice([0, 0, 0.25, 0.5, 0.75, 1], 6)
    found = cuts.Cuts(np.arange(4), np.full(4, 3.0), np.zeros(4), np.zeros((4, 6)))
    hubs = cuts.Hubs(problem.legs, problem.availability, problem.ways(), share)
    cuts.add_cuts(problem.demand, hubs, found, 0, 4, np.zeros(1, np.int64))
    first, last = np.divmod(np.arange(36), 6)
    uses = (first == np.arange(6)[:, None]) | (last == np.arange(6)[:, None])
    for lane, routes in enumerate(route_costs(problem).reshape(4, 36)):
        price, tolls = (part[lane] / problem.demand.volume[lane] for part in (found.constant, found.slope))
        outside = problem.demand.outside[lane]
        assert price <= min(outside, (routes + tolls @ uses).min()) + 1e-12
        assert tolls.min() >= 0
        split = linprog(np.minimum(routes - outside, 0), np.vstack([uses, np.ones(36)]), [*share, 1])
        assert price - tolls @ share == pytest.approx(outside + split.fun, abs=1e-7)
