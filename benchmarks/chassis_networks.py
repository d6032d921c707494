"""Seeded synthetic order books of any size, for timing and testing the chassis model."""

import numpy as np
import pandas as pd

from hubcore.network.network import Network
from hubcore.network.options import Options


def order_network(terminals: int, days: int, seed: int = 0) -> Network:
    """Terminals on a 2,000 by 1,200 mile plane. As in Maleki (2023), about 40% of terminal-days have an empty order
    and as many a loaded one, each of 50 to 220 containers. A truck can bring every loaded order in time.
    """
    random = np.random.default_rng(seed)
    ids = [f"T{number + 1:02}" for number in range(terminals)]
    x, y = random.integers(0, (2000, 1200), (terminals, 2)).T
    nodes = pd.DataFrame({"id": ids, "x": x, "y": y})
    name = f"Synthetic, {terminals} terminals over {days} days"
    network = Network({"nodes": nodes}, Options.model_validate({"name": name, "source": "Synthetic."}))
    transit = network.travel("road").hours // 24
    orders = [(days, "empty", "", ids[0], 50)]
    for day in range(1, days + 1):
        for end in range(terminals):
            if random.random() < 0.4:
                orders.append((day, "empty", "", ids[end], int(random.integers(50, 221))))
            origins = np.flatnonzero((transit[:, end] < day) & (np.arange(terminals) != end))
            if random.random() < 0.4 and len(origins):
                orders.append((day, "loaded", ids[random.choice(origins)], ids[end], int(random.integers(50, 221))))
    return network.replace(orders=pd.DataFrame(orders, columns=["day", "kind", "origin", "destination", "quantity"]))
