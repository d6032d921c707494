"""A checked plan of terminals and trains in the planner's terms."""

import numpy as np
import pandas as pd

from hubcore.models.common.freight import mode_totals
from hubcore.models.common.model import Summary
from hubcore.models.services import tables
from hubcore.models.services.case import Case, Plan
from hubcore.models.services.evaluate import Accounts, evaluate
from hubcore.models.services.near_misses import near_misses
from hubcore.models.services.routes import list_corridors
from hubcore.network.checks.findings import counted
from hubcore.network.costs.sheet import WEEKS
from hubcore.results import units
from hubcore.results.result import gap_in_words
from hubcore.solving.control import OPTIMAL_GAP

_FAR_FROM_PAYING = 4


def summarize(case: Case, plan: Plan) -> Summary:
    accounts, (corridors, complete) = evaluate(case, plan), list_corridors(case)
    legs, catchments = tables.legs(case, plan, accounts), tables.catchments(case, plan)
    terminals = tables.terminals(case, plan, accounts, catchments)
    nearest = near_misses(case, corridors, plan, accounts)
    metrics, baseline = _figures(case, plan, accounts, legs), dict[str, float]()
    if today := plan.baseline:
        before = evaluate(case.without_new_terminals(), today)
        baseline = _figures(case, today, before, tables.legs(case, today, before))
    opened = terminals["id"][terminals["new"]].tolist()
    return Summary(
        objective=accounts.saving,
        open=opened,
        decision=_decision(case, opened, metrics, baseline, nearest) + _idle(case, terminals),
        metrics=metrics,
        baseline=baseline,
        tables={
            "services": tables.services(case, plan, accounts),
            "terminals": terminals,
            "near_misses": nearest,
            "lanes": tables.lanes(case, plan, accounts),
            "catchments": catchments,
            "legs": legs,
        },
        assumptions=_assumptions(case, plan, complete),
        magnitude=float(plan.volume @ case.truck_price[plan.lane]) + accounts.fixed_cost + abs(accounts.carbon_value),
    )


def _figures(case: Case, plan: Plan, accounts: Accounts, legs: pd.DataFrame) -> dict[str, float]:
    volume, by_rail, trains = float(case.lanes.volume.sum()), float(plan.volume.sum()), int(plan.trains.sum())
    all_truck = float(case.lanes.volume @ case.truck_price)
    return {
        "saving": accounts.saving,
        "cash_saving": accounts.cash_saving,
        "carbon_value": accounts.carbon_value,
        "fixed_cost": accounts.fixed_cost,
        "transport_cost": all_truck - accounts.cash_saving,
        "train_cost": float(accounts.train_cost.sum()),
        "all_truck_cost": all_truck,
        "new_terminals": len(plan.new),
        "services": len(plan.trains),
        "trains": trains,
        "fill": by_rail / (2 * WEEKS * case.settings.train_load * trains) if trains else 0.0,
        "total_volume": volume,
        "rail_volume": by_rail,
        "rail_share": by_rail / volume,
        **mode_totals(legs, case.settings),
    }


def _decision(
    case: Case, opened: list[str], metrics: dict[str, float], baseline: dict[str, float], nearest: pd.DataFrame
) -> str:
    def money(amount: float) -> str:
        return units.MONEY.write(abs(amount), case.network.options)

    saving, names = metrics["saving"], units.listing(case.network.names_of(opened), 3)
    if not metrics["services"]:
        outcome = f"{names} would stand idle, at {money(saving)} a year" if opened else "build nothing"
        return f"No train was found to pay, so {outcome}: {_what_is_lacking(case, nearest)}"
    trains = f"run {counted(int(metrics['services']), 'service')}"
    outcome = (
        f"move {units.percent(metrics['rail_share'])} of the {case.network.options.volume_unit} by rail and "
        f"{'save' if saving >= 0 else 'lose'} {money(saving)} a year"
    )
    if not opened:
        return f"Build nothing: {trains} between today's terminals, {outcome}."
    if len(opened) > 3:
        names = f"{len(opened):,} terminals, led by {units.listing(case.network.names_of(opened[:2]))},"
    if not baseline.get("services"):
        return f"Build {names} and {trains}: {outcome}."
    gain = saving - baseline["saving"]
    against = f"{money(gain)} {'better' if gain >= 0 else 'worse'} than with today's terminals alone"
    return f"Build {names} and {trains}: {outcome}, {against}."


def _idle(case: Case, terminals: pd.DataFrame) -> str:
    """The terminals that must be built though no train calls, where others have trains."""
    idle = terminals["id"][terminals["services"] == 0]
    if len(idle) in (0, len(terminals)):
        return ""
    return f" No train would call at {units.listing(case.network.names_of(idle), 3)}."


def _what_is_lacking(case: Case, nearest: pd.DataFrame) -> str:
    if len(case.terminals) < 2:
        return "a train needs two terminals, and the settings allow fewer."
    if nearest.empty:
        return "at these costs and limits, no corridor would pay even with full trains."
    row, options = nearest.iloc[0], case.network.options
    corridor = " – ".join(case.network.names_of([row["origin"], row["destination"]]))
    if not row["lacking"]:
        return f"{corridor} would pay, but for a limit on terminals or on time."
    lacking, available = (units.compact(row[column]) for column in ("lacking", "available"))
    return (
        f"the nearest corridor, {corridor}, needs {lacking} more {options.volume_unit} a year than the {available} "
        "that could shift today."
    ) + " Freight this thin needs space on others' trains." * bool(row["growth_needed"] > _FAR_FROM_PAYING)


def _assumptions(case: Case, plan: Plan, complete: bool) -> list[str]:
    network, settings = case.network, case.settings
    notes = network.distance_assumptions()
    if settings.max_share < 1:
        notes.append(f"At most {units.percent(settings.max_share)} of each lane is assumed free to leave the truck.")
    if priced := int(np.isfinite(case.lanes.outsource_cost).sum()):
        notes.append(
            f"{priced:,} of {len(case.lanes):,} lanes are trucked at the price in the files, not the truck rate."
        )
    if len(case.roadless):
        volume = units.VOLUME_A_YEAR.write(float(case.roadless.sum()), network.options)
        notes.append(f"Left out, with no road to compare with: {counted(len(case.roadless), 'lane')} of {volume}.")
    if len(case.existing):
        notes.append(f"Open today, and free but for lifts: {counted(len(case.existing), 'terminal')}.")
    if unlimited := int(np.isinf(case.capacity[np.union1d(plan.new, plan.ends)]).sum()):
        notes.append(f"No capacity is given for {counted(unlimited, 'terminal')}: the cost is the same at any size.")
    if not complete:
        notes.append("There are too many routes to list, so only a spread of the busiest sites was considered.")
    if OPTIMAL_GAP < plan.baseline_gap < np.inf:
        notes.append(f"The baseline is not proven optimal. {gap_in_words(plan.baseline_gap)}.")
    return [
        *notes,
        "Freight is spread evenly over 52 weeks. Trains shuttle between two terminals, and no load changes trains.",
        "Rail CO₂ is counted by the load, so empty room on a train emits nothing.",
    ]
