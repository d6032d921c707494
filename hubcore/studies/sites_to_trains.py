"""Price another model's terminals with whole trains."""

from typing import Any

from hubcore.network.network import Network
from hubcore.results import units
from hubcore.results.result import Result

_SITING_MODELS = ("competition", "markets", "consolidation", "yards", "covering")


def trains_for(plan: Result) -> dict[str, Any] | None:
    """The settings of `services` that open this plan's terminals and no others. None if it has none to hand on."""
    if plan.model not in _SITING_MODELS or not plan.open:
        return None
    closed = {*plan.settings.get("forbid", ()), *plan.settings.get("close", ())}
    return {
        "force_open": list(plan.open),
        "forbid": sorted(closed - set(plan.open)),
        "only_forced": True,
        "max_new": None,
        "min_new": 0,
        "exclude": [],
        "demand_scale": plan.settings.get("demand_scale", 1.0),
    }


def worth_of_sites(network: Network, given: Result, best: Result | None) -> str:
    """What the `given` sites add to today's terminals, and how far that is from the `best` choice of sites."""

    def money(amount: float) -> str:
        return units.MONEY.write(abs(amount), network.options)

    saving = given.metrics["saving"]
    gain = saving - given.baseline.get("saving", 0.0)
    if not given.open:
        text = "No new terminal is allowed."
    else:
        subject, ending = ("This site", "s") if len(given.open) == 1 else (f"These {len(given.open):,} sites", "")
        verb = "add" if gain >= 0 else "lose"
        text = f"{subject} {verb}{ending} {money(gain)} a year, once trains and terminals are paid for."
    if best is None:
        return text
    if (more := best.metrics["saving"] - saving) <= 1e-4 * abs(saving):
        return f"{text} No better choice {'exists' if best.status == 'optimal' else 'was found'}."
    choice = f"Building {units.listing(network.names_of(best.open))}" if best.open else "Building nothing"
    return f"{text} {choice} would do {money(more)} a year better."
