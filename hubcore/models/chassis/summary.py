"""A checked plan in the planner's terms."""

import numpy as np
import pandas as pd

from hubcore.models.chassis.case import CHASSIS, EMPTY, LOADED, RAIL, Case, Plan, Scenario, Schedule
from hubcore.models.chassis.evaluate import Replay, evaluate, replay
from hubcore.models.chassis.orders import WEEK
from hubcore.models.chassis.schedule import trucks_only
from hubcore.models.chassis.tables import scenario_tables, set_aside_table
from hubcore.models.chassis.terms import TABLES
from hubcore.models.chassis.trains import trains_taken
from hubcore.models.common.freight import mode_totals
from hubcore.models.common.model import Summary
from hubcore.network.checks.findings import counted
from hubcore.network.schema import MODES
from hubcore.results.units import listing, percent

_SCENARIO_COLUMNS = ["total_cost", "chassis_fleet", "container_fleet", "rail_share", "repositioning_cost"]


def summarize(case: Case, plan: Plan) -> Summary:
    checked = list(zip(case.scenarios, plan, evaluate(case, plan), strict=True))
    figures = pd.DataFrame(_figures(case, *one) for one in checked)
    unplanned = list(zip(case.scenarios, trucks_only(case)[0], strict=True))
    base_figures = pd.DataFrame(_figures(case, *one, replay(case, *one)) for one in unplanned)
    chances = pd.Series([scenario.probability for scenario in case.scenarios])
    metrics, baseline = (_expected(rows, chances) for rows in (figures, base_figures))
    names = [scenario.name for scenario in case.scenarios]
    parts = [scenario_tables(case, *one) for one in checked]
    tables = {name: _stacked([part[name] for part in parts], names) for name in TABLES if name in parts[0]}
    if case.settings.disruptions != "off":
        tables["scenarios"] = pd.DataFrame({"scenario": names, "probability": chances}).join(figures[_SCENARIO_COLUMNS])
    if case.set_aside is not None:
        tables["unroutable_orders"] = set_aside_table(case, case.set_aside)
    decision = _decision(case, plan, figures, metrics, baseline)
    return Summary(metrics["total_cost"], (), decision, metrics, baseline, tables, _assumptions(case, baseline))


def _expected(figures: pd.DataFrame, chances: pd.Series) -> dict[str, float]:
    """A figure that is the same in every scenario stays exactly that."""
    first = figures.iloc[0]
    return {name: float(value) for name, value in (first + chances @ (figures - first)).items()}


def _stacked(parts: list[pd.DataFrame], names: list[str]) -> pd.DataFrame:
    """The scenario comes last, since most plans have only one."""
    return pd.concat([part.assign(scenario=name) for part, name in zip(parts, names, strict=True)], ignore_index=True)


def _figures(case: Case, scenario: Scenario, schedule: Schedule, replayed: Replay) -> dict[str, float]:
    moves, rented = schedule.moves, schedule.rented.sum(axis=(1, 2))
    fleet, loaded = schedule.stock.sum(axis=1) + rented, moves.cargo == LOADED
    figures = {
        "total_cost": replayed.cost,
        "chassis_fleet": fleet[CHASSIS],
        "container_fleet": fleet[EMPTY],
        "rail_share": moves.quantity[loaded & (moves.mode == RAIL)].sum() / max(moves.quantity[loaded].sum(), 1),
        "loaded_cost": replayed.move_costs[loaded].sum(),
        "repositioning_cost": replayed.move_costs[~loaded].sum(),
        "empties_moved": moves.quantity[moves.cargo == EMPTY].sum(),
        "chassis_moved": moves.quantity[moves.cargo == CHASSIS].sum(),
    }
    if case.given is None:
        figures["fleet_cost"] = replayed.fleet_cost
    else:
        figures |= {
            "rental_cost": replayed.rental_cost,
            "chassis_short": rented[CHASSIS],
            "empties_short": rented[EMPTY],
        }
    if case.tracked:
        figures |= {"train_cost": replayed.train_cost, "trains_used": trains_taken(case, scenario, schedule)}
    if case.settings.allow_late and not case.repeating:
        figures["late_containers"] = case.orders.quantity[scenario.due > case.orders.day].sum()
    legs = {
        "mode": np.array(MODES)[moves.mode],
        "volume": moves.quantity * case.network.options.load,
        "distance": case.distance[moves.mode, moves.origin, moves.destination],
    }
    return figures | mode_totals(pd.DataFrame(legs), case.settings)


def _range(counts: pd.Series) -> str:
    least, most = int(counts.min()), int(counts.max())
    return f"{most:,}" if least == most else f"{least:,} to {most:,}"


def _equipment(chassis: pd.Series, containers: pd.Series) -> str:
    nouns = ("chassis", "container" if containers.max() == 1 else "containers")
    return listing(
        f"{_range(counts)} {noun}" for counts, noun in zip((chassis, containers), nouns, strict=True) if counts.any()
    )


