"""Judge which table a grid holds, from its name, its headers and its values together."""

from collections.abc import Mapping
from dataclasses import replace

from hubcore.errors import InputError, Problem, did_you_mean
from hubcore.network.schema import TABLES
from hubcore.reading.choices import IGNORE, FileChoices
from hubcore.reading.files.grid import Grid
from hubcore.reading.notation.columns import columns_of, match_columns, missing_columns, table_fit
from hubcore.reading.notation.periods import months_in
from hubcore.reading.notation.vocabulary import may_be_volume, mentioned, mode_of, says, tables_named, words
from hubcore.reading.sheets.freight import as_faf, judge_freight
from hubcore.reading.sheets.headers import read_headers
from hubcore.reading.sheets.layout import header_position, is_matrix, narrowed
from hubcore.reading.sheets.sheet import Sheet, find_header
from hubcore.reading.sheets.splitting import with_split_cells

_MOST_RELAY_LOADS = 1000


def judge(grid: Grid, chosen: FileChoices) -> Sheet:
    if not len(grid.rows):
        raise InputError(Problem("The file is empty.", "Fill it in, or leave it out.", grid.file))
    named = tables_named(grid.title)
    table = chosen.table if chosen.table in TABLES else next((name for name in named if named[name] == 2), None)
    header = header_position(grid, None if table == "lines" else table, chosen)
    headers, depth = read_headers(grid, header)
    # Lines are as often those of orders, or lanes.
    if table == "lines" and not chosen.table and not find_header("wkt", headers):
        table, named = None, {}
    certain = table is not None
    bare = Sheet(grid, None, False, False, header, narrowed(grid, header + depth, headers), {}, depth)
    if chosen.table == IGNORE:
        return bare
    if table is None and (faf := as_faf(replace(bare, table="flows"), chosen)):
        return faf
    listed = with_split_cells(bare) if table in (None, "flows", "links", "loads", "nodes") else bare
    if table is None:
        fits = {name: fit + named.get(name, 0) for name in TABLES if (fit := table_fit(name, _columns(listed, name)))}
        table = max(fits, key=fits.__getitem__, default=None)
    if chosen.layout == "matrix" or (
        not chosen.layout and is_matrix(grid, header, list(listed.headers), table, named, chosen)
    ):
        if not certain:
            distances = "links" in named or mentioned("mode", grid.title) or mentioned("distance_unit", grid.title)
            table = "links" if distances and "flows" not in named else "flows"
        if table in ("flows", "links"):
            return Sheet(grid, table, certain, True, header, headers, {})
    if table in (None, "links", "loads") and not chosen.table and (flows := _as_flows(listed, table, named, chosen)):
        return flows
    table = table or next((name for name in named if match_columns(name, list(listed.headers))), None)
    if table is None:
        return listed
    fixed = {name: _chosen_header(listed, table, name, given) for name, given in chosen.columns.items()}
    sheet = replace(listed, table=table, certain=certain, columns=_columns(listed, table, fixed, certain))
    # A transport system calls its shipments orders too. They have numbers, and are not empty or loaded.
    if table == "orders" and "kind" in sheet.missing and not chosen.table:
        flows = _as_flows(listed, None, {}, chosen)
        sheet = flows if flows and "shipment" in flows.columns else sheet
    return judge_freight(sheet, chosen) if table == "flows" and set(sheet.missing) <= {"volume"} else sheet


def as_loads(sheet: Sheet) -> Sheet:
    """A list of shipments as the relay model's truckloads."""
    return replace(sheet, table="loads", columns=_columns(sheet, "loads"), rows="lanes", gives_loads=False)


def _columns(sheet: Sheet, table: str, fixed: Mapping[str, str] = {}, certain: bool = False) -> dict[str, str]:
    """A column of modes or kinds is told by its values: Lane Type is none, whatever its header suggests."""
    columns = match_columns(table, list(sheet.headers), fixed)
    if table == "links" and "mode" not in fixed and "mode" not in words(columns.get("mode", "")):
        columns.pop("mode", None)
        spare = (header for header in sheet.headers if header not in columns.values())
        if modes := [header for header in spare if _mostly_modes(sheet.sample(header))]:
            columns["mode"] = modes[0]
    guessed = table == "links" and "hours" in columns and "hours" not in fixed and columns["hours"] != "hours"
    if guessed and not any(text[0].isdigit() or text[0] in "P." for text in sheet.sample(columns["hours"])):
        del columns["hours"]
    if table == "orders" and "kind" in columns and not certain and "orders" not in tables_named(sheet.grid.title):
        kinds = {word for text in sheet.sample(columns["kind"]) for word in words(text)}
        if kinds and not kinds & {"empty", "empties", "loaded", "full", "laden", "load"}:
            del columns["kind"]
    return columns


def _mostly_modes(cells: list[str]) -> bool:
    return 2 * sum(mode_of(cell) is not None for cell in cells) > len(cells)


def _as_flows(sheet: Sheet, rival: str | None, named: Mapping[str, int], chosen: FileChoices) -> Sheet | None:
    """Lanes whose headers name no volume are flows all the same if they are shipments, rates, or have figures."""
    own = {name: header for name, header in chosen.columns.items() if name in columns_of("flows")}
    fixed = {name: _chosen_header(sheet, "flows", name, given) for name, given in own.items()}
    matched = match_columns("flows", list(sheet.headers), fixed)
    if set(missing_columns("flows", matched)) - {"volume"} or len(own) < len(chosen.columns):
        return None
    flows = judge_freight(replace(sheet, table="flows", columns=matched), chosen)
    listed = bool(flows.columns.keys() & {"date", "shipment"})
    if (
        rival == "links"
        and ("links" in named or mentioned("mode", sheet.grid.title))
        and "shipment" not in flows.columns
    ):
        return None
    if flows.rows == "shipments" and (listed or not (rival == "links" or "loads" in named)):
        if named.get("loads") == 2 and "date" not in flows.columns:
            return None
        for_relay = rival == "loads" and "volume" not in flows.columns and not says("shipments", sheet.grid.title)
        return replace(flows, gives_loads=for_relay and sheet.row_count <= _MOST_RELAY_LOADS)
    if rival in named or (
        rival == "links" and flows.rows in ("shipments", "rates") and not says("paid", sheet.grid.title)
    ):
        return None
    return flows if flows.rows != "lanes" or _has_volume(flows, rival, chosen) else None


def _has_volume(sheet: Sheet, rival: str | None, chosen: FileChoices) -> bool:
    """Whether lanes that also fit the `rival` table have a column of figures that may be their volume."""
    if "volume" in chosen.columns or find_header(chosen.volume_column or "", sheet.headers):
        return True
    taken = match_columns(rival, list(sheet.headers)).values() if rival else ()
    if volume := sheet.columns.get("volume"):
        # The edges of a graph have a weight too.
        return volume not in taken and volume.casefold() != "weight"
    figures = map(str, sheet.figures(sheet.unused))
    spare = [header for header in figures if header not in taken and may_be_volume(header)]
    lanes = rival != "links" or "flows" in tables_named(sheet.grid.title)
    return any(lanes or months_in(header) for header in spare)


def _chosen_header(sheet: Sheet, table: str, name: str, given: str) -> str:
    if name not in columns_of(table):
        raise InputError(Problem(f"{table} has no column '{name}'.", did_you_mean(name, columns_of(table)), sheet.file))
    if given and not find_header(given, sheet.headers):
        message = f"There is no column '{given}' to take as {name}."
        raise InputError(Problem(message, did_you_mean(given, sheet.headers), sheet.file))
    return find_header(given, sheet.headers) or ""
