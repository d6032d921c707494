"""Judge lists of sites and lanes against each other: which column is the key, and which says where a place is."""

from collections.abc import Sequence
from dataclasses import replace

from hubcore.network.checks.columns import tidy
from hubcore.network.checks.suggestions import as_whole_number
from hubcore.reading.choices import Choices, FileChoices
from hubcore.reading.gazetteer.codes import by_code
from hubcore.reading.gazetteer.regions import regions_named
from hubcore.reading.gazetteer.towns import share_of_places
from hubcore.reading.log import Log
from hubcore.reading.notation.columns import ADDRESS_PARTS, ENDS, end_headers, match_columns, match_end
from hubcore.reading.notation.vocabulary import mentioned
from hubcore.reading.sheets.sheet import Sheet

_MOST_LABELS, _COLUMNS_TRIED, _SAMPLE = 20_000, 40, 60


def settle_places(sheets: Sequence[Sheet], choices: Choices, log: Log) -> list[Sheet]:
    ends = [(sheet, end) for sheet in sheets if not sheet.matrix for end in ENDS.get(sheet.table or "", ())]
    settled = list(sheets)
    if any(sheet.table is None or (sheet.table == "nodes" and not sheet.follows_format) for sheet in sheets):
        used = [{header: _labels(sheet, header) for header in _naming(sheet, end)} for sheet, end in ends]
        used += [{"": {_label(text) for text in sheet.headers}} for sheet in sheets if sheet.matrix]
        settled = [_with_key(sheet, used, choices.for_file(sheet.file), log) for sheet in sheets]
    settled = [_with_location(sheet, choices.for_file(sheet.file)) for sheet in settled]
    nodes = node_labels(settled)
    return [_with_ends(sheet, nodes, choices.for_file(sheet.file)) for sheet in settled]


def node_labels(sheets: Sequence[Sheet]) -> set[str]:
    """The ids and names of the listed nodes, in small letters."""
    columns = [(sheet, name) for sheet in sheets for name in ("id", "name") if sheet.table == "nodes"]
    return {label for sheet, name in columns if name in sheet.columns for label in _labels(sheet, sheet.columns[name])}


def _label(text: str) -> str:
    return as_whole_number(text) or tidy(text).casefold()


def _labels(sheet: Sheet, header: str) -> set[str]:
    return set(map(_label, sheet.values(header, _MOST_LABELS))) - {""}


def _naming(sheet: Sheet, end: str) -> list[str]:
    """The columns that may name an end's node, the one taken so far first."""
    own = [sheet.columns[end]] if end in sheet.columns else []
    others = {} if sheet.follows_format or sheet.rows == "faf" else end_headers(end, list(sheet.headers))
    return list(
        dict.fromkeys([*own, *(header for header, part in others.items() if part in ("", "city", "place", "zip"))])
    )


def _with_key(sheet: Sheet, used: list[dict[str, set[str]]], chosen: FileChoices, log: Log) -> Sheet:
    """The column whose values the lanes use is the id. With it, a file that says where they are is a list of sites."""
    if sheet.table not in (None, "nodes") or "id" in chosen.columns or (chosen.table and not sheet.table) or not used:
        return sheet
    columns = sheet.columns if sheet.table else match_columns("nodes", list(sheet.headers))
    figures = {header for name, header in columns.items() if name not in ("id", "name", *ADDRESS_PARTS)}
    labels = {
        header: _labels(sheet, header) for header in list(sheet.headers)[:_COLUMNS_TRIED] if header not in figures
    }

    def hits(values: set[str]) -> int:
        return len(
            set().union(*(max((each & values for each in end.values()), key=len, default=set()) for end in used))
        )

    keys = [header for header, values in labels.items() if len(values) >= 0.8 * min(sheet.row_count, _MOST_LABELS) - 1]
    key = max(
        keys, key=lambda header: (hits(labels[header]), header in (columns.get("id"), columns.get("name"))), default=""
    )
    now = hits({label for name in ("id", "name") for label in labels.get(columns.get(name, ""), ())})
    fewest = min((len(each) for end in used for each in end.values()), default=0)
    if not key or hits(labels[key]) < max(2, min(len(labels[key]), fewest) / 2):
        return sheet
    keyed = replace(sheet, table="nodes", columns=columns)
    if hits(labels[key]) > now:
        keyed = keyed.with_columns(id=key)
    if sheet.table is None:
        located = _with_location(keyed, chosen)
        says_where = {located.columns.get(name) for name in ("city", "zip")} - {key, None}
        # Lanes that give their own towns need no such list, which may well be one of customers.
        if not says_where or any(len(end) > 1 for end in used):
            return sheet
        log.assume(f"It was read as a list of sites, since the lanes name those under '{key}'.", file=sheet.file)
        # A site that is named for one city and stands in another keeps its own name.
        same = located.columns.get("name") == located.columns.get("city")
        columns = {name: header for name, header in located.columns.items() if not (same and name == "name")}
        return replace(located, columns=columns, partial=True)
    if hits(labels[key]) > now:
        log.assume(f"'{key}' was taken as the id, since the other tables use its values.", file=sheet.file)
    return keyed


