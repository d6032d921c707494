"""The parts of the study that ask what else could be, or could be chosen."""

import pandas as pd

from hubcore.network.costs.entries import ENTRIES
from hubcore.network.network import Network
from hubcore.results.result import Result
from hubcore.results.units import significant
from hubcore.studies.business_case.evidence import Alternative, CarbonPlan, Future, Swing
from hubcore.studies.business_case.probes import Probes, doubt_of, gain_over
from hubcore.studies.business_case.question import SERVICES, Question
from hubcore.studies.first_terminal import SITING_MODELS, new_terminals
from hubcore.studies.request import Request

# Assumed: a forecast of freight is often a quarter out.
DEMAND_RANGE = (0.75, 1.25)
# Assumed: the share of a lane that would leave the truck is known far less well.
_SHARE_RANGE = (0.5, 1.5)
LANE_PRICES = "outsource_cost"
_NEXT_BEST = 3
# As shares of the high end of the carbon price's range.
_CARBON_STEPS = (0, 0.25, 0.5, 1, 2)


def setting_of_entries(question: Question) -> dict[str, str]:
    """The setting of `services` that takes each entry of the cost sheet as it stands."""
    formulas = question.books.follow | question.books.override
    named = {formula.entries[0]: name for name, formula in formulas.items() if formula.is_entry}
    return {entry: name for entry, name in named.items() if entry not in ("interest_rate", "years")}


def value_in_use(question: Question, entry: str) -> float | None:
    name = setting_of_entries(question).get(entry)
    return getattr(question.settings, name) if name else getattr(question.network.costs, entry)


def range_of(question: Question, entry: str) -> tuple[float, float]:
    """The sheet's range. Around a figure that lies outside it, as in another currency, the same proportions."""
    usual, value = question.network.costs.defaults[entry], value_in_use(question, entry)
    if value is None or usual.low <= value <= usual.high:
        return usual.low, usual.high
    if not value or not usual.value or entry in ("interest_rate", "years", "min_trains"):
        return min(usual.low, value), max(usual.high, value)
    return significant(value * usual.low / usual.value, 3), significant(value * usual.high / usual.value, 3)


def swings(probes: Probes, sites: tuple[str, ...]) -> dict[str, Swing]:
    """For each cost that changes which trains pay. The others are a matter of arithmetic."""
    question = probes.question
    if not sites:
        return {}
    # Emissions change no plan while carbon is free.
    idle = () if question.settings.carbon_price else ("road_co2", "rail_co2")
    settings = {entry: name for entry, name in setting_of_entries(question).items() if entry not in idle}
    ranges = {entry: range_of(question, entry) for entry in settings}
    share = question.settings.max_share
    settings["max_share"], ranges["max_share"] = "max_share", (share * _SHARE_RANGE[0], min(share * _SHARE_RANGE[1], 1))
    gains = iter(probes.gains(sites, [{settings[entry]: end} for entry, ends in ranges.items() for end in ends]))
    found = {entry: Swing(*ends, next(gains), next(gains)) for entry, ends in ranges.items()}
    network = question.neutral_network
    flows, usual = network.table("flows"), network.costs.defaults["truck_rate"]
    if flows[LANE_PRICES].notna().any():
        # These prices stand in for the truck rate, and are as uncertain.
        low, high = (significant(end / usual.value, 2) for end in (usual.low, usual.high))
        priced = (network.replace(flows=flows.assign(**{LANE_PRICES: end * flows[LANE_PRICES]})) for end in (low, high))
        at_low, at_high = (probes.gains(sites, [{}], other)[0] for other in priced)
        found[LANE_PRICES] = Swing(low, high, at_low, at_high)
    return found


def next_best(probes: Probes, plan: Result) -> tuple[Alternative, ...]:
    passed = [*map(list, probes.question.settings.exclude), sorted(plan.open)]
    found = []
    for _ in range(_NEXT_BEST):
        (other,) = probes.best({"exclude": list(passed)}, exact=True)
        if not other.has_plan:
            break
        found.append(Alternative(SERVICES, other.open, gain_over(other.metrics, plan.baseline, doubt_of(other))))
        passed.append(sorted(other.open))
    return tuple(found)


def other_models(probes: Probes, plan: Result) -> tuple[Alternative, ...]:
    """What the other siting models build on the same cost sheet, with trains then planned and paid for."""
    question, settings = probes.question, probes.question.settings
    overridden = {
        entry: value
        for entry, name in setting_of_entries(question).items()
        if name in question.books.override and (value := getattr(settings, name))
    }
    network = question.network.with_costs(**{entry: overridden[entry] for entry in ENTRIES if entry in overridden})
    shared = {"demand_scale": settings.demand_scale, "forbid": list(settings.forbid)}
    models = [name for name in SITING_MODELS if name != SERVICES]
    chosen = probes.solve(network, [Request(name, shared, time_limit=probes.seconds) for name in models])
    sets = [tuple(id_ for id_ in new_terminals(network, one) if id_ not in question.existing) for one in chosen]
    known = {frozenset(): plan.baseline, frozenset(plan.open): plan.metrics}
    others = list({frozenset(sites): sites for sites in sets if frozenset(sites) not in known}.values())
    for sites, trains in zip(others, probes.trains((sites, {}) for sites in others), strict=True):
        known |= {frozenset(sites): trains.metrics} if trains.has_plan else {}
    return tuple(
        Alternative(one.model, sites, gain_over(known[frozenset(sites)], plan.baseline))
        if one.has_plan and frozenset(sites) in known
        else Alternative(one.model, sites, None, "" if one.has_plan else one.decision)
        for one, sites in zip(chosen, sets, strict=True)
    )


def futures(probes: Probes, sites: tuple[str, ...]) -> tuple[Future, ...]:
    question, found = probes.question, []
    scenarios = question.network.scenarios
    for at, name in enumerate(scenarios.names):
        probability = float(scenarios.probability[at])
        (gain,) = probes.gains(sites, [{}], in_scenario(question.neutral_network, at))
        (best,) = probes.best(probes.demand(question.terms.level_volume), network=in_scenario(question.network, at))
        found.append(Future(name, probability, gain, best.open if best.has_plan else None))
    return tuple(found)


def in_scenario(network: Network, at: int) -> Network:
    """The network with one scenario's volumes as its flows. Lanes keep their prices and time limits."""
    scenarios, flows, ends = network.scenarios, network.table("flows"), ["origin", "destination"]
    volumes = pd.DataFrame(
        {
            "origin": network.ids_at(scenarios.origin),
            "destination": network.ids_at(scenarios.destination),
            "volume": scenarios.volume[at],
        }
    )
    own, base = (flows[flows["scenario"] == name].set_index(ends) for name in (scenarios.names[at], ""))
    terms = own.combine_first(base)[[LANE_PRICES, "max_hours"]]
    return network.replace(flows=volumes.join(terms, on=ends), scenarios=network.table("scenarios").iloc[:0])


def carbon_plans(probes: Probes) -> tuple[CarbonPlan, ...]:
    question = probes.question
    high, sites = range_of(question, "carbon_price")[1], question.settings.sites
    prices = [significant(step * high) for step in _CARBON_STEPS]
    changes = [{"carbon_price": price} for price in prices]
    plans = probes.trains((sites, change) for change in changes) if sites else probes.best(*changes)
    return tuple(
        CarbonPlan(price, plan.open, plan.metrics["transport_cost"], plan.metrics["co2"])
        for price, plan in zip(prices, plans, strict=True)
        if plan.has_plan
    )
