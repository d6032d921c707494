"""Judge a list of lanes as a whole: what one row is, and which columns give its time, weight and price."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from hubcore.reading.choices import TONS_IN, FileChoices
from hubcore.reading.notation.dates import read_dates, without_times
from hubcore.reading.notation.periods import months_in, period_in, unit_of_dates
from hubcore.reading.notation.vocabulary import currency_in, is_label, may_be_volume, mentioned, says, scale_of, words
from hubcore.reading.sheets.sheet import Rows, Sheet, find_header

# No truck carries more, so a row that does is a lane's total. "weight" is in an unknown unit, pounds at the least.
_TRUCKFUL = {"tons": 60, "weight": 120_000, "cubic_metres": 130, "cubic_feet": 4600, "cube": 4600, "pallets": 70}
_MOST_UNITS_A_SHIPMENT = 10
_FAF_ENDS = {"dms_orig": "dms_dest", "dms_origst": "dms_destst"}


def judge_freight(sheet: Sheet, chosen: FileChoices) -> Sheet:
    """`sheet` has the columns of flows that its headers alone suggest. The planner's choices of columns hold."""
    if faf := as_faf(sheet, chosen):
        return faf
    fixed = {name: find_header(header, sheet.headers) for name, header in chosen.columns.items()}
    repeats = lanes_repeat(sheet)
    # Extra columns of a file in our own format mean nothing, unless they tell the rows of one lane apart.
    if sheet.follows_format and not repeats and not chosen.rows:
        return sheet
    free = [header for header in sheet.headers if header not in {**sheet.columns, "volume": ""}.values()]
    figures = sheet.figures(free)
    found = _times(sheet, [header for header in free if header != sheet.columns.get("volume")])
    found["shipment"] = _shipment_numbers(sheet, [header for header in free if header not in found.values()], figures)
    sheet = sheet.with_columns(**found).with_columns(**fixed)
    figures = figures[[header for header in figures if header in (*sheet.unused, sheet.columns.get("volume"))]]
    wanted = fixed.get("volume") or find_header(chosen.volume_column or "", sheet.headers)
    rows: Rows = chosen.rows or ("lanes" if wanted or sheet.follows_format else _what_rows_are(sheet, figures, repeats))
    sheet = replace(sheet, rows=rows)
    if rows == "shipments":
        sheet = _with_shipment_columns(sheet, figures).with_columns(**({"volume": wanted} if wanted else {}))
    if not sheet.follows_format:
        sheet = _with_prices(sheet, figures)
    priced = sheet.columns.keys() & {"revenue", "outsource_cost"}
    if rows == "lanes" and priced and "volume" not in sheet.columns and not _volumes(sheet, figures):
        sheet = replace(sheet, rows="rates")
    return sheet.with_columns(**fixed)


def lanes_repeat(sheet: Sheet) -> bool:
    """Whether some lane has several rows, among the first of them."""
    keys = [name for name in sheet.columns if name.startswith(("origin", "destination", "scenario"))]
    where = sheet.grid.where[sheet.start : sheet.start + 100_000]
    lanes = pd.DataFrame({name: sheet.grid.take(where[:, sheet.headers[sheet.columns[name]]]) for name in keys})
    return bool(lanes[(lanes != "").sum(axis=1) > 1].duplicated().any())


def as_faf(sheet: Sheet, chosen: FileChoices) -> Sheet | None:
    """The Freight Analysis Framework's own layout: zones or states, and thousands of tons for each year."""
    for start, end in _FAF_ENDS.items():
        origin, destination = (find_header(name, sheet.headers) for name in (start, end))
        if origin and destination and faf_years(sheet) and not (chosen.columns or chosen.volume_column or chosen.rows):
            return replace(sheet, rows="faf", columns={"origin": origin, "destination": destination})
    return None


def faf_years(sheet: Sheet) -> dict[int, str]:
    """The header of each year's tons."""
    pattern = r"(?:total |thousand |tot )?k? ?tons (?:in )?([0-9]{4})"
    return {int(m[1]): header for header in sheet.headers if (m := re.fullmatch(pattern, " ".join(words(header))))}


def _share(texts: list[str], test: Callable[[str], object]) -> float:
    return sum(bool(test(text)) for text in texts) / max(len(texts), 1)


