"""Any text, as a header, a place, a date or a number, gives a value or a clear error."""

import csv
import io
import math

from hypothesis import given, settings
from hypothesis import strategies as st

from hubcore.reading.files.opening import Upload
from hubcore.reading.gazetteer.towns import Hint, find_places
from hubcore.reading.notation.columns import match_columns
from hubcore.reading.notation.dates import read_dates
from hubcore.reading.notation.measures import degrees_in, hours_in, position_in
from hubcore.reading.notation.periods import months_in, period_in
from hubcore.reading.reader import examine

PIECES = """origin to ZIP zip3 city lat lon date year week Q5 W54 FY total all loads tons kg 000s per mile $ € % rate
    Chicago IL CA NL USCHI 60632 00000 9999 2025 0001 12 31 0 1e999 nan inf Feb N W h d T ° ' " , . - / : ( ) # ² ٣ ß"""
texts = st.one_of(
    st.text(max_size=12),
    st.builds(str.join, st.sampled_from(["", " ", "-", "/"]), st.lists(st.sampled_from(PIECES.split()), max_size=5)),
)
SOUND = [
    ["Load", "Date", "Origin", "Destination", "Weight (kg)", "Cost"],
    ["L1", "2025-01-03", "Chicago, IL", "Dallas, TX", "18000", "2100"],
    ["L2", "2025-06-20", "Dallas, TX", "Denver, CO", "17000", "1800"],
    ["L3", "2025-12-28", "Chicago, IL", "Dallas, TX", "19000", "2050"],
]


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, database=None, deadline=None)


@seeded(400)
@given(st.lists(texts, max_size=5, unique=True))
def test_headers_match_each_column_to_one_of_them(headers):
    for table in ("flows", "nodes", "links"):
        assert set(match_columns(table, headers).values()) <= set(headers)
    assert all(months is None or months > 0 for months in map(months_in, headers))


@seeded(600)
@given(texts)
def test_dates_periods_angles_and_durations_are_values_or_nothing(text):
    assert all(set(days) <= {text} for days in read_dates([text]).by_order.values())
    for unit in (None, "week", "month", "year"):
        assert (period := period_in(text, unit)) is None or period.unit in ("week", "month", "quarter", "year")
    assert not hours_in(text) < 0
    assert not math.isinf(degrees_in(text, "lat"))
    assert (position := position_in(text)) is None or max(map(abs, position)) <= 180


@seeded(60)
@given(st.lists(texts, max_size=4, unique=True), st.sampled_from(["town", "zip", "zip3", "locode", "faf", "state"]))
def test_a_place_is_on_the_globe_or_unknown(names, kind):
    found = find_places(names, hints=dict.fromkeys(names, Hint(kind)))
    assert all(abs(place.lat) <= 90 and abs(place.lon) <= 180 for match in found.values() for place in match.places)


@seeded(100)
@given(st.dictionaries(st.tuples(st.integers(0, 3), st.integers(0, 5)), texts, min_size=1, max_size=6))
def test_a_list_of_shipments_with_any_cells_is_read_or_explained(changes):
    text = io.StringIO()
    rows = [[changes.get((row, at), cell) for at, cell in enumerate(cells)] for row, cells in enumerate(SOUND)]
    csv.writer(text).writerows(rows)
    reading = examine(Upload({"export.csv": text.getvalue().encode()}))
    assert (reading.network is None) == bool(reading.problems)
    assert all(problem.message for problem in reading.problems)
