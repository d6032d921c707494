"""A checked plan in the planner's terms."""

import math

import numpy as np
import pandas as pd

from hubcore.models.common.freight import leg_table, mode_totals
from hubcore.models.common.model import Summary
from hubcore.models.yards.assumptions import assumptions
from hubcore.models.yards.capacity.arithmetic import batch_minutes, dwell_minutes
from hubcore.models.yards.capacity.region import Resource, bottleneck
from hubcore.models.yards.case import CLOSED, Case, Plan
from hubcore.models.yards.evaluate import Evaluation, evaluate
from hubcore.results import units

_FULL_WITHIN = 1.001
_YARD_COLUMNS = [
    "id", "design", "throughput", "utilization", "bottleneck", "at_limit", "exports", "imports", "fixed_cost",
    "cranes", "batch_hours", "export_dwell", "import_dwell",
]  # fmt: skip
_RESOURCE_COLUMNS = ["id", "resource", "utilization", "use", "limit", "capacity", "export_use", "import_use"]


def summarize(case: Case, plan: Plan) -> Summary:
    found, lanes = evaluate(case, plan), case.lanes
    yards, resources = _yard_tables(case, plan, found)
    i, j, k, m = lanes.origin[plan.lane], lanes.destination[plan.lane], case.nodes[plan.first], case.nodes[plan.second]
    rail_legs = ("road", i, k, found.volume), ("rail", k, m, found.volume), ("road", m, j, found.volume)
    legs = leg_table(case.network, *rail_legs, ("road", lanes.origin, lanes.destination, found.trucked))
    by_truck = math.nan if case.roadless.any() else case.truck_cost
    travelling = float(lanes.volume[(lanes.origin != lanes.destination) | (case.truck > 0)].sum())
    metrics = {
        "total_cost": found.total,
        "saving": by_truck - found.total,
        "yards": len(yards),
        "rail_share": found.volume.sum() / travelling if travelling else 0.0,
        "rail_volume": found.volume.sum(),
        "truck_volume": max(0.0, travelling - found.volume.sum()),
        "mean_utilization": yards["utilization"].mean() if len(yards) else math.nan,
        "mean_cranes": yards["cranes"].mean() if len(yards) else math.nan,
        **found.costs,
        **mode_totals(legs, case.settings),
    }
    baseline = {
        **dict.fromkeys(["yards", "rail_share", "rail_volume", *found.costs], 0.0),
        "total_cost": by_truck,
        "truck_cost": by_truck,
        "truck_volume": travelling,
        **mode_totals(leg_table(case.network, ("road", lanes.origin, lanes.destination, lanes.volume)), case.settings),
    }
    tables = {
        "yards": yards,
        "resources": resources,
        "lanes": _lane_table(case, plan, found),
        "routes": _route_table(case, plan, found),
        "legs": legs,
    }
    opened = case.network.ids_at(case.nodes[plan.design != CLOSED])
    decision = _decision(case, list(yards["id"]), metrics, by_truck)
    decision += ". Money is in thousands" if case.settings.in_thousands(case.network) else ""
    return Summary(found.total, opened, decision, metrics, baseline, tables, assumptions(case))


def _decision(case: Case, busiest_first: list[str], metrics: dict[str, float], by_truck: float) -> str:
    if not busiest_first:
        if len(case.nodes) < 2:
            return "Send everything by truck: a train needs two yards, and fewer sites than that may open"
        return "Build no yard, and send everything by truck: no pair of yards was found that pays for itself"
    count, names = len(busiest_first), case.network.names_of(busiest_first)
    where = f"at {units.listing(names)}" if count <= 3 else f"the busiest at {units.listing(names[:2])}"
    build = f"Build {count} yards, {where}" if count > 1 else f"Build a yard {where}"
    on_rail = f"{units.percent(metrics['rail_share'])} of freight on rail"
    if not by_truck > 0:
        return f"{build}: {on_rail}"
    change = metrics["saving"] / by_truck
    return f"{build}: {units.percent(abs(change))} {'less' if change >= 0 else 'more'} than all-truck, with {on_rail}"


def _yard_tables(case: Case, plan: Plan, found: Evaluation) -> tuple[pd.DataFrame, pd.DataFrame]:
    yards, resources = [], []
    for site in sorted(np.flatnonzero(plan.design != CLOSED), key=lambda at: -found.exports[at] - found.imports[at]):
        id_, design = case.network.ids[case.nodes[site]], case.designs[site][plan.design[site]]
        flows = float(found.exports[site]), float(found.imports[site])
        tightest, equipment = bottleneck(design.resources, *flows), [math.nan] * 4
        if yard := design.equipment:
            shares = case.operations[site].direct_export, case.operations[site].direct_import
            minutes = batch_minutes(yard, *shares), *dwell_minutes(yard, *shares)
            equipment = [yard.cranes, *(time / 60 for time in minutes)]
        load = _utilization(tightest, flows), tightest.name, tightest.headroom(*flows) < _FULL_WITHIN
        yards.append([id_, design.name, sum(flows), *load, *flows, design.fixed_cost, *equipment])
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
