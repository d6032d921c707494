"""Checked routes as the rows that a planner reads: each driver, each leg with its hours, and each swap."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from hubcore.models.relay.case import Case
from hubcore.models.relay.evaluate import leg_lengths
from hubcore.models.relay.hours import Logbook
from hubcore.models.relay.plan import NO_LOAD, Route, Routes, Stop

EMPTY, LOADED = "Empty", "Loaded"
_DRIVERS = ["driver", "depot", "collects", "pickup", "relay", "delivers", "delivery", "distance", "empty_distance"]
_DRIVERS += ["hours_away", "nights_away", "leaves", "waiting"]
_LEGS = ["driver", "leg", "origin", "destination", "running", "load", "distance", "starts", "arrives", "waiting"]
_LEGS += ["nights_away", "task"]
_SWAPS = ["relay", "load", "pickup", "delivery", "left_by", "taken_by", "swap_at"]
_COUNTS = {"driver", "leg", "nights_away", "left_by", "taken_by"}
_FIGURES = {"distance", "empty_distance", "hours_away", "leaves", "waiting", "starts", "arrives", "swap_at"}
_TIMED_ONLY = ["leaves", "waiting", "swap_at"]


class Timing(NamedTuple):
    """When a driver leaves the depot, and how long the driver then waits at the relay. The swap begins at `meets`."""

    leaves: float = 0.0
    waiting: float = 0.0
    meets: float = 0.0


def timetable(case: Case, routes: Routes) -> dict[str, pd.DataFrame]:
    """The tables `drivers`, `schedule` and `swaps`."""
    timings = _meetings(case, routes) if case.settings.timed_swaps else [Timing()] * len(routes)
    drivers, schedule = [], []
    for driver, (route, timing) in enumerate(zip(routes, timings, strict=True), 1):
        logbook = Logbook(case.settings)
        legs = [{"driver": driver} | leg for leg in _legs(case, route, timing, logbook)]
        totals = {
            "distance": sum(leg["distance"] for leg in legs),
            "empty_distance": sum(leg["distance"] for leg in legs if leg["running"] == EMPTY),
            "hours_away": logbook.hours,
            "nights_away": logbook.nights,
        }
        drivers.append({"driver": driver} | _outline(case, route) | totals | timing._asdict())
        schedule += legs
    return {
        "drivers": _table(case, drivers, _DRIVERS),
        "schedule": _table(case, schedule, _LEGS),
        "swaps": _table(case, _swaps(case, routes, timings), _SWAPS),
    }


def _table(case: Case, rows: list[Any], columns: list[str]) -> pd.DataFrame:
    """With the same types whether or not it has rows."""
    types = {name: "int64" if name in _COUNTS else "float64" if name in _FIGURES else "str" for name in columns}
    unused = [] if case.settings.timed_swaps else _TIMED_ONLY
    return pd.DataFrame(rows, columns=columns).astype(types).drop(columns=unused, errors="ignore")


def _meetings(case: Case, routes: Routes) -> list[Timing]:
    """Of two who swap, the one with further to come leaves at hour 0, and the other stays home as long as allowed."""
    latest = case.settings.latest_start
    swaps = [next((stop for stop in route.stops if stop.relay), None) for route in routes]
    hours_to_relay = {}
    for route, swap in zip(routes, swaps, strict=True):
        if swap:
            legs = list(_legs(case, route, Timing(), Logbook(case.settings)))
            hours_to_relay[swap.drops] = legs[route.stops.index(swap)]["arrives"]
    timings = []
    for swap in swaps:
        own, other = (hours_to_relay[swap.drops], hours_to_relay[swap.takes]) if swap else (0.0, 0.0)
        ahead = max(other - own, 0.0)
        leaves = ahead if latest is None else min(ahead, latest)
        timings.append(Timing(leaves, ahead - leaves, max(own, other)))
    return timings


def _legs(case: Case, route: Route, timing: Timing, logbook: Logbook) -> Iterator[dict[str, Any]]:
    """A row for each leg of one route, and what the driver does at its end."""
    ids, here, aboard = case.network.ids, route.depot, NO_LOAD
    for leg, (stop, distance) in enumerate(zip([*route.stops, None], leg_lengths(case, route), strict=True), 1):
        starts, nights = logbook.hours, logbook.nights
        logbook.drive(distance)
        arrives, waiting = logbook.hours, timing.waiting if stop and stop.relay else 0.0
        logbook.wait(waiting)
        task, hours = _task(case, stop) if stop else ("Home", 0.0)
        yield {
            "leg": leg,
            "origin": ids[here],
            "destination": ids[stop.node if stop else route.depot],
            "running": EMPTY if aboard == NO_LOAD else LOADED,
            "load": "" if aboard == NO_LOAD else case.loads.names[aboard],
            "distance": distance,
            "starts": timing.leaves + starts,
            "arrives": timing.leaves + arrives,
            "waiting": waiting,
            "nights_away": logbook.nights - nights,
            "task": task,
        }
        if stop:
            logbook.work(hours)
            here, aboard = stop.node, aboard if stop.drops == stop.takes else stop.takes


def _task(case: Case, stop: Stop) -> tuple[str, float]:
    """What is done at a stop, and the hours that it takes."""
    drops, takes = ("" if load == NO_LOAD else case.loads.names[load] for load in (stop.drops, stop.takes))
    if not (drops or takes):
        return "Pass through", 0.0
    if not stop.relay:
        return f"Load {takes}" if takes else f"Unload {drops}", case.settings.stop_hours
    task = f"Swap {drops} for {takes}" if drops and takes else f"Leave {drops}" if drops else f"Take on {takes}"
    return task, case.settings.swap_hours


def _outline(case: Case, route: Route) -> dict[str, str]:
    """The loads collected and delivered, with the first pickup, the first relay and the last delivery."""
    ids, names = case.network.ids, case.loads.names
    pickups = [stop for stop in route.stops if not stop.relay and stop.takes != NO_LOAD]
    deliveries = [stop for stop in route.stops if not stop.relay and stop.drops != NO_LOAD]
    return {
        "depot": ids[route.depot],
        "collects": ", ".join(names[stop.takes] for stop in pickups),
        "pickup": ids[pickups[0].node] if pickups else "",
        "relay": next((ids[stop.node] for stop in route.stops if stop.relay), ""),
        "delivers": ", ".join(names[stop.drops] for stop in deliveries),
        "delivery": ids[deliveries[-1].node] if deliveries else "",
    }


def _swaps(case: Case, routes: Routes, timings: list[Timing]) -> list[tuple[Any, ...]]:
    ids, loads = case.network.ids, case.loads
    visits = [(driver, stop) for driver, route in enumerate(routes) for stop in route.stops if stop.relay]
    taker = {(stop.node, stop.takes): driver for driver, stop in visits}
    left = sorted((stop.node, stop.drops, driver) for driver, stop in visits if stop.drops != NO_LOAD)
    return [
        (
            ids[node],
            loads.names[k],
            ids[loads.pickup[k]],
            ids[loads.delivery[k]],
            driver + 1,
            taker[node, k] + 1,
            timings[driver].meets,
        )
        for node, k, driver in left
    ]
