"""What a leg or a hub costs for a flow. Every such cost is concave and never falls, which all the bounds rest on."""

from typing import NamedTuple

import numpy as np
from numba import njit

from hubcore.arrays import Floats


class Curve(NamedTuple):
    """A flow X by shuttle or feeder costs as much as `linear`·X + `concave`·X^`exponent` units on a block train."""

    linear: float
    concave: float
    exponent: float


class Leg(NamedTuple):
    """A flow X costs `linear`·X + `scale`·X^`exponent`, or `truck`·X if that is less. A hub's exponent is 0.

    The lesser of two concave costs is concave, so the choice of the truck needs no variable of its own.
    """

    linear: float
    scale: float
    exponent: float
    truck: float


@njit(cache=True, nogil=True)
def leg_of(curve: Curve, block_cost: float, handling: float, truck: float) -> Leg:
    """From what a unit would cost there on a block train, and what it pays on arrival."""
    if block_cost == np.inf:
        return Leg(np.inf, 0.0, curve.exponent, truck)
    return Leg(curve.linear * block_cost + handling, curve.concave * block_cost, curve.exponent, truck)


@njit(cache=True, nogil=True)
def leg_cost(leg: Leg, flow: float) -> float:
    if flow <= 0:
        return 0.0
    power = 1.0 if leg.exponent == 0 else np.sqrt(flow) if leg.exponent == 0.5 else flow**leg.exponent
    return min(leg.linear * flow + leg.scale * power, leg.truck * flow)


@njit(cache=True, nogil=True)
def marginal(leg: Leg, flow: float) -> float:
    """The cost of one more unit: the slope of the train's cost or the truck's, whichever is in use."""
    if leg.scale == 0 or leg.exponent == 1:
        return min(leg.linear + leg.scale, leg.truck)
    if flow <= 0:
        return leg.truck
    average = leg.scale * flow ** (leg.exponent - 1)
    return leg.linear + leg.exponent * average if leg.linear + average < leg.truck else leg.truck


@njit(cache=True, nogil=True)
def leg_costs(curve: Curve, legs: Floats, flow: Floats) -> Floats:
    """`leg_cost` for rows of a block train's cost, handling and the truck's cost."""
    costs = np.empty(len(flow))
    for at in range(len(flow)):
        costs[at] = leg_cost(leg_of(curve, legs[at, 0], legs[at, 1], legs[at, 2]), flow[at])
    return costs
