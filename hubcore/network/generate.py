"""Seeded synthetic networks of any size, for tests, benchmarks and compiling the kernels."""

import numpy as np
import pandas as pd

from hubcore.network.network import Network
from hubcore.network.options import Options


def random_network(nodes: int, lanes: int | None = None, candidates: int | None = None, seed: int = 0) -> Network:
    """Points on a 1,500 by 1,000 mile plane, with gravity flows on `lanes` random pairs (default: all)."""
    random = np.random.default_rng(seed)
    ids = np.array([f"N{number + 1:02}" for number in range(nodes)])
    x, y = random.integers(0, (1500, 1000), (nodes, 2)).T
    size = random.lognormal(0, 0.7, nodes)
    origin, destination = np.nonzero(~np.eye(nodes, dtype=bool))
    kept = np.sort(random.permutation(len(origin))[:lanes])
    origin, destination = origin[kept], destination[kept]
    volume = np.ceil(2000 * size[origin] * size[destination] * random.uniform(0.5, 1.5, len(kept)))
    candidate = np.arange(nodes) < (nodes if candidates is None else candidates)
    tables = {
        "nodes": pd.DataFrame({"id": ids, "x": x, "y": y, "candidate": candidate}),
        "flows": pd.DataFrame({"origin": ids[origin], "destination": ids[destination], "volume": volume}),
    }
    return Network(tables, Options.model_validate({"name": f"Synthetic, {nodes} nodes", "source": "Synthetic."}))
