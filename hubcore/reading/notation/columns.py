"""Match headers to the columns of our tables, by their words alone."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache

from hubcore.network.schema import TABLES, Column
from hubcore.reading.notation.vocabulary import WORDS, is_label, mentioned, phrases, says, words

ENDS = dict.fromkeys(("flows", "links", "orders"), ("origin", "destination")) | {"loads": ("pickup", "delivery")}
LANE_ENDS = {end: (f"{end}_lat", f"{end}_lon") for end in ENDS["flows"]}
ADDRESS_PARTS = ("state", "country", "zip")
_SIDES = {"origin": "start", "pickup": "start", "destination": "end", "delivery": "end"}
_LETTER = re.compile(r"[^\W\d_]")
_REPEAT = re.compile(r" \(column \d+\)$|\.\d$")

# Columns that are not part of a table, but help to read it. Those BY_VALUE are never told by their header alone.
_HELPERS = {
    table: tuple(
        Column(f"{end}_{part}", "text", "Tells towns of one name apart.") for end in ends for part in ADDRESS_PARTS
    )
    for table, ends in ENDS.items()
}
_HELPERS["nodes"] = tuple(
    Column(name, "text", "Helps to find a town by its name.") for name in ("city", *ADDRESS_PARTS)
)
_HELPERS["flows"] += tuple(
    Column(name, "number", "Places the lane's end, in degrees.", minimum=-most, maximum=most)
    for names in LANE_ENDS.values()
    for name, most in zip(names, (90, 180), strict=True)
)
BY_VALUE = (
    Column("shipment", "text", "The shipment's number. Rows that share one are one load."),
    Column("date", "text", "When it was shipped."),
    Column("year", "text", "The year of the row."),
    Column("period", "text", "The week, month or quarter of the row."),
    Column("status", "text", "Cancelled shipments are set aside."),
    Column("weight", "text", "The shipment's weight."),
    Column("length", "text", "The lane's distance, for a rate by the mile or kilometre."),
    Column("currency", "text", "The currency of the row's price."),
)
_HELPERS["flows"] += BY_VALUE


@cache
def columns_of(table: str) -> dict[str, Column]:
    return {column.name: column for column in (*TABLES[table].columns, *_HELPERS.get(table, ()))}


@lru_cache(maxsize=65536)
def side_of(header: str) -> tuple[str, int] | None:
    """The end of a lane that a header speaks of, and the rank of its word. Of two ends, the better word counts."""
    own = words(header)
    spoken = f" {' '.join(own)} "
    # O and D are ends only alone or before a part of an address.
    lettered = len(own) == 1 or (len(own) == 2 and (mentioned("part", own[1]) or is_label(own[1])))
    ranks = {
        side: rank
        for side, listing in WORDS["sides"].items()
        for rank, phrase in reversed(list(enumerate(phrases(listing))))
        if f" {' '.join(phrase)} " in spoken and (len(phrase[0]) > 1 or lettered)
    }
    if not ranks or (len(ranks) == 2 and max(ranks.values()) < 3):
        return None
    return min(ranks.items(), key=lambda each: each[1])


def end_headers(end: str, headers: Sequence[str]) -> dict[str, str]:
    """The headers that describe this end, with the part that each gives: "" where it names none. The best is first.

    A bare City or State belongs to the end that stands before it.
    """
    found, side = {}, None
    for header in headers:
        part, own = mentioned("part", _REPEAT.sub("", header)) or "", side_of(header)
        bare = not own and part not in ("", "other") and len(words(_REPEAT.sub("", header))) <= 1 + (part == "zip")
        side = own if own or not bare else side
        if side and side[0] == _SIDES[end] and part != "other":
            keyed = bool({"id", "code"} & set(words(header)))
            exact = header == end or "".join(words(header)) == end
            found[header] = (not exact, len(words(header)) > 1 or bare, bare, side[1], not keyed, len(header)), part
    return {header: found[header][1] for header in sorted(found, key=lambda header: found[header][0])}


def match_end(end: str, headers: Sequence[str], chosen: str | None = None) -> dict[str, str]:
    """An end's own column, and those that qualify it. Flows between ZIP codes or whole states have no town."""
    parts = end_headers(end, headers)
    first = {part: header for header, part in reversed(parts.items())}
    named = [header for header, part in parts.items() if part in ("", "city", "place")]
    areas = [first[part] for part in ("zip", "region", "state", "country") if part in first]
    own = chosen if chosen is not None else next(iter([*named, *areas]), "")
    helpers = {f"{end}_{part}": first[part] for part in (*ADDRESS_PARTS, "lat", "lon") if first.get(part, own) != own}
    return {end: own} | helpers


