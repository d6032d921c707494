"""The sites that may open, that must, and that stand today, for every model that opens them."""

from dataclasses import dataclass, field

import numpy as np

from hubcore.arrays import Bools, Floats, Ints
from hubcore.errors import Infeasible, InputError, Problem
from hubcore.models.common.settings import Settings, setting
from hubcore.network.network import Network
from hubcore.results import units


class SiteSettings(Settings):
    force_open: tuple[str, ...] = setting((), "Always open", "Sites that every plan must include.", units.NODE)
    forbid: tuple[str, ...] = setting((), "Never open", "Sites that no plan may include.", units.NODE)
    only_forced: bool = setting(False, "Open nothing else", "Price your own plan: open the forced sites and no others.")

    def forced_sites(self) -> tuple[str, ...]:
        """Every site that the planner's word opens, and so vouches for a railway at."""
        return self.force_open


class ExistingSettings(Settings):
    keep_existing: bool = setting(
        False, "Keep today's terminals",
        "Your own terminals stay open, cost only their upkeep, and are the baseline. Forbid one to close it.",
        practical=True,
    )  # fmt: skip


@dataclass(frozen=True)
class Candidates:
    """The node positions that may open, in order, and which of them must.

    `kept` has the node positions of the terminals that stand today and stay open. They are among the forced.
    `off_rail` counts the candidates that are left out for want of a railway.
    """

    nodes: Ints
    forced: Bools
    kept: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    off_rail: int = 0

    def __len__(self) -> int:
        return len(self.nodes)

    def check_count(self, count: int, label: str, exactly: bool = True) -> None:
        """Raise `Infeasible` unless `count` sites (or at most that many) can open. `label` names the setting."""
        if (forced := int(self.forced.sum())) > count and len(self.kept):
            others = f" and {forced - len(self.kept)} forced open" if forced > len(self.kept) else ""
            raise Infeasible(
                f"Today's terminals count too: with {len(self.kept)} kept{others}, {label} cannot be {count}. "
                f"Raise it to {forced}, forbid some of them, or turn keep_existing off."
            )
        if forced > count:
            raise Infeasible(
                f"{forced} sites are forced open, but {label} is {count}. Raise it to {forced}, or force fewer."
            )
        if exactly and len(self) < count:
            sites = "1 site" if len(self) == 1 else f"{len(self)} sites"
            remedy = f"Lower it to {len(self)}, or allow more sites." if len(self) else "Mark some nodes as candidates."
            if self.off_rail:
                remedy += f" For want of a railway nearby, {self.off_rail:,} cannot: force them, or raise rail_access."
            raise Infeasible(f"Only {sites} may open, but {label} is {count}. {remedy}")


def candidates(
    network: Network,
    force: tuple[str, ...],
    forbid: tuple[str, ...],
    only_forced: bool,
    keep_existing: bool = False,
    by_rail: bool = True,
) -> Candidates:
    """Forcing a node makes it a candidate. `keep_existing` forces each own terminal that is not forbidden.

    A site that is served `by_rail` must be near a railway, unless it is forced.
    """
    forced, forbidden = network.positions(force, "The list of forced sites"), network.positions(forbid, "forbid")
    if both := [network.names[node] for node in np.intersect1d(forced, forbidden)]:
        raise InputError(Problem(f"{units.listing(both)} cannot be both forced and forbidden.", "Choose one list."))
    kept = np.setdiff1d(np.flatnonzero((np.array(network.owners) == "own") & keep_existing), forbidden)
    forced = np.union1d(forced, kept)
    allowed = (network.eligible if by_rail else network.candidate) & (not only_forced)
    allowed[forced], allowed[forbidden] = True, False
    nodes = np.flatnonzero(allowed)
    return Candidates(nodes, np.isin(nodes, forced), kept, len(network.ineligible) * by_rail)


def yearly_costs(network: Network, sites: Candidates, fixed_cost: Floats) -> Floats:
    """Each node's `fixed_cost`, of which a kept terminal pays only the upkeep, in the cost sheet's proportion."""
    sheet, costs = network.costs, fixed_cost.copy()
    costs[sites.kept] *= sheet.terminal_upkeep / sheet.terminal_cost if sheet.terminal_cost else 0.0
    return costs
