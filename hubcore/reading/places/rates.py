"""Give the lanes the prices of a rate sheet."""

import pandas as pd

from hubcore.network.checks.findings import FILE, counted
from hubcore.reading.log import Log
from hubcore.reading.tables.figures import PRICES
from hubcore.reading.tables.freight.flows import RATE

_LANE = ["origin", "destination"]


def apply_rates(flows: pd.DataFrame, log: Log) -> pd.DataFrame:
    """A lane's own price holds. Of several rates for one lane, the mean is taken."""
    if RATE not in flows:
        return flows
    rates, flows = flows[flows[RATE].notna()], flows[flows[RATE].isna()].drop(columns=RATE)
    if not len(rates):
        return flows
    lanes, given = pd.MultiIndex.from_frame(flows[_LANE]), pd.Series(False, flows.index)
    for name in (name for name in PRICES if name in rates and pd.api.types.is_float_dtype(rates[name])):
        offered = pd.Series(rates.groupby(_LANE)[name].mean().reindex(lanes).to_numpy(), flows.index)
        given |= flows[name].isna() & offered.notna()
        flows[name] = flows[name].fillna(offered)
    several = " Where a lane has several, their mean holds." * bool(rates.duplicated(_LANE).any())
    message = f"Its rates give the price of {given.sum():,} of {counted(len(flows), 'lane')}.{several}"
    log.assume(message, file=rates[FILE].iat[0])
    return flows
