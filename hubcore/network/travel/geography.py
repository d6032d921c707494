"""How one network's nodes lie to the roads and railways: its distances, and what cannot be reached."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hubcore.arrays import Bools, Floats, Ints, read_only
from hubcore.network import credits, limits
from hubcore.network.options import KM_PER_MILE, Options, Unlisted
from hubcore.network.travel.distances import Arcs, Routing, Travel, travel
from hubcore.network.travel.graph import Graph, bundled_graph, pieces
from hubcore.network.travel.own_lines import graph_of
from hubcore.network.travel.router import Router, router_for


@dataclass(frozen=True, eq=False)
class Geography:
    """`listed` and `lines` are by mode. A `trusted` node has a railway, wherever the graph's lines may run."""

    points: Floats
    geographic: bool
    options: Options
    listed: Mapping[str, Arcs]
    lines: Mapping[str, tuple[str, ...]]
    trusted: Bools
    known: dict[str, Travel] = field(default_factory=dict)

    def unlisted(self, mode: str) -> Unlisted:
        return self.options.unlisted(mode, self.geographic, bool(self.lines[mode]))

    def routed(self, mode: str) -> bool:
        return self.unlisted(mode) == "routed"

    def graph(self, mode: str) -> Graph:
        return graph_of(self.lines[mode]) if self.lines[mode] else bundled_graph(mode)

    def router(self, mode: str) -> Router:
        return router_for(self.graph(mode), self.points)

    def travel(self, mode: str) -> Travel:
        if mode not in self.known:
            rule = Routing(self.router(mode), self.served(mode)) if self.routed(mode) else self.unlisted(mode)
            self.known[mode] = travel(mode, rule, self.points, self.geographic, self.listed[mode], self.options)
        return self.known[mode]

    @cached_property
    def to_railway(self) -> Floats:
        """The straight distance from each node to a railway on its landmass. It is 0 unless rail is routed."""
        if not self.routed("rail"):
            return read_only(np.zeros(len(self.points)))
        return read_only(self.router("rail").gap * self.options.mile / KM_PER_MILE)

    @cached_property
    def on_rail(self) -> Bools:
        """Whether a train can call at each node."""
        return read_only(self.trusted | (self.to_railway <= self.options.rail_reach))

    def served(self, mode: str) -> Bools:
        return self.on_rail if mode == "rail" else np.ones(len(self.points), bool)

    def why_no_railway(self, node: int) -> str:
        unit, away, reach = self.options.distance_unit, self.to_railway[node], self.options.rail_reach
        if np.isinf(away):
            return "No railway reaches it over land."
        digits = 0 if round(away) > reach >= 1 else 2
        return f"The nearest railway is {away:,.{digits}f} {unit} away, and rail access is {reach:.3g} {unit}."

    def system(self, mode: str) -> Ints:
        """Equal for nodes that the mode joins, ferries included. It takes no search for paths."""
        size, listed = len(self.points), self.listed[mode]
        if self.unlisted(mode) == "estimate":
            return np.zeros(size, np.int64)
        served = np.flatnonzero(self.served(mode) & self.routed(mode))
        system = self.router(mode).system[served] if len(served) else served
        return pieces(np.r_[listed.start, served], np.r_[listed.end, size + system], 2 * size)[:size]

    def carries(self, origin: Ints, destination: Ints) -> Bools:
        """Whether a truck, or a train with trucks at its ends, can go each way. Only routed roads ever say no."""
        if not self.routed("road") or not len(origin):
            return np.ones(len(origin), bool)
        road = self.system("road")
        carried = road[origin] == road[destination]
        # Unless rail is routed or listed, a train across the water is only the estimate's ignorance of it.
        if not carried.all() and self.unlisted("rail") != "estimate":
            rail = self.system("rail")
            for one in np.flatnonzero(np.bincount(rail) > 1):
                carried |= np.isin(road[origin], road[rail == one]) & np.isin(road[destination], road[rail == one])
        elif not carried.all():
            listed = self.listed["rail"]
            ferried = road[listed.start] * len(road) + road[listed.end]
            carried |= np.isin(road[origin] * len(road) + road[destination], ferried)
        return carried

    @property
    def credit(self) -> str:
        """The line that a map of this network must carry, if any."""
        roads, railways = (self.routed(mode) and not self.lines[mode] for mode in ("road", "rail"))
        return credits.credit_line(self.options.source, roads, railways)

    def assumptions(self, mode: str) -> list[str]:
        """Sentences that say where the mode's distances come from, and how many are estimates."""
        size, listed, rule = len(self.points), self.listed[mode], self.unlisted(mode)
        pairs = size * (size - 1)
        share = (pairs - (listed.start != listed.end).sum()) / max(pairs, 1)
        if rule == "shortest_path":
            return [f"Unlisted {mode} distances are shortest paths over the listed links."]
        if rule == "forbidden" or share == 0:
            return []
        which = "All" if share == 1 else f"{min(max(share, 0.01), 0.99):.0%} of"
        if rule == "estimate":
            basis = f"great circle × {self.options.circuity(mode):g}" if self.geographic else "straight lines"
            return [f"{which} {mode} distances are estimates ({basis})."]
        subject = f"{mode.capitalize()} distances" if share == 1 else f"Unlisted {mode} distances"
        return [f"{subject} {self._routed_in_words(mode)}"]

    def _routed_in_words(self, mode: str) -> str:
        if self.lines[mode]:
            count = len(np.unique(self.router(mode).system[self.served(mode)]))
            apart = f" They part the nodes into {count:,} groups, with no way between but listed links." * (count > 1)
            return f"follow your own lines.{apart}"
        words = f"follow the railways, {credits.RAILWAYS}."
        if mode == "road":
            words = f"follow the main roads, {credits.OPENSTREETMAP}."
        if len(self.points) <= limits.SOLVED_NODES and (count := (int(self.travel(mode).estimated.sum()) + 1) // 2):
            pairs = math.comb(int(self.served(mode).sum()), 2)
            words += f" For {count:,} of {pairs:,} pairs those give no sound path, so they are estimates."
        return words
