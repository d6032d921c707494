"""From evidence to a business case, by arithmetic alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hubcore.models.common.books import Books
from hubcore.models.registry import get_model
from hubcore.network.costs.entries import ENTRIES
from hubcore.results.result import Result
from hubcore.solving.control import relative_gap
from hubcore.studies.business_case import finance, wording
from hubcore.studies.business_case.break_even import break_even_multiple, shares_of_gain
from hubcore.studies.business_case.case import BusinessCase
from hubcore.studies.business_case.evidence import Curve, Evidence, Gain
from hubcore.studies.business_case.question import SERVICES, Question
from hubcore.studies.business_case.study import PARTS
from hubcore.studies.business_case.what_ifs import DEMAND_RANGE, LANE_PRICES, range_of, value_in_use

_DRIVER_COLUMNS = ["driver", "value", "low", "high", "npv_low", "npv_high"]


def without_plan(question: Question, result: Result, reason: str = "") -> BusinessCase:
    return BusinessCase(reason or result.decision, question.settings.model_dump(mode="json"), result)


def appraise(question: Question, evidence: Evidence) -> BusinessCase:
    """`question` may differ from the evidence's own in its financial terms."""
    terms, sites = question.terms, evidence.curve.sites
    curve, (investment, upkeep) = evidence.curve.for_terms(terms), question.outlay(sites)
    cash_flows = _cash_flows(question, curve)
    flows = cash_flows["net"].to_numpy()
    benefits = float((cash_flows["saving"] + cash_flows["carbon_value"]) @ cash_flows["discount_factor"])
    costs = investment + upkeep * float(terms.discounts.sum())
    threshold = evidence.threshold
    if threshold and sites:
        threshold = Curve(sites, {**evidence.curve.gains, **threshold.gains})
    multiple = threshold and break_even_multiple(question, threshold)
    scenarios = _scenarios(question, evidence)
    bests = [set(future.best) for future in evidence.futures or () if future.best is not None]
    case = BusinessCase(
        "",
        question.settings.model_dump(mode="json"),
        evidence.services,
        open=sites,
        investment=investment,
        upkeep=upkeep,
        npv=finance.net_present_value(flows, terms.interest_rate),
        npv_doubt=float(curve.at(terms.volumes, "doubt").clip(0) @ terms.discounts),
        irr=finance.internal_rate_of_return(flows),
        payback_years=finance.payback_years(flows),
        benefit_cost_ratio=benefits / costs if costs else None,
        break_even_demand=multiple * question.settings.demand_scale if multiple else None,
        first_terminals=threshold.sites if threshold and multiple and not sites else (),
        cash_flows=cash_flows,
        volumes=pd.DataFrame(
            [(volume, gain.cash, gain.carbon) for volume, gain in sorted(curve.gains.items())],
            columns=["volume", "saving", "carbon_value"],
        ),
        terminals=_terminals(question, evidence),
        drivers=_drivers(question, evidence),
        alternatives=_alternatives(question, evidence),
        scenarios=scenarios,
        shared_sites=tuple(id_ for id_ in question.network.ids if all(id_ in best for best in bests))
        if bests
        else None,
        carbon=_carbon(question, evidence),
        sheet_costs=question.books.entries,
        assumed_costs=question.books.assumed,
        complete=all(getattr(evidence, part) is not None for part in PARTS),
    )
    decision = wording.decision(question, case, searched=evidence.threshold is not None)
    services = _repriced(question, evidence, decision)
    assumptions = (*wording.assumptions(question, case), *services.assumptions)
    return replace(case, decision=decision, services=services, assumptions=assumptions)


def _cash_flows(question: Question, curve: Curve) -> pd.DataFrame:
    terms, (investment, upkeep) = question.terms, question.outlay(curve.sites)
    table = pd.DataFrame(
        {
            "year": np.arange(terms.years + 1),
            "volume": np.r_[0, terms.volumes],
            "investment": np.r_[investment, np.zeros(terms.years)],
            "saving": np.r_[0, curve.at(terms.volumes)],
            "upkeep": np.r_[0, np.full(terms.years, upkeep)],
        }
    )
    table["net"] = table["saving"] - table["upkeep"] - table["investment"]
    table["cumulative"] = table["net"].cumsum()
    table["discount_factor"] = np.r_[1, terms.discounts]
    table["present_value"] = table["net"] * table["discount_factor"]
    table["carbon_value"] = np.r_[0, curve.at(terms.volumes, "carbon")]
    return table


def _terminals(question: Question, evidence: Evidence) -> pd.DataFrame:
    sites, tables = list(evidence.curve.sites), evidence.services.tables
    rows, services = tables["terminals"].set_index("id").loc[sites], tables["services"]
    calls = [(services["origin"] == id_) | (services["destination"] == id_) for id_ in sites]
    reach = np.array([services["margin"][call].sum() for call in calls], float)
    fixed, lifts = np.array(question.fixed_costs(sites), float), rows["lifts"].to_numpy(float)
    share = shares_of_gain(evidence.curve.gains[1.0].cash, reach, fixed)
    margin = np.divide(share, lifts, out=np.full(len(sites), np.nan), where=(lifts > 0) & (share > 0))
    return pd.DataFrame(
        {
            "id": sites,
            "name": question.network.names_of(sites),
            "lifts": lifts,
            "break_even_lifts": fixed / margin,
            "margin_a_lift": margin,
            "exports": rows["exports"].to_numpy(float),
            "imports": rows["imports"].to_numpy(float),
            "trains": [int(services["trains"][call].sum()) for call in calls],
            "investment": [question.split(cost)[0] for cost in fixed],
            "upkeep": [question.split(cost)[1] for cost in fixed],
        }
    )


