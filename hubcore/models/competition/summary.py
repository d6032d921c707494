"""A checked plan in the planner's terms."""

import numpy as np
import pandas as pd

from hubcore.models.common.model import Summary
from hubcore.models.competition.case import Case, Plan
from hubcore.models.competition.demand import BASE
from hubcore.models.competition.evaluate import Evaluation, evaluate
from hubcore.models.competition.modal_shift import Split, splits
from hubcore.models.competition.services import ratio
from hubcore.models.competition.settings import OWN, CompetitionSettings
from hubcore.models.competition.terms import NO_ROUTE, TRUCK, YOU
from hubcore.results import units
from hubcore.results.units import listing, percent


def summarize(case: Case, plan: Plan) -> Summary:
    evaluation = evaluate(case, plan)
    today, before, after = splits(case, evaluation)
    on_new = after.touching(np.arange(len(evaluation.terminals)) >= len(case.today))
    kept = after.carried * ~on_new
    tables = {
        "terminals": _new_terminals(case, plan, evaluation),
        "shares": _shares(today, after),
        "existing": _existing_terminals(case, today, after),
        "legs": after.legs(on_new),
        "lanes": _lanes(case, today, after),
    }
    own_before, own_kept = before.own, float(kept @ after.own_part)
    metrics = {
        "profit": float(case.demand.probability @ evaluation.profit),
        **_regrets(case, evaluation),
        "new_volume": float(after.carried[on_new].sum()),
        "taken_from_truck": float((before.trucked - after.trucked).sum()),
        "taken_from_rivals": _tidy(before.carried.sum() - own_before - (kept.sum() - own_kept), before),
        "taken_from_own": _tidy(own_before - own_kept, before),
        "capacity": float(tables["terminals"]["capacity"].sum()),
        "rail_pull": case.rail_pull,
        **_standing(after),
    }
    if case.regret:
        tables["scenarios"] = _scenarios(case, plan, evaluation)
    baseline, opened = _standing(today), tables["terminals"]["id"].tolist()
    decision, notes = _decision(case, plan, tables["terminals"], metrics, baseline), _assumptions(case, plan)
    return Summary(evaluation.objective, opened, decision, metrics, baseline, tables, notes, evaluation.magnitude)


def _tidy(difference: float, split: Split) -> float:
    """A difference of two large sums, without its rounding noise."""
    return float(difference) if difference > 1e-12 * split.volume.sum() else 0.0


def _regrets(case: Case, evaluation: Evaluation) -> dict[str, float]:
    if not case.regret:
        return {}
    regret = np.maximum(evaluation.best_profit - evaluation.profit, 0)
    return {"expected_regret": float(case.demand.probability @ regret), "worst_regret": float(regret.max())}


def _standing(split: Split) -> dict[str, float]:
    total, rail = float(split.volume.sum()) or np.inf, float(split.carried.sum())
    return {
        "own_volume": split.own,
        "own_share": split.own / total,
        "rival_share": _tidy(rail - split.own, split) / total,
        "truck_share": float(split.trucked.sum()) / total,
        "rail_share": rail / total,
        **split.by_mode(),
    }


def _new_terminals(case: Case, plan: Plan, evaluation: Evaluation) -> pd.DataFrame:
    sites = list(plan.sites)
    throughput, capacity = evaluation.throughput @ case.demand.probability, evaluation.throughput.max(axis=1)
    fees, capacity_cost = case.handling_fee[sites] * throughput, case.handling_cost[sites] * capacity
    table = {
        "id": case.network.ids_at(case.sites[sites]),
        "throughput": throughput,
        "capacity": capacity,
        "fees": fees,
        "capacity_cost": capacity_cost,
        "fixed_cost": case.fixed_cost[sites],
        "profit": fees - capacity_cost - case.fixed_cost[sites],
    }
    return pd.DataFrame(table)


