"""The words that planners use for tables, columns and units, and guesses made from them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache

from hubcore.network.checks.suggestions import words_of
from hubcore.network.schema import TABLES, Column

_LETTER = re.compile(r"[^\W\d_]")
_START = "origin, from, orig, source, start, o, src, shipper, origen, origine, origem, von"
_END = "destination, to, dest, end, d, dst, target, consignee, destino, nach, ziel"
_LAT = "lat, latitude, latitud, breitengrad"
_LON = "lon, longitude, lng, long, longitud, langengrad"
_STATE = "state, province, prov, st, bundesland, estado"
_COUNTRY = "country, nation, ctry, pais"
_TOWN = "city, town"
_POSTAL = {"zip", "zipcode", "zip3", "zip5", "postal", "postcode", "plz"}
_LABELS = {"id", "code", "no", "nr", "number", "index", "key", "ref", "fips", "phone", "unnamed", *_POSTAL}
_NO_VOLUME = re.compile(
    r"\b(costs?|prices?|rates?|revenues?|spend|fees?|charges?|margin|value|usd|eur|gbp|share|percent|pct|rank|priority"
    r"|distance|dist|miles?|mileage|mi|kms?|kilomet(re|er)s|length|time|transit|hours?|hrs|minutes|days|date|lat|lon)\b"
)
_CALENDAR = {"year", "quarter", "month", "week", "day", "period"}
_COUNT = "quantity, qty, containers, units, count, demand, volume, amount"

# The first word of each that a file has is preferred to the later ones.
_SYNONYMS = {
    "id": "node id, code, node, site id, location id, zone id, terminal id, hub id, load id, key, "
    "index, number, no, zone",
    "name": "node name, site name, location name, label, city, town, place, location, site, station, terminal, "
    "facility, description, nombre, nom",
    "lat": _LAT,
    "lon": _LON,
    "x": "easting, x coord, x coordinate, coord x, point x",
    "y": "northing, y coord, y coordinate, coord y, point y",
    "candidate": "is candidate, candidate site, eligible",
    "owner": "operator, owned by, railroad",
    "fixed_cost": "annual cost, opening cost, setup cost, annual fixed cost",
    "origin": _START,
    "destination": _END,
    "volume": "loads, truckloads, demand, flow, quantity, qty, containers, units, teu, teus, trucks, shipments, trips, "
    "trailers, carloads, wagons, wagonloads, railcars, ftl, ftls, moves, movements, feu, feus, load count, "
    "tons, tonnes, tonnage, ktons, kilotons, weight, amount, vol, volumen, menge, cantidad, pallets",
    "revenue": "price, revenue per unit, revenue per load",
    "outsource_cost": "outsourcing cost, spot rate",
    "max_hours": "time limit, max time, max transit time",
    "mode": "transport mode, type",
    "distance": "dist, miles, km, kilometres, kilometers, length, mileage, mi, distancia, entfernung",
    "hours": "transit hours, travel hours, time, travel time, transit time, duration, hrs",
    "probability": "prob, likelihood, p",
    "growth": "growth factor, multiplier, factor",
    "day": "date, due date, due day, due, delivery date",
    "kind": "type, order type, status",
    "quantity": _COUNT,
    "delay_hours": "delay",
    "pickup": f"pick up, {_START}",
    "delivery": f"drop off, {_END}",
    "node": "node id, site, terminal, location",
    "state": "province, region, state code, st",
    "country": "country code, nation",
}
_TABLE_WORDS = {
    "nodes": "node, locations, sites, places, terminals, stations, cities, zones, centroids, facilities, points, hubs",
    "flows": "flow, demand, demands, lanes, od, shipments, volumes, traffic, freight",
    "links": "link, distances, distance, arcs, edges, roads, mileage, skim",
    "scenarios": "scenario",
    "yards": "designs",
    "orders": "order, bookings",
    "disruptions": "delays",
}

# Columns that are not part of a table, but help to place its nodes.
LANE_ENDS = {end: (f"{end}_lat", f"{end}_lon") for end in ("origin", "destination")}
ENDS = dict.fromkeys(("flows", "links", "orders"), ("origin", "destination")) | {"loads": ("pickup", "delivery")}
REGIONS = {"state": _STATE, "country": _COUNTRY}
_HELPERS = {
    table: tuple(
        Column(f"{end}_{region}", "text", "Tells towns of one name apart.") for end in ends for region in REGIONS
    )
    for table, ends in ENDS.items()
}
_HELPERS["nodes"] = tuple(Column(name, "text", "Helps to find a town by its name.") for name in ("city", *REGIONS))
_HELPERS["flows"] += tuple(
    Column(name, "number", "Places the lane's end, in degrees.", minimum=-most, maximum=most)
    for names in LANE_ENDS.values()
    for name, most in zip(names, (90, 180), strict=True)
)
TOTAL = r"(?:grand |sub-?)?(?:totals?|sum|summe|gesamt|ergebnis|gesamtergebnis)(?: general| result)?:?"
_UNIT_WORDS = {
    "volume_in": {
        "kilotons": r"k ?tons?|k ?tonnes?|kt|kilotons?|kilotonnes?|(thousands?( of)?|1000|000s?) (tons|tonnes|t)",
        "tons": "tons?|tonnes?|tonnen|tonnage|t(?! l\\b)",
        "kilograms": "kgs?|kilos|kilograms?",
        "pounds": "lbs?|pounds",
    },
    "period": {
        "week": "weekly|week|wk",
        "month": "monthly|month",
        "quarter": "quarterly|quarter",
        "day": "daily|day",
    },
    "distance_unit": {"km": "kms?|kilomet(re|er)s", "mi": "mi|miles|mileage", "m": "m|met(re|er)s"},
    "mode": {"road": "roads?|truck|highway|driving", "rail": "rail|railway|train"},
    "tons": {"tons": "(?<!metric )tons?|tonnage"},
    "count": {"count": "loads|truckloads|trucks|trailers|containers|wagons|carloads|shipments|trips|ftls?"},
    "pallets": {"pallets": "pallets?"},
    "minutes": {"minutes": "mins?|minutes"},
}


def columns_of(table: str) -> dict[str, Column]:
    return {column.name: column for column in (*TABLES[table].columns, *_HELPERS.get(table, ()))}


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    return tuple(words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])))


@cache
def _phrases(listing: str) -> list[tuple[str, ...]]:
    return [_words(phrase) for phrase in listing.split(",") if phrase]


def unit_named(kind: str, text: str) -> str | None:
    """The unit or mode of this kind that a header or a file's name mentions."""
    words = " ".join(_words(text))
    return next((unit for unit, pattern in _UNIT_WORDS[kind].items() if re.search(rf"\b({pattern})\b", words)), None)


