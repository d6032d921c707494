"""Find the places that a set of names means, judged together.

A town is the likelier the more people it has, and likelier still in the country and on the continent of the other
names. A setting (that country, and whether codes such as CA are states or countries) is scored by adding up each
name's likeliest town under it. So Hamburg and Warsaw are in Europe, and "Perth, WA" beside Sydney is in Australia.
"""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from hubcore.reading.gazetteer.addresses import Address, addresses_in, unknown_code_in, zip_in
from hubcore.reading.gazetteer.codes import by_code
from hubcore.reading.gazetteer.regions import Region, continent_of, country_code, has_states, regions_named
from hubcore.reading.gazetteer.store import CITY, Kind, Place, city_keys, towns_named

_CODES: tuple[Kind, ...] = ("zip", "zip3", "locode", "faf", "fips")
_TOWN, _LARGE, _FAMOUS = 30_000, 100_000, 400_000
_FUZZY_NAMES, _VOTERS, _COUNTRIES_TRIED = 300, 400, 8
# Scores are powers of ten in population: a town at home beats one overseas that has up to a hundred times its people.
_SAME_COUNTRY, _SAME_CONTINENT, _OTHER_NAME, _OTHER_CODES, _CODE_IGNORED, _CLOSE = 1.0, 1.0, 0.7, 3.0, 4.0, 0.6


class Doubt(StrEnum):
    NONE = ""
    UNKNOWN = "No town has this name."
    RESPELLED = "The spelling differs."
    OTHER_NAME = "It is only another name of this town."
    SEVERAL = "Several towns have this name."
    ABROAD = "It is in another country than most of the rest."
    LARGER_ABROAD = "A much larger town abroad has this name."
    ELSEWHERE = "No town of this name is known in that state or country."
    REGION = "It may mean a state or region, or a town."


class Hint(NamedTuple):
    """What other columns say of a text: the kind of place that its header names, its country, and its ZIP code."""

    kind: str = "town"
    country: str = ""
    zip: str = ""


@dataclass(frozen=True)
class Match:
    """The places that a text may mean, the likeliest first, and why it needs review if it does."""

    places: tuple[Place, ...]
    doubt: Doubt = Doubt.NONE


class _Setting(NamedTuple):
    home: str
    codes_are_states: bool


class _Candidate(NamedTuple):
    """`as_state` says how a code that is both a state's and a country's was taken, and is None without one."""

    town: Place
    own_name: bool
    qualified: bool
    as_state: bool | None = None
    code_ignored: bool = False

    def score(self, setting: _Setting) -> float:
        country = self.town.country
        near = _SAME_COUNTRY * (country == setting.home)
        near += _SAME_CONTINENT * (continent_of(country) == continent_of(setting.home))
        against = _OTHER_NAME * (not self.own_name) + _CODE_IGNORED * self.code_ignored
        against += _OTHER_CODES * (self.as_state not in (None, setting.codes_are_states))
        return math.log10(self.people) + near - against

    @property
    def people(self) -> int:
        return max(self.town.population, 300)


def find_places(texts: Sequence[str], home: str | None = None, hints: Mapping[str, Hint] = {}) -> dict[str, Match]:
    """Towns are looked for first in the country `home`, or else in the one that fits all the names best."""
    hinted = {text: hints.get(text, Hint()) for text in texts}
    matches = _coded(hinted)
    addresses = {text: addresses_in(text) for text in hinted if text not in matches and re.search(r"[^\W\d_]{2}", text)}
    towns = towns_named({address.town for each in addresses.values() for address in each})
    found = {text: _candidates(each, towns, hinted[text]) for text, each in addresses.items()}
    matches |= _regions(found, hinted) | _locodes(found)
    found = {text: candidates for text, candidates in found.items() if text not in matches}
    settings = _settings([candidates for candidates in found.values() if candidates][:_VOTERS], home)
    picks = [_best(candidates, settings[0]).town.country for candidates in found.values() if candidates][:_VOTERS]
    at_home = sum(continent_of(pick) == continent_of(settings[0].home) for pick in picks) >= 0.7 * len(picks)
    for text, candidates in found.items():
        if candidates:
            matches[text] = _judged(text, candidates, settings, at_home, hinted[text])
    matches |= _by_zip_instead(matches, hinted, settings[0].home)
    for text in [text for text in found if text not in matches][:_FUZZY_NAMES]:
        if candidates := _respelled(addresses[text], settings[0].home, hinted[text]):
            matches[text] = Match(_ranked(candidates, settings[0]), Doubt.RESPELLED)
    return matches


