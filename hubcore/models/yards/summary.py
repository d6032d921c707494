"""A checked plan in the planner's terms."""

import math

import numpy as np
import pandas as pd

from hubcore.models.common.corridors import corridor_figures, corridor_notes, corridor_table
from hubcore.models.common.freight import leg_table, mode_totals
from hubcore.models.common.model import Summary
from hubcore.models.yards.assumptions import assumptions, suspiciously_cheap
from hubcore.models.yards.capacity.arithmetic import batch_minutes, dwell_hours
from hubcore.models.yards.capacity.region import Resource, bottleneck
from hubcore.models.yards.case import CLOSED, Case, Plan
from hubcore.models.yards.evaluate import Evaluation, evaluate
from hubcore.network.checks.findings import counted
from hubcore.results import units

_FULL_WITHIN = 1.001
_MOSTLY = 0.5
_NEW, _ENLARGED, _KEPT = "new", "enlarged", "kept"
_YARD_COLUMNS = [
    "id", "design", "throughput", "utilization", "bottleneck", "at_limit", "exports", "imports", "fixed_cost",
    "cranes", "batch_hours", "export_dwell", "import_dwell", "change",
]  # fmt: skip
_RESOURCE_COLUMNS = ["id", "resource", "utilization", "use", "limit", "capacity", "export_use", "import_use"]


def summarize(case: Case, plan: Plan) -> Summary:
    found, metrics, tables = _account(case, plan)
    baseline = _baseline(case, plan)
    metrics["saving"] = baseline["total_cost"] - found.total
    tables |= {"lanes": _lane_table(case, plan, found), "routes": _route_table(case, plan, found)}
    opened = case.network.ids_at(case.nodes[plan.design != CLOSED])
    decision = _decision(case, plan, tables["yards"], metrics, baseline["total_cost"])
    if case.network.practical and metrics["thin_share"] > _MOSTLY:
        share = "all" if metrics["thin_share"] == 1 else units.percent(metrics["thin_share"])
        decision += f". Of that, {share} needs space on others' trains"
    decision += ". Are the yards' costs in thousands? They are taken as written" * suspiciously_cheap(case)
    notes = [*assumptions(case), *corridor_notes(case.network, tables["corridors"])]
    return Summary(found.total, opened, decision, metrics, baseline, tables, notes, magnitude=found.total)


def _account(case: Case, plan: Plan) -> tuple[Evaluation, dict[str, float], dict[str, pd.DataFrame]]:
    found, lanes = evaluate(case, plan), case.lanes
    yards, resources = _yard_tables(case, plan, found)
    i, j, k, m = lanes.origin[plan.lane], lanes.destination[plan.lane], case.nodes[plan.first], case.nodes[plan.second]
    rail_legs = ("road", i, k, found.volume), ("rail", k, m, found.volume), ("road", m, j, found.volume)
    legs = leg_table(case.network, *rail_legs, ("road", lanes.origin, lanes.destination, found.trucked))
    corridors = corridor_table(case.network, legs)
    travelling = float(lanes.volume[(lanes.origin != lanes.destination) | (case.truck > 0)].sum())
    metrics = {
        "total_cost": found.total,
        "saving": 0.0,
        "yards": len(yards),
        "new_yards": int((yards["change"] == _NEW).sum()),
        "enlarged_yards": int((yards["change"] == _ENLARGED).sum()),
        "rail_share": found.volume.sum() / travelling if travelling else 0.0,
        "rail_volume": found.volume.sum(),
        "truck_volume": max(0.0, travelling - found.volume.sum()),
        "mean_utilization": yards["utilization"].mean() if len(yards) else math.nan,
        "mean_cranes": yards["cranes"].mean() if len(yards) else math.nan,
        **corridor_figures(corridors),
        **found.costs,
        **mode_totals(legs, case.settings),
    }
    return found, metrics, {"yards": yards, "resources": resources, "corridors": corridors, "legs": legs}


def _baseline(case: Case, plan: Plan) -> dict[str, float]:
    """The figures of building nothing. Where that leaves a lane with no way, it has no cost."""
    if plan.baseline is None:
        return {"total_cost": math.nan}
    return {key: value for key, value in _account(case.as_today(), plan.baseline)[1].items() if key != "saving"}


