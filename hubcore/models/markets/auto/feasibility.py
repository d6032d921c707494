"""Whether a fixed number of hubs can serve every lane that needs hubs."""

from dataclasses import replace

import numpy as np

from hubcore.arrays import Bools
from hubcore.errors import Infeasible
from hubcore.models.markets.auto.branch_and_bound import Tree
from hubcore.models.markets.auto.local_search import descend
from hubcore.models.markets.auto.route_table import Table
from hubcore.models.markets.case import Plan
from hubcore.solving.control import Control


def fewest_hubs(table: Table, control: Control[Plan]) -> Bools:
    """Hubs, no more than the table's count, that serve every lane. Raises `Infeasible` with a number that does.

    It is the same problem with free routes and hubs that cost 1, so the same search solves it.
    """
    allowed = len(table.nodes) if table.count is None else table.count
    penalty = len(table.nodes) + 1.0
    counting = replace(
        table,
        count=None,
        fixed_cost=np.ones(len(table.nodes)),
        routes=replace(table.routes, cost=np.zeros(len(table.routes))),
        fallback=np.where(table.fallback == table.penalty, penalty, 0.0),
        volume=np.ones(len(table.volume)),
        revenue=0.0,
        penalty=penalty,
    )
    side: Control[Plan] = control.side()
    descend(counting, side, np.ones_like(table.forced))
    if -side.objective > allowed:
        with side.watching():
            Tree(counting, side, enough=allowed + 1e-3).search()
    if (needed := len(side.plan or ())) > allowed:
        raise Infeasible(
            f"Every lane must be served, and that cannot be done with {allowed} as the number of hubs. "
            f"Raise it to {needed}, raise the drayage limit, or let lanes be declined."
        )
    return np.isin(table.nodes, side.plan or ())
