"""What a plan that assumed perfect synchronization would really cost. It takes two solves, the second on its yards."""

from typing import Any

from hubcore.network.options import Options
from hubcore.results import units
from hubcore.results.result import Result

ASSUMED = {"synchronized": True}


def as_built(assumed: Result) -> dict[str, Any]:
    """The settings that keep this plan's yards, and route freight through them at the true direct shares."""
    yards = assumed.tables["yards"]
    designs = dict(zip(yards["id"], yards["design"], strict=True))
    return {"synchronized": False, "fixed_designs": designs, "only_forced": True}


def verdict(plan: Result, assumed: Result, real: Result, options: Options) -> str:
    own, promised, true = (result.metrics["total_cost"] for result in (plan, assumed, real))

    def money(value: float) -> str:
        return units.MONEY_A_YEAR.write(value, options)

    opening = f"A plan that assumed every truck meets its train would promise {money(promised)}"
    if true - own <= 1e-4 * own:
        return f"{opening}. Its yards would really cost {money(true)}, which is no worse than your plan."
    return (
        f"{opening}. Its yards would really cost {money(true)}: {money(true - promised)} more than promised, "
        f"and {money(true - own)} more than your plan."
    )