def _times(sheet: Sheet, headers: list[str]) -> dict[str, str | None]:
    """The columns of the date, or else of the year and of the week, month or quarter."""
    dates, periods = [], {}
    for header in headers:
        sample = list(dict.fromkeys(sheet.sample(header)))[:40]
        unit = mentioned("period", header)
        speaks_of_time = says("date", header) or (not may_be_volume(header) and bool(unit or says("calendar", header)))
        # Bare numbers are dates or periods only under a header that says so, and that counts nothing.
        if not speaks_of_time or mentioned("measure", header) or mentioned("volume_in", header) or says("paid", header):
            sample = [text if re.search(r"[^0-9.,' ]|\..*\.", text) else "" for text in sample]
        if (says("not_when_shipped", header) and not unit) or _share(sample, bool) < 0.7:
            continue
        if _share(sample, next(iter(read_dates(sample).by_order.values())).get) >= 0.7:
            dates.append(header)
            continue
        found = [period for text in sample if (period := period_in(text, unit))]
        if len(found) >= 0.7 * len(sample) and (speaks_of_time or not is_label(header)) and not months_in(header):
            periods[found[0].unit] = header
    if dates:
        return {"date": min(dates, key=lambda header: not says("shipping", header))}
    finest = next((periods[unit] for unit in ("month", "week", "quarter") if unit in periods), None)
    return {"year": periods.get("year"), "period": finest}


def _shipment_numbers(sheet: Sheet, headers: list[str], figures: pd.DataFrame) -> str | None:
    """A column that its header calls a shipment's number, or whose figures run like serial numbers."""
    named, serial = [], []
    for header in headers:
        sample = sheet.sample(header)
        bare = [word for word in words(header) if not says("label", word)]
        if len(set(sample)) < len(sample) / 4 or _share(sample, re.compile("[0-9]").search) < 0.9:
            continue
        is_serial = header in figures and _runs_like_numbers(figures[header].dropna().to_numpy())
        phrase = " ".join(bare)
        is_named = says("shipment", phrase) or says("reference", header)
        if (
            is_named
            and len(bare) <= 1 + 2 * is_label(header)
            and (is_label(header) or is_serial or header not in figures)
        ):
            named.append(header)
        elif is_serial and len(sample) > 4 and figures[header].min() >= 100_000 and may_be_volume(header):
            serial.append(header)
    dated = sheet.columns.get("volume") not in serial or lanes_repeat(sheet)
    return min(named, key=lambda header: not says("shipment", header), default=next(iter(serial * dated), None))


def _runs_like_numbers(values: np.ndarray) -> bool:
    """Whole, all different, and either rising row by row or all of one length of five digits or more."""
    if len(values) < 2 or (values % 1).any() or len(np.unique(values)) < len(values) or values.min() < 1:
        return False
    close = values.min() >= 10_000 and values.max() < 1.1 * values.min()
    scattered = values.min() >= 1e6 and len(set(np.log10(values).astype(int))) == 1 and (values % 100).any()
    return bool(close or scattered or (len(values) > 4 and (np.diff(values) > 0).all()))


def _volumes(sheet: Sheet, figures: pd.DataFrame) -> list[str]:
    """The columns of figures that may say how much there is."""
    return [header for header in map(str, figures) if header in sheet.unused and may_be_volume(header)]


def _measure(sheet: Sheet, header: str) -> str | None:
    """What a column measures: a count, a unit of weight or space, pallets and so on."""
    text = f"{header} {sheet.suffix(header)}"
    measure = mentioned("measure", text)
    return measure if measure == "count" else mentioned("volume_in", text) or measure


def _fits_a_truck(sheet: Sheet, header: str, values: pd.Series) -> bool:
    measure = _measure(sheet, header) or ""
    size = values.median() * scale_of(header) * TONS_IN.get(measure, 1)
    yearly = mentioned("period", header) or months_in(header)
    return not yearly and size <= _TRUCKFUL.get("tons" if measure in TONS_IN else measure, np.inf)


