"""The countries, states and provinces that a name or a code may stand for."""

import csv
import tomllib
from collections import defaultdict
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from hubcore.network.checks.suggestions import words_of

DATA = Path(__file__).with_name("data")


class Region(NamedTuple):
    """A state or province by its postal code, or with no `state` a whole country."""

    country: str
    state: str = ""

    @property
    def code(self) -> str:
        return f"{self.country}-{self.state}" if self.state else self.country


def key_of(text: str) -> str:
    """What the spellings of a name have in common."""
    return " ".join(words_of(text))


@cache
def _listed() -> dict[str, Any]:
    return tomllib.loads((DATA / "regions.toml").read_text("utf-8"))


@cache
def _countries() -> dict[str, dict[str, str]]:
    with (DATA / "countries.csv").open(encoding="utf-8", newline="") as file:
        return {row["iso"]: row for row in csv.DictReader(file)}


@cache
def _spellings() -> dict[str, list[Region]]:
    found: dict[str, list[Region]] = defaultdict(list)
    names = {
        Region(country, code): [code, *row[1:]]
        for country, rows in _listed()["regions"].items()
        for code, row in rows.items()
    }
    for code, row in _countries().items():
        names[Region(code)] = [code, row["iso3"], row["name"], *_listed()["countries"].get(code, ())]
    for region, spellings in names.items():
        for key in dict.fromkeys("".join(words_of(spelling)) for spelling in spellings):
            found[key].append(region)
    return dict(found)


@lru_cache(maxsize=65536)
def regions_named(text: str) -> tuple[Region, ...]:
    """All that the text may mean: NL is a Canadian province, a Mexican state and a country. US-IL is Illinois."""
    country, dash, state = text.partition("-")
    if dash and len(country) == 2 and (own := [each for each in regions_named(state) if each.country == country]):
        return tuple(own)
    return tuple(_spellings().get("".join(words_of(text[:60])), ()))


def same_region(one: str, other: str) -> bool:
    return key_of(one) == key_of(other) or bool(set(regions_named(one)) & set(regions_named(other)))


def country_code(text: str) -> str | None:
    return next((region.country for region in regions_named(text) if not region.state), None)


def continent_of(country: str) -> str:
    return _countries().get(country, {}).get("continentcode", "")


def has_states(country: str) -> bool:
    """Whether we know the country's states, and so can tell that a town lies in another than the one named."""
    return country in _listed()["regions"]
