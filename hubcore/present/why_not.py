"""What forcing one site in or out costs, in words that claim no more than the two proofs support."""

from hubcore.models.registry import get_model
from hubcore.network.network import Network
from hubcore.results.result import Result
from hubcore.results.units import listing, percent
from hubcore.studies.sweep import sites_changed


def verdict(network: Network, plan: Result, other: Result, site: str) -> str:
    model = get_model(plan.model)
    key = model.objective_metric(plan.settings)
    term, before, after = model.term(key), plan.metrics[key], other.metrics[key]
    rise, label = after - before, term.label[0].lower() + term.label[1:]
    if abs(rise) <= 1e-9 * max(abs(before), 1.0):
        effect = f"leaves {label} as it is"
    else:
        amount = term.unit.write(abs(rise), network.options)
        if term.unit.style == "share":
            amount = amount.replace("%", " points")
        elif before:
            amount += f" ({percent(abs(rise / before))})"
        effect = f"{'raises' if rise > 0 else 'lowers'} {label} by {amount}"
    sentences = [f"{'Leaving out' if site in plan.open else 'Opening'} {network.names_of([site])[0]} {effect}."]
    for verb, ids in zip(("opens", "closes"), sites_changed(plan, other), strict=True):
        if others := [id_ for id_ in ids if id_ != site]:
            sentences.append(f"The plan then {verb} {listing(network.names_of(others), 6)}.")
    if not plan.status == other.status == "optimal":
        sentences.append("The two plans are not both proven optimal, so the true difference may be another.")
    return " ".join(sentences)
