"""An evaluated plan in the planner's terms."""

import numpy as np
import pandas as pd

from hubcore.arrays import Bools
from hubcore.models.common.freight import leg_table, mode_totals
from hubcore.models.common.model import Summary
from hubcore.models.consolidation.case import DIRECT, Case, Plan
from hubcore.models.consolidation.evaluate import Evaluation, evaluate
from hubcore.models.consolidation.settings import ConsolidationSettings
from hubcore.network.checks.findings import counted
from hubcore.network.costs.sheet import WEEKS
from hubcore.network.network import Network
from hubcore.results import units
from hubcore.solving.control import OPTIMAL_GAP


def summarize(case: Case, plan: Plan) -> Summary:
    network, settings = case.network, case.settings
    found = evaluate(network, settings, plan)
    metrics, corridors, legs = _account(network, settings, plan, found)
    baseline = _baseline(case, plan, metrics)
    before = baseline.get("total_cost", np.inf)
    metrics["saving"] = 1 - found.total / before if 0 < before < np.inf else np.nan
    hubs = _hubs(case, plan, found, corridors[corridors["service"] == "shuttle"])
    tables = {"corridors": corridors, "hubs": hubs, "lanes": _lanes(network, plan, found), "legs": legs}
    decision, notes = _decision(case, plan, hubs, metrics), _assumptions(case, corridors)
    return Summary(found.total, network.ids_at(plan.hubs), decision, metrics, baseline, tables, notes, found.total)


def _account(
    network: Network, settings: ConsolidationSettings, plan: Plan, found: Evaluation
) -> tuple[dict[str, float], pd.DataFrame, pd.DataFrame]:
    """The plan's figures, corridors and legs."""
    volume, routed, has_direct = network.lanes.volume, plan.first != DIRECT, np.isfinite(found.direct_cost)
    corridors, legs = _corridors(network, settings, found), _legs(network, plan, found)
    shuttles = corridors[corridors["service"] == "shuttle"]

    def taken_from(lanes: Bools) -> float:
        return float(volume[lanes & routed].sum() / volume[lanes].sum()) if lanes.any() else 0.0

    metrics = {
        "total_cost": found.total,
        "transport_cost": found.transport,
        "handling_cost": found.handling,
        "fixed_cost": float(found.fixed.sum()),
        "saving": 0.0,
        "hub_count": len(plan.hubs),
        "consolidated_share": float(volume[routed].sum() / volume.sum()),
        "from_block_trains": taken_from(has_direct & ~found.by_road),
        "from_road": taken_from(found.by_road & has_direct),
        "shuttles": len(shuttles),
        "shuttle_trains": float(shuttles["trains"].sum()),
        "feeders": len(corridors) - len(shuttles),
    }
    return metrics | mode_totals(legs, settings), corridors, legs


def _baseline(case: Case, plan: Plan, metrics: dict[str, float]) -> dict[str, float]:
    """The figures with no new hub. A plan that has none is its own baseline, being the best such plan that is known."""
    if len(plan.hubs) == len(case.sites.kept):
        return dict(metrics)
    if not (case.today and (today := case.today.plan)):
        return {}
    settings = case.as_today().settings
    return _account(case.network, settings, today, evaluate(case.network, settings, today))[0]


def _decision(case: Case, plan: Plan, hubs: pd.DataFrame, metrics: dict[str, float]) -> str:
    new, kept, saving = case.network.names_of(hubs["id"][hubs["new"]]), len(case.sites.kept), metrics["saving"]
    shuttles = f", with shuttles on {counted(int(metrics['shuttles']), 'corridor')}" if metrics["shuttles"] else ""
    if not new:
        hub = "new hub" if kept else "hub"
        finding = f"No {hub} pays at these costs" if plan.proven else f"No {hub} was found that pays"
        reason = finding if case.most_hubs > kept else f"No {hub} may open"
        if (plan.first == DIRECT).all():
            return f"{reason}: send every lane direct, by block train or truck."
        return f"{reason}: keep to today's {counted(kept, 'terminal')}{shuttles}."
    action = f"Open {units.listing(new, most=5)}{shuttles}"
    if (plan.first == DIRECT).all():
        action += ", though no lane uses a hub"
    if np.isnan(saving):
        return f"{action}."
    than = "with today's terminals alone" if kept else "sending every lane direct"
    return f"{action}: {units.percent(abs(saving))} {'less' if saving >= 0 else 'more'} than {than}."


def _corridors(network: Network, settings: ConsolidationSettings, found: Evaluation) -> pd.DataFrame:
    table = found.corridors.sort_values(["service", "volume"], ascending=False, ignore_index=True)
    table.insert(4, "trains", table["volume"] / (WEEKS * settings.train_load))
    ends = {end: pd.Series(network.ids_at(table[end]), dtype="str") for end in ("origin", "destination")}
    return table.assign(**ends)