def _are_places(sheet: Sheet, header: str) -> bool:
    sample = list(dict.fromkeys(sheet.sample(header)))[:_SAMPLE]
    codes = mentioned("part", header) == "place" and len(by_code("locode", sample)) > 0.8 * len(sample)
    return codes or share_of_places(sample) > 0.6


def _with_location(sheet: Sheet, chosen: FileChoices) -> Sheet:
    """Sites that have names of their own stand where another column says."""
    columns = sheet.columns
    if sheet.table != "nodes" or {"city", "x"} & {*columns, *chosen.columns}:
        return sheet
    name = columns.get("name", "")
    if "lat" in columns and len(sheet.sample(columns["lat"])) >= len(sheet.sample(name or columns["lat"])):
        towns = [header for header in sheet.unused if mentioned("part", header) == "city"]
        return sheet.with_columns(city=next(iter(towns), None))
    parts = {header: mentioned("part", header) for header in sheet.unused[:_COLUMNS_TRIED]}
    ranked = sorted(parts, key=lambda header: (parts[header] != "city", parts[header] != "place"))
    ranked = [header for header in ranked if parts[header] in ("city", "place", None)]
    # Under a header that says nothing, only towns with their regions count: owners have towns' names too.
    qualified = (header for header in ranked if parts[header] or all("," in text for text in sheet.sample(header)))
    city = next((header for header in qualified if parts[header] == "city" or _are_places(sheet, header)), None)
    state = columns.get("state") or _region_column(sheet, city or name, list(parts))
    located = sheet.with_columns(city=city, state=state)
    is_town = not city and "id" in columns and mentioned("part", name) in ("city", "place")
    return replace(located, columns={**located.columns, "city": name}) if is_town else located


def _region_column(sheet: Sheet, town: str, headers: Sequence[str]) -> str | None:
    """The first column of regions that these towns lie in, whatever its header."""
    for header in (header for header in headers if town and header != town):
        pairs = list(dict.fromkeys(zip(*(sheet.first_cells(each, 500) for each in (town, header)), strict=True)))[
            :_SAMPLE
        ]
        regions = sum(bool(regions_named(region)) for _, region in pairs) > 0.8 * len(pairs)
        if regions and share_of_places([", ".join(pair) for pair in pairs]) > 0.5:
            return header
    return None


def _with_ends(sheet: Sheet, nodes: set[str], chosen: FileChoices) -> Sheet:
    if sheet.matrix or sheet.follows_format or sheet.rows == "faf":
        return sheet
    for end in (end for end in ENDS.get(sheet.table or "", ()) if end in sheet.columns):
        if end not in chosen.columns and (best := _end_column(sheet, end, nodes)) != sheet.columns[end]:
            others = {name: header for name, header in sheet.columns.items() if name in chosen.columns}
            found = match_end(end, list(sheet.headers), best)
            sheet = sheet.with_columns(**{name: found[name] for name in found if name == end or name in sheet.columns})
            sheet = sheet.with_columns(**others)
        if not {f"{end}_state"} & {*sheet.columns, *chosen.columns}:
            headers = list(sheet.headers)
            beside = headers[headers.index(sheet.columns[end]) + 1 :][:1]
            spare = [header for header in (*end_headers(end, headers), *beside) if header in sheet.unused]
            sheet = sheet.with_columns(**{f"{end}_state": _region_column(sheet, sheet.columns[end], spare)})
    return sheet


def _end_column(sheet: Sheet, end: str, nodes: set[str]) -> str:
    """The column that names listed nodes, else the one that best says where the end is: Shipper names a business."""
    own, *others = naming = _naming(sheet, end)
    parts = end_headers(end, list(sheet.headers))
    if nodes and others:
        listed = {header: len((labels := _labels(sheet, header)) & nodes) / max(len(labels), 1) for header in naming}
        if listed[best := max(listed, key=listed.__getitem__)] >= 0.5:
            return best
    if f"{end}_lat" in sheet.columns or len(parts) < 2:
        return own
    is_party = bool(mentioned("party", own)) and not parts.get(own)
    if towns := [header for header in naming if parts.get(header) == "city" and sheet.sample(header)]:
        return towns[0]
    named = [header for header in naming if parts.get(header) != "zip"]
    places = (
        header for header in sorted(named, key=lambda header: is_party and header == own) if _are_places(sheet, header)
    )
    areas = [header for part in ("zip", *("state", "country") * is_party) for header in parts if parts[header] == part]
    if is_party and nodes and _labels(sheet, own) & nodes:
        return own
    return next(places, None) or next(iter(areas), own)
