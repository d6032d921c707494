"""Seeded random networks, saved in random ordinary forms, and then damaged at random."""

import csv
import io
import json
import random
from datetime import date, timedelta

import pytest

from hubcore.reading.files.opening import Upload
from hubcore.reading.reader import examine, read_files
from hubcore.reading.writing import to_csv_files, to_workbook, to_zip
from tests.network.support import said, workbook, zipped
from tests.support import network_of

IDS = ["007", "NA", "LA-1", "LA 1", "LA_1", "12", "x;y", "true"]
NAMES = ["O'Hare", "São Paulo", "Köln, Süd", 'The "Yard"', "<b>x</b>", "${x}", "{{7*7}}", "Orléans"]
HEADERS = {
    "origin": ["from", "Orig"],
    "destination": ["to", "Dest"],
    "volume": ["demand", "Trailers", "Loads a year"],
    "lat": ["latitude"],
    "lon": ["lng", "longitude"],
    "id": ["code", "Node ID"],
    "fixed_cost": ["Fixed cost ($)", "FixedCost"],
    "day": ["date"],
    "quantity": ["qty"],
}
OTHER_NAMES = {"nodes": "Our sites", "flows": "demand 2026", "links": "distances", "orders": "bookings"}


def random_tables(draw):
    ids = draw.sample(IDS, draw.randint(3, len(IDS)))
    pairs = [(start, end) for start in ids for end in ids]
    nodes = [
        {"id": id_, "name": name, "lat": draw.randint(3200, 4200) / 100, "lon": draw.randint(-9700, -8200) / 100}
        | {"candidate": draw.random() < 0.7, "fixed_cost": draw.choice([None, draw.randint(1, 10**7) + 0.5])}
        for id_, name in zip(ids, draw.sample(NAMES, len(ids)), strict=True)
    ]
    flows = [
        {
            "origin": start,
            "destination": end,
            "volume": draw.choice([draw.randint(1, 9999), draw.randint(1, 10**8) / 100]),
        }
        for at, (start, end) in enumerate(pairs)
        if at < 2 or draw.random() < 0.6
    ]
    flows[0]["volume"] = 12.5
    estimates = network_of(nodes=nodes).road
    links = [
        {
            "origin": start,
            "destination": end,
            "mode": draw.choice(["road", "rail"]),
            "distance": int(estimates[ids.index(start), ids.index(end)]) + draw.randint(0, 9) + 0.25,
        }
        for start, end in draw.sample(pairs, 3)
    ]
    orders = [
        {"day": day, "kind": "empty", "destination": draw.choice(ids), "quantity": draw.randint(1, 3000)}
        for day in (1, 4, 12)
    ]
    return {"nodes": nodes, "flows": flows, "links": links, "orders": orders}


def as_rows(draw, name, records, typed, comma):
    """A table's cells as one planner might have laid them out."""
    thousands, currency = draw.choice(["", "." if comma else ",", "\xa0"]), draw.choice(["{}", "${}", "{} €"])
    dates, truth = (
        draw.choice([None, "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y"]),
        draw.choice(["FALSE TRUE", "no yes", "0 1"]),
    )

    def cell(column, value):
        if column == "day" and dates:
            day = date(2026, 3, 9) + timedelta(value)
            return day if typed else day.strftime(dates)
        if column in ("mode", "kind"):
            return draw.choice([str.upper, str.title, str])(value)
        if typed or value is None or isinstance(value, str):
            return value
        if isinstance(value, bool):
            return truth.split()[value]
        text = f"{value:_}".replace(".", "," if comma else ".").replace("_", thousands)
        return currency.format(text) if column == "fixed_cost" else text

    if name == "flows" and draw.random() < 0.3:
        volume = {(row["origin"], row["destination"]): cell("volume", row["volume"]) for row in records}
        side, top = (list(dict.fromkeys(ends)) for ends in zip(*volume, strict=True))
        return [
            [draw.choice(["", "origin"]), *top],
            *([start, *(volume.get((start, end)) for end in top)] for start in side),
        ]
    columns, case = draw.sample(list(records[0]), len(records[0])), draw.choice([str.upper, str.title, str])
    header = [case(draw.choice([column, *HEADERS.get(column, [])])) for column in columns]
    return [header, *([cell(column, row[column]) for column in columns] for row in records)]