def _worth(question: Question, evidence: Evidence, sites: Sequence[str], gain: Gain | None) -> float:
    """The net present value of a gain that is solved at today's volume alone."""
    if gain is None:
        return np.nan
    terms, (investment, upkeep) = question.terms, question.outlay(sites)
    return float((gain.cash * evidence.curve.shape(terms) - upkeep) @ terms.discounts) - investment


def _drivers(question: Question, evidence: Evidence) -> pd.DataFrame | None:
    if evidence.swings is None:
        return None
    curve, sites, scale = evidence.curve, evidence.curve.sites, question.settings.demand_scale
    if not sites:
        return pd.DataFrame(columns=_DRIVER_COLUMNS)
    rows = [("demand_scale", scale, *(scale * end for end in DEMAND_RANGE))]
    others = {LANE_PRICES: 1.0, "max_share": question.settings.max_share}
    worths = [[curve.worth(question, end) for end in DEMAND_RANGE]]
    for entry in dict.fromkeys([*ENTRIES, *evidence.swings]):
        if swing := evidence.swings.get(entry):
            rows.append(
                (entry, others[entry] if entry in others else value_in_use(question, entry), swing.low, swing.high)
            )
            worths.append([_worth(question, evidence, sites, gain) for gain in (swing.at_low, swing.at_high)])
        else:
            rows.append((entry, value_in_use(question, entry), *range_of(question, entry)))
            worths.append([_worth_with(question, curve, entry, end) for end in range_of(question, entry)])
    table = pd.DataFrame([(*row, *pair) for row, pair in zip(rows, worths, strict=True)], columns=_DRIVER_COLUMNS)
    return table.iloc[np.argsort(-(table["npv_high"] - table["npv_low"]).abs(), kind="stable")].reset_index(drop=True)


def _worth_with(question: Question, curve: Curve, entry: str, value: float) -> float:
    """The net present value with another figure for an entry that changes no train. What is built costs the same
    whatever the interest rate and the years."""
    terms, sheet, (investment, upkeep) = question.terms, question.network.costs, question.outlay(curve.sites)
    curve = curve.for_terms(terms)
    if entry == "interest_rate":
        terms = replace(terms, interest_rate=value)
    elif entry == "years":
        terms = replace(terms, years=int(value))
    elif entry == "terminal_investment":
        investment = investment * value / sheet.terminal_investment if investment else value * len(curve.sites)
    elif entry == "terminal_upkeep":
        upkeep = upkeep * value / sheet.terminal_upkeep if upkeep else value * len(curve.sites)
    return float((curve.at(terms.volumes) - upkeep) @ terms.discounts) - investment


def _alternatives(question: Question, evidence: Evidence) -> pd.DataFrame | None:
    if evidence.next_best is None and evidence.other_models is None:
        return None
    rows = [
        (
            one.model,
            list(one.sites),
            question.outlay(one.sites)[0],
            _worth(question, evidence, one.sites, one.gain),
            one.note,
        )
        for one in (*(evidence.next_best or ()), *(evidence.other_models or ()))
    ]
    return pd.DataFrame(rows, columns=["model", "open", "investment", "npv", "note"])


def _scenarios(question: Question, evidence: Evidence) -> pd.DataFrame | None:
    if evidence.futures is None:
        return None
    sites = evidence.curve.sites
    rows = [
        (one.scenario, one.probability, _worth(question, evidence, sites, one.gain), one.best and list(one.best))
        for one in evidence.futures
    ]
    return pd.DataFrame(rows, columns=["scenario", "probability", "npv", "best_sites"])


def _carbon(question: Question, evidence: Evidence) -> pd.DataFrame | None:
    if evidence.carbon is None:
        return None
    rows = [
        (plan.price, plan.transport_cost + sum(question.fixed_costs(plan.sites)), plan.co2, list(plan.sites))
        for plan in evidence.carbon
    ]
    return pd.DataFrame(rows, columns=["carbon_price", "cost", "co2", "open"])


def _repriced(question: Question, evidence: Evidence, decision: str) -> Result:
    """The same plan at this question's fixed costs. With its sites given, those shift the plan and its bound alike."""
    plan, sites = evidence.services, evidence.curve.sites
    if question.network.fingerprint == evidence.question.network.fingerprint:
        return plan
    assert plan.objective is not None
    costs = dict(zip(sites, question.fixed_costs(sites), strict=True))
    rise = sum(costs.values()) - plan.metrics["fixed_cost"]
    objective, bound = plan.objective - rise, None if plan.bound is None else plan.bound - rise
    terminals, model = plan.tables["terminals"], get_model(SERVICES)
    old, new = (
        Books.of(one.network, model.resolve(one.network, one.base.given)) for one in (evidence.question, question)
    )
    return replace(
        plan,
        decision=decision,
        settings={**plan.settings, "fixed_cost": question.settings.fixed_cost},
        objective=objective,
        bound=bound,
        gap=None if bound is None else relative_gap(objective, bound),
        metrics={**plan.metrics, "saving": objective, "fixed_cost": sum(costs.values())},
        tables={**plan.tables, "terminals": terminals.assign(fixed_cost=terminals["id"].map(costs).fillna(0.0))},
        assumptions=(*(note for note in plan.assumptions if note not in old.notes()), *new.notes()),
        assumed_costs=new.assumed,
        history=(),
    )
