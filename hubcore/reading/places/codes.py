"""Recognise lane ends that are codes, such as ZIP codes or FAF zones, and write each in one way."""

import re
from collections.abc import Collection, Mapping

from hubcore.errors import InputError, Problem
from hubcore.network import limits
from hubcore.network.checks.findings import quoted
from hubcore.network.checks.suggestions import as_whole_number
from hubcore.reading.choices import Question
from hubcore.reading.gazetteer.codes import by_code
from hubcore.reading.gazetteer.regions import country_code
from hubcore.reading.gazetteer.store import Kind, Place
from hubcore.reading.gazetteer.towns import Hint
from hubcore.reading.log import Log

NUMBERED: tuple[Kind, ...] = ("zip", "zip3", "faf", "fips")
_KINDS = {
    "zip": "US ZIP codes",
    "zip3": "US ZIP3 areas",
    "faf": "FAF zones",
    "fips": "FIPS codes",
    "none": "none of these",
}
_NUMBER = re.compile(r"[0-9]{1,9}(?:\.0+|-[0-9]{4}|[xX*]{1,2})?")


def coded_places(
    texts: Collection[str], hints: Mapping[str, Hint], chosen: str | None, home: str | None, unlisted: bool, log: Log
) -> dict[str, Place]:
    """The place of each text that is a code. Only `unlisted` numbers are taken for codes with no header's word."""
    kinds = {text: hints.get(text, Hint()) for text in texts}
    abroad = {text for text, hint in kinds.items() if (country_code(hint.country) or home) not in (None, "US")}
    if unlisted and (foreign := [text for text in texts if kinds[text].kind == "foreign"]) and not chosen:
        message = f"Places such as {quoted(foreign[:3])} are postcodes, and only those of the US are known."
        raise InputError(Problem(message, "Add each end's town, or a file of nodes with id, lat and lon."))
    named = {text: str(hint.kind) for text, hint in kinds.items() if hint.kind in NUMBERED and text not in abroad}
    bare = [text for text in texts if _NUMBER.fullmatch(text) and text not in named and text not in abroad]
    if unlisted and bare and (kind := _kind_of(bare, chosen, log)):
        named |= dict.fromkeys(bare, kind)
    places: dict[str, Place] = {}
    for each in NUMBERED if chosen != "none" else ():
        own = [text for text, kind in named.items() if kind == each]
        found = by_code("zip3" if each == "zip" and chosen == "zip3" else each, own)
        # Two in five numbers of five digits are ZIP codes, and so as many of another country's postcodes.
        exact = sum(place.kind == "zip" or len(text) <= 3 or "x" in text.casefold() for text, place in found.items())
        if each == "zip" and not chosen and exact < 0.7 * sum(text[:1].isdigit() for text in own):
            continue
        if unlisted and each == "zip" and len(set(found.values())) > limits.SOLVED_NODES:
            message = (
                f"The {len(found):,} ZIP codes are more places than a model takes. They were merged into ZIP3 areas."
            )
            if chosen != "zip":
                log.assume(message, 'To keep them apart, set place_codes = "zip" under [read].')
                found = by_code("zip3", own)
        places |= found
    return places


def _kind_of(numbers: list[str], chosen: str | None, log: Log) -> str | None:
    """The kind that nearly all the numbers fit. Ids such as 101, 102 and 103 are ZIP3 areas too, but run in a row."""
    values = sorted({int(re.split(r"\D", text)[0]) for text in numbers})
    shares = {kind: sum(place.kind == kind for place in by_code(kind, numbers).values()) for kind in NUMBERED}
    shares["zip3"] *= values[-1] < 1000
    fitting = [kind for kind in ("faf", "zip", "zip3", "fips") if shares[kind] >= 0.85 * len(numbers)]
    in_a_row = values[-1] - values[0] < 3 * len(values) or values[-1] < 100
    if not fitting or in_a_row:
        return chosen
    # A few numbers may fit by chance. FAF's zones are the fewest, so a fit to them tells most.
    sure = (
        len(values) >= 4
        and (fitting[0] == "faf" or "fips" not in fitting)
        and (fitting[0] != "zip" or values[-1] > 9999)
    )
    answers = {kind: _KINDS[kind] for kind in (*fitting, "none")}
    text = f"Places such as {quoted(numbers[:3])} are numbers, and no file says where they are. What are they?"
    return log.ask(Question("place_codes", text, answers, chosen, fitting[0] if sure else None)) or fitting[0]


def listed_by_code(places: Mapping[str, Place], ids: Collection[str]) -> dict[str, str]:
    """The listed node of each coded place that has one, with or without its leading zeros."""
    numbered = {as_whole_number(id_): id_ for id_ in ids}
    found = {text: numbered.get(as_whole_number(place.code)) for text, place in places.items() if text not in ids}
    return {text: id_ for text, id_ in found.items() if id_}
