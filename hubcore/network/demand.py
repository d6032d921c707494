"""The flows table as arrays: the base lanes, and each scenario's volumes."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from hubcore.arrays import Bools, Floats, Ints, read_only


@dataclass(frozen=True)
class Lanes:
    """The base flows with a volume above zero. Ends are node positions, and a blank is NaN."""

    origin: Ints
    destination: Ints
    volume: Floats
    revenue: Floats
    outsource_cost: Floats
    max_hours: Floats

    def __len__(self) -> int:
        return len(self.volume)

    def only(self, kept: Bools) -> "Lanes":
        return self if kept.all() else Lanes(*(read_only(getattr(self, column.name)[kept]) for column in fields(self)))


@dataclass(frozen=True)
class Scenarios:
    """Every lane that any row names. `volume` is scenario by lane; with no scenarios, it has no rows."""

    names: tuple[str, ...]
    probability: Floats
    origin: Ints
    destination: Ints
    base: Floats
    volume: Floats


def base_lanes(flows: pd.DataFrame) -> Lanes:
    """`flows` has node positions as origin and destination, and one row for each lane and scenario."""
    rows = flows[(flows["scenario"] == "") & (flows["volume"] > 0)]
    ends = (read_only(rows[name].to_numpy(np.int64, copy=True)) for name in ("origin", "destination"))
    figures = ("volume", "revenue", "outsource_cost", "max_hours")
    return Lanes(*ends, *(read_only(rows[name].to_numpy(float, copy=True)) for name in figures))


def scenario_lanes(flows: pd.DataFrame, carried: Bools, scenarios: pd.DataFrame, node_count: int) -> Scenarios:
    """Of the rows that can be `carried`. A scenario that only the others name is still a scenario."""
    names = tuple(name for name in dict.fromkeys([*scenarios["scenario"], *flows["scenario"].unique()]) if name)
    flows = flows[carried]
    named = flows["scenario"].to_numpy() != ""
    listed = scenarios.set_index("scenario").reindex(list(names))
    lane, keys = pd.factorize(flows["origin"].to_numpy(np.int64) * node_count + flows["destination"].to_numpy(np.int64))
    amounts = flows["volume"].to_numpy(float)
    base = np.bincount(lane[~named], amounts[~named], len(keys)).astype(float)
    volume = np.outer(listed["growth"].fillna(1).to_numpy(float), base)
    volume[listed.index.get_indexer(flows["scenario"][named]), lane[named]] = amounts[named]
    probability = complete_probabilities(listed["probability"].to_numpy(float))
    arrays = (probability, keys // node_count, keys % node_count, base, volume)
    return Scenarios(names, *(read_only(array) for array in arrays))


def complete_probabilities(given: Floats) -> Floats:
    """Blanks share what the others leave, and the whole is scaled to add up to one."""
    blank = np.isnan(given)
    filled = np.where(blank, max(0.0, 1 - np.nansum(given)) / max(blank.sum(), 1), given)
    return filled / filled.sum() if filled.sum() > 0 else np.full(len(given), 1 / max(len(given), 1))


def add_up_lanes(flows: pd.DataFrame) -> pd.DataFrame:
    """One row for each lane and scenario: volumes added, prices averaged by volume, and the tightest time limit."""
    lane = flows.groupby(["origin", "destination", "scenario"], sort=False).ngroup().to_numpy()
    merged = flows.iloc[np.unique(lane, return_index=True)[1]].reset_index(drop=True)
    volume = flows["volume"].to_numpy()
    merged["volume"] = np.bincount(lane, volume)
    merged["max_hours"] = flows["max_hours"].groupby(lane).min().to_numpy()
    for column in ("revenue", "outsource_cost"):
        prices = flows[column].to_numpy()
        weight = np.bincount(lane, volume * ~np.isnan(prices))
        averaged = (weight > 0) & (np.bincount(lane) > 1)
        total = np.bincount(lane, np.nan_to_num(prices * volume))
        merged[column] = np.divide(total, weight, out=merged[column].to_numpy(copy=True), where=averaged)
    return merged
