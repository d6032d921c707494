"""Settle the choices that the Lagrangian bound shows no better plan can make otherwise."""

from typing import Any

import numpy as np

from hubcore.models.services.auto.lagrangian import Choices, Relaxation
from hubcore.solving.control import Control

_PROBE_STEPS = 40


def fix_by_reduced_cost(relaxation: Relaxation, floor: float) -> Choices:
    """The choices that are left to a plan that saves at least `floor`.

    At fixed prices the relaxation is a sum over corridors and terminals, so to reverse one of them lowers the bound by
    that one's own gain or rent.
    """
    problem, choices, point = relaxation.problem, relaxation.choices, relaxation.point
    slack, ends = relaxation.bound - floor, problem.corridors.ends
    free, opened = choices.may_open & ~choices.must_open, point.opened > 0
    # Under a limit on the count, one terminal may take another's place, which gives some of the loss back.
    to_open = np.where(free & ~opened, np.minimum(point.rent[free & opened].min(initial=0), 0) - point.rent, 0)
    to_close = np.where(free & opened, point.rent - point.rent[free & ~opened].max(initial=0), 0)
    may_open = choices.may_open & (to_open <= slack)
    to_run = np.maximum(-point.gain, 0) * ~choices.must_run + np.maximum(to_open, 0)[ends].sum(axis=1)
    may_run = choices.may_run & may_open[ends].all(axis=1) & (to_run <= slack)
    must_run = choices.must_run | (may_run & (point.gain > slack))
    must_open = choices.must_open | (to_close > slack)
    must_open[ends[must_run]] = True
    return Choices(must_open, may_open, must_run, may_run)


def fix_by_probing(relaxation: Relaxation, floor: float, control: Control[Any]) -> Relaxation:
    """Reverse each terminal that the fractional plan is sure of, and settle it if new prices then bound it out."""
    ends, leaning = relaxation.problem.corridors.ends, relaxation.mean.opened
    for terminal in np.argsort(-np.abs(leaning - 0.5), kind="stable"):
        choices, this = relaxation.choices, np.arange(len(leaning)) == terminal
        if control.expired or abs(leaning[terminal] - 0.5) < 0.4:
            break
        if choices.must_open[terminal] or not (choices.may_run & this[ends].any(axis=1)).any():
            continue
        opened = choices._replace(must_open=choices.must_open | this)
        closed = choices._replace(may_open=choices.may_open & ~this, may_run=choices.may_run & ~this[ends].any(axis=1))
        likely, unlikely = (opened, closed) if leaning[terminal] > 0.5 else (closed, opened)
        probe = relaxation.under(unlikely)
        probe.descend(floor - 0.5 * (relaxation.bound - floor), _PROBE_STEPS, control, enough=floor)
        if probe.bound < floor:
            relaxation = relaxation.under(likely)
    return relaxation