def share_of_places(texts: Sequence[str], people: int = 0) -> float:
    """The share of the texts that are, as they are spelled, a region or a town with so many people."""
    addresses = [addresses_in(text) for text in texts]
    towns = towns_named({address.town for each in addresses for address in each})
    found = (
        any(each.town.population >= people and not each.code_ignored for each in _candidates(ways, towns, Hint()))
        or (len(text) > 3 and bool(regions_named(text)))
        for text, ways in zip(texts, addresses, strict=True)
    )
    return sum(found) / max(len(texts), 1)


def _coded(hinted: Mapping[str, Hint]) -> dict[str, Match]:
    found: dict[str, Place] = {}
    for kind in _CODES:
        texts = [text for text, hint in hinted.items() if hint.kind == kind]
        at_home = [text for text in texts if kind == "locode" or country_code(hinted[text].country) in (None, "US")]
        found |= by_code(kind, at_home)
    return {text: Match((place,)) for text, place in found.items()}


def _candidates(addresses: list[Address], towns: Mapping[str, Mapping[Place, bool]], hint: Hint) -> list[_Candidate]:
    """The towns that fit the first reading of a text that any town fits."""
    country, doubtful = country_code(hint.country), list[_Candidate]()
    for address in addresses:
        found = []
        for town, own in towns.get(address.town, {}).items():
            # A famous city's other name, such as Vienna, counts as its own. Airport codes are other names too.
            own_name = own or (town.population > _FAMOUS and len(address.town) > 3)
            if country in (None, town.country) and (candidate := _fitted(town, own_name, address)):
                found.append(candidate._replace(as_state=None) if country else candidate)
        if any(not candidate.code_ignored for candidate in found):
            return found
        doubtful = doubtful or found
    return doubtful


def _fitted(town: Place, own_name: bool, address: Address) -> _Candidate | None:
    as_state, ignored = None, False
    for text in address.regions:
        meanings = regions_named(text)
        in_state = bool(town.state) and Region(town.country, town.state) in meanings
        if in_state or Region(town.country) in meanings:
            if len({bool(region.state) for region in meanings}) == 2:
                as_state = in_state
        elif address.apart and len(text) <= 3 and not has_states(town.country):
            # In "Milano, MI" the code is that of a province which we do not know.
            ignored = True
        else:
            return None
    return _Candidate(town, own_name, bool(address.regions) and not ignored, as_state, ignored)


def _regions(found: Mapping[str, list[_Candidate]], hinted: Mapping[str, Hint]) -> dict[str, Match]:
    """Names among states are states, though Wyoming is a town too. Hamburg, Bremen and Berlin are cities."""
    named = [text for text in found if regions_named(text)]
    kinds = {hinted[text].kind for text in named} & {"state", "country"}
    places = by_code("country" if kinds == {"country"} else "state", named)
    largest = {text: max((each.people for each in found[text] if each.own_name), default=0) for text in places}
    no_city = [text for text in places if largest[text] < _LARGE]
    all_regions = len(places) >= 0.8 * len(found) and 3 * len(no_city) >= len(places)
    matches = {}
    for text, place in places.items():
        towns = tuple(each.town for each in found[text] if each.own_name)[:7]
        if hinted[text].kind in kinds and len(places) >= len(found) / 2:
            matches[text] = Match((place,))
        elif all_regions:
            # LA and NY may be states, or a planner's codes for cities.
            matches[text] = Match((place,), Doubt.REGION if len(text) <= 3 and len(places) < 4 else Doubt.NONE)
        elif text in no_city and len(text) > 3:
            matches[text] = Match((place, *towns), Doubt.REGION if towns else Doubt.NONE)
    return matches


def _locodes(found: Mapping[str, list[_Candidate]]) -> dict[str, Match]:
    """ESSEN is a town among towns, and a Spanish UN/LOCODE only among UN/LOCODEs."""
    places = by_code("locode", [text for text in found if len(text) <= 6 or text.endswith(")")])
    no_town = [text for text in places if not any(each.own_name for each in found[text])]
    # One five-letter code in a hundred is a UN/LOCODE by chance, so a few among unknown codes tell nothing.
    unknown = sum(not candidates and text not in places for text, candidates in found.items())
    mostly = len(no_town) > len(found) / 2
    taken = list(places) if mostly else [text for text in no_town if text.isupper() and len(no_town) > unknown]
    return {text: Match((places[text],)) for text in taken}


def _best(candidates: list[_Candidate], setting: _Setting) -> _Candidate:
    return max(candidates, key=lambda candidate: candidate.score(setting))


