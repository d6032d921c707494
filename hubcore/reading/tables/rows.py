"""Take a table's rows out of a sheet, as text under the schema's column names."""

import re
from collections.abc import Container
from dataclasses import replace

import numpy as np
import pandas as pd

from hubcore.arrays import Ints
from hubcore.errors import InputError, Problem, did_you_mean
from hubcore.network import limits
from hubcore.network.checks.columns import as_text, tidy
from hubcore.network.checks.findings import CELL, FILE, ROW, Findings, counted, quoted
from hubcore.network.schema import TABLES
from hubcore.reading.choices import FileChoices
from hubcore.reading.files.grid import ERRORS, WIDEST_LIST, Grid
from hubcore.reading.gazetteer.store import CITY
from hubcore.reading.gazetteer.towns import share_of_places
from hubcore.reading.log import Log
from hubcore.reading.notation.columns import ENDS, columns_of
from hubcore.reading.notation.numbers import figures_in
from hubcore.reading.notation.vocabulary import EVERY_PLACE, POSSIBLE_TOTAL, TOTAL, mentioned
from hubcore.reading.sheets.sheet import Sheet, find_header
from hubcore.reading.tables.pivots import subtotals, ungrouped

_TOTAL = re.compile(f"(?i){TOTAL}")
_FOOTNOTE = re.compile(r"(?i)[#*(`]|(sources?|notes?|generated|exported|printed|end of|page)\b|\d+ (rows|records)\b")


def rows_of(sheet: Sheet, nodes: Container[str], chosen: FileChoices, log: Log) -> pd.DataFrame:
    """`nodes` are the listed ids and names in small letters, which are never taken for totals."""
    rows = _matrix_rows(sheet, nodes, log) if sheet.matrix else _list_rows(sheet, nodes, chosen, log)
    # A template's unused sheets are no cause for a notice.
    if not len(rows) and sheet.table != "nodes" and (sheet.table == "flows" or sheet.grid.separator):
        log.note("It has a header but no rows.", file=sheet.file)
    for end in (end for end in ENDS.get(sheet.table or "", ("id",)) if end in sheet.columns):
        if kind := _kind_of_place(sheet, sheet.columns[end]):
            rows[f"@{end}_kind"] = kind
    return rows


def _kind_of_place(sheet: Sheet, header: str) -> str | None:
    """The kind of code or area that a header says its places are."""
    if sheet.rows == "faf":
        return "fips" if header.casefold().endswith(("origst", "destst")) else "faf"
    part = mentioned("part", header)
    return mentioned("code", header) or (part if part in ("state", "country") else None)


def _list_rows(sheet: Sheet, nodes: Container[str], chosen: FileChoices, log: Log) -> pd.DataFrame:
    """Columns that only help to read the others are there twice: under "@" and their meaning, and as extra columns."""
    table = sheet.table or ""
    _check_headers(sheet)
    grid, body = ungrouped(sheet, *_body(sheet, nodes, log), chosen, log)
    body = _filtered(replace(sheet, grid=grid), body, chosen, log)
    own = {column.name for column in TABLES[table].columns}
    sources = {name if name in own else f"@{name}": header for name, header in sheet.columns.items()}
    used = {header for name, header in sources.items() if name in own}
    # A lane keeps no extra column of the shipments that add up to it.
    for header in (header for header in sheet.headers if header not in used and sheet.rows == "lanes"):
        taken = header in own or header.startswith("@")
        sources[f"{header} (extra)" if taken else header] = header
    cells = {name: grid.take(grid.where[body, sheet.headers[header]]) for name, header in sources.items()}
    rows = pd.DataFrame(cells | {FILE: sheet.file, ROW: grid.rows[body]})
    _check_widths(sheet, body, rows, log)
    return rows