def _what_rows_are(sheet: Sheet, figures: pd.DataFrame, repeats: bool) -> Rows:
    columns, volume = sheet.columns, sheet.columns.get("volume")
    sizes = [volume] if volume and volume in figures else _volumes(sheet, figures)
    measures = {_measure(sheet, header) for header in sizes}
    numbered, titled = "shipment" in columns, says("shipments", sheet.grid.title)
    daily = "date" in columns and _unit_of(sheet, columns["date"]) == "day"
    if not sizes:
        timed = columns.keys() & {"date", "period", "year"}
        return "shipments" if not volume and (numbered or repeats or titled or timed) else "lanes"
    if not all(_fits_a_truck(sheet, header, figures[header]) for header in sizes):
        return "lanes"
    if measures <= {"count", "quantity", "boxes", None} and not numbered:
        shipped = daily and (titled or says("shipping", columns["date"]) or measures == {None})
        return "shipments" if shipped and not ("count" in measures and figures[volume].median() > 10) else "lanes"
    by_the_load = not measures & {"tons", "tonnes", "pallets"} and figures[sizes[0]].median() > 20
    dated = daily or ("date" in columns and by_the_load)
    return "shipments" if numbered or dated or (repeats and (titled or by_the_load)) else "lanes"


def _unit_of(sheet: Sheet, header: str) -> str:
    texts = without_times(pd.Series(sheet.sample(header), dtype="str")).unique().tolist()
    units = {unit_of_dates(set(days.values())) for days in read_dates(texts).by_order.values()}
    return min(units, key=lambda unit: unit == "day")


def _with_shipment_columns(sheet: Sheet, figures: pd.DataFrame) -> Sheet:
    """A shipment is one load, unless a column counts loads. A small quantity does, but one of 1,200 counts goods."""
    measures = {str(header): _measure(sheet, str(header)) for header in figures if may_be_volume(str(header))}

    def counts(header: str) -> bool:
        values = figures[header].dropna()
        small = not (values % 1).any() and values.max() <= _MOST_UNITS_A_SHIPMENT and values.min() <= 1
        boxes = measures[header] == "boxes" and values.max() > 2.25
        return measures[header] == "count" or boxes or (measures[header] == "quantity" and small)

    statuses = (header for header in sheet.unused if says("status", header))
    return sheet.with_columns(
        volume=min(filter(counts, measures), key=lambda header: measures[header] != "count", default=None),
        weight=next((header for header, measure in measures.items() if measure in (*TONS_IN, "weight")), None),
        status=next((header for header in statuses if mentioned("part", header) != "state"), None),
    )


def _with_prices(sheet: Sheet, figures: pd.DataFrame) -> Sheet:
    """What a shipper's list calls a price is what was paid. In a table of lanes it is what is earned."""
    shipments, price = sheet.rows == "shipments", sheet.columns.get("revenue", "")
    if shipments and says("price", price):
        sheet = sheet.with_columns(revenue=None)
    spare = [header for header in sheet.figures(sheet.unused) if not says("not_a_price", str(header))]
    spare = [header for header in map(str, spare) if "%" not in header and not is_label(header)]
    length = next((header for header in map(str, figures) if _is_length(header) and header in sheet.unused), None)
    usable = {"distance": length, "weight": sheet.columns.get("weight") or _weighs(sheet)}
    spare = [header for header in spare if usable.get(mentioned("price_per", header) or "", True)]
    spare.sort(key=lambda header: (mentioned("price_per", header) in usable, not says("total", header)))
    earned = [header for header in spare if says("earned", header) or (says("price", header) and not shipments)]
    paid = [header for header in spare if header not in earned and (says("paid", header) or says("price", header))]
    sums = [header for header in spare if header not in earned and not mentioned("measure", header)]
    paid += [header for header in sums if currency_in(header) or (shipments and says("sum_of_money", header))]
    prices = {"revenue": earned, "outsource_cost": paid}
    sheet = sheet.with_columns(**{name: each[0] for name, each in prices.items() if each and name not in sheet.columns})
    bases = {mentioned("price_per", sheet.columns[name]) for name in prices if name in sheet.columns}
    currency = next((header for header in sheet.unused if words(header) in (("currency",), ("ccy",))), None)
    return sheet.with_columns(length=length if "distance" in bases else None, currency=currency if bases else None)


def _is_length(header: str) -> bool:
    named = mentioned("distance_unit", header) in ("mi", "km") or "distance" in words(header)
    return named and mentioned("price_per", header) != "distance" and not currency_in(header)


def _weighs(sheet: Sheet) -> bool:
    return "volume" in sheet.columns and _measure(sheet, sheet.columns["volume"]) in TONS_IN
