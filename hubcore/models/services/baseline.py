"""Search for the baseline, which is the best plan with no new terminal, beside the plan itself."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from hubcore.models.services.case import Case, Plan
from hubcore.solving.control import Control

# The baseline has fewer terminals to choose among, and gets at most this share of the time.
_BASELINE_TIME = 0.25

Offer = Callable[[Plan, float], object]
# A search offers plans, proves bounds to the control, and yields once, when it has a first good plan.
Search = Callable[[Case, Control[Plan], Offer], Iterator[None]]


def with_baseline(search: Search, case: Case, control: Control[Plan]) -> None:
    """Both searches get their first plan before either works on its proof. Each plan offered carries the baseline."""
    settings = case.settings
    if not settings.with_baseline:
        return _run(search(case, control, control.offer))
    if not len(case.sites) or settings.max_new == 0:
        return _run(search(case, control, lambda plan, saving: control.offer(replace(plan, baseline=plan), saving)))
    today: Control[Plan] = control.side(_BASELINE_TIME * control.remaining)
    may_build_nothing = not (case.sites.forced.any() or settings.min_new or frozenset() in case.excluded)

    def offer(plan: Plan, saving: float) -> None:
        if not len(plan.new):
            today.offer(replace(plan, baseline=None), saving)
        control.offer(replace(plan, baseline=today.plan, baseline_gap=today.gap), saving)

    def offer_anew() -> None:
        """A better baseline goes with the best plan, and may itself be that."""
        if control.plan:
            offer(control.plan, control.objective)
        if today.plan and may_build_nothing:
            offer(today.plan, today.objective)

    before, after = search(case.without_new_terminals(), today, today.offer), search(case, control, offer)
    with today.watching():
        next(before)
        offer_anew()
        next(after)
        _run(before)
    offer_anew()
    _run(after)
    # No plan without new terminals can beat a bound on all plans.
    today.prove(control.bound if may_build_nothing else today.bound)
    return offer_anew()


def _run(stages: Iterator[None]) -> None:
    for _ in stages:
        pass