def _decision(case: Case, plan: Plan, yards: pd.DataFrame, metrics: dict[str, float], before: float) -> str:
    new, enlarged = (case.network.names_of(yards["id"][yards["change"] == change]) for change in (_NEW, _ENLARGED))
    on_rail, kept = f"{units.percent(metrics['rail_share'])} of freight on rail", len(yards) - len(new)
    if not new and not enlarged:
        return _building_nothing(case, plan, kept, on_rail)
    actions = []
    if new:
        where = f"at {units.listing(new)}" if len(new) <= 3 else f"the busiest at {units.listing(new[:2])}"
        actions.append(f"build {len(new)} yards, {where}" if len(new) > 1 else f"build a yard {where}")
    if enlarged:
        several = f"{len(enlarged)} of today's"
        actions.append(f"enlarge {units.listing(enlarged) if len(enlarged) <= 2 else several}")
    action = ", and ".join(actions)
    action = action[0].upper() + action[1:]
    if not before > 0:
        return f"{action}: {on_rail}"
    change, than = metrics["saving"] / before, "today's network" if kept else "all-truck"
    return f"{action}: {units.percent(abs(change))} {'less' if change >= 0 else 'more'} than {than}, with {on_rail}"


def _building_nothing(case: Case, plan: Plan, kept: int, on_rail: str) -> str:
    if len(case.sites) < 2:
        return "Send everything by truck: a train needs two yards, and fewer sites than that may open"
    what = "new or larger yard" if kept else "pair of yards"
    finding = (
        f"no {what} pays for itself" if plan.proven else f"the search ended with no {what} that pays, and no proof"
    )
    if kept:
        return f"Build no yard, and keep today's {counted(kept, 'terminal')}, with {on_rail}: {finding}"
    return f"Build no yard, and send everything by truck: {finding}"


def _yard_tables(case: Case, plan: Plan, found: Evaluation) -> tuple[pd.DataFrame, pd.DataFrame]:
    yards, resources = [], []
    for site in sorted(np.flatnonzero(plan.design != CLOSED), key=lambda at: -found.exports[at] - found.imports[at]):
        id_, design = case.network.ids[case.nodes[site]], case.designs[site][plan.design[site]]
        flows = float(found.exports[site]), float(found.imports[site])
        tightest, equipment = bottleneck(design.resources, *flows), [math.nan] * 4
        if yard := design.equipment:
            operation = case.sites[site].operation
            batch = batch_minutes(yard, operation.direct_export, operation.direct_import) / 60
            equipment = [yard.cranes, batch, *dwell_hours(yard, operation)]
        today = case.sites[site].today
        change = _NEW if today is None else _KEPT if design == today else _ENLARGED
        load = _utilization(tightest, flows), tightest.name, tightest.headroom(*flows) < _FULL_WITHIN
        yards.append([id_, design.name, sum(flows), *load, *flows, design.fixed_cost, *equipment, change])
        resources += [
            [id_, r.name, _utilization(r, flows), r.use(*flows), r.limit, r.capacity, r.export_use, r.import_use]
            for r in design.resources
        ]
    return pd.DataFrame(yards, columns=_YARD_COLUMNS), pd.DataFrame(resources, columns=_RESOURCE_COLUMNS)


def _utilization(resource: Resource, flows: tuple[float, float]) -> float:
    return resource.use(*flows) / resource.capacity if resource.capacity else 0.0


def _lane_table(case: Case, plan: Plan, found: Evaluation) -> pd.DataFrame:
    lanes, ids = case.lanes, np.array(case.network.ids, object)
    truck = np.where(case.roadless, np.nan, case.truck)
    saving = np.bincount(plan.lane, found.volume * (truck[plan.lane] - found.unit_cost), len(lanes))
    columns = {
        "origin": ids[lanes.origin],
        "destination": ids[lanes.destination],
        "volume": lanes.volume,
        "rail_share": 1 - found.trucked / lanes.volume,
        "truck_volume": found.trucked,
        "truck_unit_cost": truck,
        "transport_saving": saving.astype(float),
    }
    return pd.DataFrame(columns).sort_values("volume", ascending=False, kind="stable", ignore_index=True)


def _route_table(case: Case, plan: Plan, found: Evaluation) -> pd.DataFrame:
    ids = np.array(case.network.ids, object)
    columns = {
        "origin": ids[case.lanes.origin[plan.lane]],
        "destination": ids[case.lanes.destination[plan.lane]],
        "first_hub": ids[case.nodes[plan.first]],
        "second_hub": ids[case.nodes[plan.second]],
        "volume": found.volume,
        "unit_cost": found.unit_cost,
        "truck_unit_cost": np.where(case.roadless, np.nan, case.truck)[plan.lane],
        "hours": found.hours,
    }
    return pd.DataFrame(columns).sort_values("volume", ascending=False, kind="stable", ignore_index=True)
