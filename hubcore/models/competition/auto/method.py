"""The default method: a greedy plan, swaps, and then branch and bound for each scenario and for the criterion."""

import numpy as np

from hubcore.arrays import Floats
from hubcore.models.competition.auto.search import Search
from hubcore.models.competition.case import Case, Plan
from hubcore.models.competition.criterion import Criterion
from hubcore.models.competition.market import throughputs
from hubcore.solving.control import Control
from hubcore.solving.highs import load
from hubcore.solving.program import ProgramBuilder

_REWEIGHTINGS = 4


def run(case: Case, control: Control[Plan]) -> None:
    criterion = Criterion(case, control)
    main = criterion.main

    def report() -> None:
        criterion.offer_best()
        control.prove(criterion.bound)

    try:
        report()
        main.construct(control)
        report()
        main.improve(control)
        report()
        if case.regret:
            criterion.advance_hindsight(control)
            _tighten(criterion, control)
        main.advance(control)
        report()
        if criterion.shortlisted:
            criterion.bound_other_sites()
            report()
        while not (control.proven or all(search.finished for search in (main, *criterion.hindsight))):
            control.check()
            criterion.advance_hindsight(control)
            main.advance(control)
            report()
    finally:
        report()


def _tighten(criterion: Criterion, control: Control[Plan]) -> None:
    """Choose each site's peak scenario and the scenarios' weights. Any give a valid bound, and these a close one."""
    main, case = criterion.main, criterion.case
    # A scenario's best plan is a good start, if it keeps to the planner's forced and forbidden sites.
    for search in criterion.hindsight:
        sites = list(search.sites)
        if case.allowed[sites].all() and case.forced[sites].sum() == case.forced.sum():
            main.consider(sites)
    if main.finished:
        return
    for site in np.flatnonzero(case.allowed):
        control.check()
        together = np.array([site, *(other for other in main.sites if other != site)], np.int64)
        main.peak[site] = throughputs(main.market, main.goal.volume, together)[0].argmax()
    main.improve(control)
    for _ in range(_REWEIGHTINGS if main.goal.worst else 0):
        main.goal = main.goal._replace(probability=_hardest_mixture(main))
        main.improve(control)


def _hardest_mixture(search: Search) -> Floats:
    """The probabilities under which even the best of the plans seen has the largest expected regret."""
    regret = search.goal.target - np.array(list(search.seen.values()))
    builder = ProgramBuilder()
    chance, least = builder.variables(np.zeros(regret.shape[1])), builder.variables(1.0, lower=-np.inf)
    builder.terms(builder.rows(1, 1, 1), chance)
    plans = builder.rows(len(regret), lower=0)
    builder.terms(plans[:, None], chance, regret / (np.abs(regret).max() or 1))
    builder.terms(plans, least, -1)
    solver = load(builder.build(maximize=True))
    solver.run()
    solution = solver.getSolution()
    # Any probabilities give a valid bound, so a solver that fails costs only time.
    mixture = np.maximum(np.array(solution.col_value)[chance] if solution.value_valid else np.ones(len(chance)), 1e-9)
    return mixture / mixture.sum()
