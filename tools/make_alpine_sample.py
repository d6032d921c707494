"""Write the CSV files of sample_data/alpine. Run it from anywhere: the output is always the same.

The terminals, and which are candidates, are those of the appendix of Racunica and Wynter (2005). That paper publishes
neither flows nor distances, so every figure below is an assumption.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from hubcore.network.network import Network
from hubcore.network.options import Options

FOLDER = Path(__file__).resolve().parent.parent / "sample_data" / "alpine"
SEED = 2005
CANDIDATES = 14
TOTAL_TONNES = 10e6
SMALLEST_LANE = 1_000
TYPICAL_HAUL_KM = 700
ALPINE_CROSSING_WEIGHT = 2

# Id, name, the city centre's latitude and longitude, and a weight as a source of freight. In the paper's order.
TERMINALS = [
    ("MUC", "München", 48.14, 11.58, 8),
    ("LYS", "Lyon", 45.76, 4.84, 4),
    ("MRS", "Marseille", 43.30, 5.37, 3),
    ("TRN", "Torino", 45.07, 7.69, 4),
    ("GOA", "Genova", 44.41, 8.93, 4),
    ("MIL", "Milano", 45.46, 9.19, 10),
    ("VRN", "Verona", 45.44, 10.99, 8),
    ("BLQ", "Bologna", 44.49, 11.34, 4),
    ("CGN", "Köln", 50.94, 6.96, 9),
    ("MTZ", "Metz", 49.12, 6.18, 2),
    ("BSL", "Basel", 47.56, 7.59, 3),
    ("MHG", "Mannheim", 49.49, 8.47, 7),
    ("SXB", "Strasbourg", 48.57, 7.75, 2),
    ("STR", "Stuttgart", 48.78, 9.18, 3),
    ("FRD", "Fredericia", 55.57, 9.75, 2),
    ("NAP", "Napoli", 40.85, 14.27, 3),
    ("NUE", "Nürnberg", 49.45, 11.08, 3),
    ("BER", "Berlin", 52.52, 13.40, 3),
    ("HAM", "Hamburg", 53.55, 9.99, 7),
    ("BWE", "Braunschweig", 52.27, 10.52, 2),
    ("ROM", "Roma", 41.90, 12.50, 3),
    ("BCN", "Barcelona", 41.39, 2.17, 4),
    ("NOI", "Noisy-le-Sec (Paris)", 48.89, 2.46, 6),
    ("DIJ", "Dijon", 47.32, 5.04, 1),
    ("LSN", "Lausanne", 46.52, 6.63, 1),
    ("MEC", "Mechelen", 51.03, 4.48, 6),
    ("SOP", "Sopron", 47.68, 16.58, 2),
    ("VIE", "Wien", 48.21, 16.37, 4),
    ("DON", "Doncaster", 53.52, -1.13, 2),
    ("CHI", "Chiasso", 45.83, 9.03, 2),
    ("WAW", "Warszawa Centralna", 52.23, 21.00, 2),
    ("PRG", "Praha-Libeň", 50.10, 14.50, 3),
]
SOUTH_OF_THE_ALPS = {"TRN", "GOA", "MIL", "VRN", "BLQ", "NAP", "ROM", "CHI"}

# Neighbours on a main line, which a motorway follows too. Other distances are shortest paths over these.
MAIN_LINES = """
    FRD-HAM HAM-BER HAM-BWE HAM-CGN BWE-BER BWE-CGN BWE-NUE BWE-MHG BER-WAW BER-PRG BER-NUE WAW-VIE PRG-VIE PRG-NUE
    VIE-SOP VIE-MUC VIE-NUE NUE-MUC NUE-MHG MUC-STR STR-MHG STR-SXB MHG-CGN MHG-SXB MHG-MTZ CGN-MEC MEC-MTZ MEC-NOI
    MEC-DON NOI-DON NOI-MTZ NOI-DIJ MTZ-SXB MTZ-DIJ SXB-BSL BSL-DIJ BSL-LSN DIJ-LYS LSN-LYS LYS-MRS LYS-BCN MRS-BCN
    CHI-MIL MIL-TRN MIL-GOA MIL-VRN MIL-BLQ TRN-GOA VRN-BLQ BLQ-ROM GOA-ROM ROM-NAP
"""
MOUNTAIN_LINES = "MUC-VRN BSL-CHI LSN-MIL LYS-TRN MRS-GOA VIE-VRN"
ROADS_ONLY = "CGN-MTZ NUE-STR MUC-PRG PRG-WAW STR-BSL MUC-BSL DIJ-LSN GOA-BLQ MUC-CHI STR-CHI LSN-TRN MRS-TRN"
# Distance over the great circle, on the plain and in the mountains.
CIRCUITY = {"rail": (1.2, 1.4), "road": (1.15, 1.35)}


def make_links(nodes: pd.DataFrame) -> pd.DataFrame:
    flat = Network({"nodes": nodes}, Options.model_validate({"distance_unit": "km", "road_circuity": 1}))
    rows = []
    for mode, pairs in (("rail", MAIN_LINES + MOUNTAIN_LINES), ("road", f"{MAIN_LINES}{MOUNTAIN_LINES} {ROADS_ONLY}")):
        for pair in pairs.split():
            ends = pair.split("-")
            mountains = len(SOUTH_OF_THE_ALPS.intersection(ends)) == 1
            straight = flat.road[tuple(flat.positions(ends))]
            rows.append((*ends, mode, round(straight * CIRCUITY[mode][mountains])))
    return pd.DataFrame(rows, columns=["origin", "destination", "mode", "distance"])


def make_flows(nodes: pd.DataFrame, links: pd.DataFrame, weight: np.ndarray) -> pd.DataFrame:
    """A gravity model that peaks at a typical haul, since combined transport gets little short-distance freight."""
    options = Options.model_validate({"distance_unit": "km", "unlisted_road": "shortest_path"})
    haul = Network({"nodes": nodes, "links": links}, options).road / TYPICAL_HAUL_KM
    ids, south = nodes["id"].to_numpy(), nodes["id"].isin(SOUTH_OF_THE_ALPS).to_numpy()
    pull = np.outer(weight, weight) * haul**2 * np.exp(-2 * haul)
    pull *= np.where(south[:, None] != south, ALPINE_CROSSING_WEIGHT, 1)
    pull *= np.random.default_rng(SEED).lognormal(0, 0.4, pull.shape)
    volume = np.round(pull * TOTAL_TONNES / pull.sum(), -2).astype(int)
    origin, destination = np.nonzero(volume >= SMALLEST_LANE)
    return pd.DataFrame({"origin": ids[origin], "destination": ids[destination], "volume": volume[origin, destination]})


def main() -> None:
    nodes = pd.DataFrame(TERMINALS, columns=["id", "name", "lat", "lon", "weight"])
    weight = nodes.pop("weight").to_numpy()
    nodes["candidate"] = np.where(nodes.index < CANDIDATES, "true", "false")
    links = make_links(nodes)
    for name, table in {"nodes": nodes, "links": links, "flows": make_flows(nodes, links, weight)}.items():
        table.to_csv(FOLDER / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
