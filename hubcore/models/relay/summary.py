"""A checked plan in the planner's terms, beside the plans without relays."""

import math

import numpy as np
import pandas as pd

from hubcore.models.common.model import Summary
from hubcore.models.relay.case import Case
from hubcore.models.relay.evaluate import check, check_backhauls, open_sites, sites_used, tour_lengths
from hubcore.models.relay.plan import Plan, Routes, Tours
from hubcore.models.relay.settings import SPEED
from hubcore.models.relay.terms import BACKHAULS, WITH, WITHOUT
from hubcore.models.relay.timetable import timetable
from hubcore.results import units

Figures = dict[str, float]
_COMPARED = ["distance", "empty_share", "drivers", "longest_tour", "average_nights", "most_nights", "total_nights"]
_SAME = 5e-4
_UNEVEN = (
    "Only total distance is minimized, so a swap may fall near one end of a haul and leave one driver most of it. "
    "Set the longest tour allowed to share hauls more evenly."
)


def summarize(case: Case, plan: Plan) -> Summary:
    routes = check(case, plan.tours, case.settings.max_tour)
    tables = timetable(case, routes) | {"sites": _sites(case, routes)}
    metrics = _metrics(case, routes, tables)
    plans = {WITH if metrics["swaps"] else "This plan": metrics}
    for name, prefix, tours in (
        (WITHOUT, "baseline", _baseline_tours(case, plan, metrics)),
        (BACKHAULS, "backhaul", plan.baseline.backhauls),
    ):
        if tours is not None:
            other = check(case, tours, case.settings.max_tour if tours is plan.tours else plan.baseline.max_tour)
            check_backhauls(case, other if prefix == "backhaul" else ())
            own = timetable(case, other)
            tables |= {f"{prefix}_{table}": own[table] for table in ("drivers", "schedule")}
            plans[name] = _metrics(case, other, own)
    baseline = dict(plans.get(WITHOUT, {}))
    if BACKHAULS in plans:
        baseline |= {f"backhaul_{key}": plans[BACKHAULS][key] for key in ("distance", "average_nights")}
        rows = [{"plan": name} | {key: figures[key] for key in _COMPARED} for name, figures in plans.items()]
        tables["plans"] = pd.DataFrame(rows)
    assumptions = [*case.loads.notes, *plan.notes, *plan.baseline.notes, *_assumptions(case, plan)]
    if metrics["swaps"] and case.settings.max_tour is None:
        assumptions.append(_UNEVEN)
    decision = _decision(case, tables["sites"], metrics, baseline)
    opened = list(dict.fromkeys(tables["sites"]["id"]))
    return Summary(metrics["distance"], opened, decision, metrics, baseline, tables, assumptions)


def _baseline_tours(case: Case, plan: Plan, metrics: Figures) -> Tours | None:
    """Tours with no swaps that are at least as short as the baseline are the baseline."""
    tours = plan.baseline.tours
    if isinstance(plan.tours, Tours) and not metrics["swaps"]:
        return plan.tours if tours is None or metrics["distance"] <= tour_lengths(case, tours).sum() else tours
    return tours


def _metrics(case: Case, routes: Routes, tables: dict[str, pd.DataFrame]) -> Figures:
    drivers, (depots, relays) = tables["drivers"], sites_used(routes)
    lengths, nights, count = drivers["distance"].to_numpy(), drivers["nights_away"].to_numpy(), max(len(routes), 1)
    distance, empty = float(lengths.sum()), float(drivers["empty_distance"].sum())
    metrics = {
        "distance": distance,
        "empty_distance": empty,
        "empty_share": empty / distance if distance else 0.0,
        "average_tour": distance / count,
        "longest_tour": float(lengths.max(initial=0)),
        "average_nights": float(nights.sum() / count),
        "most_nights": int(nights.max(initial=0)),
        "total_nights": int(nights.sum()),
        "loads": len(case.loads),
        "drivers": len(routes),
        "swaps": tables["swaps"]["load"].nunique(),
        "depots": len(open_sites(depots, case.depots)),
        "relays": len(open_sites(relays, case.relays)) if "sites" in tables else 0,
        "co2": distance * case.settings.truck_co2 / 1000,
    }
    return metrics | ({"waiting": float(drivers["waiting"].sum())} if "waiting" in drivers else {})


def _sites(case: Case, routes: Routes) -> pd.DataFrame:
    rows = [
        (case.network.ids[node], role, int(np.sum(used == node)))
        for role, used, allowed in zip(("Depot", "Relay"), sites_used(routes), (case.depots, case.relays), strict=True)
        for node in open_sites(used, allowed)
    ]
    table = pd.DataFrame(rows, columns=["id", "role", "drivers"]).astype({"id": "str", "role": "str", "drivers": int})
    return table.sort_values(["role", "drivers"], ascending=[True, False], ignore_index=True)


def _change(value: float, base: float) -> str:
    return f"{units.percent(abs(1 - value / base))} {'less' if value <= base else 'more'}"


def _decision(case: Case, sites: pd.DataFrame, metrics: Figures, baseline: Figures) -> str:
    if not len(case.loads):
        return "No load needs a tour: each stays in one place, or has no road."
    used = sites[sites["drivers"] > 0]
    depots, relays = (
        units.listing(case.network.names_of(used["id"][used["role"] == role])) for role in ("Depot", "Relay")
    )
    distance = metrics["distance"]
    outcome = f"{units.DISTANCE.write(distance, case.network.options)} in all"
    if relays and baseline.get("distance"):
        outcome = f"{_change(distance, baseline['distance'])} driving"
    plan = f"Base drivers at {depots}, and swap {f'loads at {relays}' if relays else 'no loads'}: {outcome}"
    back = baseline.get("backhaul_distance", 0.0)
    if not distance or not back or math.isclose(back, baseline["distance"]):
        return f"{plan}."
    if distance < back * (1 - _SAME):
        return f"{plan}, and {_change(distance, back)} than if drivers brought a load back."
    level = (
        "would drive as far" if back > distance * (1 - _SAME) else f"would drive {_change(back, distance)} than that"
    )
    nights, back_nights = (f"{value:.1f}" for value in (metrics["average_nights"], baseline["backhaul_average_nights"]))
    if float(nights) >= float(back_nights):
        return f"{plan}. Bringing a load back instead {level}, with no more nights away."
    return f"{plan}. Bringing a load back instead {level}, but with {back_nights} nights away a tour, not {nights}."


def _assumptions(case: Case, plan: Plan) -> list[str]:
    rules = case.settings
    timing = "Swaps are not timed: trailers wait at a relay, and drivers do not."
    if rules.timed_swaps:
        held = (
            "for as long as it takes" if rules.latest_start is None else f"up to {rules.latest_start:g} h, then waits"
        )
        timing = f"Drivers swap in pairs, on one clock. The one with less far to come stays home {held}."
    return [
        *case.network.distance_assumptions(["road"]),
        f"Each load has its own truck. {timing}" if isinstance(plan.tours, Tours) else timing,
        f"Drivers leave rested and average {SPEED.write(rules.driving_speed, case.network.options)}. They drive up to "
        f"{rules.driving_hours:g} h in a {rules.shift_hours:g} h shift and then rest {rules.rest_hours:g} h, which "
        f"is a night away. Loading and unloading take {rules.stop_hours:g} h each, and a swap {rules.swap_hours:g} h.",
    ]
