"""How a result's column of numbers is headed and rounded, in reports and workbooks."""

import math

import pandas as pd

from hubcore.network.options import Options
from hubcore.results.terms import Term


def is_numeric(values: pd.Series) -> bool:
    return pd.api.types.infer_dtype(values) in ("integer", "floating", "mixed-integer-float")


def column_heading(term: Term, options: Options) -> str:
    """A share's cells carry their own sign."""
    return term.label if term.unit.style == "share" else term.heading(options)


def decimals(values: pd.Series) -> int:
    """The same for a whole column, so that digits line up: three significant figures of its typical value."""
    sizes = values[values.abs().between(1e-9, math.inf, inclusive="neither")].abs()
    if (sizes % 1 == 0).all():
        return 0
    return min(max(2 - math.floor(math.log10(sizes.median())), 0), 4)