def _matrix_rows(sheet: Sheet, nodes: Container[str], log: Log) -> pd.DataFrame:
    """A row for each cell that is not blank. Totals along the edges are left out."""
    grid = sheet.grid
    side = int(grid.filled[sheet.header + 1 :].any(axis=0).argmax())
    across, down = grid.take(grid.where[sheet.header]), grid.take(grid.where[:, side])
    filled = grid.filled.copy()
    filled[: sheet.header + 1], filled[:, : side + 1] = False, False
    for remarks in _remark_columns(sheet, across, down, filled):
        log.set_aside(f"The column '{across[remarks]}' holds text, and was left out of the matrix.", file=sheet.file)
        filled[:, remarks] = False
    total_rows = _edge_totals(grid, grid.where, filled, down, nodes)
    total_columns = _edge_totals(grid, grid.where.T, filled.T, across, nodes)
    filled[total_rows], filled[:, total_columns] = False, False
    if total_rows or total_columns:
        log.set_aside("The totals along the edge were left out.", file=sheet.file)
    if filled.sum() > limits.ROWS:
        message = f"The matrix has {filled.sum():,} filled cells, and the limit is {limits.ROWS:,}."
        raise InputError(Problem(message, "Leave out the zeros, or use fewer nodes.", sheet.file))
    row, column = np.nonzero(filled)
    ends = {"origin": down.array.take(row), "destination": across.array.take(column)}
    value = {"volume" if sheet.table == "flows" else "distance": grid.take(grid.where[filled])}
    return pd.DataFrame(ends | value | {FILE: sheet.file, ROW: grid.rows[row], CELL: ends["destination"]}, copy=False)


def _edge_totals(grid: Grid, where: Ints, filled: np.ndarray, labels: pd.Series, nodes: Container[str]) -> list[int]:
    """The first or last line, if its label says total, or if it is no town and adds up the other lines."""
    lines, found = np.flatnonzero(filled.any(axis=1)), []
    for line in {*lines[:1].tolist(), *lines[-1:].tolist()}:
        if (label := labels[line]).casefold() in nodes:
            continue
        if re.fullmatch(f"(?i){TOTAL}|{EVERY_PLACE}", label):
            found.append(line)
        elif (possible := re.fullmatch(f"(?i){POSSIBLE_TOTAL}", label)) or len(lines) > 3:
            cells = where[np.ix_(lines, np.flatnonzero(filled[line])[:20])]
            if (figures := figures_in(grid.take(cells.ravel()))) is None:
                continue
            figures = np.nan_to_num(figures.reshape(cells.shape))
            own, rest = figures[lines == line][0], figures[lines != line]
            several = (rest > 0).sum(axis=0).max(initial=0) > 1
            if np.allclose(own, rest.sum(axis=0), 0.01) and (
                possible or (several and not share_of_places([label], CITY))
            ):
                found.append(line)
    return found


def _remark_columns(sheet: Sheet, across: pd.Series, down: pd.Series, filled: np.ndarray) -> list[int]:
    """Names or remarks beside the labels, or after the last destination."""
    used = np.flatnonzero(filled.any(axis=0))
    outer = [column for column in {*used[:1], *used[-1:]} if not (down == across[column]).any()]
    cells = {column: sheet.grid.take(sheet.grid.where[filled[:, column], column]) for column in outer}
    return [column for column in outer if cells[column].str.contains("[A-Za-z]{3}").mean() > 0.8]


def without_total(rows: pd.DataFrame, file: str, log: Log) -> pd.DataFrame:
    """A last row of nodes that is called Total, and does add up the others."""
    if len(rows) < 3 or not any(_TOTAL.fullmatch(cell) for cell in rows.iloc[-1] if isinstance(cell, str)):
        return rows
    figures = rows.select_dtypes(float)
    if not (np.isclose(figures.iloc[-1], figures.iloc[:-1].sum()) & (figures.iloc[-1] != 0)).any():
        return rows
    log.note("The last row adds up the others, and was left out.", file=file, row=int(rows[ROW].iat[-1]))
    return rows.iloc[:-1]


def _check_headers(sheet: Sheet) -> None:
    faults = [
        Problem(
            f"No column holds the {name}.",
            f"Name one '{name}', or choose it on the Data page. The headers are {quoted(list(sheet.headers), 8)}.",
            sheet.file,
            sheet.header_row,
        )
        for name in sheet.missing
    ]
    for header in sheet.columns.values():
        if any(other.startswith(f"{header} (column ") for other in sheet.unused):
            faults.append(Problem("Two columns have this header.", "Rename one.", sheet.file, sheet.header_row, header))
    if faults:
        raise InputError(faults)


