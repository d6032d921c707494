"""A checked plan in the planner's terms: drivers, their schedules, swaps and sites."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hubcore.models.common.model import Summary
from hubcore.models.relay.case import DIRECT, Case, Plan, Tours
from hubcore.models.relay.evaluate import check, leg_lengths, open_sites
from hubcore.models.relay.hours import Logbook
from hubcore.models.relay.settings import SPEED
from hubcore.results import units

EMPTY, LOADED = "Empty", "Loaded"
_UNEVEN = (
    "Only total distance is minimized, so a swap may fall near one end of a haul and leave one driver most of it. "
    "Set the longest tour allowed to share hauls more evenly."
)


def summarize(case: Case, plan: Plan) -> Summary:
    check(case, plan.tours, case.settings.max_tour)
    drivers, schedule = _drivers_and_schedule(case, plan.tours)
    metrics, sites = _metrics(case, plan.tours, drivers), _sites(case, plan.tours)
    metrics["relays"] = int((sites["role"] == "Relay").sum())
    tables = {"drivers": drivers, "schedule": schedule, "swaps": _swaps(case, plan.tours), "sites": sites}
    baseline: dict[str, float] = {}
    if (without := _baseline_tours(case, plan, metrics)) is not None:
        check(case, without, None)
        tables["baseline_drivers"], tables["baseline_schedule"] = _drivers_and_schedule(case, without)
        baseline = _metrics(case, without, tables["baseline_drivers"])
    assumptions = [*case.loads.notes, *plan.notes, *plan.baseline.notes, *_assumptions(case)]
    if metrics["swaps"] and case.settings.max_tour is None:
        assumptions.append(_UNEVEN)
    decision = _decision(case, sites, metrics, baseline)
    return Summary(
        metrics["distance"], list(dict.fromkeys(sites["id"])), decision, metrics, baseline, tables, assumptions
    )


def _baseline_tours(case: Case, plan: Plan, metrics: dict[str, float]) -> Tours | None:
    """A plan with no swaps that is at least as short as the baseline is the baseline."""
    tours = plan.baseline.tours
    if not metrics["swaps"] and (tours is None or metrics["distance"] <= leg_lengths(case, tours).sum()):
        return plan.tours
    return tours


def _drivers_and_schedule(case: Case, tours: Tours) -> tuple[pd.DataFrame, pd.DataFrame]:
    ids, loads, lengths = case.network.ids, case.loads, leg_lengths(case, tours)
    drivers: list[dict[str, Any]] = []
    schedule: list[dict[str, Any]] = []
    for driver, (depot, relay, second) in enumerate(zip(tours.depot, tours.relay, tours.delivers, strict=True)):
        logbook = Logbook(case.settings)
        schedule += _legs(case, tours, driver, lengths[driver].tolist(), logbook)
        drivers.append(
            {
                "driver": driver + 1,
                "depot": ids[depot],
                "collects": loads.names[driver],
                "pickup": ids[loads.pickup[driver]],
                "relay": "" if relay == DIRECT else ids[relay],
                "delivers": loads.names[second],
                "delivery": ids[loads.delivery[second]],
                "distance": float(lengths[driver].sum()),
                "empty_distance": float(lengths[driver, 0] + lengths[driver, 3]),
                "hours_away": logbook.hours,
                "nights_away": logbook.nights,
            }
        )
    return pd.DataFrame(drivers), pd.DataFrame(schedule)


def _legs(case: Case, tours: Tours, driver: int, lengths: list[float], logbook: Logbook) -> Iterator[dict[str, Any]]:
    """A row for each leg of one tour, and what the driver does at its end."""
    ids, loads, settings = case.network.ids, case.loads, case.settings
    here, relay, second = tours.depot[driver], tours.relay[driver], tours.delivers[driver]
    collected, delivered = loads.names[driver], loads.names[second]
    legs = [(loads.pickup[driver], lengths[0], "", f"Load {collected}", settings.stop_hours)]
    if relay != DIRECT:
        legs.append((relay, lengths[1], collected, f"Swap {collected} for {delivered}", settings.swap_hours))
    last_loaded = lengths[1 if relay == DIRECT else 2]
    legs.append((loads.delivery[second], last_loaded, delivered, f"Unload {delivered}", settings.stop_hours))
    legs.append((here, lengths[3], "", "Home", 0.0))
    for leg, (there, distance, load, task, task_hours) in enumerate(legs, 1):
        starts, nights = logbook.hours, logbook.nights
        logbook.drive(distance)
        yield {
            "driver": driver + 1,
            "leg": leg,
            "origin": ids[here],
            "destination": ids[there],
            "running": LOADED if load else EMPTY,
            "load": load,
            "distance": distance,
            "starts": starts,
            "arrives": logbook.hours,
            "nights_away": logbook.nights - nights,
            "task": task,
        }
        logbook.work(task_hours)
        here = there


def _metrics(case: Case, tours: Tours, drivers: pd.DataFrame) -> dict[str, float]:
    distance, empty = float(drivers["distance"].sum()), float(drivers["empty_distance"].sum())
    return {
        "distance": distance,
        "empty_distance": empty,
        "empty_share": empty / distance if distance else 0.0,
        "average_tour": distance / len(drivers),
        "longest_tour": float(drivers["distance"].max()),
        "average_nights": float(drivers["nights_away"].mean()),
        "most_nights": int(drivers["nights_away"].max()),
        "loads": len(drivers),
        "swaps": int((tours.relay != DIRECT).sum()),
        "depots": len(open_sites(tours.depot, case.depots)),
        "relays": 0,
        "co2": distance * case.settings.truck_co2 / 1000,
    }


def _swaps(case: Case, tours: Tours) -> pd.DataFrame:
    ids, loads, taker = np.array(case.network.ids, object), case.loads, np.argsort(tours.delivers)
    swapped = np.flatnonzero(tours.relay != DIRECT)
    swapped = swapped[np.argsort(tours.relay[swapped], kind="stable")]
    columns = {
        "relay": ids[tours.relay[swapped]],
        "load": np.array(loads.names, object)[swapped],
        "pickup": ids[loads.pickup[swapped]],
        "delivery": ids[loads.delivery[swapped]],
    }
    return pd.DataFrame(columns, dtype="str").assign(left_by=swapped + 1, taken_by=taker[swapped] + 1)


def _sites(case: Case, tours: Tours) -> pd.DataFrame:
    rows = [
        {"id": case.network.ids[node], "role": role, "drivers": int((used == node).sum())}
        for role, used, allowed in (("Depot", tours.depot, case.depots), ("Relay", tours.relay, case.relays))
        for node in open_sites(used, allowed)
    ]
    return pd.DataFrame(rows).sort_values(["role", "drivers"], ascending=[True, False], ignore_index=True)


def _decision(case: Case, sites: pd.DataFrame, metrics: dict[str, float], baseline: dict[str, float]) -> str:
    used = sites[sites["drivers"] > 0]
    depots, relays = (
        units.listing(case.network.names_of(used["id"][used["role"] == role])) for role in ("Depot", "Relay")
    )
    total = units.DISTANCE.write(metrics["distance"], case.network.options)
    if not relays:
        return f"Base drivers at {depots}, and swap no loads: {total} in all."
    outcome = f"{total} in all"
    if baseline.get("distance"):
        saving = 1 - metrics["distance"] / baseline["distance"]
        outcome = f"{units.percent(abs(saving))} {'less' if saving >= 0 else 'more'} driving"
    return f"Base drivers at {depots}, and swap loads at {relays}: {outcome}."


def _assumptions(case: Case) -> list[str]:
    rules = case.settings
    return [
        *case.network.distance_assumptions(["road"]),
        "Each load has its own truck. Swaps are not timed: trailers wait at a relay, and drivers do not.",
        f"Drivers leave rested and average {SPEED.write(rules.driving_speed, case.network.options)}. They drive up to "
        f"{rules.driving_hours:g} h in a {rules.shift_hours:g} h shift and then rest {rules.rest_hours:g} h, which "
        f"is a night away. Loading and unloading take {rules.stop_hours:g} h each, and a swap {rules.swap_hours:g} h.",
    ]
