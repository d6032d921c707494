"""Maleki's genetic algorithm (Algorithm 2)."""

from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from hubcore.models.covering.case import Case, Plan
from hubcore.models.covering.local_search import best_swap
from hubcore.models.covering.paper.population import PATIENCE, Member, complete, exchange, finish, random_servers
from hubcore.models.covering.reach import Reach, build_reach
from hubcore.solving.control import Control

# The paper says only that this is low.
_MUTATION_CHANCE = 0.1
_value = attrgetter("value")


def solve_genetic(case: Case, control: Control[Plan]) -> None:
    reach, random = build_reach(case, control), np.random.default_rng(case.settings.seed)
    count, population = len(case.sites), []
    for _ in range(max(count, 2)):
        control.check()
        hubs = complete(reach, random.permutation(count))
        population.append(Member.of(reach, control, hubs, random_servers(reach, hubs, random)))
    best, stale = max(population, key=_value), 0
    while stale < PATIENCE:
        control.check()
        mother, father = (population[at] for at in random.choice(len(population), 2, replace=False))
        for child in _offspring(reach, control, mother, father):
            _admit(population, child)
        if random.random() < _MUTATION_CHANCE:
            _mutate(reach, control, population, random)
        fittest = max(population, key=_value)
        best, stale = (fittest, 0) if fittest.value > best.value else (best, stale + 1)
    for at in np.flatnonzero(~case.sites.forced[best.hubs]).tolist():
        control.check()
        _, hubs, extra = best_swap(reach, best.hubs, best.extra, at)
        best = Member.of(reach, control, hubs, extra)
    finish(reach, control, best)


def _offspring(reach: Reach, control: Control[Plan], mother: Member, father: Member) -> Iterator[Member]:
    """Four children. Each reads the parents' genes in turn, from the front or the back, until it has its hubs."""
    count = len(reach.slot)
    for one, other, one_step, other_step in (
        (mother, father, 1, -1),
        (father, mother, 1, -1),
        (mother, father, 1, 1),
        (mother, father, -1, -1),
    ):
        turn, extra = np.full(count, np.inf), np.zeros(count, np.int64)
        for parent, step, delay in ((other, other_step, 0.5), (one, one_step, 0.0)):
            reached = np.arange(count)[::step][parent.hubs] + delay
            earlier = reached < turn[parent.hubs]
            turn[parent.hubs[earlier]], extra[parent.hubs[earlier]] = reached[earlier], parent.extra[earlier]
        hubs = complete(reach, np.argsort(turn, kind="stable"))
        yield Member.of(reach, control, hubs, extra[hubs])


def _admit(population: list[Member], child: Member) -> None:
    """A child that is new, and fitter than the weakest member, takes its place."""
    weakest = min(range(len(population)), key=lambda at: population[at].value)
    twins = (member for member in population if member.value == child.value and member.genes == child.genes)
    if child.value > population[weakest].value and not any(twins):
        population[weakest] = child


def _mutate(reach: Reach, control: Control[Plan], population: list[Member], random: np.random.Generator) -> None:
    chosen = int(random.integers(len(population)))
    member = population[chosen]
    if len(outside := np.setdiff1d(np.arange(len(reach.slot)), member.hubs)):
        at = int(random.integers(len(member.hubs)))
        population[chosen] = exchange(reach, control, member, at, random.choice(outside)) or member
