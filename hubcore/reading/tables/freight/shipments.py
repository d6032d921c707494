"""Count the loads of a list of shipments, and add rows up to lanes."""

from datetime import date

import numpy as np
import pandas as pd

from hubcore.arrays import Bools
from hubcore.network.checks.findings import FILE, ROW, counted, quoted
from hubcore.reading.choices import TONS_IN
from hubcore.reading.log import Log, Shipments
from hubcore.reading.notation.columns import ADDRESS_PARTS, ENDS
from hubcore.reading.notation.numbers import figures_in
from hubcore.reading.notation.vocabulary import mentioned, says
from hubcore.reading.sheets.sheet import Sheet
from hubcore.reading.tables.figures import PRICES
from hubcore.reading.tables.freight.years import DAY

_ENDS = ENDS["flows"]
_LANE = (*_ENDS, "scenario", *(f"@{end}_{part}" for end in _ENDS for part in (*ADDRESS_PARTS, "kind", "lat", "lon")))
_FEW_BLANKS = 0.1
_PART_LOAD_TONS = 5


def counted_loads(rows: pd.DataFrame, sheet: Sheet, log: Log) -> pd.DataFrame:
    """The shipments that went, each with its loads as `volume`. The rows of one shipment share its one load."""
    if "volume" not in rows:
        rows = rows.assign(volume=1.0)
        if "@shipment" in rows and says("shipment", sheet.columns["shipment"]):
            rows = _shared_between_lines(rows, sheet, log)
    elif (blank := rows["volume"].isna()).any():
        log.assume(f"{counted(int(blank.sum()), 'shipment')} with no count became one load each.", file=sheet.file)
        rows = rows.assign(volume=rows["volume"].mask(blank, 1.0))
    if not pd.api.types.is_float_dtype(rows["volume"]):
        return rows
    total = rows["volume"].sum()
    if "@status" in rows:
        words = [text for text in rows["@status"].unique().tolist() if says("cancelled", text)]
        rows = _set_aside(rows, rows["@status"].isin(words).to_numpy(), f"marked {quoted(words)}", total, log)
    blank = np.zeros(len(rows), bool)
    for end in (end for end in _ENDS if end in rows and f"@{end}_lat" not in rows):
        blank |= ((rows[end] == "") & (rows.get(f"@{end}_zip", "") == "")).to_numpy()
    # More than a few are no slips, and are reported as faults.
    few = blank.sum() <= _FEW_BLANKS * len(rows)
    return _set_aside(rows, blank & few, "with no origin or no destination", total, log)


def _shared_between_lines(rows: pd.DataFrame, sheet: Sheet, log: Log) -> pd.DataFrame:
    """A price that every line of a shipment repeats is the whole shipment's."""
    keys = [name for name in ("@shipment", *_ENDS, "@date") if name in rows]
    if not (rows["@shipment"].duplicated() & (rows["@shipment"] != "")).any():
        return rows
    group = rows.groupby(keys, sort=False).ngroup().to_numpy()
    lines = np.where(rows["@shipment"] != "", np.bincount(group)[group], 1)
    if not (several := lines > 1).any():
        return rows
    message = f"{counted(int(several.sum()), 'row')} share their '{sheet.columns['shipment']}' and lane with another."
    remedy = 'To count each row, set columns = { shipment = "" } for this file under [read].'
    log.assume(f"{message} Such rows count as one load together.", remedy, sheet.file, int(rows[ROW][several].iat[0]))
    for name in (name for name in PRICES if name in rows and pd.api.types.is_float_dtype(rows[name])):
        by_shipment = rows[name][several].groupby(group[several])
        if (by_shipment.nunique(dropna=False) == 1).mean() > 0.9:
            rows[name] = rows[name] / lines
        else:
            # Else the lines add up, and a blank one adds nothing.
            rows[name] = rows[name].mask(rows[name].isna() & rows[name].notna().groupby(group).transform("any"), 0)
    return rows.assign(volume=1 / lines)


def _set_aside(rows: pd.DataFrame, which: Bools, why: str, total: float, log: Log) -> pd.DataFrame:
    if which.any():
        share = rows["volume"][which].sum() / (total or 1)
        message = f"Set aside {counted(int(which.sum()), 'shipment')} {why}: {share:.1%} of the volume."
        log.set_aside(message, file=rows[FILE].iat[0], row=int(rows[ROW][which].iat[0]))
    return rows[~which] if which.any() else rows


def tally(rows: pd.DataFrame, sheet: Sheet, count: int, log: Log) -> None:
    """Note what the list held. `rows` still has a row for each shipment, with loads as the volume."""
    days = rows[DAY].dropna() if DAY in rows else pd.Series()
    span = (date.fromordinal(int(days.min())), date.fromordinal(int(days.max()))) if len(days) else None
    weights, weight = weights_of(rows, sheet), ""
    if weights is not None and (loads := rows["volume"][~np.isnan(weights)].sum()) > 0:
        unit, mean = mentioned("volume_in", sheet.heading("weight")), np.nansum(weights) / loads
        weight = f"{mean:,.{0 if mean > 100 else 1}f} " + (unit or "(unit not given)")
        if mean * TONS_IN.get(unit or "", 1 if mean < 100 else TONS_IN["kilograms"]) < _PART_LOAD_TONS:
            remedy = f'To count by weight, set volume_column = "{sheet.columns["weight"]}" under [read].'
            log.note(f"A shipment weighs only {weight} on average, yet counts as a full load.", remedy, sheet.file)
    log.shipments.append(Shipments(sheet.file, count, span, weight))


def weights_of(rows: pd.DataFrame, sheet: Sheet) -> np.ndarray | None:
    if "@weight" not in rows:
        return None
    return figures_in(rows["@weight"].str.removesuffix(sheet.suffix(sheet.columns["weight"]) or "\0").str.strip())


def as_lanes(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each lane, which stands for its first: volumes added, prices averaged, the tightest time limit."""
    keys = [name for name in _LANE if name in rows]
    lane = rows.groupby(keys, sort=False, dropna=False).ngroup().to_numpy()
    lanes = rows[[*keys, FILE, ROW]].iloc[np.unique(lane, return_index=True)[1]].reset_index(drop=True)
    volume = rows["volume"].to_numpy()
    # Thirds of a load must add up to a whole one.
    lanes["volume"] = np.bincount(lane, volume).round(9)
    if "max_hours" in rows:
        lanes["max_hours"] = rows["max_hours"].groupby(lane).min().to_numpy()
    for name in (name for name in PRICES if name in rows):
        prices = rows[name].to_numpy()
        priced, paid = np.bincount(lane, volume * ~np.isnan(prices)), np.bincount(lane, np.nan_to_num(prices * volume))
        # Credits may outweigh what was paid.
        lanes[name] = np.divide(paid, priced, out=np.full(len(lanes), np.nan), where=(priced > 0) & (paid >= 0))
    return lanes
