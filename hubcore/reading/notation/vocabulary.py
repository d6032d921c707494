"""What a header, a title or a cell says, by the words in words.toml."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path

from hubcore.network.checks.suggestions import words_of
from hubcore.network.schema import TABLES

Words = tuple[str, ...]

WORDS = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))
TOTAL: str = WORDS["totals"]["sure"]
EVERY_PLACE: str = WORDS["totals"]["every"]
POSSIBLE_TOTAL: str = WORDS["totals"]["possible"]
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=\b[OD])(?=[A-Z][a-z]{2})")
_RUN_TOGETHER = re.compile(
    r"(origin|orig|destination|dest|from|to|pickup|delivery|ship|load|shipment|o|d)"
    r"(city|state|zip[35]?|country|lat|lon|lng|date|id|from|to)"
)
_CURRENCIES = {"€": "€", "EUR": "€", "£": "£", "GBP": "£", "USD": "$"}
_CURRENCY = re.compile(
    r"[€£]|(?<![A-Z])(?:EUR|GBP|USD|CAD|AUD|MXN|CHF|PLN|SEK|NOK|DKK|CZK|INR|BRL|CNY|JPY)(?![A-Z])|\$"
)


@lru_cache(maxsize=65536)
def words(text: str) -> Words:
    found = words_of(_CAMEL.sub(" ", text[:200]))
    halves = map(_RUN_TOGETHER.fullmatch, found)
    return tuple(
        part for word, match in zip(found, halves, strict=True) for part in (match.groups() if match else [word])
    )


@cache
def phrases(listing: str) -> list[Words]:
    return [words(phrase) for phrase in listing.split(",") if phrase]


@cache
def _whole_words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


@lru_cache(maxsize=65536)
def mentioned(kind: str, text: str) -> str | None:
    """The unit, mode or other thing of this kind that a text mentions."""
    spoken = " ".join(words(text.replace("/", " per ") if kind == "price_per" else text))
    return next(
        (name for name, pattern in WORDS["mentions"][kind].items() if _whole_words(pattern).search(spoken)), None
    )


def says(what: str, text: str) -> bool:
    return bool(_whole_words(WORDS["says"][what]).search(" ".join(words(text))))


def scale_of(text: str) -> float:
    """What figures are multiplied by under a header such as "Loads (000s)", "Spend, $M" or "kt"."""
    spaced = text[:200].replace("_", " ")
    return next((float(scale) for scale, pattern in WORDS["scales"].items() if re.search(pattern, spaced)), 1.0)


def currency_in(text: str) -> str | None:
    """A dollar sign alone may be any dollar, so a code beside it wins."""
    signs = sorted(_CURRENCY.findall(text.upper()), key=lambda sign: sign == "$")
    return _CURRENCIES.get(signs[0], signs[0]) if signs else None


def mode_of(cell: str) -> str | None:
    return next((mode for mode, listing in WORDS["modes"].items() if words(cell) in phrases(listing)), None)


def tables_named(title: str) -> dict[str, int]:
    """2 for a table's very name, and 1 for a title that has a word for it."""
    own = words(title)
    named = {table: 1 for table in TABLES if {table, *WORDS["tables"].get(table, "").split(", ")} & set(own)}
    return named | {table: 2 for table in TABLES if "".join(own) == table.replace("_", "")}


def is_place_word(header: str) -> bool:
    """Whether a header is one part of an address, such as City or Lat."""
    part = mentioned("part", header) not in (None, "other")
    return len(words(header)) < 3 and (part or bool({"name", "id", "code"} & set(words(header))))


def is_label(header: str) -> bool:
    """Whether the numbers under a header only tell rows apart."""
    counted = words(header)[:2] in (("no", "of"), ("number", "of")) or header.startswith("# ")
    counted |= mentioned("measure", header) == "count" and words(header)[0] in ("no", "num", "nbr", "number")
    return not counted and ("#" in header or says("label", header))


def may_be_volume(header: str) -> bool:
    """False for a header that names something else that is given in figures."""
    is_calendar = all(mentioned("period", word) or says("calendar", word) for word in words(header))
    return not (
        says("figure_of_another_kind", header) or re.search("[$€£%]", header) or is_calendar or is_label(header)
    )
