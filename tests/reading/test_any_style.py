"""A year's freight, written in a random one of the styles that planners use, reads back as itself."""

import csv
import io
import random
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from hubcore.reading.files.opening import Upload
from hubcore.reading.reader import examine
from tests.network.support import said, workbook

# Town, state, ZIP code, UN/LOCODE, latitude and longitude.
TOWNS = [
    ("Chicago", "IL", "60632", "USCHI", 41.85, -87.65),
    ("Dallas", "TX", "75212", "USDAL", 32.78, -96.81),
    ("Newark", "NJ", "07114", "USEWR", 40.72, -74.17),
    ("Portland", "ME", "04101", "USPWM", 43.66, -70.26),
    ("Atlanta", "GA", "30318", "USATL", 33.75, -84.39),
    ("Denver", "CO", "80216", "USDEN", 39.74, -104.98),
]
SIDES = [("Origin", "Destination"), ("From", "To"), ("Pickup", "Delivery"), ("Orig", "Dest")]
PLACES = {
    "one cell": lambda side, town: {side: f"{town[0]}, {town[1]}"},
    "two cells": lambda side, town: {f"{side} City": town[0], f"{side} State": town[1]},
    "parties": lambda side, town: {f"{side} Name": "Acme", f"{side} City": town[0], f"{side} ST": town[1]},
    "zip": lambda side, town: {f"{side} ZIP": town[2]},
    "zip as a number": lambda side, town: {f"{side} Zip": int(town[2])},
    "zip3": lambda side, town: {f"{side} ZIP3": town[2][:3]},
    "locode": lambda side, town: {side: town[3]},
    "coordinates": lambda side, town: {f"{side} Lat": town[4], f"{side} Lon": town[5]},
}


def shipments(draw, lanes):
    """Half a year's rows make a year too."""
    share, form = draw.choice([1, 0.5]), draw.choice(["%Y-%m-%d", "%m/%d/%Y", "%d %b %Y", "%Y-%m-%d 08:30"])
    extra = draw.choice([("Weight (lbs)", 20_000, 44_000), ("Volume (m3)", 40, 90), ("Pallets", 12, 26)])
    rows = [(ends, price) for ends, loads, price in lanes for _ in range(int(loads * share))]
    draw.shuffle(rows)
    for at, (ends, price) in enumerate(rows):
        day = date(2025, 1, 1) + timedelta(round(at / (len(rows) - 1) * (365 * share - 1)))
        cells = {"Load": 880_001 + at, "Ship Date": day.strftime(form), extra[0]: draw.randint(*extra[1:])}
        yield ends, cells | {"Freight cost": price}


def lane_table(draw, lanes):
    header, factor = draw.choice([("Loads", 1), ("Loads per month", 1 / 12), ("Trucks (000s)", 1e-3)])
    total = draw.random() < 0.5
    for ends, loads, price in lanes:
        yield ends, {header: loads * factor} | ({"Annual spend": loads * price} if total else {"Rate per load": price})


def by_year(draw, lanes):
    for year, factor in draw.sample([(2023, 3), (2024, 1)], 2):
        yield from ((ends, {"Year": year, "Loads": loads * factor, "Rate": price}) for ends, loads, price in lanes)


def by_month(draw, lanes):
    for month in ("2025-03", "2025-04", "2025-05"):
        yield from ((ends, {"Month": month, "Loads": loads // 12, "Rate": price}) for ends, loads, price in lanes)


def saved(draw, records):
    table, kind = pd.DataFrame(records), draw.choice(["csv", "csv", "xlsx", "parquet"])
    rows = [list(table), *table.to_numpy(object).tolist()]
    if kind == "parquet":
        return {"export.parquet": table.to_parquet()}
    if kind == "xlsx":
        return {"export.xlsx": workbook({"Notes": [["Prepared for the board"]], "Sheet1": rows})}
    text = io.StringIO()
    csv.writer(text).writerows([*draw.choice([[], [["Freight report"], []]]), *rows])
    return {"export.csv": text.getvalue().encode(draw.choice(["utf-8", "utf-16"]))}


@pytest.mark.parametrize("seed", range(64))
def test_freight_in_any_style_reads_back_as_itself(seed):
    draw = random.Random(seed)
    ring = draw.sample(TOWNS, len(TOWNS))
    lanes = [(ends, 24 * draw.randint(1, 5), draw.randint(600, 3000)) for ends in pairwise([*ring, ring[0]])]
    place, sides = list(PLACES.values())[seed % 8], draw.choice(SIDES)
    style = [shipments, lane_table, by_year, by_month][seed // 8 % 4]
    records = [place(sides[0], ends[0]) | place(sides[1], ends[1]) | cells for ends, cells in style(draw, lanes)]
    reading = examine(Upload(saved(draw, records)))
    assert reading.network, said(reading.problems)

    found, points = reading.network.lanes, reading.network.points
    assert len(found) == len(lanes)
    for (start, end), loads, price in lanes:
        at = np.abs(points[found.origin] - (start[5], start[4])).sum(axis=1).argmin()
        ends = [*points[found.origin[at]], *points[found.destination[at]]]
        assert ends == pytest.approx([start[5], start[4], end[5], end[4]], abs=0.3)
        assert (found.volume[at], found.outsource_cost[at]) == pytest.approx((loads, price), rel=0.005)
