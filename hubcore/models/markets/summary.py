"""A checked choice of markets in the planner's terms."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hubcore.models.common.freight import leg_table, mode_totals
from hubcore.models.common.model import Summary
from hubcore.models.markets.case import Case, Plan
from hubcore.models.markets.evaluate import (
    DECLINED,
    OUTSOURCED,
    ROUTED,
    TRUCKED,
    Service,
    evaluate,
    loss_on_closing,
    serve,
)
from hubcore.results import units
from hubcore.solving.hub_pairs import weighted


def summarize(case: Case, plan: Plan) -> Summary:
    service, without_hubs = evaluate(case, plan), _without_hubs(case)
    legs, lanes, hubs = _legs(case, service), _lanes(case, service), _hubs(case, plan, service)
    metrics = _figures(case, service, legs, len(plan))
    baseline = _figures(case, without_hubs, _legs(case, without_hubs), 0)
    return Summary(
        objective=service.profit,
        open=hubs["id"].tolist(),
        decision=_decision(case, hubs, metrics, baseline),
        metrics=metrics,
        baseline=baseline,
        tables={"hubs": hubs, "lanes": lanes, "declined": _declined(lanes), "legs": legs},
        assumptions=_assumptions(case),
    )


def _without_hubs(case: Case) -> Service:
    """A lane that must be served, and needs hubs for that, is compared with a truck."""
    road = case.network.road[case.lanes.origin, case.lanes.destination]
    truck = np.where(
        np.isinf(case.fallback), weighted(case.settings.truck_rate * case.settings.direct, road), case.truck
    )
    return serve(replace(case, truck=truck), np.zeros(0, np.int64))


def _figures(case: Case, service: Service, legs: pd.DataFrame, hubs: int) -> dict[str, float]:
    volume, served = case.lanes.volume, service.decision != DECLINED
    by_train = (service.decision == ROUTED) & (service.first != service.second)
    return {
        "profit": service.profit,
        "revenue": float(volume[served] @ case.price[served]),
        "transport_cost": float(volume[served] @ service.cost[served]),
        "fixed_cost": service.fixed_cost,
        "hubs": hubs,
        "served_share": float(volume[served].sum() / volume.sum()),
        "rail_share": float(volume[by_train].sum() / volume.sum()),
        **{f"lanes_{way}": int((service.decision == way).sum()) for way in (ROUTED, TRUCKED, OUTSOURCED, DECLINED)},
        **mode_totals(legs, case.settings),
    }


def _legs(case: Case, service: Service) -> pd.DataFrame:
    """Outsourced and declined freight is taken to move by road, so that declining a lane saves no CO2."""
    lanes, routed = case.lanes, service.decision == ROUTED
    first, second, volume = service.first[routed], service.second[routed], lanes.volume[routed]
    return leg_table(
        case.network,
        ("road", lanes.origin[routed], first, volume),
        ("rail", first, second, volume * (first != second)),
        ("road", second, lanes.destination[routed], volume),
        ("road", lanes.origin[~routed], lanes.destination[~routed], lanes.volume[~routed]),
    )


def _hubs(case: Case, plan: Plan, service: Service) -> pd.DataFrame:
    through = [(service.decision == ROUTED) & ((service.first == hub) | (service.second == hub)) for hub in plan]
    saving, fixed_cost = loss_on_closing(case, plan, service), case.fixed_cost[list(plan)]
    saving[np.isinf(saving)] = np.nan
    table = {
        "id": pd.array(case.network.ids_at(plan), "str"),
        "throughput": np.array([case.lanes.volume[used].sum() for used in through], float),
        "lanes_routed": np.array([used.sum() for used in through], int),
        "saving": saving,
        "fixed_cost": fixed_cost,
        "contribution": saving - fixed_cost,
    }
    return pd.DataFrame(table).sort_values("throughput", ascending=False, kind="stable", ignore_index=True)


def _lanes(case: Case, service: Service) -> pd.DataFrame:
    ids, lanes = np.array([*case.network.ids, ""], object), case.lanes
    routed = service.decision == ROUTED
    mode = np.where(routed & (service.first != service.second), "rail", "road")
    table = {
        "origin": ids[lanes.origin],
        "destination": ids[lanes.destination],
        "volume": lanes.volume,
        "decision": service.decision,
        "mode": np.where(service.decision == DECLINED, "", mode),
        "first_hub": ids[service.first],
        "second_hub": ids[service.second],
        "price": case.price,
        "unit_cost": np.where(np.isfinite(service.cost), service.cost, np.nan),
        "margin": service.margin,
    }
    return pd.DataFrame(table).sort_values("volume", ascending=False, kind="stable", ignore_index=True)


def _declined(lanes: pd.DataFrame) -> pd.DataFrame:
    """Nearest to paying first."""
    rows = lanes[lanes["decision"] == DECLINED].rename(columns={"unit_cost": "break_even_price"})
    rows = rows.assign(price_rise=rows["break_even_price"] / rows["price"].where(rows["price"] > 0) - 1)
    columns = ["origin", "destination", "volume", "price", "break_even_price", "price_rise", "first_hub", "second_hub"]
    return rows[columns].sort_values("price_rise", key=lambda rise: rise.round(9), kind="stable", ignore_index=True)


def _decision(case: Case, hubs: pd.DataFrame, metrics: dict[str, float], baseline: dict[str, float]) -> str:
    def money(amount: float) -> str:
        return units.MONEY.write(abs(amount), case.network.options)

    profit, gain, earns = metrics["profit"], metrics["profit"] - baseline["profit"], bool(case.price.any())
    outcome = f"{('a profit' if profit >= 0 else 'a loss') if earns else 'a cost'} of {money(profit)} a year"
    if hubs.empty:
        reason = "No hub was found to pay" if len(case.sites) and case.settings.hubs is None else "With no hubs"
        if not metrics["served_share"]:
            return f"{reason}: no lane covers its cost at these prices, so decline them all."
        share = (
            "everything" if not metrics["lanes_declined"] else f"{units.percent(metrics['served_share'])} of the volume"
        )
        return f"{reason}: send {share} direct by road, for {outcome}."
    names = units.listing(case.network.names_of(hubs["id"]))
    change = f"{money(gain)} {'better' if gain >= 0 else 'worse'} than"
    return f"Open {names}: {outcome}, {change if gain else 'the same as'} with no hubs."


def _assumptions(case: Case) -> list[str]:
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
    if any(network.owners):
        notes.append("Today's terminals count only if they are candidates or forced open, and then pay the hub cost.")
    return [
        *notes,
        "Hubs and trains have no capacity limit.",
        "Distance and CO₂ count outsourced and declined lanes as direct by road, since someone still hauls them.",
    ]