def _settings(voters: list[list[_Candidate]], home: str | None) -> list[_Setting]:
    """The setting that fits best, then those that fit about as well."""
    votes = Counter(country for each in voters for country in sorted({candidate.town.country for candidate in each}))
    votes.update(max(each, key=lambda candidate: candidate.people).town.country for each in voters)
    homes = [home] if home else [country for country, _ in votes.most_common(_COUNTRIES_TRIED)] or [""]
    settings = [_Setting(country, states) for country in homes for states in (True, False)]
    scores = {setting: sum(_best(each, setting).score(setting) for each in voters) for setting in settings}
    settings.sort(key=lambda setting: -scores[setting])
    return [setting for setting in settings if scores[setting] > scores[settings[0]] - _CLOSE]


def _ranked(candidates: list[_Candidate], setting: _Setting) -> tuple[Place, ...]:
    return tuple(each.town for each in sorted(candidates, key=lambda candidate: -candidate.score(setting))[:8])


def _judged(text: str, candidates: list[_Candidate], settings: list[_Setting], at_home: bool, hint: Hint) -> Match:
    """`at_home` says that most of the names are on one continent."""
    setting = settings[0]
    best = _best(candidates, setting)
    town, is_home = best.town, best.town.country == setting.home
    rivals = [each for each in candidates if each.own_name and each.code_ignored <= best.code_ignored]
    rivals = [each for each in rivals if max(abs(each.town.lat - town.lat), abs(each.town.lon - town.lon)) > 0.25]
    compatriots = [each for each in rivals if each.town.country == town.country]
    foreign = [each for each in rivals if each.town.country != town.country]
    overseas = continent_of(town.country) != continent_of(setting.home)
    # Among European names, Toledo is not in Ohio.
    settled = at_home and not overseas and not best.qualified
    near = [each for each in foreign if not settled or continent_of(each.town.country) == continent_of(town.country)]
    doubts = {
        Doubt.REGION: hint.kind in ("state", "country") and town.population < _LARGE,
        Doubt.ELSEWHERE: (best.code_ignored and not is_home) or (has_states(town.country) and unknown_code_in(text)),
        Doubt.OTHER_NAME: not best.own_name and not best.qualified and (town.population < 50_000 or len(text) <= 3),
        Doubt.LARGER_ABROAD: not best.qualified and any(each.people > 20 * best.people for each in foreign),
        Doubt.SEVERAL: any(_is_rival(each, best) for each in compatriots)
        or any(each.score(setting) > best.score(setting) - _CLOSE for each in near if best.qualified or not is_home)
        or any(_best(candidates, other).town != town for other in settings[1:]),
        Doubt.ABROAD: at_home and not (is_home or best.qualified) and town.population < (_FAMOUS if overseas else 5000),
    }
    return Match(_ranked(candidates, setting), next((doubt for doubt, holds in doubts.items() if holds), Doubt.NONE))


def _is_rival(other: _Candidate, best: _Candidate) -> bool:
    """Portland may well be the city in Maine, but Birmingham is hardly the suburb of Detroit."""
    return other.people * (3 if best.qualified else 12 if other.people > _TOWN else 5) > best.people


def _by_zip_instead(matches: Mapping[str, Match], hinted: Mapping[str, Hint], home: str) -> dict[str, Match]:
    """In the US, a ZIP code settles a name that is unknown or doubtful."""
    open_ = [text for text in hinted if text not in matches or matches[text].doubt]
    zips = {text: code for text in open_ if (code := hinted[text].zip * (home in ("US", "")) or zip_in(text))}
    places = by_code("zip", set(zips.values()))
    return {text: Match((places[code],)) for text, code in zips.items() if code in places}


def _respelled(addresses: list[Address], home: str, hint: Hint) -> list[_Candidate]:
    """A misspelling, or a city's name with more words after it, as in "Memphis DC 2" or "Dallas-Fort Worth"."""
    from rapidfuzz import fuzz, process

    tries = []
    for address in sorted(addresses[:3], key=lambda address: -len(address.regions)):
        words = address.town.split()
        keys = [key for key, _, _ in process.extract(address.town, city_keys(), scorer=fuzz.ratio, score_cutoff=82)]
        keys += [" ".join(words[:cut]) for cut in range(len(words) - 1, 0, -1)]
        tries += [address._replace(town=key) for key in keys if len(key) > 3]
    towns = towns_named({address.town for address in tries})
    for address in tries:
        found = [each for each in _candidates([address], towns, hint) if each.own_name and not each.code_ignored]
        if near := [
            each for each in found if each.people >= CITY and (each.qualified or home in ("", each.town.country))
        ]:
            return near
    return []
