"""Make each price that of one unit, whether it is given by the load, the ton or the mile, or as a total."""

import numpy as np
import pandas as pd

from hubcore.network.checks.findings import counted
from hubcore.network.options import Options
from hubcore.reading.choices import KM_IN, TONS_IN, FileChoices, Question
from hubcore.reading.log import Log
from hubcore.reading.notation.numbers import figures_in
from hubcore.reading.notation.periods import PERIODS_A_YEAR
from hubcore.reading.notation.vocabulary import currency_in, mentioned, scale_of, words
from hubcore.reading.sheets.sheet import Sheet
from hubcore.reading.tables.conversions import volume_heading
from hubcore.reading.tables.figures import PRICES, currency_of, numbers_or_blanks
from hubcore.reading.tables.freight.shipments import weights_of

# In dollars, euros and the like, no truckload costs more than the one or less than the other.
_DEAREST, _CHEAPEST = 15_000, 50
_ENOUGH_LANES = 8


def to_unit_prices(
    rows: pd.DataFrame, sheet: Sheet, factor: float, yearly: float, chosen: FileChoices, options: Options, log: Log
) -> None:
    """The volumes of `rows` have been multiplied by `factor`, and their header says to multiply them by `yearly`."""
    for name in (name for name in PRICES if name in rows):
        if not sheet.follows_format and (name == "outsource_cost" or sheet.rows == "shipments"):
            numbers_or_blanks(rows, name, sheet.file, log)
        if not pd.api.types.is_float_dtype(rows[name]) or not pd.api.types.is_float_dtype(rows["volume"]):
            continue
        heading, volume = sheet.heading(name), rows["volume"].where(rows["volume"] > 0)
        # One figure of the volume column is a ton, say, and no longer a thousand of them.
        written = factor / (1000 if chosen.volume_in == "kilotons" else chosen.scale or scale_of(volume_heading(sheet)))
        written = factor if chosen.volume_in == "kilotons" and mentioned("price_per", heading) != "weight" else written
        basis = _basis(rows[name], volume / options.load, name, sheet, chosen, log)
        if basis == "total":
            period = mentioned("period", heading) if sheet.rows == "lanes" else None
            rows[name] = rows[name] / volume * (PERIODS_A_YEAR[period] / yearly if period and yearly != 1 else 1)
        elif basis == "distance":
            rows[name] = rows[name] * _lengths(rows, sheet, heading) / options.load
        elif basis == "weight" and (weights := weights_of(rows, sheet)) is not None:
            rows[name] = rows[name] * weights * _weight_ratio(sheet.heading("weight"), heading) / volume
        elif basis == "weight":
            rows[name] = rows[name] * _weight_ratio(volume_heading(sheet), heading) / written
        elif basis == "load" and (
            options.load != 1 or mentioned("volume_in", volume_heading(sheet)) or chosen.volume_in
        ):
            rows[name] = rows[name] / options.load
        elif written != 1:
            log.assume(f"'{heading}' was taken to be per unit of weight, and converted too.", file=sheet.file)
            rows[name] = rows[name] / written
    _blank_other_currencies(rows, sheet, log)


def _basis(prices: pd.Series, loads: pd.Series, name: str, sheet: Sheet, chosen: FileChoices, log: Log) -> str:
    """What a price is for: as its header says, else as its size suggests."""
    heading = sheet.heading(name)
    said = mentioned("price_per", heading) or ("total" if mentioned("period", heading) else None)
    if sheet.rows == "rates":
        return said if said in ("distance", "weight") else "load"
    if said and said not in ("total", "each"):
        return said
    if said or sheet.rows == "shipments":
        return chosen.prices or said or "total"
    spoken = words(heading)
    usual = "load" if {"rate", "rates", "linehaul"} & set(spoken) and prices.median() > 6 * _CHEAPEST else "each"
    if not _look_like_totals(prices, loads) and not chosen.prices:
        return usual
    answers = {"total": "the lane's total", "each": "the price of one"}
    text = f"The sums under '{heading}' look like each lane's total. Are they, or the price of one unit?"
    assumed = "each" if sheet.follows_format else "total"
    return (
        log.ask(Question("prices", text, answers, chosen.prices, assumed, sheet.file, sheet.header_row, name)) or usual
    )


def _look_like_totals(prices: pd.Series, loads: pd.Series) -> bool:
    """A total grows in step with the volume, and a unit price does not. Among few lanes only its size can tell."""
    known = (prices > 0) & (loads > 0)
    prices, loads = prices[known], loads[known]
    if not len(prices) or (prices / loads).median() < _CHEAPEST:
        return False
    too_dear = prices.median() > _DEAREST
    if len(prices) < _ENOUGH_LANES or np.log(loads).std() < 0.5 or prices.nunique() == 1:
        return too_dear and loads.median() > 1
    slope = np.polyfit(np.log(loads), np.log(prices), 1)[0]
    return slope > 0.3 if too_dear else slope > 0.7 and np.corrcoef(np.log(loads), np.log(prices))[0, 1] > 0.8


def _lengths(rows: pd.DataFrame, sheet: Sheet, heading: str) -> np.ndarray | float:
    """Each row's distance, in the unit of its rate."""
    if "@length" not in rows or (lengths := figures_in(rows["@length"])) is None:
        return np.nan
    per = mentioned("distance_unit", heading) or "mi"
    return lengths * KM_IN[mentioned("distance_unit", sheet.heading("length")) or per] / KM_IN[per]


def _weight_ratio(weight: str, price: str) -> float:
    """How many of the units that a price is for make one unit of the weight. A hundredweight is 100 pounds."""
    per = TONS_IN["pounds"] * 100 if "cwt" in words(price) else TONS_IN.get(mentioned("volume_in", price) or "", 1.0)
    unstated = TONS_IN["pounds"] if "cwt" in words(price) else per
    return TONS_IN.get(mentioned("volume_in", weight) or "", unstated) / per


def _blank_other_currencies(rows: pd.DataFrame, sheet: Sheet, log: Log) -> None:
    """Sums in two currencies cannot be averaged."""
    if "@currency" not in rows or not (usual := currency_of(sheet)):
        return
    others = [text for text in rows["@currency"].unique().tolist() if text and currency_in(text) != usual]
    if (foreign := rows["@currency"].isin(others)).any():
        message = f"The prices of {counted(int(foreign.sum()), 'row')} are not in {usual}, and were taken as blank."
        log.set_aside(message, "Convert them, if they should count.", sheet.file)
        for name in (name for name in PRICES if name in rows):
            rows[name] = rows[name].mask(foreign)
