"""A business case's decision and assumptions, in sentences."""

from hubcore.network.network import Network
from hubcore.results import units
from hubcore.studies.business_case.break_even import FURTHEST
from hubcore.studies.business_case.case import BusinessCase
from hubcore.studies.business_case.question import Question


def sites_in_words(network: Network, sites: tuple[str, ...] | list[str], most: int = 3) -> str:
    names = network.names_of(sites)
    return (
        units.listing(names, most)
        if len(names) <= most
        else f"{len(names):,} terminals, led by {units.listing(names[:2])}"
    )


def years_in_words(years: float) -> str:
    if years < 23 / 24:
        months = max(round(12 * years), 1)
        return "1 month" if months == 1 else f"{months} months"
    digits = f"{years:.1f}".removesuffix(".0")
    return "1 year" if digits == "1" else f"{digits} years"


def demand_in_words(network: Network, demand_scale: float, now: float) -> str:
    """A `demand_scale` against the freight that was planned on."""
    multiple = demand_scale / now
    volume = units.VOLUME_A_YEAR.write(units.significant(demand_scale * network.lanes.volume.sum(), 3), network.options)
    size = f"{units.percent(multiple)} of" if multiple < 1 else f"{units.compact(multiple)} times"
    return f"{size} this freight ({volume})"


def decision(question: Question, case: BusinessCase, searched: bool) -> str:
    """`searched` says whether the break-even demand has been looked for."""
    network = question.network
    threshold = case.break_even_demand and demand_in_words(
        network, case.break_even_demand, case.settings["demand_scale"]
    )

    def money(amount: float | None) -> str:
        return units.MONEY.write(abs(amount or 0), network.options)

    if not case.open:
        saving = case.services.metrics["cash_saving"]
        start = "Build nothing: no new terminal pays."
        if case.services.metrics["services"]:
            start = f"Build nothing: trains between today's terminals save {money(saving)} a year, and no new one pays."
        if threshold:
            return f"{start} That changes at {threshold}, with {sites_in_words(network, case.first_terminals)}."
        return f"{start} None would at {FURTHEST:,.0f} times this freight." if searched else start
    sites, invested = sites_in_words(network, case.open), f"Investing {money(case.investment)}"
    if (case.npv or 0) >= 0:
        payback = f", and pays back in {years_in_words(case.payback_years)}" if case.payback_years else ""
        return f"Build {sites}. {invested} gains {money(case.npv)} in today's money{payback}."
    loss = f"{invested} loses {money(case.npv)} in today's money"
    if (case.benefit_cost_ratio or 0) >= 1:
        return f"Build {sites} only if carbon counts. {loss}, which the carbon avoided outweighs at its price."
    return f"Do not build {sites}. {loss}." + (f" That changes at {threshold}." if threshold else "")


def assumptions(question: Question, case: BusinessCase) -> list[str]:
    terms, network = question.terms, question.network
    volume = "The full volume is won in the first year" if terms.ramp_up <= 1 else (
        f"The volume won rises evenly over {years_in_words(terms.ramp_up)}"
    )  # fmt: skip
    growth = f"changes by {units.percent(terms.growth)} a year" if terms.growth else "does not grow"
    notes = [
        f"The investment is paid in year 0, and cash at the end of each of {terms.years} years, discounted at "
        f"{100 * terms.interest_rate:g}%. Prices are today's, before tax and grants, and nothing is left at the end.",
        "A year's cash is what the new terminals add to the best use of today's alone, less their upkeep. All of "
        "that saving is taken to reach the investor.",
        f"{volume}, and freight {growth}.",
    ]
    if terms.volumes_to_solve != [1.0] and case.volumes is not None:
        notes.append(
            "Trains were planned again at several volumes, and the years between them are interpolated. Drivers, "
            "alternatives and scenarios are solved at full volume, and follow the same course over the years."
        )
        if not question.settings.sites:
            notes.append(
                "The sites are the better of those that suit today's freight and those that suit its discounted "
                "mean. Others could be worth more over the years."
            )
    if any(cost != network.costs.terminal_cost for cost in question.fixed_costs(case.open)):
        notes.append("A terminal's yearly cost is split into investment and upkeep in the cost sheet's proportion.")
    if question.settings.carbon_price:
        notes.append("The carbon price steers the plan and counts in the benefit-cost ratio, but is not cash.")
    return notes
