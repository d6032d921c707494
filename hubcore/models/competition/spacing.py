"""Which sites may open together, and a first plan that keeps them apart."""

import math
from typing import Any, NamedTuple

import numpy as np

from hubcore.arrays import Bools, Ints
from hubcore.errors import Infeasible
from hubcore.models.competition.case import Case
from hubcore.models.competition.settings import at_least
from hubcore.results import units
from hubcore.solving.control import Control, Stopped
from hubcore.solving.highs import solve_program
from hubcore.solving.program import ProgramBuilder


class Choice(NamedTuple):
    """By site. `clash[k, m]` says that k and m cannot both open, and is true where k is m."""

    allowed: Bools
    forced: Bools
    clash: Bools


def choice_of(case: Case) -> Choice:
    clash = np.eye(len(case.sites), dtype=bool)
    if case.settings.space_new:
        near = ~at_least(case.network.road, case.settings.min_spacing)[np.ix_(case.sites, case.sites)]
        clash |= near | near.T
    return Choice(case.allowed, case.forced, clash)


def first_fit(choice: Choice, order: Ints, count: int) -> list[int]:
    """The forced sites, and then each in this order that clashes with none before it, up to `count`."""
    sites = np.flatnonzero(choice.forced).tolist()
    free = choice.allowed & ~choice.clash[sites].any(axis=0)
    while len(sites) < count and free[order].any():
        sites.append(int(order[free[order].argmax()]))
        free &= ~choice.clash[sites[-1]]
    return sites


def first_plan(case: Case, choice: Choice, order: Ints, control: Control[Any]) -> list[int]:
    """Sites that keep every rule, early in this order if they can be. Raises `Infeasible` if there are none."""
    for tried in (order, np.argsort(choice.clash[:, choice.allowed].sum(axis=1), kind="stable")):
        if len(sites := first_fit(choice, tried, case.count)) == case.count:
            return sites
    # The most sites that fit are a maximum independent set, which no greedy order is sure to find.
    builder = ProgramBuilder()
    opens = builder.variables(1.0, choice.forced, choice.allowed, True)
    pairs = np.argwhere(np.triu(choice.clash, 1))
    builder.terms(builder.rows(len(pairs), upper=1)[:, None], opens[pairs])
    builder.terms(builder.rows(1, upper=case.count), opens)
    outcome = solve_program(builder.build(maximize=True), control)
    if outcome.values is not None and len(found := np.flatnonzero(outcome.values > 0.5)) >= len(sites):
        sites = found.tolist()
    if len(sites) == case.count:
        return sites
    if not (math.isfinite(outcome.bound) and outcome.bound < case.count - 0.01):
        raise Stopped
    apart = units.DISTANCE.write(case.settings.min_spacing, case.network.options)
    raise Infeasible(
        f"There is no room for {case.count} new terminals {apart} apart. Lower their number to {len(sites)}, "
        "lower the spacing, or turn space_new off."
    )
