"""Take a place's text apart into a town and the regions that follow it."""

import re
from typing import NamedTuple

from hubcore.network.checks.suggestions import words_of
from hubcore.reading.gazetteer.regions import key_of, regions_named
from hubcore.reading.gazetteer.store import Place

_PARTS = re.compile(r"[,;()\[\]]")
_POSTCODE = re.compile(
    r"\b(?:[A-Z]{1,2}-)?[0-9]{4,6}(?:-[0-9]{3,4})?\b|\b[0-9]{2}-[0-9]{3}\b|\b[A-Z][0-9][A-Z] ?[0-9][A-Z][0-9]\b"
)
_ZIP = re.compile(r"\b[A-Z]{2},? +([0-9]{5})(?:-[0-9]{4})?\b")
_CODE_FIRST = re.compile(r"([A-Z]{2,3})(?: ?[-/:_] ?| )(.{3,})")
_CODE_LAST = re.compile(r"(.{3,}?) ?[-/_] ?([A-Z]{2,3})")
_SHORT_WORDS = {"cd": "ciudad", "n": "north", "s": "south", "e": "east", "w": "west", "pt": "port"}


class Address(NamedTuple):
    """`town` is a key. `apart` says that punctuation sets the regions off, so that they are surely no part of it."""

    town: str
    regions: tuple[str, ...] = ()
    apart: bool = True


def addresses_in(text: str) -> list[Address]:
    """The ways to read a text, the most literal first."""
    parts = [part for each in _PARTS.split(_POSTCODE.sub(" ", text[:200])) if (part := each.strip(" -"))]
    found = []
    # The town comes first, or else just before the regions, as in a street address.
    for at in dict.fromkeys([0, *range(len(parts) - 1, 0, -1)] if parts else []):
        regions = tuple(region for part in parts[at + 1 :] for region in _regions_in(part))
        could_be_town = not regions_named(parts[at]) or (len(parts[at]) > 3 and re.search("[0-9]", parts[0]))
        if not at or (could_be_town and (regions or _POSTCODE.search(text))):
            found += _in_part(parts[at], regions)
    spelled_out = [each._replace(town=_spelled_out(each.town)) for each in found]
    return [each for each in dict.fromkeys(found + spelled_out) if each.town]


def _regions_in(part: str) -> list[str]:
    """One region, or a state and a country with only a space between."""
    state, _, country = part.partition(" ")
    return [part] if regions_named(part) else [state, country] * bool(regions_named(state) and regions_named(country))


def _in_part(part: str, regions: tuple[str, ...]) -> list[Address]:
    found, words = [Address(key_of(part), regions)], part.split()
    for cut in range(len(words) - 1, max(0, len(words) - 5), -1):
        if tail := _regions_in(" ".join(words[cut:])):
            found.append(Address(key_of(" ".join(words[:cut])), (*tail, *regions), apart=False))
    for pattern, town, code in ((_CODE_LAST, 1, 2), (_CODE_FIRST, 2, 1)):
        if (match := pattern.fullmatch(part)) and regions_named(match[code]):
            found.append(Address(key_of(match[town]), (match[code], *regions), apart=False))
    return found


def _spelled_out(key: str) -> str:
    first, space, rest = key.partition(" ")
    return _SHORT_WORDS.get(first, first) + space + rest if rest else key


def zip_in(text: str) -> str:
    """The ZIP code that follows a state's code."""
    return match[1] if (match := _ZIP.search(text)) else ""


def unknown_code_in(text: str) -> str:
    """Two capitals that stand where a state's code would, but are none."""
    codes = (part.strip() for part in text.split(",")[1:])
    return next((code for code in codes if re.fullmatch("[A-Z]{2}", code) and not regions_named(code)), "")


def qualifiers(text: str, town: Place) -> tuple[str, ...]:
    """The words of a text that name neither the town nor a known region, as in "Memphis DC 2" or "Chicago (North)"."""
    first, *others = _PARTS.split(text)
    words, own = _in_part(first.strip(), ())[-1].town.split(), words_of(town.name)
    numbers = [word for word in words[1:] if len(word) == 1 or word.isdigit()]
    after = words[len(own) :] if words[: len(own)] == own else numbers
    street = [key_of(first)] if own in map(words_of, others) and words != own else []
    return (*street, *after, *(key for part in others if (key := key_of(part)) and not _regions_in(part.strip())))