def _decision(
    case: Case, plan: Plan, figures: pd.DataFrame, metrics: dict[str, float], baseline: dict[str, float]
) -> str:
    if not case.orders.quantity.any() and not case.floors.any():
        if case.set_aside is not None:
            return "No land route carries any of the orders, so nothing needs to move"
        if case.settings.lanes or not case.network.has("orders"):
            return "Less than one container a week runs between the terminals, so nothing needs to move"
        return "No containers are ordered, so nothing needs to move"
    if case.given is None:
        action = "Keep " if case.repeating else "Start with "
        action += _equipment(figures["chassis_fleet"], figures["container_fleet"])
        action += ", enough for every disruption" if case.shared and len(plan) > 1 else ""
    elif short := _equipment(figures["chassis_short"], figures["empties_short"]):
        worst = np.sum([schedule.rented for schedule in plan], axis=(0, 1, 3))
        action = f"Rent {short}, most at {case.name(int(worst.argmax()))}"
    else:
        action = "Today's fleet is enough"
    steps = [f"send {percent(metrics['rail_share'])} of loads by rail"] if metrics["rail_share"] else []
    if case.repeating and (empties := round(metrics["empties_moved"])):
        cycle = {1: "a day", WEEK: "a week"}.get(case.days, f"every {case.days:,} days")
        steps.append(f"move {empties:,} {'empty' if empties == 1 else 'empties'} back {cycle}")
    action = ", and ".join([", ".join([action, *steps[:-1]]), *steps[-1:]])
    saving = 1 - metrics["total_cost"] / baseline["total_cost"] if baseline["total_cost"] else 0.0
    outcome = f"{percent(abs(saving))} {'less' if saving > 0 else 'more'} than" if abs(saving) > 1e-9 else "the same as"
    late = f"; {_range(figures['late_containers'])} will be late" if metrics.get("late_containers") else ""
    return f"{action}: {outcome} {'all by truck' if case.repeating else 'trucks with no repositioning'}{late}"


def _assumptions(case: Case, baseline: dict[str, float]) -> list[str]:
    settings, network = case.settings, case.network
    notes = list(case.notes)
    if case.given is not None:
        for name in ("chassis", "empties"):
            if blanks := int(pd.isna(network.node_values(name)[case.terminals]).sum()):
                notes.append(
                    f"The nodes table gives no {name} for {blanks:,} of {case.size:,} terminals: each of those starts "
                    f"with {getattr(settings, name):,}."
                )
        notes.append(
            "Today's units are moved once, for free, to where the cycle needs them. The rest are rented for good."
            if case.repeating
            else "A unit is rented wherever that costs less than bringing one, and is kept to the last day."
        )
    elif settings.service_life is None:
        notes.append(
            f"Whole purchase prices are set against only {case.days:,} days of haulage, which overstates the fleet's "
            "cost. Spread prices over a service life to weigh the two fairly."
        )
    else:
        interest = f"{percent(settings.interest_rate)} interest and no" if settings.interest_rate else "no interest or"
        notes.append(f"Prices are spread evenly over {settings.service_life:g} years, with {interest} resale.")
    if case.repeating:
        notes.append(
            f"The {counted(case.days, 'day')} repeat, and costs are for one cycle. A load takes an empty at its "
            f"origin, which is free again {counted(settings.chassis_return_days or 0, 'day')} after it arrives."
        )
    if network.practical:
        notes.append(
            "The prices of equipment are not on the cost sheet: purchase prices are Maleki's (2023), in US dollars, "
            "and rentals are assumed, unless you set them. Bare chassis travel stacked, and pay by weight."
        )
    if settings.disruptions == "per_scenario" and case.given is None:
        notes.append("Each scenario has a fleet of its own, as if the delay were known before buying.")
    if settings.disruptions != "off":
        notes.append("A delay lasts for all days of the plan, and is known before anything is dispatched.")
    if settings.chassis_return_days is None:
        notes.append("A chassis that takes a loaded container off a train never comes back.")
    estimated = network.distance_assumptions()
    if estimated:
        speeds = [
            f"{network.options.speed(mode):.0f} {network.options.distance_unit}/h by {mode}"
            for mode in ("road", "rail")
        ]
        estimated.append(f"Unlisted hours assume {listing(speeds)}, rest and terminal time included.")
    exception = ", but for orders that only a train brings in time" if baseline["rail_share"] else ""
    back = "trucks spare equipment to the nearest terminal that lacks it" if case.repeating else "repositions nothing"
    return [
        *notes,
        *estimated,
        "A move takes its hours in whole days, rounded down: under 24 hours, it arrives on the day that it leaves.",
        f"The baseline trucks every load{exception}, and {back}.",
        "CO₂ counts each container or bare chassis moved as one full load.",
    ]
