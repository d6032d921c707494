"""Keep text from running as a formula when a spreadsheet opens a CSV file, and undo that on reading."""

import pandas as pd

# Apostrophes already in front are counted in, so that taking one off always gives the original back.
_FORMULA = r"'*[=+\-@\t\r]"


def guard(cells: pd.Series) -> pd.Series:
    return cells.mask(cells.str.match(_FORMULA, na=False), "'" + cells)


def unguard(cells: pd.Series) -> pd.Series:
    guarded = cells.str.match("'" + _FORMULA)
    return cells.mask(guarded, cells.str[1:]) if guarded.any() else cells
