"""A choice of markets in sentences: the decision, and what it assumes."""

import numpy as np
import pandas as pd

from hubcore.models.common.corridors import corridor_notes
from hubcore.models.markets.case import Case
from hubcore.network.checks.findings import counted
from hubcore.results import units

_MOSTLY = 0.5


def decision(case: Case, hubs: pd.DataFrame, metrics: dict[str, float], baseline: dict[str, float]) -> str:
    def money(amount: float) -> str:
        return units.MONEY.write(abs(amount), case.network.options)

    profit, gain, earns = metrics["profit"], metrics["profit"] - baseline["profit"], bool(case.price.any())
    outcome = f"{('a profit' if profit >= 0 else 'a loss') if earns else 'a cost'} of {money(profit)} a year"
    new, kept = hubs["id"][~hubs["kept"]], len(case.sites.kept)
    today = "today's terminal" if kept == 1 else f"today's {kept:,} terminals"
    searched = len(case.sites) > kept and case.settings.hubs is None
    thin = case.network.practical and metrics["thin_share"] > _MOSTLY
    part = "All" if metrics["thin_share"] == 1 else "Most"
    caution = f" {part} of the rail volume needs space on others' trains: its corridors are too thin." if thin else ""
    if len(new):
        names = units.listing(case.network.names_of(new))
        change = f"{money(gain)} {'better' if gain >= 0 else 'worse'} than" if gain else "the same as"
        return f"Open {names}: {outcome}, {change} with {f'{today} alone' if kept else 'no hubs'}.{caution}"
    if kept:
        reason = "No new hub was found to pay" if searched else "With no new hub"
        on_rail = f"{units.percent(metrics['rail_share'])} of the volume" if metrics["rail_share"] else "nothing"
        return f"{reason}: keep {today}, with {on_rail} by rail, for {outcome}.{caution}"
    reason = "No hub was found to pay" if searched else "With no hubs"
    if not metrics["served_share"]:
        return f"{reason}: no lane covers its cost at these prices, so decline them all."
    share = f"{units.percent(metrics['served_share'])} of the volume" if metrics["lanes_declined"] else "everything"
    return f"{reason}: send {share} direct by road, for {outcome}."


def assumptions(case: Case, corridors: pd.DataFrame) -> list[str]:
    network, settings, lanes, sites = case.network, case.settings, case.lanes, case.sites.nodes
    notes = network.distance_assumptions()
    outsource_cost = lanes.outsource_cost if settings.outsourcing else np.zeros(0)
    for values, things, column, default, unit in (
        (lanes.revenue, "lanes", "revenue", settings.revenue_rate, units.MONEY_PER_UNIT_DISTANCE),
        (outsource_cost, "lanes", "outsourcing cost", settings.outsource_rate, units.MONEY_PER_UNIT_DISTANCE),
        (network.node_values("fixed_cost")[sites], "candidates", "hub cost", settings.fixed_cost, units.MONEY_A_YEAR),
        (
            network.node_values("handling_cost")[sites],
            "candidates",
            "handling cost",
            settings.handling_cost,
            units.MONEY_PER_UNIT,
        ),
    ):
        if blanks := np.isnan(values).sum():
            assumed = unit.write(default, network.options)
            notes.append(f"{blanks:,} of {len(values):,} {things} give no {column}: {assumed} is assumed.")
    if roadless := (np.isnan(lanes.revenue) & np.isinf(network.road[lanes.origin, lanes.destination])).sum():
        notes.append(f"{roadless:,} lanes have no road from end to end, and are priced on the straight line.")
    if np.isinf(case.fallback).any():
        notes.append(
            "Some lanes can be served only through hubs. The baseline sends them by truck, where a road exists."
        )
    if len(case.sites.kept):
        notes.append(f"Today's own network, {counted(len(case.sites.kept), 'terminal')}, stays open at its upkeep.")
    elif any(network.owners):
        notes.append("Today's terminals count only if they are candidates or forced open, and then pay the hub cost.")
    if settings.allocation == "single":
        notes.append("Each place sends and receives all its routed lanes through one hub.")
    return [
        *(corridor_notes(network, corridors) if network.practical else ()),
        *settings.block_notes(network),
        *notes,
        settings.discount_note(),
        "Hubs and trains have no capacity limit.",
        "Distance and CO₂ count outsourced and declined lanes as direct by road, since someone still hauls them.",
    ]
