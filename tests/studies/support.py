"""A network small enough to solve in the head, and a request that no machine finishes."""

import time

from hubcore.network.generate import random_network
from hubcore.studies.request import Request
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