def decorated(draw, rows):
    width = len(rows[0]) if draw.random() < 0.5 else 1
    titles = draw.choice([[], [["Freight plan, 2026"]], [["Report"], ["Made on 3 March"], []]])
    rows = [[*row, *[None] * (width - len(row))] for row in titles] + rows
    rows.insert(draw.randint(len(titles) + 1, len(rows)), [None] * width)
    margin = [None] * draw.choice([0, 0, 1])
    return [margin + row for row in rows]


def as_text(draw, rows, comma):
    text, pad = io.StringIO(), draw.choice(["{}", " {}  "])
    style = {"delimiter": draw.choice(";\t" if comma else ",;\t"), "lineterminator": draw.choice(["\n", "\r\n"])}
    writer = csv.writer(text, quoting=draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), **style)
    writer.writerows([pad.format("" if cell is None else cell) for cell in row] for row in rows)
    return text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))


def saved(draw, tables):
    typed, comma = draw.random() < 0.2, draw.random() < 0.5
    sheets = {
        draw.choice([name, name.title(), OTHER_NAMES[name]]): decorated(
            draw, as_rows(draw, name, records, typed, comma)
        )
        for name, records in tables.items()
    }
    if typed:
        return {"book.xlsx": workbook(sheets)}
    files = {name + draw.choice([".csv", ".CSV", ".txt"]): as_text(draw, rows, comma) for name, rows in sheets.items()}
    return {"all.zip": zipped({f"plan/{name}": data for name, data in files.items()})} if draw.random() < 0.3 else files


def in_order(network):
    """A matrix gives its lanes in its own order."""
    return network.replace(flows=network.table("flows").sort_values(["origin", "destination"]))


@pytest.mark.parametrize("seed", range(24))
def test_any_ordinary_form_reads_as_the_same_network(seed):
    draw = random.Random(seed)
    tables = random_tables(draw)
    reading = examine(Upload(saved(draw, tables)), name="Network")
    assert reading.network, said(reading.problems)
    assert in_order(reading.network).fingerprint == in_order(network_of(**tables)).fingerprint


def damaged(draw, content):
    data = bytearray(content)
    for _ in range(draw.choice([1, 1, 3, 20])):
        at = draw.randrange(len(data) + 1)
        kind = draw.randrange(5)
        if kind == 0:
            del data[at : at + draw.choice([1, 8, 10**6])]
        elif kind == 1:
            del data[: draw.randrange(60)]
        elif kind == 2:
            data[at : at + 1] = draw.randbytes(draw.choice([1, 1, 30]))
        else:
            data[at:at] = draw.choice(
                [*(bytes([byte]) for byte in b'",;\t\n\r\0-.%e=[]@ '), b"1e999", b"nan", b"\n\n,"]
            )
    return bytes(data)


def sound_files(draw):
    tables = random_tables(draw)
    network = network_of({"settings": {"covering": {"hubs": 2}}}, **tables)
    points = [
        {"type": "Feature", "properties": row, "geometry": {"type": "Point", "coordinates": [row["lon"], row["lat"]]}}
        for row in tables["nodes"]
    ]
    forms = [
        lambda: saved(draw, tables),
        lambda: to_csv_files(network),
        lambda: {"a.zip": to_zip(network)},
        lambda: {"a.xlsx": to_workbook(network)},
        lambda: {"a.geojson": json.dumps({"type": "FeatureCollection", "features": points}).encode()},
    ]
    return draw.choices(forms, [6, 6, 1, 1, 1])[0]()


@pytest.mark.parametrize("seed", range(30))
def test_a_damaged_file_gives_a_network_or_our_own_error(seed):
    draw = random.Random(seed)
    files = sound_files(draw)
    name = draw.choice(sorted(files))
    reading = examine(Upload(files | {name: damaged(draw, files[name])}))
    assert (reading.network is None) == bool(reading.problems)
    if reading.network:
        assert read_files(to_csv_files(reading.network)).fingerprint == reading.network.fingerprint


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "xls", "zip", "gpkg", "shp", "geojson", "toml", "pdf"])
def test_noise_under_any_name_is_refused(suffix):
    for start in (b"", b"PK\x03\x04", b"SQLite format 3\x00", b"\x00\x00\x27\x0a", b"\xd0\xcf\x11\xe0"):
        assert examine(Upload({f"nodes.{suffix}": start + random.Random(0).randbytes(3000)})).problems
