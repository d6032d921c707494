"""Make the synthetic shipment export of `sample_data/europe-shipments`. Every figure here is assumed.

python -m tools.make_shipments_sample
"""

from pathlib import Path

import numpy as np
import pandas as pd

from hubcore.network.options import Options
from hubcore.network.travel.distances import straight_line

FILE = Path(__file__).resolve().parent.parent / "sample_data" / "europe-shipments" / "shipments.csv"
SHIPMENTS = 9_000
DAYS = pd.date_range("2026-03-02", periods=28)

# Town, country, longitude, latitude, region and weight. The positions only shape the flows and prices.
TOWNS = pd.DataFrame(
    [
        ("Duisburg", "DE", 6.77, 51.43, "Rhine", 9),
        ("Köln", "DE", 6.96, 50.94, "Rhine", 5),
        ("Dortmund", "DE", 7.47, 51.51, "Rhine", 3),
        ("Venlo", "NL", 6.17, 51.37, "Rhine", 3),
        ("Milano", "IT", 9.19, 45.46, "Lombardy", 9),
        ("Brescia", "IT", 10.22, 45.54, "Lombardy", 3),
        ("Bergamo", "IT", 9.67, 45.70, "Lombardy", 2),
        ("Novara", "IT", 8.62, 45.45, "Lombardy", 2),
        ("Barcelona", "ES", 2.16, 41.39, "Catalonia", 7),
        ("Tarragona", "ES", 1.25, 41.12, "Catalonia", 2),
        ("Łódź", "PL", 19.47, 51.77, "Poland", 5),
        ("Warszawa", "PL", 21.01, 52.23, "Poland", 2),
        ("Rotterdam", "NL", 4.48, 51.92, "", 2),
        ("Hamburg", "DE", 9.99, 53.55, "", 2),
        ("München", "DE", 11.58, 48.14, "", 2),
        ("Lyon", "FR", 4.85, 45.75, "", 2),
        ("Paris", "FR", 2.35, 48.85, "", 2),
        ("Wien", "AT", 16.37, 48.21, "", 1),
        ("Praha", "CZ", 14.42, 50.09, "", 1),
        ("Madrid", "ES", -3.70, 40.42, "", 1),
        ("Roma", "IT", 12.51, 41.89, "", 1),
    ],
    columns=["town", "country", "lon", "lat", "region", "weight"],
)
# How many times the usual trade the forwarder's main corridors carry.
CORRIDORS = {("Rhine", "Lombardy"): 6.0, ("Rhine", "Catalonia"): 5.0, ("Rhine", "Poland"): 5.0}
EUROS_A_KM, EUROS_A_TRIP, CIRCUITY = 1.2, 130.0, 1.25


def main() -> None:
    random, towns = np.random.default_rng(2026), TOWNS
    kilometres = Options.model_validate({"distance_unit": "km"})
    distance = CIRCUITY * straight_line(towns[["lon", "lat"]].to_numpy(), True, kilometres)
    pull = [[CORRIDORS.get((a, b), CORRIDORS.get((b, a), 1.0)) for b in towns["region"]] for a in towns["region"]]
    chance = np.outer(towns["weight"], towns["weight"]) * pull * (distance > 200) * (distance < 1900)
    chance *= random.lognormal(0, 0.25, chance.shape)
    start, end = np.divmod(random.choice(chance.size, SHIPMENTS, p=(chance / chance.sum()).ravel()), len(towns))
    busy = np.where(DAYS.day_of_week < 5, 1.0, 0.1)
    price = (EUROS_A_TRIP + EUROS_A_KM * distance[start, end]) * random.normal(1, 0.06, SHIPMENTS)
    export = {
        "Shipment": np.arange(SHIPMENTS) + 10_001,
        "Ship date": np.sort(random.choice(DAYS, SHIPMENTS, p=busy / busy.sum())),
        "Origin city": towns["town"].to_numpy()[start],
        "Origin country": towns["country"].to_numpy()[start],
        "Destination city": towns["town"].to_numpy()[end],
        "Destination country": towns["country"].to_numpy()[end],
        "Weight (kg)": 10 * random.integers(1400, 2400, SHIPMENTS),
        "Freight cost (EUR)": price.round().astype(int),
    }
    pd.DataFrame(export).to_csv(FILE, index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
