"""The method `auto`."""

from hubcore.models.relay.auto.branch_and_bound import search
from hubcore.models.relay.auto.legs import legs_of
from hubcore.models.relay.auto.local_search import Improver
from hubcore.models.relay.case import Case
from hubcore.models.relay.evaluate import tour_lengths
from hubcore.models.relay.plan import Baseline, Plan
from hubcore.models.relay.side_searches import refuse, without_relays
from hubcore.solving.control import Control


def solve_auto(case: Case, control: Control[Plan]) -> None:
    """A first plan comes before the baselines' searches, and gets its baselines afterwards."""
    legs, baseline = legs_of(case, case.settings.max_tour), Baseline(None)
    improver = Improver(legs, control, lambda tours: Plan(tours, baseline), case.settings.target_gap)
    if legs.counts[1] or case.settings.backhauls:
        baseline = without_relays(case, control)
        if control.plan is not None:
            control.offer(Plan(control.plan.tours, baseline), control.objective)
        if baseline.tours is not None:
            lengths = tour_lengths(case, baseline.tours)
            control.baseline = float(lengths.sum()) if case.network.practical else None
            if lengths.max() <= legs.limit:
                control.offer(Plan(baseline.tours, baseline), lengths.sum())
    if search(improver):
        refuse(case, control)
