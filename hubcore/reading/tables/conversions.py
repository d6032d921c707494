"""Bring a file's volumes, distances and times to the network's units."""

import numpy as np
import pandas as pd

from hubcore.arrays import Bools
from hubcore.network.options import KM_PER_MILE, TONS_PER_LOAD, Options
from hubcore.network.schema import MODES
from hubcore.reading.choices import HOURS_IN, KM_IN, TONS_IN, FileChoices, Question
from hubcore.reading.log import Log
from hubcore.reading.notation.vocabulary import mentioned, mode_of, scale_of, words
from hubcore.reading.sheets.sheet import Sheet

TONNES_PER_LOAD = 18.0
_METRIC = ("tonnes", "kilograms")
_CUBIC_METRES_IN = {"cubic_metres": 1.0, "cubic_feet": 0.0283168}
_PARTS_OF_LOADS = ("pallets", "pieces", "cube")
_HEAVIEST_COUNT = 5000
# Door to door, in miles an hour: freight is slower than the one, and faster than the other.
_FASTEST, _SLOWEST = 110, 2


def volume_heading(sheet: Sheet) -> str:
    """The volume's header, with a title such as "All figures in thousands" that says what the header does not."""
    heading = sheet.heading("volume")
    if sheet.follows_format or scale_of(heading) != 1:
        return heading
    titles = [title for title in [*sheet.titles, *[sheet.grid.title] * sheet.matrix] if scale_of(title) != 1]
    speaking = (title for title in titles if "in" in words(title) or "(" in title or mentioned("volume_in", title))
    return next((f"{heading} {title}" for title in speaking if not any(sign in title for sign in "$€£")), heading)


def tons_per_load(unit: str, chosen: FileChoices) -> float:
    return chosen.tons_per_load or (TONNES_PER_LOAD if unit in _METRIC else TONS_PER_LOAD)


def volume_factor(rows: pd.DataFrame, sheet: Sheet, chosen: FileChoices, options: Options, log: Log) -> float:
    """How many of the network's units one figure of the volume column is."""
    heading, units = volume_heading(sheet), options.volume_unit
    unit, scale = mentioned("volume_in", heading), scale_of(heading) / scale_of(units)
    answer: str | None = chosen.volume_in
    place, measure = (sheet.file, sheet.header_row, "volume"), mentioned("measure", heading)
    if unit and (not unit.startswith("ton") or scale != 1 or not mentioned("volume_in", units)):
        answer = log.ask(_unit_question(unit, heading, chosen, options, *place))
    elif not unit and measure == "weight" and not mentioned("volume_in", units):
        answers = {"units": f"take the figures as {units}"} | {name: name for name in TONS_IN if name != "kilotons"}
        small = pd.to_numeric(rows["volume"], errors="coerce").median() < _HEAVIEST_COUNT
        text = "The header speaks of a weight, but gives no unit. What are the figures?"
        answer = log.ask(Question("volume_in", text, answers, answer, "units" if small else None, *place))
    elif measure in _PARTS_OF_LOADS and measure != mentioned("measure", units) and not (unit or answer or chosen.scale):
        remedy = "If a truck takes several, set scale to one over that number under [read]."
        log.assume(f"The figures under '{heading}' were taken as {units}, one for one.", remedy, sheet.file)
    if answer == "kilotons" or (answer == "units" and unit and scale != 1):
        scale = 1
    elif scale != 1 and not unit:
        answers = {f"{scale:.10g}": f"multiply by {scale:,.10g}", "1": "take the figures as they are"}
        text = f"'{heading}' says that the figures are in units of {scale:,.10g}. Multiply them?"
        log.ask(
            Question(
                "scale", text, answers, f"{chosen.scale:.10g}" if chosen.scale else None, next(iter(answers)), *place
            )
        )
    return (chosen.scale or scale) * _converted(unit, answer, sheet.file, chosen, options, log)


def _unit_question(
    unit: str, heading: str, chosen: FileChoices, options: Options, file: str, row: int, column: str
) -> Question:
    units, scale = options.volume_unit, scale_of(heading)
    spoken = {1e3: "thousands of ", 1e6: "millions of "}.get(scale, "") + unit.replace("_", " ")
    answers = {"header": f"convert {spoken} to {units}", "units": f"take the figures as {units}"}
    # "Trucks (40 t)" may well count trucks, and how much space a load takes depends on the goods.
    plain_weight = unit in TONS_IN and mentioned("measure", heading) != "count"
    assumed = "header" if plain_weight and (options.load != 1 or units == "loads") else None
    # A unit that is stated wins over tons in a header, but nobody means a kiloton for a load.
    assumed = "units" if unit.startswith("ton") and scale == 1 and options.load == 1 else assumed
    text = f"The header speaks of {spoken}, and the network counts {units}. Convert them?"
    return Question("volume_in", text, answers, chosen.volume_in, assumed, file, row, column)


