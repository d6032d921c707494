"""The corridors that most nearly pay, on the freight that a plan leaves to the truck."""

import numpy as np
import pandas as pd

from hubcore.arrays import Floats, Ints
from hubcore.models.services.case import Case, Plan
from hubcore.models.services.evaluate import Accounts
from hubcore.models.services.one_corridor import each_alone
from hubcore.models.services.routes import Corridors

_LISTED = 10
_EXAMINED = 2_000
_MOST_GROWTH = 1e9
_BISECTIONS = 32
# A corridor that draws more of its freight than this from those listed above it is only their variant.
_OVERLAP = 0.5


def near_misses(case: Case, corridors: Corridors, plan: Plan, accounts: Accounts) -> pd.DataFrame:
    """Each is taken alone, pays for those of its terminals that the plan lacks, and grows all its lanes alike."""
    by_rail, spare = accounts.by_rail, case.capacity - accounts.exports - accounts.imports
    left = np.where(by_rail < (1 - 1e-6) * corridors.demand, corridors.demand - by_rail, 0.0)
    corridors, nodes, size = corridors._replace(demand=left), case.terminals[corridors.ends], len(case.network.ids)
    unbuilt = ~np.isin(nodes, [*case.existing, *plan.new])
    fixed_cost = (case.fixed_cost[nodes] * unbuilt).sum(axis=1)
    running = np.isin(nodes @ [size, 1], np.sort(plan.ends, axis=1) @ [size, 1])
    # More freight is no remedy where the terminals could not lift enough even of the best loads.
    best = np.zeros(len(nodes))
    np.maximum.at(best, corridors.arc // 2, corridors.margin)
    cramped = spare[nodes].min(axis=1) * best <= fixed_cost + corridors.min_trains * corridors.train_cost
    least = np.where(running | cramped, np.inf, _least_growth(corridors, fixed_cost))
    examined = np.argsort(least, kind="stable")[: min(_EXAMINED, np.isfinite(least).sum())]
    growth = _growth_needed(corridors, examined, fixed_cost[examined])
    trains = each_alone(corridors, examined, np.minimum(growth, _MOST_GROWTH))[0]
    loss = np.maximum(fixed_cost[examined] - each_alone(corridors, examined)[1], 0.0)
    counted, rows = np.zeros(len(left), bool), []
    for at in np.argsort(growth, kind="stable")[: np.isfinite(growth).sum()]:
        corridor = examined[at]
        lanes = np.unique(corridors.lane[corridors.starts[2 * corridor] : corridors.starts[2 * corridor + 2]])
        if left[lanes] @ counted[lanes] > _OVERLAP * (volume := left[lanes].sum()):
            continue
        counted[lanes] = True
        figures = (volume, (growth[at] - 1) * volume, growth[at] - 1, trains[at], unbuilt[corridor].sum(), loss[at])
        rows.append((*case.network.ids_at(nodes[corridor]), *figures))
        if len(rows) == _LISTED:
            break
    kinds = {"origin": "str", "destination": "str", "available": float, "lacking": float, "growth_needed": float}
    kinds |= {"trains": int, "new_terminals": int, "shortfall": float}
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)


def _growth_needed(corridors: Corridors, chosen: Ints, fixed_cost: Floats) -> Floats:
    """The multiple of its freight, from 1 up, at which each chosen corridor pays this cost. Infinite if none does.

    More freight never gains less, so bisection finds it.
    """
    low, high = np.ones(len(chosen)), np.full(len(chosen), _MOST_GROWTH)
    now, ever = (each_alone(corridors, chosen, scale)[1] > fixed_cost for scale in (low, high))
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low * high)
        pays = each_alone(corridors, chosen, middle)[1] > fixed_cost
        low, high = np.where(pays, low, middle), np.where(pays, middle, high)
    return np.where(now, 1.0, np.where(ever, high, np.inf))


def _least_growth(corridors: Corridors, fixed_cost: Floats) -> Floats:
    """A quick lower bound on `_growth_needed`, to choose the corridors that are worth working out."""
    arc, loads, count = corridors.arc, corridors.demand[corridors.lane], len(corridors.ends)
    price = (corridors.train_cost / corridors.room)[arc // 2]

    def gain(charge: Floats | float) -> Floats:
        return np.bincount(arc // 2, loads * np.maximum(corridors.margin - charge, 0), count).astype(float)

    def ratio(cost: Floats, gained: Floats) -> Floats:
        return np.divide(cost, gained, out=np.full(count, np.inf), where=gained > 0)

    # However the price of room is split between the two directions, the trains cost at least what that charges.
    net = np.min([gain(price * np.where(arc % 2, share, 1 - share)) for share in (0, 0.25, 0.5, 0.75, 1)], axis=0)
    return np.maximum(
        ratio(fixed_cost + corridors.min_trains * corridors.train_cost, gain(0.0)), ratio(fixed_cost, net)
    )