def _shares(today: Split, after: Split) -> pd.DataFrame:
    rivals = sorted(set(after.terminals.owners) - {OWN})
    total = float(after.volume.sum())
    was, now = (
        np.array([*(split.of_owner(owner) for owner in (OWN, *rivals)), split.trucked.sum()])
        for split in (today, after)
    )
    carriers = [YOU, *rivals, TRUCK]
    if total - min(was.sum(), now.sum()) > 1e-9 * total:
        carriers, was, now = [*carriers, NO_ROUTE], np.r_[was, total - was.sum()], np.r_[now, total - now.sum()]
    shares = {"share_today": was / (total or 1), "share": now / (total or 1)}
    return pd.DataFrame({"carrier": carriers, "volume_today": was, "volume": now, **shares})


def _existing_terminals(case: Case, today: Split, after: Split) -> pd.DataFrame:
    count, own = len(case.today), case.today.owners == OWN
    table = {
        "id": case.network.ids_at(case.today.nodes),
        "owner": case.today.owners,
        "closed": ~case.stays,
        "throughput_today": today.throughput[:count],
        "throughput": after.throughput[:count],
        "change": (after.throughput - today.throughput)[:count],
        "lost_if_closed": np.where(case.stays, after.lost_if_closed()[:count], np.nan),
    }
    return pd.DataFrame(table).iloc[np.lexsort((-today.throughput[:count], ~own))].reset_index(drop=True)


def _scenarios(case: Case, plan: Plan, evaluation: Evaluation) -> pd.DataFrame:
    names = case.network.names
    table = {
        "scenario": case.demand.names,
        "probability": case.demand.probability,
        "long_haul_volume": case.demand.volume.sum(axis=0),
        "profit": evaluation.profit,
        "best_profit": evaluation.best_profit,
        "regret": np.maximum(evaluation.best_profit - evaluation.profit, 0),
        "utilization": evaluation.throughput.sum(axis=0) / (evaluation.throughput.max(axis=1).sum() or np.inf),
        "best_plan": [units.separated([names[case.sites[site]] for site in sites]) for sites in plan.hindsight],
    }
    return pd.DataFrame(table)


def _lanes(case: Case, today: Split, after: Split) -> pd.DataFrame:
    """The long-haul lanes that have a rail service, today or with the plan."""
    demand, ids, volume = case.demand, np.array(case.network.ids, object), after.volume
    own_today, own = (split.services.by_lane(split.carried * split.own_part) for split in (today, after))
    rivals = after.services.by_lane(after.carried * (1 - after.own_part))
    table = {
        "origin": ids[demand.origin],
        "destination": ids[demand.destination],
        "volume": volume,
        "own_share_today": ratio(own_today, volume),
        "own_share": ratio(own, volume),
        "rival_share": ratio(rivals, volume),
        "truck_share": ratio(after.trucked, volume),
    }
    served = (today.services.by_lane(today.carried) + own + rivals) > 0
    return pd.DataFrame(table)[served].sort_values("volume", ascending=False, kind="stable", ignore_index=True)


def _decision(case: Case, plan: Plan, new: pd.DataFrame, metrics: dict[str, float], baseline: dict[str, float]) -> str:
    network, profit, uncertain = case.network, metrics["profit"], len(case.demand.names) > 1
    names = listing(network.names_of(new["id"]), 5)
    closed = listing((network.names[node] for node in case.today.nodes[~case.stays]), 3)

    def money(amount: float) -> str:
        return units.MONEY.write(abs(amount), network.options)

    action = f"Open {names or 'no new terminal'}{closed and f', and close {closed}'}"
    if not names:
        return f"{action}: you carry {percent(metrics['own_share'])} of long-haul freight."
    if profit < 0 or not metrics["new_volume"]:
        verdict = "This terminal does not pay" if len(new) == 1 else "These terminals do not pay"
        outcome = f"lose {money(profit)} a year{' on average' * uncertain}" if profit < 0 else "earn nothing"
        return f"{verdict}{closed and f' with {closed} closed'}: {names} would {outcome}, {_why_not(case, new)}."
    outcome = f"{money(profit)} a year in {'expected ' * uncertain}profit"
    if not uncertain or any(plan.doubt):
        was = f", from {percent(baseline['own_share'])} today" if baseline["own_share"] else ""
        outcome += f", and {percent(metrics['own_share'])} of long-haul freight{was}"
    elif case.settings.criterion == "minimax_regret":
        outcome += f", and at worst {money(metrics['worst_regret'])} short of perfect foresight"
    else:
        outcome += f", on average {money(metrics['expected_regret'])} short of perfect foresight"
    losing = new[new["profit"] < 0]
    if len(losing):
        verb = "loses" if len(losing) == 1 else "lose"
        outcome += f". Of these, {listing(network.names_of(losing['id']), 3)} {verb} {money(losing['profit'].sum())}"
    return f"{action}: {outcome}."


