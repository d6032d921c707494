"""Reproduce the 33 optima of Table 4-3 in Maleki (2023).

    python -m benchmarks.covering_table AP200 [--method auto] [--time-limit 60] [--largest 100]

AP200 is the 200-node Australia Post network of OR-Library as a Hubcore network, with coordinates divided by 1,000.
"""

import argparse
import sys

import numpy as np

import hubcore
from hubcore.network.network import Network

SETTINGS = {
    "collection": 3,
    "discount": 0.6,
    "distribution": 2,
    "direct": 3,
    "rule": "detour",
    "detour": 1.2,
    "availability": "ignore",
}
HUB_COUNTS = (3, 4, 5)
PUBLISHED = {
    15: (537.193, 548.608, 557.705),
    20: (676.766, 695.134, 706.946),
    25: (797.555, 816.903, 835.270),
    30: (919.642, 947.519, 969.631),
    40: (1154.584, 1197.890, 1228.740),
    50: (1397.436, 1455.602, 1490.776),
    60: (1611.810, 1688.851, 1737.337),
    70: (1834.354, 1919.804, 1973.873),
    80: (2043.296, 2139.258, 2197.150),
    90: (2213.857, 2333.078, 2398.977),
    100: (2373.418, 2505.396, 2580.864),
}
LAST_DIGIT = 0.001


def busiest(network: Network, count: int) -> Network:
    """The nodes with the most flow in and out, and the flows among them."""
    lanes, size = network.lanes, len(network.ids)
    flow = np.bincount(lanes.origin, lanes.volume, size) + np.bincount(lanes.destination, lanes.volume, size)
    nodes, flows = network.table("nodes").iloc[np.argsort(-flow)[:count]], network.table("flows")
    inside = flows["origin"].isin(nodes["id"]) & flows["destination"].isin(nodes["id"])
    return network.replace(nodes=nodes.reset_index(drop=True), flows=flows[inside].reset_index(drop=True))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("network", metavar="AP200")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--largest", type=int, default=max(PUBLISHED), help="skip sizes above this")
    arguments = parser.parse_args()
    options, matches = {"method": arguments.method, "time_limit": arguments.time_limit, **SETTINGS}, []
    try:
        whole = hubcore.read_network(arguments.network)
        print("| Nodes | Hubs | Published | Found | Status | Seconds |\n|--:|--:|--:|--:|---|--:|")
        for size in (size for size in PUBLISHED if size <= arguments.largest):
            network = busiest(whole, size)
            for hubs, published in zip(HUB_COUNTS, PUBLISHED[size], strict=True):
                result = hubcore.solve("covering", network, hubs=hubs, **options)
                found = result.objective or 0.0
                matches.append(abs(found - published) <= LAST_DIGIT)
                print(f"| {size} | {hubs} | {published:.3f} | {found:.3f} | {result.status} | {result.seconds:.2f} |")
    except hubcore.InputError as error:
        parser.error(str(error))
    print(f"\n{sum(matches)} of {len(matches)} values reproduced.")
    return 0 if all(matches) else 1


if __name__ == "__main__":
    sys.exit(main())
