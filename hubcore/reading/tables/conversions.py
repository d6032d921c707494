"""Bring a file's volumes, distances and times to the network's units."""

import pandas as pd

from hubcore.network.options import Options
from hubcore.network.schema import MODES
from hubcore.reading.choices import KM_IN, PERIODS_A_YEAR, TONS_IN, FileChoices, Question
from hubcore.reading.log import Log
from hubcore.reading.notation.vocabulary import unit_named
from hubcore.reading.sheets.sheet import Sheet


def convert_flows(rows: pd.DataFrame, sheet: Sheet, chosen: FileChoices, options: Options, log: Log) -> pd.DataFrame:
    header = sheet.heading("volume")
    units, in_tons = options.volume_unit, options.load != 1
    weight: str | None = chosen.volume_in
    if (named := unit_named("volume_in", header)) and unit_named("volume_in", units) != named:
        answers = {named: f"convert {named} to {units}", "units": f"take the figures as {units}"}
        text = f"The header speaks of {named}, and the network counts {units}. Convert them?"
        # A unit that is stated wins over tons in a header, but nobody means a kiloton for a load.
        assumed = named if in_tons else "units" if named == "tons" else None
        weight = log.ask(Question("volume_in", text, answers, weight, assumed, sheet.file, sheet.header_row, "volume"))
    if weight in TONS_IN and (factor := TONS_IN[weight] / (1 if in_tons else chosen.tons_per_load)) != 1:
        rate = "" if in_tons else f", at {chosen.tons_per_load:g} tons each"
        log.note(f"Volumes were converted from {weight} to {units}{rate}.", file=sheet.file)
        _scale(rows, "volume", factor)
        for price in ("revenue", "outsource_cost"):
            if price in rows:
                log.note(f"The {price} was taken to be per unit of weight, and converted too.", file=sheet.file)
                _scale(rows, price, 1 / factor)
    if unit_named("pallets", header) and not unit_named("pallets", units) and not weight:
        remedy = "If a truck takes several, divide the column by that number."
        log.note(f"The pallets under '{header.strip()}' were taken as {units}, one for one.", remedy, sheet.file)
    _make_yearly(rows, sheet, chosen, log)
    if sheet.matrix:
        rows = rows[rows["volume"].notna() & (rows["volume"] != 0)]
    return rows


def _make_yearly(rows: pd.DataFrame, sheet: Sheet, chosen: FileChoices, log: Log) -> None:
    # Columns that add up to the volume may each be headed "Week 1".
    period = chosen.period or (None if sheet.parts and sheet.months else unit_named("period", sheet.heading("volume")))
    if not period and sheet.months and abs(sheet.months - 12) > 0.25:
        covered = "1 month" if sheet.months == 1 else f"{sheet.months:.3g} months"
        message = f"The volumes cover {covered}, and were multiplied by {12 / sheet.months:.3g} to make a year."
        log.note(message, 'To take them as they are, set period = "year" under [read].', sheet.file, sheet.header_row)
        _scale(rows, "volume", 12 / sheet.months)
    elif period and period != "year":
        log.note(f"Volumes a {period} were multiplied by {PERIODS_A_YEAR[period]} to make a year.", file=sheet.file)
        _scale(rows, "volume", PERIODS_A_YEAR[period])


def stated_distance_unit(sheet: Sheet) -> str | None:
    """The unit in the distance header, or in a matrix's file name."""
    if sheet.matrix:
        unit = unit_named("distance_unit", sheet.grid.title)
        return None if unit == "m" else unit
    return unit_named("distance_unit", sheet.heading("distance"))


def convert_links(rows: pd.DataFrame, sheet: Sheet, chosen: FileChoices, options: Options, log: Log) -> pd.DataFrame:
    unit = chosen.distance_unit or stated_distance_unit(sheet) or options.distance_unit
    if unit != options.distance_unit:
        log.note(f"Distances were converted from {unit} to {options.distance_unit}.", file=sheet.file)
        _scale(rows, "distance", KM_IN[unit] / KM_IN[options.distance_unit])
    if unit_named("minutes", sheet.heading("hours")):
        log.note("Travel times were converted from minutes to hours.", file=sheet.file)
        _scale(rows, "hours", 1 / 60)
    if sheet.matrix:
        rows = rows[rows["distance"].notna() & ((rows["distance"] != 0) | (rows["origin"] != rows["destination"]))]
    if "mode" in rows:
        return rows
    mode = chosen.mode or unit_named("mode", sheet.heading("distance")) or unit_named("mode", sheet.grid.title)
    if chosen.mode or not mode:
        answers = {"road": "road", "rail": "rail", "both": "road and rail alike"}
        mode = log.ask(Question("mode", "Are these distances by road or by rail?", answers, mode, None, sheet.file))
    return pd.concat([rows.assign(mode=each) for each in (MODES if mode == "both" else [mode or "road"])])


def _scale(rows: pd.DataFrame, column: str, factor: float) -> None:
    """A column that still has text in it is about to be refused, with the figures as they were written."""
    if pd.api.types.is_float_dtype(rows[column]):
        rows[column] = rows[column] * factor
