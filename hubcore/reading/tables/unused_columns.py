"""Say which of a file's columns look meaningful, but are not used."""

from hubcore.network.checks.findings import quoted
from hubcore.reading.choices import FileChoices
from hubcore.reading.log import Log
from hubcore.reading.notation.columns import BY_VALUE, columns_of, match_columns, rivals
from hubcore.reading.notation.periods import months_in
from hubcore.reading.notation.vocabulary import is_label, mode_of, says, tables_named
from hubcore.reading.sheets.sheet import Sheet, find_header


def note_leftovers(sheet: Sheet, chosen: FileChoices, log: Log) -> None:
    """Each column is spoken of once. One that filters the rows, or that a question offers, counts as used."""
    if sheet.rows == "faf":
        return
    table = sheet.table or ""
    used = {find_header(wanted, sheet.headers) for wanted in chosen.keep}
    used |= {option for question in log.questions if question.file == sheet.file for option in question.options}
    used |= {header for each in ([] if chosen.mode else sheet.by_mode()) for header in each.columns.values()}
    unused = [header for header in sheet.unused if header not in used and not (sheet.months and months_in(header))]
    for name, header in sheet.columns.items():
        if columns_of(table)[name].required and not sheet.by_mode() and (others := rivals(name, header, unused)):
            log.assume(f"'{header}' was taken as the {name}, rather than {quoted(others)}.", file=sheet.file)
            unused = [other for other in unused if other not in others]
    blank = [name for name, column in columns_of(table).items() if column not in BY_VALUE]
    blank = [name for name in blank if name not in sheet.columns and len(name) > 5]
    for header in unused[:50]:
        if near := [name for name in blank if _one_slip_apart(name, header)]:
            log.note(f"The column '{header}' is not used.", f"Did you mean '{near[0]}'?", sheet.file)
            unused.remove(header)
    _note_meaningful(sheet, table, unused, log)
    unnamed = table == "loads" and not sheet.certain and "loads" not in tables_named(sheet.grid.title)
    if unnamed and "origin" in match_columns("flows", list(sheet.headers)):
        message = "No column holds a volume, so each row was read as one truckload for relay routing."
        log.note(message, "If the rows are lanes, add a column named volume.", sheet.file)


def _note_meaningful(sheet: Sheet, table: str, unused: list[str], log: Log) -> None:
    figures = [str(header) for header in sheet.figures(unused) if not is_label(str(header))]
    of_links = match_columns("links", unused) if table in ("flows", "loads") else {}
    if (distance := of_links.get("distance")) in figures:
        remedy = "For its distances to count, give them in a links table, with origin, destination, mode and distance."
        log.note(f"The column '{distance}' is not used.", remedy, sheet.file)
        figures = [header for header in figures if header != distance]
    if (mode := of_links.get("mode")) and len({mode_of(text) for text in sheet.values(mode, 20)}) > 1:
        log.note(f"The column '{mode}' is not used, so every row counts.", "To keep some, filter the rows.", sheet.file)
    if sheet.follows_format:
        figures = [header for header in figures if table == "flows" and says("paid", header)]
    if figures:
        message = f"The figures under {quoted(figures, 8)} are not used."
        log.note(message, f"If they belong in the {table}, choose their column.", sheet.file)


def _one_slip_apart(name: str, header: str) -> bool:
    from rapidfuzz.distance import OSA

    return OSA.distance(name, header.casefold().replace(" ", "_")) == 1
