"""What ignoring congestion would lose and what moving servers would gain (Tables 3-9 and 3-14), and edits to loads."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hubcore.arrays import Floats
from hubcore.models.covering.case import load_by_rates, servers_and_load
from hubcore.models.covering.settings import CoveringSettings
from hubcore.network.network import Network
from hubcore.results import palette, units
from hubcore.results.chart import Chart, Series
from hubcore.results.result import Result

Solve = Callable[[Mapping[str, Any]], Result | None]


@dataclass(frozen=True)
class Comparison:
    """Four plans, all valued with busy hubs. The last two have as many servers as `aware`, and may have no plan."""

    blind: Result
    aware: Result
    moved: Result
    redesigned: Result

    @property
    def plans(self) -> dict[str, Result]:
        labelled = {
            "Ignoring congestion": self.blind,
            "Allowing for congestion": self.aware,
            "Moving servers, same hubs": self.moved,
            "Moving servers, any hubs": self.redesigned,
        }
        return {label: result for label, result in labelled.items() if result.has_plan}


def compare(settings: CoveringSettings, solve: Solve) -> Comparison | None:
    """`solve` takes changes to the settings. Where it gives None, because it is still at work, so does this."""
    ignoring, aware = solve({"availability": "ignore"}), solve({"availability": "fixed"})
    if not (ignoring and aware):
        return None
    if not (ignoring.has_plan and aware.has_plan):
        failed = aware if ignoring.has_plan else ignoring
        return Comparison(failed, failed, failed, failed)
    servers = aware.tables["hubs"]["servers"]
    most = settings.max_servers and max(settings.max_servers, int(servers.max()))
    moving = {"availability": "optimize", "server_budget": int(servers.sum()), "max_servers": most}
    blind = solve({"availability": "fixed", "force_open": list(ignoring.open), "only_forced": True})
    moved, redesigned = solve(moving | {"force_open": list(aware.open), "only_forced": True}), solve(moving)
    return Comparison(blind, aware, moved, redesigned) if blind and moved and redesigned else None


def findings(network: Network, comparison: Comparison) -> list[str]:
    def difference(better: Result, worse: Result) -> str:
        amount, base = better.metrics["covered"] - worse.metrics["covered"], comparison.aware.metrics["covered"]
        if amount <= 1e-6 * base:
            return "nothing"
        share = f" ({units.percent(amount / base)})" if base else ""
        return units.VOLUME_A_YEAR.write(amount, network.options) + share

    blind, aware, moved, redesigned = comparison.blind, comparison.aware, comparison.moved, comparison.redesigned
    if not (blind.has_plan and aware.has_plan):
        return [blind.decision]
    notes = [f"Choosing hubs as if they were never busy would lose {difference(aware, blind)}."]
    for plan, action in (
        (moved, f"Moving the {aware.metrics['servers']:,} servers among the same hubs"),
        (redesigned, "Choosing hubs and servers together, with as many servers,"),
    ):
        outcome = f"would gain {difference(plan, aware)}." if plan.has_plan else f"gives no plan. {plan.decision}"
        notes.append(f"{action} {outcome}")
    return notes


def comparison_rows(network: Network, comparison: Comparison) -> list[dict[str, str]]:
    def hubs(plan: Result) -> str:
        table = plan.tables["hubs"]
        return units.separated(
            [f"{name} ({n})" for name, n in zip(network.names_of(table["id"]), table["servers"], strict=True)]
        )

    return [
        {
            "Plan": label,
            "Hubs (servers)": hubs(plan),
            "Covered": f"{plan.metrics['covered_share']:.1%}",
            "Proof": plan.proof,
        }
        for label, plan in comparison.plans.items()
    ]


def comparison_chart(network: Network, comparison: Comparison) -> Chart:
    plans = comparison.plans
    changes = [plan.metrics["covered"] - comparison.aware.metrics["covered"] for plan in plans.values()]
    label = f"Change in flow covered ({units.VOLUME_A_YEAR.label(network.options)})"
    series = Series("Change", "horizontal_bar", changes, list(plans), palette.BLUE)
    return Chart("Against the best plan with today's servers", label, "", [series])


def with_busy_fractions(network: Network, settings: CoveringSettings, servers: Floats, busy: Floats) -> pd.DataFrame:
    """The nodes table with these figures, by node. Where rates give the load, the arrival rate changes to fit."""
    nodes, (old_servers, old_load) = network.table("nodes"), servers_and_load(network, settings)
    changed = (servers != old_servers) | ~np.isclose(busy * servers, old_load)
    by_rates = changed & ~np.isnan(load_by_rates(network, settings))
    service_rate = network.node_values("service_rate", settings.service_rate or np.nan)
    return nodes.assign(
        servers=nodes["servers"].mask(changed, servers),
        busy_fraction=nodes["busy_fraction"].mask(changed & ~by_rates, busy),
        arrival_rate=nodes["arrival_rate"].mask(by_rates, busy * servers * service_rate),
    )
