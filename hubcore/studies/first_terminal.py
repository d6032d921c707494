"""The demand at which a model first builds a terminal that pays, found by solving again."""

import math
from dataclasses import dataclass, replace

from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.results.result import Result
from hubcore.studies.request import Request

SITING_MODELS = ("services", "markets", "consolidation", "yards", "competition")
_STRIDE = 4.0
_FURTHEST = 1024.0
_PRECISION = 1.05
_SECONDS = 5.0


def new_terminals(network: Network, result: Result) -> tuple[str, ...]:
    own = {id_ for id_, owner in zip(network.ids, network.owners, strict=True) if owner == "own"}
    return tuple(id_ for id_ in result.open if id_ not in own)


def builds(network: Network, result: Result) -> bool:
    """Whether the plan has a new terminal that pays. A model that must open some may do so at a loss."""
    if not result.has_plan or not new_terminals(network, result):
        return False
    return result.model != "competition" or (result.metrics.get("profit") or 0) > 0


@dataclass(frozen=True)
class DemandSearch:
    """Bisection on `demand_scale`. Nothing pays at `low`, and the plan `found` pays at `high`.

    Solve `request`, pass the result to `after`, and repeat until `request` is None.
    """

    network: Network
    base: Request
    start: float
    low: float
    high: float = math.inf
    found: Result | None = None
    failed: bool = False

    @classmethod
    def above(cls, network: Network, request: Request) -> "DemandSearch":
        scale = dict(get_model(request.model).resolve(network, request.given))["demand_scale"]
        return cls(network, replace(request, method="auto", time_limit=_SECONDS), scale, scale)

    @property
    def _next(self) -> float:
        return units.significant(math.sqrt(self.low * self.high) if self.found else _STRIDE * self.low, 3)

    @property
    def request(self) -> Request | None:
        ended = self.high <= _PRECISION * self.low if self.found else self._next > 1.01 * _FURTHEST * self.start
        return None if ended or self.failed else self.base.setting({"demand_scale": self._next})

    def after(self, result: Result) -> "DemandSearch":
        if not result.has_plan:
            return replace(self, failed=True)
        if builds(self.network, result):
            return replace(self, high=self._next, found=result)
        return replace(self, low=self._next)

    def __str__(self) -> str:
        if self.found is None:
            tried = units.compact(units.significant(self.low / self.start))
            return "" if self.low == self.start else f"No new terminal pays at up to {tried} times this freight."
        times = units.compact(units.significant(self.high / self.start))
        volume = units.significant(self.high * self.network.lanes.volume.sum())
        names = units.listing(self.network.names_of(new_terminals(self.network, self.found)))
        written = units.VOLUME_A_YEAR.write(volume, self.network.options)
        return f"A first terminal pays at about {times} times this freight ({written}): {names}."
