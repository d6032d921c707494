"""A checked choice of markets in the planner's terms."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hubcore.models.common.corridors import corridor_figures, corridor_table
from hubcore.models.common.freight import leg_table, mode_totals
from hubcore.models.common.model import Summary
from hubcore.models.markets.auto.single.method import best_allocation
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
from hubcore.models.markets.wording import assumptions, decision
from hubcore.solving.hub_pairs import weighted

# A price below this share of the cost is as good as none, and no rise is stated for it.
_LEAST_PRICE_SHARE = 1e-6


def summarize(case: Case, plan: Plan) -> Summary:
    service, today = evaluate(case, plan), _today(case, plan)
    legs, lanes, hubs = _legs(case, service), _lanes(case, service), _hubs(case, plan, service)
    corridors = corridor_table(case.network, legs)
    metrics = _figures(case, service, legs, len(plan.hubs)) | corridor_figures(corridors)
    baseline = _figures(case, today, _legs(case, today), len(case.sites.kept))
    tables = {"hubs": hubs, "corridors": corridors, "lanes": lanes, "declined": _declined(lanes), "legs": legs}
    if case.settings.allocation == "single":
        tables["allocation"] = _allocation(case, plan, service)
    return Summary(
        objective=service.profit,
        open=hubs["id"].tolist(),
        decision=decision(case, hubs, metrics, baseline),
        metrics=metrics,
        baseline=baseline,
        tables=tables,
        assumptions=assumptions(case, corridors),
        # The methods count a declined lane's price as a cost, against the revenue of all lanes.
        magnitude=2 * case.revenue - metrics["revenue"] + metrics["transport_cost"] + service.fixed_cost,
    )


def _today(case: Case, plan: Plan) -> Service:
    """The best use of the kept terminals. A lane that must be served, and needs hubs for that, may go by truck."""
    road, kept = case.network.road[case.lanes.origin, case.lanes.destination], case.sites.kept
    truck = weighted(case.settings.truck_rate * case.settings.direct, road)
    case = replace(case, truck=np.where(np.isinf(case.fallback), truck, case.truck))
    if set(plan.hubs) == set(kept):
        return serve(case, plan)
    if case.settings.allocation == "single" and len(kept):
        return serve(case, best_allocation(case, kept))
    return serve(case, Plan(tuple(kept.tolist()), (-1,) * len(plan.allocation)))


def _figures(case: Case, service: Service, legs: pd.DataFrame, hubs: int) -> dict[str, float]:
    volume, served = case.lanes.volume, service.decision != DECLINED
    by_train = (service.decision == ROUTED) & (service.first != service.second)
    return {
        "profit": service.profit,
        "revenue": float(volume[served] @ case.price[served]),
        "transport_cost": float(volume[served] @ service.cost[served]),
        "fixed_cost": service.fixed_cost,
        "hubs": hubs,
        "new_hubs": hubs - len(case.sites.kept),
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
    routed, hubs = service.decision == ROUTED, list(plan.hubs)
    first, second, volume = service.first[routed], service.second[routed], case.lanes.volume[routed]
    ends, size = np.r_[first, second[first != second]], len(case.network.ids)
    saving, fixed_cost = loss_on_closing(case, plan, service), case.fixed_cost[hubs]
    saving[np.isinf(saving)] = np.nan
    table = {
        "id": pd.array(case.network.ids_at(hubs), "str"),
        "kept": np.isin(hubs, case.sites.kept),
        "throughput": np.bincount(ends, np.r_[volume, volume[first != second]], size)[hubs].astype(float),
        "lanes_routed": np.bincount(ends, minlength=size)[hubs],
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
    priced = rows["price"] > _LEAST_PRICE_SHARE * rows["break_even_price"]
    rows = rows.assign(price_rise=rows["break_even_price"] / rows["price"].where(priced) - 1)
    columns = ["origin", "destination", "volume", "price", "break_even_price", "price_rise", "first_hub", "second_hub"]
    return rows[columns].sort_values("price_rise", key=lambda rise: rise.round(9), kind="stable", ignore_index=True)


def _allocation(case: Case, plan: Plan, service: Service) -> pd.DataFrame:
    """The places that route any freight, by hub."""
    lanes, routed, ids = case.lanes, service.decision == ROUTED, np.array(case.network.ids, object)
    ends = np.r_[lanes.origin[routed], lanes.destination[routed]]
    volume = np.bincount(ends, np.tile(lanes.volume[routed], 2), len(ids))
    used = np.flatnonzero(volume)
    table = pd.DataFrame({"id": ids[used], "hub": ids[np.array(plan.allocation)[used]], "throughput": volume[used]})
    return table.astype({"id": "str", "hub": "str"}).sort_values(["hub", "id"], ignore_index=True)