def _why_not(case: Case, new: pd.DataFrame) -> str:
    options, volume = case.network.options, new["throughput"].sum()
    if not case.demand.volume.any():
        return f"as no lane reaches the shortest rail haul, {units.DISTANCE.write(case.settings.min_haul, options)}"
    if not volume:
        return f"as no freight would use {'it' if len(new) == 1 else 'them'}"
    if new["fees"].sum() <= new["capacity_cost"].sum():
        return "as the fees do not even cover the cost of capacity"
    return f"lifting only {units.VOLUME.write(volume, options)} in and out"


def _assumptions(case: Case, plan: Plan) -> list[str]:
    network, settings = case.network, case.settings

    def written(name: str) -> str:
        return CompetitionSettings.declarations()[name].unit.write(getattr(settings, name), network.options)

    notes = [f"Shares are of the volume on lanes of {written('min_haul')} or more. Shorter lanes go by truck."]
    if settings.space_new and settings.min_spacing:
        notes.append(f"New terminals stand at least {written('min_spacing')} from each other and from your own.")
    if settings.rail_share is None:
        notes.append(
            f"The appeal of rail, {written('rail_pull')}, is assumed. Give today's rail share to fit it to your market."
        )
    else:
        fitted = units.compact(case.rail_pull)
        notes.append(f"The appeal of rail, {fitted}, is fitted to today's rail share of {written('rail_share')}.")
    if not len(case.today):
        notes.append("No node has an owner, so there are no terminals today: trains run only between new terminals.")
    for name in ("handling_fee", "handling_cost", "fixed_cost"):
        if blank := int(np.isnan(network.node_values(name)[case.sites]).sum()):
            where = "every site" if blank == len(case.sites) else f"{blank} of {len(case.sites)} sites"
            notes.append(f"{CompetitionSettings.declarations()[name].label} is {written(name)} at {where}.")
    notes.append("Profit is that of the new terminals alone. Rivals do not respond to the plan.")
    return [*notes, *_scenario_notes(case, plan), *network.distance_assumptions()]


def _scenario_notes(case: Case, plan: Plan) -> list[str]:
    settings = case.settings
    if not case.regret:
        return ["Terminals are sized for the base flows alone."] if case.network.scenarios.names else []
    if case.demand.names == (BASE,):
        return ["There are no scenarios, so regret is measured on the base flows alone. You can draw random ones."]
    notes = ["Each new terminal is sized for its busiest scenario. Volumes and shares are averages over the scenarios."]
    if settings.random_scenarios:
        spread = percent(settings.demand_spread)
        notes.append(
            f"The scenarios are synthetic: each place's freight varies by {spread}, with seed {settings.seed}."
        )
    if not case.allowed.all() or case.forced.any():
        notes.append("Each scenario's best plan is free of your forced and forbidden sites.")
    if unproven := np.count_nonzero(plan.doubt):
        most = units.MONEY_A_YEAR.write(max(plan.doubt), case.network.options)
        notes.append(
            f"The best plan is not proven in {unproven} of {len(plan.doubt)} scenarios, so a regret may be up to "
            f"{most} more than shown. The objective and its gap include this."
        )
    return notes
