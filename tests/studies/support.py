"""A network small enough to solve in the head, and a request that no machine finishes."""

import threading
import time

from hubcore.network.generate import random_network
from hubcore.studies.business_case.question import Question
from hubcore.studies.business_case.study import Study
from hubcore.studies.request import Request, answer
from hubcore.studies.solvers import Halted
from tests.support import network_of

# Three towns on a line. With a limit of 100 and no discount, hub A covers A-B, hub C covers B-C, and hub B covers both.
COVER = {"rule": "limit", "limit": 100, "discount": 1, "availability": "ignore", "hubs": 1}
ENDLESS = Request("covering", {"hubs": 25, "discount": 0.9, "detour": 1.05}, time_limit=600)


def line(name="Line", heavy=30):
    nodes = {"id": ["A", "B", "C"], "name": ["Łódź", "=1+1", "O'Hare"], "x": [0, 100, 200], "y": [0, 0, 0]}
    flows = {"origin": ["A", "B"], "destination": ["B", "C"], "volume": [heavy, 10]}
    return network_of({"name": name}, nodes=nodes, flows=flows)


def hard_network():
    return random_network(90)


def eventually(condition, seconds=120):
    give_up = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.02)


def corridor(names=("A", "B", "C")):
    """One lane each way between A and B, with round costs. C lies a little beyond B."""
    costs = {"truck_rate": 2, "dray_fee": 200, "lift_cost": 50, "wagon_rate": 0.5, "train_rate": 50, "train_load": 100}
    costs |= {"min_trains": 1, "terminal_investment": 10e6, "terminal_upkeep": 1e6, "interest_rate": 0.1, "years": 10}
    return network_of(
        {"basis": "practical", "costs": costs, "settings": {"services": {"max_share": 1}}},
        nodes={"id": ["A", "B", "C"], "name": list(names), "x": [0, 1000, 1100], "y": [0, 0, 0]},
        flows={"origin": ["A", "B"], "destination": ["B", "A"], "volume": [10_400, 10_400]},
        scenarios={"scenario": ["Boom", "Bust"], "growth": [2, 0.1]},
    )


def studied(network, stopped=False, **settings):
    """A business case's study, run in this process with time to spare."""
    question, turn = Question.of(network, settings, 6000), threading.Lock()

    def solver(network, requests):
        if stopped:
            raise Halted
        with turn:
            return [answer(network, request) for request in requests]

    study = Study(question, answer(question.network, question.request), solver)
    study.run()
    return study