def _body(sheet: Sheet, nodes: Container[str], log: Log) -> tuple[Ints, Ints]:
    """The rows below the header, less repeated headers, totals and footnotes. Then the totals of groups of lanes."""
    grid, table = sheet.grid, sheet.table or ""
    body = np.arange(sheet.start + bool(sheet.units), len(grid.rows))
    counts = grid.filled[body].sum(axis=1)
    firsts = grid.take(grid.where[body, grid.filled[body].argmax(axis=1)])
    header = grid.row(sheet.header)
    totals = subtotals(sheet, body, nodes)
    skipped = totals.copy()
    # A row of nothing but failed formulas is a row of sums, or formulas filled down past the list.
    for position in np.flatnonzero(firsts.isin(ERRORS)):
        skipped[position] = set(grid.row(body[position])) <= {"", *ERRORS}
    for position in np.flatnonzero(firsts == next(text for text in header if text)):
        skipped[position] = grid.row(body[position]) == header
    if len(sheet.headers) > 1:
        # In a list of nodes by name alone, a row with one cell may well be a node.
        lone = (counts == 1) & (table != "scenarios") & (table != "nodes" or len(sheet.columns) > 2)
        needed = grid.filled[body][
            :, [sheet.headers[text] for name, text in sheet.columns.items() if _is_needed(table, name)]
        ]
        incomplete = (~needed & (needed.sum(axis=0) > len(body) / 2)).any(axis=1)
        skipped |= incomplete & firsts.str.fullmatch(_TOTAL.pattern).to_numpy()
        skipped |= lone & firsts.str.match(_FOOTNOTE.pattern).to_numpy()
        last = np.flatnonzero(~lone & ~skipped)[-1:]
        if len(last) and last[0] + 1 < len(body) and np.diff(grid.rows[body])[last[0]] > 1:
            skipped[last[0] + 1 :] = True
    if skipped.any():
        message = f"Left out as totals, notes or headers: {quoted(firsts[skipped].tolist())}."
        log.set_aside(message, file=sheet.file, row=int(grid.rows[body[skipped][0]]))
    return body[~skipped], body[totals]


def _is_needed(table: str, name: str) -> bool:
    return columns_of(table)[name].required or name in ("lat", "lon", "x", "y")


def _filtered(sheet: Sheet, body: Ints, chosen: FileChoices, log: Log) -> Ints:
    for wanted, values in chosen.keep.items():
        if header := find_header(wanted, sheet.headers):
            cells = pd.Series(as_text(sheet.grid.take(sheet.grid.where[body, sheet.headers[header]])))
            kept = cells.str.lower().isin([tidy(value).lower() for value in values]).to_numpy()
            if len(body) and not kept.any():
                present = cells.unique().tolist()[:500]
                remedy = did_you_mean("".join(values[:1]), present) or f"It holds {quoted(present)}."
                raise InputError(Problem(f"No row has {quoted(values)}.", remedy, sheet.file, column=header))
            message = f"Kept {kept.sum():,} of {counted(len(body), 'row')}: those whose {header} is {quoted(values)}."
            log.set_aside(message + _share_left_out(sheet, body, kept), file=sheet.file)
            body = body[kept]
    return body


def _share_left_out(sheet: Sheet, body: Ints, kept: np.ndarray) -> str:
    volumes: np.ndarray | None = np.ones(len(body)) if sheet.rows == "shipments" else None
    if "volume" in sheet.columns and not sheet.parts:
        volumes = figures_in(sheet.grid.take(sheet.grid.where[body, sheet.headers[sheet.columns["volume"]]]))
    if volumes is None or not np.nansum(volumes) > 0:
        return ""
    return f" The others have {np.nansum(volumes[~kept]) / np.nansum(volumes):.1%} of the volume."


def _check_widths(sheet: Sheet, body: Ints, rows: pd.DataFrame, log: Log) -> None:
    """In a text file, a cell past the last header is a sign that the others are shifted."""
    grid = sheet.grid
    width = grid.lengths[sheet.header : sheet.start].max()
    if grid.separator:
        overlong = np.asarray(grid.filled[body, width : grid.lengths.max()].any(axis=1))
        findings = Findings(sheet.file, rows)
        remedy = f"Put quotation marks around a value that holds {grid.separator!r}."
        findings.fault(overlong, None, "The row has more cells than the header.", remedy)
        log.faults += findings.faults
    last = max((column for column, text in enumerate(grid.row(sheet.header)) if text), default=0)
    last = max(last, *sheet.headers.values())
    if len(sheet.headers) == WIDEST_LIST:
        log.set_aside(f"Only {WIDEST_LIST} of its columns were kept.", "Delete those that are not needed.", sheet.file)
    elif grid.filled[body, last + 1 : width if grid.separator else None].any():
        log.note("Cells in a column with no header were left out.", file=sheet.file)
