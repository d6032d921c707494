"""Forcing and forbidding sites, for every model that opens them."""

from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Bools, Ints
from hubcore.errors import Infeasible, InputError, Problem
from hubcore.models.common.settings import Settings, setting
from hubcore.network.network import Network
from hubcore.results import units


class SiteSettings(Settings):
    force_open: tuple[str, ...] = setting((), "Always open", "Sites that every plan must include.", units.NODE)
    forbid: tuple[str, ...] = setting((), "Never open", "Sites that no plan may include.", units.NODE)
    only_forced: bool = setting(False, "Open nothing else", "Price your own plan: open the forced sites and no others.")


@dataclass(frozen=True)
class Candidates:
    """The node positions that may open, in order, and which of them must."""

    nodes: Ints
    forced: Bools

    def __len__(self) -> int:
        return len(self.nodes)

    def check_count(self, count: int, label: str, exactly: bool = True) -> None:
        """Raise `Infeasible` unless `count` sites (or at most that many) can open. `label` names the setting."""
        if (forced := int(self.forced.sum())) > count:
            raise Infeasible(
                f"{forced} sites are forced open, but {label} is {count}. Raise it to {forced}, or force fewer."
            )
        if exactly and len(self) < count:
            sites = "1 site" if len(self) == 1 else f"{len(self)} sites"
            remedy = f"Lower it to {len(self)}, or allow more sites." if len(self) else "Mark some nodes as candidates."
            raise Infeasible(f"Only {sites} may open, but {label} is {count}. {remedy}")


def candidates(network: Network, force: tuple[str, ...], forbid: tuple[str, ...], only_forced: bool) -> Candidates:
    """Forcing a node makes it a candidate."""
    forced, forbidden = network.positions(force, "The list of forced sites"), network.positions(forbid, "forbid")
    if both := [network.names[node] for node in np.intersect1d(forced, forbidden)]:
        raise InputError(Problem(f"{units.listing(both)} cannot be both forced and forbidden.", "Choose one list."))
    allowed = network.candidate & (not only_forced)
    allowed[forced], allowed[forbidden] = True, False
    nodes = np.flatnonzero(allowed)
    return Candidates(nodes, np.isin(nodes, forced))