def tables_named(title: str) -> dict[str, int]:
    """2 for a table's very name, and 1 for a title that has a word for it."""
    words = _words(title)
    named = {table: 1 for table in TABLES if {table, *_TABLE_WORDS.get(table, "").split(", ")} & set(words)}
    return named | {table: 2 for table in TABLES if "".join(words) == table.replace("_", "")}


@lru_cache(maxsize=65536)
def _likeness(name: str, header: str, key: bool) -> float:
    """From 5 for the column's very name down to 1 for a header that has a word for it. 0 is no likeness."""
    if header == name:
        return 5
    words = _words(header)
    bare = _words(re.sub(r"\(.*\)|\[.*\]", " ", header)) or words
    own = _words(name)
    if "".join(own) in ("".join(words), "".join(bare)):
        return 4
    is_angle = {axis: any(phrase[0] in words for phrase in _phrases(axis)) for axis in (_LAT, _LON)}
    end, _, axis = name.partition("_")
    if axis in REGIONS:
        sides = {end, *(phrase[0] for phrase in _phrases(_SYNONYMS[end]))}
        return 3.5 * (bool(sides & set(words)) and _has_word(REGIONS[axis], words) and not _has_word(_TOWN, words))
    if end in LANE_ENDS and axis:
        sides = {phrase[0] for phrase in _phrases(_SYNONYMS[end])}
        return 3.5 * (is_angle[_LAT if axis == "lat" else _LON] and bool(sides & set(words)))
    phrases = _phrases(_SYNONYMS.get(name, ""))
    for rank, phrase in enumerate(phrases):
        if "".join(phrase) in ("".join(words), "".join(bare)):
            return 3 - rank / 100
    if not key or (any(is_angle.values()) and name not in ("lat", "lon")):
        return 0
    for rank, phrase in enumerate([own, *phrases]):
        if len("".join(phrase)) > 1 and set(phrase) <= set(words):
            lead = -0.005 if _POSTAL & set(words) else 0.005 * bool({"id", "code"} & set(words))
            return 2 - rank / 100 - len(words) / 1000 + lead
    return 0


def _has_word(listing: str, words: Sequence[str]) -> bool:
    return any(phrase[0] in words for phrase in _phrases(listing))


def is_place_word(header: str) -> bool:
    """Whether a header is one part of an address, such as City or Lat."""
    words = _words(header)
    return len(words) < 3 and _has_word(f"{_TOWN}, {_STATE}, {_COUNTRY}, {_LAT}, {_LON}, name, id, code, zip", words)


