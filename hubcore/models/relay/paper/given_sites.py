"""The depots and relays for the programs of Rais et al., which route on given sites."""

from contextlib import suppress
from typing import Any, NamedTuple

from hubcore.models.relay.auto.branch_and_bound import search
from hubcore.models.relay.auto.legs import legs_of
from hubcore.models.relay.auto.local_search import Improver
from hubcore.models.relay.case import Case
from hubcore.models.relay.evaluate import open_sites, sites_used
from hubcore.models.relay.plan import routes_of
from hubcore.models.relay.side_searches import refuse
from hubcore.solving.control import Control, Stopped


class GivenSites(NamedTuple):
    """Unless the settings `fixed` them, the best plan on these nodes is no bound on the plans on others."""

    depots: list[int]
    relays: list[int]
    fixed: bool

    def notes(self, method: str) -> tuple[str, ...]:
        note = f"The method {method} routes on given sites. The forced ones left a choice, so the method auto made it."
        return () if self.fixed else (note,)


def site_counts(case: Case) -> tuple[int, int]:
    return min(case.settings.depots, len(case.depots)), min(case.settings.relays, len(case.relays))


def given_sites(case: Case, control: Control[Any]) -> GivenSites:
    """The forced sites, or else those that `auto` chooses, as the dissertation takes its own model's."""
    kinds, counts = (case.depots, case.relays), site_counts(case)
    depots, relays = (
        kind.nodes if len(kind) == most else kind.nodes[kind.forced] for kind, most in zip(kinds, counts, strict=True)
    )
    if (len(depots), len(relays)) == counts:
        return GivenSites(depots.tolist(), relays.tolist(), True)
    with control.side(control.remaining / 3).watching() as side, suppress(Stopped):
        if search(Improver(legs_of(case, case.settings.max_tour), side)):
            refuse(case, control)
    if side.plan is None:
        raise Stopped
    depots, relays = map(open_sites, sites_used(routes_of(case.loads, side.plan)), kinds)
    return GivenSites(depots.tolist(), relays.tolist(), False)
