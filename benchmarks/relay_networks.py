"""Seeded synthetic networks for timing relay routing."""

import numpy as np
import pandas as pd

from hubcore.network.generate import random_network
from hubcore.network.network import Network


def load_network(nodes: int, loads: int, seed: int = 0) -> Network:
    """Candidates on a 1,500 by 1,000 mile plane, and loads between two different ones drawn at random."""
    network = random_network(nodes, lanes=1, seed=seed)
    random, ids = np.random.default_rng([seed, loads]), np.array(network.ids)
    pickup = random.integers(nodes, size=loads)
    delivery = (pickup + random.integers(1, nodes, size=loads)) % nodes
    names = [f"L{number + 1}" for number in range(loads)]
    table = pd.DataFrame({"id": names, "pickup": ids[pickup], "delivery": ids[delivery]})
    options = network.options.model_copy(update={"name": f"Synthetic, {loads} loads on {nodes} nodes"})
    return Network({"nodes": network.table("nodes"), "loads": table}, options)