def _hubs(case: Case, plan: Plan, found: Evaluation, shuttles: pd.DataFrame) -> pd.DataFrame:
    volume, ids = case.network.lanes.volume, case.network.ids_at(plan.hubs)
    columns = {
        "id": pd.Series(ids, dtype="str"),
        "throughput": [volume[(plan.first == hub) | (plan.second == hub)].sum() for hub in plan.hubs],
        "trains_out": [shuttles["trains"][shuttles["origin"] == id_].sum() for id_ in ids],
        "trains_in": [shuttles["trains"][shuttles["destination"] == id_].sum() for id_ in ids],
        "fixed_cost": found.fixed,
        "new": ~np.isin(plan.hubs, case.sites.kept),
    }
    return pd.DataFrame(columns).sort_values("throughput", ascending=False, kind="stable", ignore_index=True)


def _lanes(network: Network, plan: Plan, found: Evaluation) -> pd.DataFrame:
    lanes, ids = network.lanes, np.array([*network.ids, ""], object)
    direct = np.select([np.isinf(found.direct_cost), found.by_road], ["none", "truck"], "block train")

    def mode(by_road: Bools, moves: Bools) -> np.ndarray:
        return np.select([(plan.first == DIRECT) | ~moves, by_road], ["", "truck"], "train")

    columns = {
        "origin": ids[lanes.origin],
        "destination": ids[lanes.destination],
        "volume": lanes.volume,
        "route": np.select([plan.first == DIRECT, plan.first == plan.second], [direct, "one hub"], "shuttle"),
        "first_hub": ids[plan.first],
        "second_hub": ids[np.where(plan.first == plan.second, DIRECT, plan.second)],
        "first_leg": mode(found.first_by_road, lanes.origin != plan.first),
        "last_leg": mode(found.last_by_road, lanes.destination != plan.second),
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
        ("road", found.first_by_road, lanes.origin, plan.first),
        ("rail", routed & ~found.first_by_road, lanes.origin, plan.first),
        ("rail", plan.first != plan.second, plan.first, plan.second),
        ("road", found.last_by_road, plan.second, lanes.destination),
        ("rail", routed & ~found.last_by_road, plan.second, lanes.destination),
    ]
    return leg_table(network, *((mode, start[on], end[on], lanes.volume[on]) for mode, on, start, end in parts))


def _assumptions(case: Case, corridors: pd.DataFrame) -> list[str]:
    network, settings, options = case.network, case.settings, case.network.options

    def trains(flow: float) -> str:
        return units.compact(flow / (WEEKS * settings.train_load))

    rail, truck = (
        units.MONEY_PER_UNIT_DISTANCE.write(rate, options) for rate in (settings.rail_rate, settings.truck_rate)
    )
    floor = f", towards {units.percent(settings.variable_share)} of that" if settings.variable_share else " without end"
    notes = [
        f"A train carries {units.VOLUME.write(settings.train_load, options)}. A shuttle matches the cost of block "
        f"trains at {trains(settings.shuttle_break_even)} trains a week in one direction, and a feeder at "
        f"{trains(settings.feeder_break_even)}. Beyond that a unit gets cheaper{floor}, and no line or hub fills up.",
        f"A direct lane takes the cheaper of a block train at {rail} and a truck at {truck}.",
        *_rules(case),
        "CO₂ follows the distance that each unit travels: detours add to it, and fuller trains do not lower it.",
    ]
    if blanks := int(np.isnan(network.node_values("fixed_cost")[case.sites.nodes]).sum()):
        cost = units.MONEY_A_YEAR.write(settings.fixed_cost, options)
        where = "every candidate" if blanks == len(case.sites) else "the candidates that give no fixed_cost"
        notes.append(f"A hub costs {cost} at {where}.")
    if len(case.sites.kept):
        notes.append(f"Today's {counted(len(case.sites.kept), 'terminal')} cost only upkeep, and are the baseline.")
    elif any(network.owners):
        notes.append("Today's terminals are not hubs until opened, and cost the same to open as other candidates.")
    if network.practical and (thin := int((corridors["trains"] < 1).sum())):
        notes.append(f"{thin:,} of {counted(len(corridors), 'corridor')} would fill less than one train a week.")
    if len(case.sites.kept) and case.today and OPTIMAL_GAP < case.today.gap < np.inf:
        notes.append(
            "The baseline is the best use of today's terminals that was found. One up to "
            f"{units.percent(case.today.gap)} cheaper may exist, which would lower the saving."
        )
    if not (case.today and case.today.plan):
        notes.append("Some lanes have no way without a new hub, so there is no baseline to compare with.")
    return notes + network.distance_assumptions()


def _rules(case: Case) -> list[str]:
    settings, options = case.settings, case.network.options
    legs = "Every leg of a route through hubs is by rail"
    if settings.road_legs:
        legs = "A route's first and last legs go by truck where that is cheaper, at the truck rate and at any length"
    transfers = "transfers add no cost or time"
    if settings.handling_cost is not None:
        lift = units.MONEY_PER_UNIT.write(settings.handling_cost, options)
        transfers = f"each hub charges {lift}, unless nodes gives its own handling_cost"
    notes = [f"{legs}, and {transfers}."]
    if settings.min_block:
        least = units.VOLUME_A_YEAR.write(settings.min_block, options)
        notes.append(f"Only a lane of at least {least} fills block trains, direct or to its first hub.")
    return notes