def is_total(header: str) -> bool:
    return bool({"total", "sum", "summe", "gesamt"} & set(_words(header)))


def is_label(header: str) -> bool:
    """Whether the numbers under a header only tell rows apart."""
    return "#" in header or bool(_LABELS & set(_words(header)))


def may_be_volume(header: str) -> bool:
    """False for a header that names something else that is given in figures."""
    words = _words(header)
    other = _NO_VOLUME.search(" ".join(words)) or re.search("[$€£%]", header) or set(words) <= _CALENDAR
    counted = words[:2] in (("no", "of"), ("number", "of")) or header.startswith("# ")
    return not other and (counted or not is_label(header))


def match_columns(table: str, headers: Sequence[str], fixed: Mapping[str, str] | None = None) -> dict[str, str]:
    """The header for each column that has one, the best matches first. `fixed` are the planner's choices."""
    matched = dict(fixed or {})
    worded = [(position, header) for position, header in enumerate(headers) if _LETTER.search(header)]
    pairs = sorted(
        (-likeness, position, name)
        for name, column in columns_of(table).items()
        for position, header in worded
        if name != "city" and (likeness := _likeness(name, header, column.required or name in ("lat", "lon", "name")))
    )
    for _, position, name in pairs:
        if name not in matched and headers[position] not in matched.values():
            matched[name] = headers[position]
    _match_addresses(table, headers, matched)
    return {name: header for name, header in matched.items() if header}


def _match_addresses(table: str, headers: Sequence[str], matched: dict[str, str]) -> None:
    """The parts of an address that are told by what else was matched, or by where they stand."""

    def take(name: str, listing: str, among: Sequence[str]) -> None:
        for header in among:
            bare = _words(re.sub(r" \(column \d+\)$|\.\d$", "", header))
            if header not in matched.values() and bare in _phrases(listing):
                matched.setdefault(name, header)

    if table == "nodes":
        take("city", _TOWN, headers)
    for end in ENDS.get(table, ()):
        for name in (f"{end}_{region}" for region in REGIONS):
            # Flows between whole states have no town.
            if matched.get(name) and _is_no_place(end, matched.get(end), matched[name]):
                matched[end] = matched.pop(name)
    starts = sorted((headers.index(matched[end]), end) for end in ENDS.get(table, ()) if matched.get(end) in headers)
    if len(starts) == 2:
        width = starts[1][0] - starts[0][0]
        for start, end in starts:
            for region, listing in REGIONS.items():
                take(f"{end}_{region}", listing, headers[start + 1 : start + width])


def _is_no_place(end: str, header: str | None, region: str) -> bool:
    """Whether the header taken for an end is absent, or less like one than the region's, as "Start date" is."""
    if header is None:
        return True
    weaker = 0 < _likeness(end, header, True) < _likeness(end, region, True) - 0.009
    return weaker and bool(_NO_VOLUME.search(" ".join(_words(header))))


def rivals(name: str, header: str, unused: Iterable[str]) -> list[str]:
    """The unused headers that might as well have been the column, where `header` is not its very name."""
    return [other for other in unused if _likeness(name, header, True) < 4 and _likeness(name, other, True)]


def equals(name: str, header: str, others: Iterable[str]) -> list[str]:
    """The other headers that name the column by the same word, such as Loads 2024 beside Loads 2025."""
    own = _likeness(name, header, True)
    return [
        other
        for other in others
        if other != header
        and not other.startswith(f"{header} (column ")
        and abs(_likeness(name, other, True) - own) < 0.005
    ]


def missing_columns(table: str, matched: Mapping[str, str]) -> list[str]:
    """The required columns that a file lacks, and that nothing else in it can stand in for."""
    have = {*matched, *(end for end, pair in LANE_ENDS.items() if set(pair) <= set(matched))}
    if table == "links":
        have.add("mode")
    if table == "nodes" and ("name" in have or {"lat", "lon"} <= have or {"x", "y"} <= have):
        have.add("id")
    return [column.name for column in TABLES[table].columns if column.required and column.name not in have]


def table_fit(table: str, headers: Sequence[str]) -> float:
    """Above zero if the headers could be this table's, and the higher the better they fit."""
    matched = match_columns(table, headers)
    placed = {"lat", "lon"} <= set(matched) or {"x", "y"} <= set(matched)
    if missing_columns(table, matched) or len(matched) < 2 or (table == "nodes" and not placed):
        return 0
    telling = {name: header for name, header in matched.items() if name.partition("_")[2] not in REGIONS}
    return sum(1 + _likeness(name, header, True) / 10 for name, header in telling.items())
