"""Headers that name a stretch of time, such as Jan, Q3 or Loads 2025."""

import re

from hubcore.network.checks.suggestions import words_of

_MONTH = (
    "jan(uary|uar)?|feb(ruary|ruar)?|mar(ch|z)?|apr(il)?|ma[yi]|jun[ei]?|jul[yi]?|aug(ust)?|sep(t|tember)?"
    "|o[ck]t(ober)?|nov(ember)?|de[cz](ember)?"
)
_YEAR = r"(19|20)\d\d"
_MONTHS_IN = {
    rf"({_MONTH})\d*|month ?\d+|{_YEAR} (0[1-9]|1[0-2])( 01)?$|(0?[1-9]|1[0-2]) {_YEAR}$": 1.0,
    r"(q|qtr|quarter) ?[1-4]": 3.0,
    r"(w|wk|week) ?\d\d?": 12 / 52,
    rf"{_YEAR}(?! \d\d \d\d)|fy ?(\d\d){{1,2}}": 12.0,
}
_WHOLE_YEAR = r"\b(annual|annually|yearly|year|yr|ytd|ltm|ttm|as of|until|through|since)\b"


def months_in(header: str) -> float | None:
    """How many months a header covers, or None if it names no period."""
    words = " ".join(words_of(header[:200]))
    for pattern, months in _MONTHS_IN.items():
        if found := len(re.findall(rf"\b(?:{pattern})\b", words)):
            # In "Jan-Jun" and "Annual loads, Dec 2025", a month is not the time covered.
            return months if found == 1 and (months == 12 or not re.search(_WHOLE_YEAR, words)) else None
    return None
