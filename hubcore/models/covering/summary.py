"""A checked covering plan in the planner's terms."""

import numpy as np
import pandas as pd

from hubcore.arrays import Ints
from hubcore.models.common.corridors import corridor_figures, corridor_notes, corridor_table
from hubcore.models.common.freight import leg_table, mode_totals
from hubcore.models.common.model import Summary
from hubcore.models.covering.case import Case, Plan, availability, load_by_rates
from hubcore.models.covering.evaluate import Coverage, coverage_of, evaluate
from hubcore.results import units


def summarize(case: Case, plan: Plan) -> Summary:
    coverage = evaluate(case, plan)
    legs = _legs(case, coverage)
    hubs = _hubs(case, plan, coverage)
    metrics = _figures(case, coverage, legs, np.array(plan.servers))
    tables, notes = {"hubs": hubs, "lanes": _lanes(case, coverage), "legs": legs}, []
    if case.network.practical:
        tables["corridors"] = corridors = corridor_table(case.network, legs)
        metrics, notes = metrics | corridor_figures(corridors), corridor_notes(case.network, corridors)
    own = np.flatnonzero(np.array(case.network.owners) == "own")
    today = coverage_of(case, own, case.today[own])
    return Summary(
        objective=coverage.expected,
        open=hubs["id"].tolist(),
        decision=_decision(case, hubs, metrics, len(own)),
        metrics=metrics,
        baseline=_figures(case, today, _legs(case, today), case.today[own]),
        tables=tables,
        assumptions=[*notes, *_assumptions(case, len(own))],
        magnitude=float(case.lanes.volume.sum()),
    )


def _figures(case: Case, coverage: Coverage, legs: pd.DataFrame, servers: Ints) -> dict[str, float]:
    volume = case.lanes.volume
    in_reach = float(volume[coverage.covered].sum())
    return {
        "covered": coverage.expected,
        "covered_share": coverage.expected / volume.sum(),
        "in_reach_share": in_reach / volume.sum(),
        "turned_away": float(volume[coverage.covered] @ (1 - coverage.chance[coverage.covered])),
        "out_of_reach": float(volume[~coverage.covered].sum()),
        "lanes_covered": int(coverage.covered.sum()),
        "hubs": len(servers),
        "servers": int(servers.sum()),
        **mode_totals(legs, case.settings),
    }


def _legs(case: Case, coverage: Coverage) -> pd.DataFrame:
    """Covered flow goes through its hubs. The rest, and what a busy hub turns away, goes direct by road."""
    lanes, on = case.lanes, coverage.covered
    carried = lanes.volume * coverage.chance
    first, second = coverage.first[on], coverage.second[on]
    return leg_table(
        case.network,
        ("road", lanes.origin[on], first, carried[on]),
        ("rail", first, second, carried[on] * (first != second)),
        ("road", second, lanes.destination[on], carried[on]),
        ("road", lanes.origin, lanes.destination, lanes.volume - carried),
    )


def _hubs(case: Case, plan: Plan, coverage: Coverage) -> pd.DataFrame:
    hubs, servers = np.array(plan.hubs), np.array(plan.servers)
    carried = case.lanes.volume * coverage.chance
    table = {
        "id": case.network.ids_at(hubs),
        "throughput": [carried[(coverage.first == hub) | (coverage.second == hub)].sum() for hub in hubs],
        "availability": availability(case.load[hubs], servers),
        "servers": servers,
        "servers_today": case.today[hubs],
        "load": case.load[hubs],
        "busy_fraction": np.minimum(1, case.load[hubs] / servers),
    }
    return pd.DataFrame(table).sort_values("throughput", ascending=False, kind="stable", ignore_index=True)


def _lanes(case: Case, coverage: Coverage) -> pd.DataFrame:
    ids, lanes = np.array([*case.network.ids, ""], object), case.lanes
    table = {
        "origin": ids[lanes.origin],
        "destination": ids[lanes.destination],
        "volume": lanes.volume,
        "in_reach": coverage.covered,
        "covered": lanes.volume * coverage.chance,
        "availability": np.where(coverage.covered, coverage.chance, np.nan),
        "first_hub": ids[coverage.first],
        "second_hub": ids[coverage.second],
        "route_length": np.where(np.isfinite(coverage.length), coverage.length, np.nan),
        "length_allowed": np.where(np.isfinite(case.longest), case.longest, np.nan),
    }
    return pd.DataFrame(table).sort_values("volume", ascending=False, kind="stable", ignore_index=True)


def _decision(case: Case, hubs: pd.DataFrame, metrics: dict[str, float], hubs_today: int) -> str:
    names = units.listing(case.network.names_of(hubs["id"]), most=5)
    if case.settings.two_hubs and len(hubs) == 1:
        return "One hub covers nothing, since a route needs a train between two. Open at least two hubs."
    if not metrics["lanes_covered"]:
        return f"No lane has a short enough route through {names}. Allow longer routes, or open more hubs."
    if not metrics["covered"]:
        return f"{names} would always be busy, so no flow is covered. Add servers, or lower the outside traffic."
    servers = f" with {metrics['servers']:,} servers" if case.settings.availability == "optimize" else ""
    lost = metrics["in_reach_share"] - metrics["covered_share"]
    busy = f", after {units.percent(lost)} is lost to busy hubs" if lost >= 0.01 else ""
    instead = f", in place of today's {hubs_today:,} hubs" if hubs_today > max(len(hubs), 1) else ""
    covered = f"{units.percent(metrics['covered_share'])} of the flow is covered{' by train' * case.settings.two_hubs}"
    return f"Open {names}{servers}{instead}: {covered}{busy}.{_reservations(case, hubs, metrics)}"


def _reservations(case: Case, hubs: pd.DataFrame, metrics: dict[str, float]) -> str:
    """What a planner must know before acting on the plan, on the practical basis."""
    if not case.network.practical:
        return ""
    idle, text = case.network.names_of(hubs["id"][hubs["throughput"] == 0]), ""
    if idle:
        text += f" No flow uses {units.listing(idle, 3)}."
    if metrics["corridors"] and metrics["thin_corridors"] == metrics["corridors"]:
        text += " No corridor fills enough trains for a service."
    return text


def _assumptions(case: Case, own_terminals: int) -> list[str]:
    network, settings, sites = case.network, case.settings, case.sites.nodes
    notes = [*network.distance_assumptions(), settings.discount_note()]
    if settings.two_hubs:
        notes.append("A route covers a lane only if it runs between two different hubs.")
    if settings.availability == "ignore":
        notes.append("Hubs are always free: congestion is ignored.")
    else:
        notes.append("A hub's load is its outside traffic, and does not grow with the flow routed through it.")
        unknown = np.isnan(load_by_rates(network, settings)) & np.isnan(network.node_values("busy_fraction"))
        for blank, filled in (
            (np.isnan(network.node_values("servers")), f"no servers: {settings.servers} are assumed"),
            (unknown, f"no load: each server is assumed busy {units.percent(settings.busy_fraction)} of the time"),
        ):
            if blank[sites].any():
                notes.append(f"{blank[sites].sum():,} of {len(sites):,} candidates give {filled}.")
    notes.append("For distance and CO₂, flow that is uncovered or turned away goes direct by road.")
    if own_terminals:
        return [*notes, f"Today's network is the {own_terminals:,} own terminals as hubs, with today's servers."]
    return [*notes, "No node is an own terminal, so today's network has no hubs and everything goes direct."]
