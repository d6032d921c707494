"""Find places by their codes: ZIP and ZIP3, UN/LOCODE, FAF zones, FIPS, states and countries."""

import re
from collections import Counter
from collections.abc import Collection
from functools import cache

from hubcore.reading.gazetteer.regions import Region, key_of, regions_named
from hubcore.reading.gazetteer.store import Kind, Place, coded

_ZIP = re.compile(r"(?:US-? ?|[A-Z]{2}[ ,-]*)?([0-9]{1,5}|[0-9]{8,9})(?:\.0+|[- ][0-9]{4}|([xX*]{2}|\*))?")
_NUMBER = re.compile(r"([0-9]{1,5})(?:\.0+|\s*[-:]\s*\D.*| \D.*)?")
_LOCODE = re.compile(r"(?:.*\()?([A-Z]{2})[ -]?([A-Z2-9]{3})\)?")
# Carriers write these for China's ports, which the bundled register lists under other codes.
_CITY_OF = {"CNSHA": "CNSGH", "CNNGB": "CNNBO", "CNSZX": "CNSNZ", "CNTAO": "CNQIN", "CNTSN": "CNTNJ", "CNXMN": "CNXAM"}


def by_code(kind: Kind, texts: Collection[str]) -> dict[str, Place]:
    """The place of each text that is a code of this kind. Zeros that a spreadsheet has dropped are put back."""
    if kind in ("zip", "zip3"):
        return _by_zip(texts, kind == "zip3")
    if kind in ("state", "country"):
        return _by_region(texts, kind)
    if kind == "locode":
        codes = {text: "".join(m.groups()) for text in texts if (m := _LOCODE.fullmatch(text.upper()))}
        return _looked_up(kind, {text: _CITY_OF.get(code, code) for text, code in codes.items()})
    numbers = {text: match[1] for text in texts if (match := _NUMBER.fullmatch(text))}
    names = [text for text in texts if text not in numbers]
    if kind == "fips":
        padded = {text: code.zfill(2 if len(code) < 3 else 5) for text, code in numbers.items()}
        return _looked_up(kind, padded) | _by_region(names, "state")
    zones = {text: code.zfill(3) for text, code in numbers.items()} | {text: _zone_named(text) for text in names}
    return _looked_up("faf", zones)


def _looked_up(kind: Kind, codes: dict[str, str]) -> dict[str, Place]:
    places = coded(kind, set(codes.values())) if codes else {}
    return {text: places[code] for text, code in codes.items() if code in places}


def _by_zip(texts: Collection[str], areas_only: bool) -> dict[str, Place]:
    """A ZIP code that is too new or too small to be listed stands in its three-digit area."""
    matches = {text: match for text in texts if (match := _ZIP.fullmatch(text))}
    digits = {text: match[1][:-4] if len(match[1]) > 5 else match[1] for text, match in matches.items()}
    full = {text: code.zfill(5) for text, code in digits.items() if len(code) > 3}
    short = {text: code.zfill(3) for text, code in digits.items() if len(code) <= 3}
    # Puerto Rico's codes start with two zeros, so a few short ones among many full ones may be theirs.
    island = {text: f"00{code}" for text, code in short.items() if not matches[text][2]}
    if len(full) > 2 * len(short) and len(_looked_up("zip", island)) == len(short):
        full, short = full | island, {}
    areas = _looked_up("zip3", short | {text: code[:3] for text, code in full.items()})
    return areas if areas_only else areas | _looked_up("zip", full)


def _by_region(texts: Collection[str], kind: Kind) -> dict[str, Place]:
    """WA is the state of the country that most of the texts fit. Where as many fit two readings, `kind` decides."""

    def family(region: Region) -> str:
        return region.country if region.state else ""

    meanings = {text: regions for text in texts if (regions := regions_named(text))}
    votes = Counter(each for regions in meanings.values() for each in set(map(family, regions)))
    preferred = "" if kind == "country" else "US"
    chosen = {
        text: max(regions, key=lambda region: (votes[family(region)], family(region) == preferred, bool(region.state)))
        for text, regions in meanings.items()
    }
    codes = {text: region.code for text, region in chosen.items()}
    return _looked_up("state", codes) | _looked_up("country", codes)


@cache
def _zones() -> list[Place]:
    return list(coded("faf").values())


def _zone_named(text: str) -> str:
    """The code of a zone as FAF or the Commodity Flow Survey name it, such as "Chicago IL-IN-WI (IN Part)"."""
    rest = re.fullmatch(r"(?i)(?:rest|remainder) of (.*)", text)
    part = re.search(r"\(([A-Z]{2}) [Pp]art\)", text)
    whole = regions_named(rest[1] if rest else text)
    codes = [part[1]] if part else re.findall(r"\b[A-Z]{2}\b", text)[:1]
    state = next((region.state for region in whole if region.country == "US"), "".join(codes))
    for zone in (zone for zone in _zones() if zone.state == state):
        city, metropolitan, _ = zone.name.partition(" area,")
        if (key_of(city) in key_of(text) and not whole) if metropolitan else whole:
            return zone.code
    return ""
