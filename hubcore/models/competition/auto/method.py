"""The default method: a greedy plan, swaps, and then branch and bound for each scenario and for the criterion."""

import numpy as np

from hubcore.arrays import Floats
from hubcore.models.competition.auto.criteria import Contest
from hubcore.models.competition.auto.market import throughputs
from hubcore.models.competition.auto.search import Search
from hubcore.models.competition.case import Case, Plan
from hubcore.solving.control import Control
from hubcore.solving.highs import load
from hubcore.solving.program import ProgramBuilder

_REWEIGHTINGS = 4


def run(case: Case, control: Control[Plan]) -> None:
    contest = Contest(case, control)
    main = contest.main

    def report() -> None:
        contest.offer_best()
        bound = max(main.bound, main.value)
        control.prove(max(-bound, 0.0) if case.regret else bound)

    try:
        report()
        main.construct(control)
        report()
        main.improve(control)
        report()
        if case.regret:
            contest.advance_hindsight(control)
            _tighten(contest, control)
        main.advance(control)
        report()
        while not (control.proven or all(search.finished for search in (main, *contest.hindsight))):
            control.check()
            contest.advance_hindsight(control)
            main.advance(control)
            report()
    finally:
        report()


def _tighten(contest: Contest, control: Control[Plan]) -> None:
    """Choose each site's peak scenario and the scenarios' weights. Any give a valid bound, and these a close one."""
    main, case = contest.main, contest.case
    for search in contest.hindsight:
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
    mixture = np.maximum(np.array(solver.getSolution().col_value)[chance], 1e-9)
    return mixture / mixture.sum()
