"""An evaluated plan in the planner's terms."""

import numpy as np
import pandas as pd

from hubcore.arrays import Bools
from hubcore.models.common.freight import leg_table, mode_totals
from hubcore.models.common.model import Summary
from hubcore.models.consolidation.case import DIRECT, Case, Plan
from hubcore.models.consolidation.evaluate import Evaluation, evaluate
from hubcore.models.consolidation.settings import WEEKS, ConsolidationSettings
from hubcore.network.network import Network
from hubcore.results import units


def summarize(case: Case, plan: Plan) -> Summary:
    network, settings, volume = case.network, case.settings, case.network.lanes.volume
    found = evaluate(network, settings, plan)
    nothing = Plan(plan.hubs[:0], *np.full((2, len(volume)), DIRECT))
    routed, has_direct = plan.first != DIRECT, np.isfinite(found.direct_cost)
    corridors, legs = _corridors(network, settings, found), _legs(network, plan, found)
    shuttles = corridors[corridors["service"] == "shuttle"]
    direct_total = float(volume @ found.direct_cost)

    def taken_from(lanes: Bools) -> float:
        return float(volume[lanes & routed].sum() / volume[lanes].sum()) if lanes.any() else 0.0

    metrics = {
        "total_cost": found.total,
        "transport_cost": found.transport,
        "fixed_cost": float(found.fixed.sum()),
        "saving": 1 - found.total / direct_total if 0 < direct_total < np.inf else np.nan,
        "hub_count": len(plan.hubs),
        "consolidated_share": float(volume[routed].sum() / volume.sum()),
        "from_block_trains": taken_from(has_direct & ~found.by_road),
        "from_road": taken_from(found.by_road & has_direct),
        "shuttles": len(shuttles),
        "shuttle_trains": float(shuttles["trains"].sum()),
        "feeders": len(corridors) - len(shuttles),
    } | mode_totals(legs, settings)
    baseline = {}
    if has_direct.all():
        baseline = dict.fromkeys(metrics, 0.0) | {"total_cost": direct_total, "transport_cost": direct_total}
        baseline |= mode_totals(_legs(network, nothing, found), settings)
    tables = {
        "corridors": corridors,
        "hubs": _hubs(network, plan, found, shuttles),
        "lanes": _lanes(network, plan, found),
        "legs": legs,
    }
    decision = _decision(case, plan, network.names_of(tables["hubs"]["id"]), metrics["saving"], len(shuttles))
    return Summary(found.total, network.ids_at(plan.hubs), decision, metrics, baseline, tables, _assumptions(case))


def _decision(case: Case, plan: Plan, hubs: list[str], saving: float, shuttles: int) -> str:
    """`hubs` are names, the busiest first."""
    if not hubs:
        finding = "No hub pays at these costs" if plan.proven else "No hub was found that pays"
        reason = finding if case.most_hubs else "No hub may open"
        return f"{reason}: send every lane direct, by block train or truck."
    action = f"Open {units.listing(hubs, most=5)}"
    if shuttles:
        action += f", with shuttles on {shuttles} {'corridor' if shuttles == 1 else 'corridors'}"
    elif (plan.first == DIRECT).all():
        action += ", though no lane uses a hub"
    if np.isnan(saving):
        return f"{action}."
    return f"{action}: {units.percent(abs(saving))} {'less' if saving >= 0 else 'more'} than sending every lane direct."


def _corridors(network: Network, settings: ConsolidationSettings, found: Evaluation) -> pd.DataFrame:
    table = found.corridors.sort_values(["service", "volume"], ascending=False, ignore_index=True)
    table.insert(4, "trains", table["volume"] / (WEEKS * settings.train_load))
    ends = {end: pd.Series(network.ids_at(table[end]), dtype="str") for end in ("origin", "destination")}
    return table.assign(**ends)


