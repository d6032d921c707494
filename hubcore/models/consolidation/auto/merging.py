"""A smaller problem that costs no more, for a network whose routes would not fit in memory.

Neighbouring candidates are merged into one hub, which has the shortest of their legs and the least of their costs. Any
plan then becomes one of the merged problem that is no dearer: its legs can only shorten, and where two of them become
one, the joint flow costs no more than the two did, since costs are concave. A bound on the merged problem thus holds.
"""

import numpy as np

from hubcore.arrays import Ints
from hubcore.models.consolidation.case import Case, Costs


def merged_costs(case: Case, count: int) -> tuple[Costs, Ints]:
    """With at most this many hubs, and for each the nearest hub of `case.costs`, to stand for it in a plan."""
    centres, group = case.spread(count)
    nodes, columns = case.sites.nodes, dict[str, list[np.ndarray]]()
    for number in range(len(centres)):
        members = nodes[group == number]
        costs = case.costs_with(members)
        for name in ("access", "feeder", "road", "handling"):
            columns.setdefault(name, []).append(getattr(costs, name).min(axis=-1))
        # A feeder to a candidate costs by block train what a shuttle to it would.
        outward = np.full(len(centres), np.inf)
        np.minimum.at(outward, group, columns["feeder"][-1][nodes])
        outward[number] = 0
        fixed = costs.fixed @ costs.forced if costs.forced.any() else costs.fixed.min()
        for name, value in (("shuttle", outward), ("fixed", fixed), ("forced", costs.forced.any())):
            columns.setdefault(name, []).append(np.asarray(value))
    arrays = {name: np.stack(values, axis=0 if name == "shuttle" else -1) for name, values in columns.items()}
    # Of a group's hubs in the shortlist, the busiest stands for it. Every group has its centre there, or nearly.
    listed = np.searchsorted(nodes, case.hubs)
    standing = np.zeros(len(centres), np.int64)
    ranked = np.lexsort((case.traffic[case.hubs], case.costs.forced))
    standing[group[listed[ranked]]] = ranked
    return case.costs._replace(**arrays), standing  # type: ignore[arg-type]
