"""Maleki's tabu search (Algorithm 1)."""

import math
from collections import deque

import numpy as np

from hubcore.models.covering.case import Case, Plan
from hubcore.models.covering.paper.population import PATIENCE, Member, complete, exchange, finish, random_servers
from hubcore.models.covering.reach import build_reach
from hubcore.solving.control import Control

_NEWCOMERS = 2


def solve_tabu(case: Case, control: Control[Plan]) -> None:
    reach, random = build_reach(case, control), np.random.default_rng(case.settings.seed)
    count = len(case.sites)
    # The paper starts from the most loaded hubs. Where congestion is ignored, the flow at a node stands in for that.
    hubs = complete(reach, np.lexsort((-case.flow[case.sites.nodes], -case.load[case.sites.nodes])))
    best = current = Member.of(reach, control, hubs, random_servers(reach, hubs, random))
    tabu: deque[int] = deque(maxlen=min(math.ceil(math.sqrt(count)), max(count - len(hubs) - 1, 0)))
    stale = 0
    while stale < PATIENCE:
        control.check()
        newcomers = random.permutation(np.setdiff1d(np.arange(count), [*current.hubs, *tabu]))[:_NEWCOMERS]
        moves = [
            (neighbour, current.hubs[at])
            for newcomer in newcomers
            for at in range(len(hubs))
            if (neighbour := exchange(reach, control, current, at, newcomer))
        ]
        stale += 1
        if moves:
            current, dropped = max(moves, key=lambda move: move[0].value)
            tabu.append(dropped)
        if current.value > best.value:
            best, stale = current, 0
    finish(reach, control, best)
