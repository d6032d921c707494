"""The `hubcore` command."""

import argparse
import json

from hubcore.models.solve import solve_with
from hubcore.network.reading import read_network


def main() -> int:
    parser = argparse.ArgumentParser()
    for name in ("command", "model", "network"):
        parser.add_argument(name)
    parser.add_argument("--set", action="append", default=[])
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--json", action="store_true")
    given = parser.parse_args()
    settings = {key: json.loads(value) for key, value in (pair.split("=", 1) for pair in given.set)}
    result = solve_with(given.model, read_network(given.network), settings, given.method, given.time_limit)
    print(json.dumps(result.to_dict()))
    return 0