def _hubs(network: Network, plan: Plan, found: Evaluation, shuttles: pd.DataFrame) -> pd.DataFrame:
    volume, ids = network.lanes.volume, network.ids_at(plan.hubs)
    columns = {
        "id": pd.Series(ids, dtype="str"),
        "throughput": [volume[(plan.first == hub) | (plan.second == hub)].sum() for hub in plan.hubs],
        "trains_out": [shuttles["trains"][shuttles["origin"] == id_].sum() for id_ in ids],
        "trains_in": [shuttles["trains"][shuttles["destination"] == id_].sum() for id_ in ids],
        "fixed_cost": found.fixed,
    }
    return pd.DataFrame(columns).sort_values("throughput", ascending=False, kind="stable", ignore_index=True)


def _lanes(network: Network, plan: Plan, found: Evaluation) -> pd.DataFrame:
    lanes, ids = network.lanes, np.array([*network.ids, ""], object)
    direct = np.select([np.isinf(found.direct_cost), found.by_road], ["none", "truck"], "block train")
    columns = {
        "origin": ids[lanes.origin],
        "destination": ids[lanes.destination],
        "volume": lanes.volume,
        "route": np.select([plan.first == DIRECT, plan.first == plan.second], [direct, "one hub"], "shuttle"),
        "first_hub": ids[plan.first],
        "second_hub": ids[np.where(plan.first == plan.second, DIRECT, plan.second)],
        "unit_cost": found.unit_cost,
        "direct_way": direct,
        "direct_cost": np.where(np.isfinite(found.direct_cost), found.direct_cost, np.nan),
    }
    table = pd.DataFrame(columns).sort_values("volume", ascending=False, kind="stable", ignore_index=True)
    return table.assign(lane_saving=(table["direct_cost"] - table["unit_cost"]) * table["volume"])


def _legs(network: Network, plan: Plan, found: Evaluation) -> pd.DataFrame:
    lanes, routed = network.lanes, plan.first != DIRECT
    parts = [
        ("road", ~routed & found.by_road, lanes.origin, lanes.destination),
        ("rail", ~routed & ~found.by_road, lanes.origin, lanes.destination),
        ("rail", routed, lanes.origin, plan.first),
        ("rail", plan.first != plan.second, plan.first, plan.second),
        ("rail", routed, plan.second, lanes.destination),
    ]
    return leg_table(network, *((mode, start[on], end[on], lanes.volume[on]) for mode, on, start, end in parts))


def _assumptions(case: Case) -> list[str]:
    network, settings, options = case.network, case.settings, case.network.options

    def trains(flow: float) -> str:
        return units.compact(flow / (WEEKS * settings.train_load))

    rail, truck = (
        units.MONEY_PER_UNIT_DISTANCE.write(rate, options) for rate in (settings.rail_rate, settings.truck_rate)
    )
    notes = [
        f"A train carries {units.VOLUME.write(settings.train_load, options)}. A shuttle matches the cost of block "
        f"trains at {trains(settings.shuttle_break_even)} trains a week in one direction, and a feeder at "
        f"{trains(settings.feeder_break_even)}. Beyond that a unit keeps getting cheaper, and no line or hub fills up.",
        f"A direct lane takes the cheaper of a block train at {rail} and a truck at {truck}. Every leg of a route "
        "through hubs is by rail, and transfers add no cost or time.",
        "CO₂ follows the distance that each unit travels: detours add to it, and fuller trains do not lower it.",
    ]
    if blanks := int(np.isnan(network.node_values("fixed_cost")[case.sites.nodes]).sum()):
        cost = units.MONEY_A_YEAR.write(settings.fixed_cost, options)
        where = "every candidate" if blanks == len(case.sites) else "the candidates that give no fixed_cost"
        notes.append(f"A hub costs {cost} at {where}.")
    if any(network.owners):
        notes.append("Today's terminals are not hubs until opened, and cost the same to open as other candidates.")
    if case.stranded.any():
        notes.append("Some lanes have no direct way, so there is no all-direct plan to compare with.")
    return notes + network.distance_assumptions()
