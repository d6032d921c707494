"""What was read, in a few plain lines: "What I understood"."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from hubcore.errors import Problem
from hubcore.network.checks.findings import counted
from hubcore.network.network import Network
from hubcore.reading.log import Log, Shipments
from hubcore.reading.notation.dates import spelled

_UNKNOWN_LISTED = 10


@dataclass(frozen=True)
class Understanding:
    """`spend` is what the lanes that have an `outsource_cost` cost in a year, and None where no lane has one.

    `unknown` has the share of the volume at each place that could not be found, the largest first.
    """

    summary: list[str] = field(default_factory=list)
    assumed: list[Problem] = field(default_factory=list)
    set_aside: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)
    unknown: dict[str, float] = field(default_factory=dict)
    shipments: int | None = None
    volume: float = 0.0
    spend: float | None = None

    @property
    def unknown_places(self) -> list[str]:
        lines = [
            f"'{text[:80]}'" + f": {share:.1%} of the volume" * (share > 0) for text, share in self.unknown.items()
        ]
        more = len(lines) - _UNKNOWN_LISTED
        return lines if more <= 1 else [*lines[:_UNKNOWN_LISTED], f"{more:,} more, with less"]

    def __str__(self) -> str:
        lists: dict[str, Sequence[object]] = {"Assumed": self.assumed, "Set aside": self.set_aside}
        lists |= {"Unknown places": self.unknown_places, "Notices": self.notices}
        blocks = [["What I understood", *self.summary]] * bool(self.summary)
        blocks += [[title, *(f"- {line}" for line in lines)] for title, lines in lists.items() if lines]
        return "\n\n".join("\n".join(block) for block in blocks)


def understood(network: Network | None, log: Log, unknown: dict[str, float]) -> Understanding:
    """`network` is as much as could be read, and `log` has all the notices, worded for the planner."""
    told = {*log.assumptions, *log.asides}
    lists = (log.assumptions, log.asides, [notice for notice in log.notices if notice not in told], unknown)
    summary = [_shipments(log.shipments)] if log.shipments else []
    count = sum(each.count for each in log.shipments) if log.shipments else None
    if network is None:
        return Understanding(summary, *lists, count)
    lanes, options = network.all_lanes, network.options
    volume, priced = float(lanes.volume.sum()), ~np.isnan(lanes.outsource_cost)
    if not len(lanes):
        return Understanding([*summary, f"{network.description.capitalize()}."], *lists, count)
    places = counted(len(np.union1d(lanes.origin, lanes.destination)), "place")
    loads = f", or about {volume / options.load:,.0f} loads" * (options.load != 1)
    opening = ("Without the unknown places, that" if unknown else "That") + " makes" if summary else ""
    opening = opening or ("Without the unknown places, there are" if unknown else "There are")
    where = f"on {counted(len(lanes), 'lane')} between {places}"
    summary.append(f"{opening} {volume:,.0f} {options.volume_unit} a year{loads}, {where}.")
    for noun, prices in (("spend", lanes.outsource_cost), ("revenue", lanes.revenue)):
        if (known := ~np.isnan(prices)).any():
            total, share = float(lanes.volume[known] @ prices[known]), lanes.volume[known].sum() / volume
            each = _money(total / lanes.volume[known].sum() * options.load, options.currency)
            part = f", on the {min(share, 0.99):.0%} of the volume that has a price" * (not known.all())
            unit = "load" if options.load != 1 else options.volume_unit.removesuffix("s")
            summary.append(f"The {noun} is {_money(total, options.currency)} a year{part}: {each} a {unit}.")
    spend = float(lanes.volume[priced] @ lanes.outsource_cost[priced]) if priced.any() else None
    return Understanding(summary, *lists, count, volume, spend)


def _shipments(lists: list[Shipments]) -> str:
    days = [day for each in lists for day in each.days or ()]
    when = f" from {spelled(min(days))} to {spelled(max(days))}" if days else ""
    weight = f", with a mean weight of {lists[0].weight}" if len(lists) == 1 and lists[0].weight else ""
    return f"I read {counted(sum(each.count for each in lists), 'shipment')}{when}{weight}."


def _money(amount: float, currency: str) -> str:
    figure = f"{amount:,.{2 if abs(amount) < 10 else 0}f}"
    return f"{currency} {figure}" if currency[-1:].isalpha() else currency + figure