def _converted(
    unit: str | None, answer: str | None, file: str, chosen: FileChoices, options: Options, log: Log
) -> float:
    given = unit if answer == "header" else answer
    if given in _CUBIC_METRES_IN:
        each = chosen.cubic_metres_per_load
        log.assume(f"A load was taken to fill {each:g} cubic metres.", "Otherwise set cubic_metres_per_load.", file)
        return _CUBIC_METRES_IN[given] / each * options.load
    if given not in TONS_IN:
        return 1.0
    # Where the planner names kilograms, a load has the 20 tons that it has for every unit that they name.
    each = tons_per_load("" if answer == "kilograms" else given, chosen) if options.load == 1 else 1.0
    if (factor := TONS_IN[given] / each) != 1:
        rate = f", at {each:g} {'tonnes' if given in _METRIC else 'tons'} each" * (options.load == 1)
        log.assume(f"Volumes were converted from {given} to {options.volume_unit}{rate}.", file=file)
    return factor


def stated_distance_unit(sheet: Sheet) -> str | None:
    """The unit in the distance header, or in a matrix's file name."""
    if sheet.matrix:
        unit = mentioned("distance_unit", sheet.grid.title)
        return None if unit == "m" else unit
    return mentioned("distance_unit", sheet.heading("distance"))


def convert_links(rows: pd.DataFrame, sheet: Sheet, chosen: FileChoices, options: Options, log: Log) -> pd.DataFrame:
    unit = chosen.distance_unit or stated_distance_unit(sheet) or options.distance_unit
    if unit != options.distance_unit:
        log.assume(f"Distances were converted from {unit} to {options.distance_unit}.", file=sheet.file)
        scale_column(rows, "distance", KM_IN[unit] / KM_IN[options.distance_unit])
    if sheet.matrix:
        rows = rows[rows["distance"].notna() & ((rows["distance"] != 0) | (rows["origin"] != rows["destination"]))]
    if "mode" in rows:
        return rows.assign(mode=rows["mode"].map({text: mode_of(text) or text for text in rows["mode"].unique()}))
    mode = chosen.mode or mentioned("mode", sheet.heading("distance")) or mentioned("mode", sheet.grid.title)
    if chosen.mode or not mode:
        answers = {"road": "road", "rail": "rail", "both": "road and rail alike"}
        mode = log.ask(Question("mode", "Are these distances by road or by rail?", answers, mode, None, sheet.file))
    return pd.concat([rows.assign(mode=each) for each in (MODES if mode == "both" else [mode or "road"])])


def convert_times(rows: pd.DataFrame, name: str, bare: Bools, sheet: Sheet, chosen: FileChoices, log: Log) -> None:
    """Only `bare` numbers take the header's unit: 36:30 and "2 days" have their own."""
    if not pd.api.types.is_float_dtype(rows[name]) or not (bare & rows[name].notna()).any():
        return
    heading = sheet.heading(name)
    # In "Transit hours (days)" the unit is the one in brackets.
    named = mentioned("time_in", heading.rpartition("(")[2]) or mentioned("time_in", heading)
    unit = chosen.time_in or named
    if not named and "distance" in rows and (fitting := _unit_by_speed(rows[bare], sheet)):
        text = f"Taken as hours, the times under '{heading}' give no plausible speed. What are they in?"
        answers = {each: each for each in HOURS_IN}
        unit = log.ask(Question("time_in", text, answers, chosen.time_in, fitting, sheet.file, sheet.header_row, name))
    elif unit and unit != "hours":
        log.assume(f"The times under '{heading}' were converted from {unit} to hours.", file=sheet.file)
    rows[name] = rows[name] * np.where(bare, HOURS_IN[unit or "hours"], 1)


def _unit_by_speed(rows: pd.DataFrame, sheet: Sheet) -> str | None:
    miles = pd.to_numeric(rows["distance"], errors="coerce") * KM_IN[stated_distance_unit(sheet) or "mi"] / KM_PER_MILE
    speed = (miles / rows["hours"].where(rows["hours"] > 0)).median()
    fitting = (unit for unit, hours in HOURS_IN.items() if _SLOWEST <= speed / hours <= _FASTEST)
    return None if (unit := next(fitting, "hours")) in ("hours", "weeks") else unit


def scale_column(rows: pd.DataFrame, column: str, factor: float) -> None:
    """A column that still has text in it is about to be refused, with the figures as they were written."""
    if factor != 1 and pd.api.types.is_float_dtype(rows[column]):
        rows[column] = rows[column] * factor
