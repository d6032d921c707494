"""What a study has found by solving. None of it holds a financial term. A part that is not solved yet is None."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hubcore.arrays import Floats
from hubcore.results.result import Result
from hubcore.studies.business_case.finance import Terms, along, rounded
from hubcore.studies.business_case.question import Question


@dataclass(frozen=True)
class Gain:
    """What new terminals add to the saving of today's alone, a year and before their fixed costs.

    `carbon` is the charge avoided at the carbon price. The true sum of the two lies within `doubt`, by the bounds.
    """

    cash: float
    carbon: float = 0.0
    doubt: float = 0.0


@dataclass(frozen=True)
class Curve:
    """The gain of some new terminals, by the multiple of the demand at which it was solved."""

    sites: tuple[str, ...]
    gains: Mapping[float, Gain]

    def at(self, volumes: Floats, part: str = "cash") -> Floats:
        return along({volume: getattr(gain, part) for volume, gain in self.gains.items()}, volumes)

    def for_terms(self, terms: Terms) -> "Curve":
        """Where years are interpolated, only the volumes solved for that purpose, so that later ones move no figure."""
        wanted = terms.volumes_to_solve
        if {rounded(volume) for volume in terms.volumes} <= self.gains.keys() or not self.gains.keys() >= set(wanted):
            return self
        return Curve(self.sites, {volume: self.gains[volume] for volume in wanted})

    def worth(self, question: Question, multiple: float = 1.0, carbon: bool = False) -> float:
        """The net present value at this multiple of the demand."""
        terms, (investment, upkeep) = question.terms, question.outlay(self.sites)
        volumes = multiple * terms.volumes
        return float((self.at(volumes) + carbon * self.at(volumes, "carbon") - upkeep) @ terms.discounts) - investment

    def shape(self, terms: Terms) -> Floats:
        """Each year's gain over that at today's volume. A case that is solved at one volume alone follows it."""
        full = self.gains[1.0].cash
        return np.maximum(self.for_terms(terms).at(terms.volumes) / full, 0) if full > 0 else terms.volumes


@dataclass(frozen=True)
class Swing:
    """The gain at the two ends of one input's range."""

    low: float
    high: float
    at_low: Gain | None
    at_high: Gain | None


@dataclass(frozen=True)
class Alternative:
    """`model` chose the sites. Without a `gain`, `note` says why there is none."""

    model: str
    sites: tuple[str, ...]
    gain: Gain | None
    note: str = ""


@dataclass(frozen=True)
class Future:
    """One scenario: what the case's own terminals gain in it, and the sites that would be best for it."""

    scenario: str
    probability: float
    gain: Gain | None
    best: tuple[str, ...] | None


@dataclass(frozen=True)
class CarbonPlan:
    price: float
    sites: tuple[str, ...]
    transport_cost: float
    co2: float


@dataclass(frozen=True)
class Evidence:
    """`services` plans the trains of `curve.sites`, as `question` priced them.

    `threshold` is solved around the break-even demand: for those sites, or if there are none, for the first that pay.
    """

    question: Question
    services: Result
    curve: Curve
    threshold: Curve | None = None
    swings: Mapping[str, Swing] | None = None
    next_best: tuple[Alternative, ...] | None = None
    other_models: tuple[Alternative, ...] | None = None
    futures: tuple[Future, ...] | None = None
    carbon: tuple[CarbonPlan, ...] | None = None
