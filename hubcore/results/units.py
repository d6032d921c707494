"""Units of settings, figures and columns, and how a value in each is written for a planner."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from hubcore.network.options import Options


@dataclass(frozen=True)
class Unit:
    """`template` may use {currency}, {distance}, {volumes} and {volume}, the singular.

    The powers convert a default stated in miles and truckloads to a network's own units.
    """

    template: str = ""
    style: Literal["number", "count", "money", "share", "text", "node", "lanes"] = "number"
    distance_power: int = 0
    volume_power: int = 0

    def label(self, options: Options) -> str:
        volumes = options.volume_unit
        return self.template.format(
            currency=options.currency, distance=options.distance_unit, volumes=volumes, volume=volumes.removesuffix("s")
        )

    def convert(self, value: float, options: Options) -> float:
        """A rate keeps four digits, since a margin is the small difference of two rates."""
        factor = options.mile**self.distance_power * options.load**self.volume_power
        return (
            value
            if factor == 1
            else significant(value * factor, 4 if min(self.distance_power, self.volume_power) < 0 else 2)
        )

    def write(self, value: Any, options: Options) -> str:
        """The value with its unit, to three significant figures."""
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            return "–"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, str):
            return value
        if self.style == "share":
            return percent(value)
        if self.style == "money":
            per = self.label(options).removeprefix(options.currency)
            space = " " if options.currency[-1:].isalpha() else ""
            digits = f"{abs(value):.2f}" if 0.1 <= abs(value) < 100 and value % 1 else compact(abs(value))
            return f"{'−' if value < 0 else ''}{options.currency}{space}{digits}{per}"
        digits = f"{value:,.0f}" if self.style == "count" and abs(value) < 1e6 else compact(value)
        return f"{digits} {self.label(options)}".strip()


PLAIN = Unit()
COUNT = Unit(style="count")
TEXT = Unit(style="text")
NODE = Unit(style="node")
LANES = Unit("rows of origin, destination and volume", "lanes")
SHARE = Unit("%", "share")
MONEY = Unit("{currency}", "money")
MONEY_A_YEAR = Unit("{currency}/yr", "money")
MONEY_PER_UNIT = Unit("{currency}/{volume}", "money", volume_power=-1)
MONEY_PER_DISTANCE = Unit("{currency}/{distance}", "money", distance_power=-1)
MONEY_PER_UNIT_DISTANCE = Unit("{currency}/{volume}-{distance}", "money", distance_power=-1, volume_power=-1)
DISTANCE = Unit("{distance}", distance_power=1)
VOLUME = Unit("{volumes}", volume_power=1)
VOLUME_A_YEAR = Unit("{volumes}/yr", volume_power=1)
UNIT_DISTANCE = Unit("{volume}-{distance}", distance_power=1, volume_power=1)
KG_PER_UNIT_DISTANCE = Unit("kg/{volume}-{distance}", distance_power=-1, volume_power=-1)
TIMES = Unit("×")
TONNES = Unit("t")
MINUTES = Unit("min")
HOURS = Unit("h")


def significant(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def compact(value: float) -> str:
    """1,230 or 45.6k or 7.89M: no more precision than a plan deserves."""
    sign, size = "−" if value < 0 else "", significant(abs(value), 3)
    for start, scale, suffix in ((1e12, 1e12, "T"), (1e9, 1e9, "B"), (1e6, 1e6, "M"), (1e4, 1e3, "k")):
        if size >= start:
            return f"{sign}{size / scale:,g}{suffix}"
    if size < 1e-9:
        return "0"
    return sign + (f"{abs(value):,.0f}" if size >= 100 else f"{size:.9f}".rstrip("0").rstrip("."))


def percent(share: float) -> str:
    """Whole points, with a decimal near the ends so that nearly all is never written as all."""
    points = 100 * abs(share)
    if 99.95 <= points < 100 - 1e-7:
        points = 99.9
    digits = f"{points:.1f}" if points < 9.95 or 99 < points < 100 else f"{points:,.0f}"
    if 1e-7 < points < 0.1:
        digits = compact(significant(points, 1))
    return f"{'−' if share < 0 and digits != '0.0' else ''}{digits.removesuffix('.0')}%"


def separated(names: list[str]) -> str:
    return ("; " if any("," in name for name in names) else ", ").join(names)


def listing(names: Iterable[str], most: int = 4) -> str:
    """Names as a phrase: A, B and C, or A, B, C and 5 more."""
    words = list(names)
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [separated(words[:-1]), *words[-1:]]))