@lru_cache(maxsize=65536)
def _likeness(name: str, header: str, key: bool) -> float:
    """From 5 for the column's very name down to 1 for a header that has a word for it. 0 is no likeness."""
    if header == name:
        return 5
    if name.partition("_")[0] in _SIDES:
        return 4 if words(header) == words(name) else 3 if len(words(header)) == 1 else 2 * bool(side_of(header))
    spoken, own = words(header), words(name)
    forms = ("".join(spoken), "".join(words(re.sub(r"\(.*\)|\[.*\]", " ", header))))
    unit = name == "volume" and mentioned("measure", header) != "count" and mentioned("volume_in", header)
    if unit and not (unit.startswith("ton") and any(set(phrase) <= set(spoken) for phrase in _names(name))):
        # Any count is a better measure than cubic metres or kilograms, whatever their header calls them.
        return 0 if says("figure_of_another_kind", header) else 1.1 if unit.startswith("cubic") else 1.2
    if "".join(own) in forms:
        return 4
    for rank, phrase in enumerate(_names(name)[1:]):
        if "".join(phrase) in forms:
            return 3 - rank / 100
    is_angle = mentioned("part", header) in ("lat", "lon")
    if not key or (is_angle and name not in ("lat", "lon")):
        return 0
    if name == "volume" and (says("paid", header) or says("earned", header) or says("price", header)):
        return 0
    for rank, phrase in enumerate(_names(name)):
        if len("".join(phrase)) > 1 and set(phrase) <= set(spoken):
            lead = -0.005 if mentioned("part", header) == "zip" else 0.005 * bool({"id", "code"} & set(spoken))
            return 2 - rank / 100 - len(spoken) / 1000 + lead
    return 0


@cache
def _names(column: str) -> list[tuple[str, ...]]:
    return [words(column), *phrases(WORDS["columns"].get(column, ""))]


@cache
def _known_headers() -> frozenset[str]:
    listed = [*(phrase for table in TABLES for name in columns_of(table) for phrase in _names(name))]
    listed += [phrase for listing in WORDS["sides"].values() for phrase in phrases(listing)]
    return frozenset("".join(phrase) for phrase in listed if len("".join(phrase)) > 3)


def is_known(header: str) -> bool:
    """A quick test for one of our names, for use on thousands of headers."""
    return re.sub(r"[\W_]", "", header.casefold()) in _known_headers()


def match_columns(table: str, headers: Sequence[str], fixed: Mapping[str, str] | None = None) -> dict[str, str]:
    """The header for each column that has one, the best matches first. `fixed` are the planner's choices."""
    matched, columns = dict(fixed or {}), columns_of(table)
    worded = [header for header in headers if _LETTER.search(header)]
    for end in ENDS.get(table, ()):
        free = [header for header in worded if header not in matched.values() and header not in columns.keys() - {end}]
        free += [header for header in worded if header in columns and header.startswith(f"{end}_")]
        found = match_end(end, sorted(free, key=worded.index), matched.get(end))
        matched = {name: header for name, header in found.items() if name in columns and header} | matched
    pairs = sorted(
        (-likeness, position, name)
        for name, column in columns.items()
        if name != "city" and column not in BY_VALUE and name.partition("_")[0] not in _SIDES
        for position, header in enumerate(worded)
        if (likeness := _likeness(name, header, column.required or name in ("lat", "lon", "name")))
    )
    for _, position, name in pairs:
        if name not in matched and worded[position] not in matched.values():
            matched[name] = worded[position]
    if table == "links" and "hours" not in matched:
        spare = [header for header in worded if header not in matched.values() and not mentioned("mode", header)]
        matched["hours"] = next(filter(_is_duration, spare), "")
    return {name: header for name, header in matched.items() if header}


def _is_duration(header: str) -> bool:
    return says("duration", header) or (len(words(header)) > 1 and mentioned("time_in", header) == "minutes")


def rivals(name: str, header: str, unused: Iterable[str]) -> list[str]:
    """The unused headers that might as well have been the column, where `header` is not its very name."""
    if _likeness(name, header, True) >= 4:
        return []
    if name in _SIDES:
        return [other for other, part in end_headers(name, list(unused)).items() if part in ("", "city", "place")]
    return [other for other in unused if _likeness(name, other, True)]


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
    if table == "nodes" and (have & {"name", "city", "zip"} or {"lat", "lon"} <= have or {"x", "y"} <= have):
        have.add("id")
    return [column.name for column in TABLES[table].columns if column.required and column.name not in have]


def table_fit(table: str, matched: Mapping[str, str]) -> float:
    """Above zero if these columns could be the table, and the higher the better their headers fit."""
    placed = {"lat", "lon"} <= set(matched) or {"x", "y"} <= set(matched)
    if missing_columns(table, matched) or len(matched) < 2 or (table == "nodes" and not placed):
        return 0
    telling = {name: header for name, header in matched.items() if name.partition("_")[2] not in ADDRESS_PARTS}
    return sum(1 + _likeness(name, header, True) / 10 for name, header in telling.items())
