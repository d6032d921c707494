"""Find the volume of a list of lanes where no header names it, or several do."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from hubcore.errors import InputError, Problem, did_you_mean
from hubcore.network.checks.columns import typed_column
from hubcore.network.checks.findings import Findings, quoted
from hubcore.reading.choices import SUM, FileChoices, Question
from hubcore.reading.log import Log
from hubcore.reading.notation.columns import columns_of, equals
from hubcore.reading.notation.numbers import read_numbers
from hubcore.reading.notation.periods import months_in
from hubcore.reading.notation.vocabulary import may_be_volume, says
from hubcore.reading.sheets.sheet import Sheet, find_header

_VOLUME = columns_of("flows")["volume"]


def settle_volume(sheet: Sheet, chosen: FileChoices, log: Log) -> Sheet:
    """The sheet with its volume's column, the columns that add up to it, and the months that it covers."""
    if sheet.table != "flows" or sheet.matrix or sheet.rows != "lanes" or set(sheet.missing) - {"volume"}:
        return sheet
    matched = sheet.columns.get("volume")
    figures = sheet.figures([header for header in (matched, *sheet.unused) if header])
    offered = [header for header in figures if may_be_volume(header)]
    if matched:
        alike = equals("volume", matched, offered)
        # Beside "Loads Jan" and "Loads Feb", a bare "Total" is one more way to give the volume.
        totals = [header for header in offered if says("total", header) and alike]
        offered = [header for header in sheet.headers if header in (matched, *alike, *totals)]
    header = matched if "volume" in chosen.columns else _choose(sheet, offered, figures, chosen.volume_column, log)
    if header is None:
        return sheet
    parts = tuple(offered) if header == SUM and SUM not in sheet.headers else ()
    covered = parts or _periods_of(header, figures)
    spans = [months_in(each) for each in covered]
    months = sum(span for span in spans if span) if spans and all(spans) else None
    columns = {**sheet.columns, "volume": parts[0] if parts else header}
    return replace(sheet, columns=columns, parts=parts, months=months)


def _choose(sheet: Sheet, offered: list[str], figures: pd.DataFrame, wanted: str | None, log: Log) -> str | None:
    answer = find_header(wanted, sheet.headers) if wanted else None
    if len(offered) < 2:
        if offered and not answer and "volume" not in sheet.columns:
            message = f"'{offered[0]}' was taken as the volume, as no other column could hold it."
            log.assume(message, "If it is not, choose the file's table or columns.", sheet.file, sheet.header_row)
        return answer or next(iter(offered), None)
    totals = [header for header in offered if says("total", header)]
    options = {header: f"'{header}'" for header in offered} | ({} if totals else {SUM: "all of them together"})
    if wanted and not (answer := answer or (SUM if wanted == SUM and not totals else None)):
        remedy = did_you_mean(wanted, options) or f"Choose among {quoted(list(options), 8)}."
        log.faults.append(Problem(f"There is no column '{wanted}' to take as the volume.", remedy, sheet.file))
    spans = {months_in(header) for header in offered if header not in totals}
    assumed = None
    if len(totals) == 1 and 12 not in spans and _adds_up(totals[0], offered, figures):
        assumed = totals[0]
    elif not totals and len(spans) == 1 and not spans & {None, 12} and _one_series(offered):
        assumed = SUM
    text = f"The columns {quoted(offered, 4)} could each hold the volume. Which is meant?"
    question = Question("volume_column", text, options, answer, assumed, sheet.file, sheet.header_row)
    return log.ask(question) or offered[0]


def _one_series(headers: list[str]) -> bool:
    """Whether they differ only in their period, unlike "Jan plan" and "Jan actual"."""
    stems = {tuple(word for word in re.findall(r"[^\W\d_]{3,}", header) if not months_in(word)) for header in headers}
    return len(stems) == 1 and not any("(column " in header for header in headers)


def _adds_up(total: str, headers: list[str], figures: pd.DataFrame) -> bool:
    """Each part may have been rounded."""
    parts = [header for header in headers if header != total]
    if not parts or not {total, *parts} <= set(figures):
        return False
    return bool(np.isclose(figures[total].fillna(0), figures[parts].sum(axis=1), rtol=0.02).mean() > 0.9)


def _periods_of(header: str, figures: pd.DataFrame) -> tuple[str, ...]:
    """The columns of periods that a total adds up, else the column itself."""
    periods = [str(other) for other in figures if other != header and months_in(str(other))]
    return tuple(periods) if _adds_up(header, periods, figures) else (header,)


def add_parts(rows: pd.DataFrame, sheet: Sheet, chosen: FileChoices, log: Log) -> pd.DataFrame:
    """Read the columns that add up to the volume, which `rows` still holds as text. A blank adds nothing."""
    rows = rows.rename(columns={"volume": sheet.parts[0]})
    columns = {header: replace(_VOLUME, name=header, required=False) for header in sheet.parts}
    rows = read_numbers(rows, columns, sheet.file, sheet.grid.separator, chosen.decimal, log)
    findings = Findings(sheet.file, rows)
    volume = np.nansum([typed_column(rows[header], column, findings) for header, column in columns.items()], axis=0)
    if findings.faults:
        raise InputError(findings.faults)
    return rows.drop(columns=list(sheet.parts)).assign(volume=volume)
