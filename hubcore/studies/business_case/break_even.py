"""The demand at which terminals just pay, and the lifts at which each one does."""

import math

import numpy as np
from scipy.optimize import brentq

from hubcore.arrays import Floats
from hubcore.studies.business_case.evidence import Curve
from hubcore.studies.business_case.probes import MOST_DEMAND, Probes
from hubcore.studies.business_case.question import Question

FURTHEST = 1024.0
_STRIDE = 4.0
# A net present value within this share of what the terminals cost counts as zero.
_NEAR_ZERO = 0.002
_STEPS = 20
_ROUNDS = 8
_JUST_BELOW = 0.99


def around_break_even(probes: Probes, curve: Curve, start: float = 1.0) -> Curve:
    """Solve at more volumes, closing in on the one where the net present value is zero."""
    question = probes.question
    cost = sum(question.fixed_costs(curve.sites)) * question.network.costs.annuity

    def worth(multiple: float) -> float:
        nonlocal curve
        curve = probes.extended(curve, [multiple * volume for volume in question.terms.volumes_to_solve])
        value = curve.worth(question, multiple)
        return 0.0 if abs(value) <= _NEAR_ZERO * cost else value

    near, pays = start, worth(start) > 0
    while cost and worth(near):
        far = near / _STRIDE if pays else near * _STRIDE
        if not 1 / MOST_DEMAND <= far <= FURTHEST:
            break
        if (worth(far) > 0) != pays:
            brentq(worth, min(near, far), max(near, far), rtol=1e-4, maxiter=_STEPS, disp=False)
            break
        near = far
    return curve


def around_first_terminals(probes: Probes) -> Curve:
    """Raise the demand until something is built, and find where those sites break even. If others are built just
    below that, they pay sooner, so go on with them. With no sites, nothing pays at up to `FURTHEST` times the demand.
    """
    level, first, multiple = probes.question.terms.level_volume, Curve((), {}), 1.0

    def built_at(multiple: float) -> tuple[str, ...]:
        return probes.best(probes.demand(multiple * level))[0].open

    sites: tuple[str, ...] = ()
    while not sites and multiple < FURTHEST:
        multiple *= _STRIDE
        sites = built_at(multiple)
    soonest = math.inf
    for _ in range(_ROUNDS):
        if not sites or set(sites) == set(first.sites):
            break
        curve = around_break_even(probes, Curve(sites, {}), multiple)
        found = break_even_multiple(probes.question, curve)
        if found is None or found >= soonest:
            break
        first, soonest, multiple = curve, found, _JUST_BELOW * found
        sites = built_at(multiple)
    return first


def break_even_multiple(question: Question, curve: Curve) -> float | None:
    """The least multiple of the demand from which on these terminals pay, as far as the curve is solved."""
    if not curve.sites or not sum(question.fixed_costs(curve.sites)):
        return None
    multiples = [0.0, *sorted(curve.gains)]
    multiples.append(multiples[-1] * 1.01)
    worths = [curve.worth(question, multiple) for multiple in multiples]
    if worths[-1] < 0:
        return None
    at = max(at for at, worth in enumerate(worths) if worth < 0)
    return float(brentq(lambda multiple: curve.worth(question, multiple), multiples[at], multiples[at + 1]))


def shares_of_gain(gain: float, reach: Floats, fixed_costs: Floats) -> Floats:
    """Each new terminal's part of what they gain together.

    `reach` is the saving of all the services that call at each, which is the most that closing it would lose. A service
    between two new terminals is in it twice, and some of its freight would move today too, so the sum is at least the
    gain. The excess is taken from what each has above its own cost, and only then from the rest: so no terminal is
    said to lose money while it and the whole pay.
    """
    reach = np.maximum(reach, 0)
    spare = np.maximum(reach - fixed_costs, 0)
    if spare.sum() > 0:
        reach = reach - spare * min(max(reach.sum() - gain, 0) / spare.sum(), 1)
    return reach * max(gain, 0) / reach.sum() if reach.sum() > 0 else reach
