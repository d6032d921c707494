"""Find the node that an unknown id or name most likely means."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

_UNDECOMPOSED = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe", "'": "", "’": ""})
_SAME_WORDS = {"remainder": "rest", "saint": "st", "fort": "ft", "mount": "mt", "junction": "jn"}
_US_STATES = """
AL Alabama, AK Alaska, AZ Arizona, AR Arkansas, CA California, CO Colorado, CT Connecticut, DE Delaware,
DC District of Columbia, FL Florida, GA Georgia, HI Hawaii, ID Idaho, IL Illinois, IN Indiana, IA Iowa, KS Kansas,
KY Kentucky, LA Louisiana, ME Maine, MD Maryland, MA Massachusetts, MI Michigan, MN Minnesota, MS Mississippi,
MO Missouri, MT Montana, NE Nebraska, NV Nevada, NH New Hampshire, NJ New Jersey, NM New Mexico, NY New York,
NC North Carolina, ND North Dakota, OH Ohio, OK Oklahoma, OR Oregon, PA Pennsylvania, RI Rhode Island,
SC South Carolina, SD South Dakota, TN Tennessee, TX Texas, UT Utah, VT Vermont, VA Virginia, WA Washington,
WV West Virginia, WI Wisconsin, WY Wyoming
"""


@dataclass(frozen=True)
class Suggestion:
    """`clear` says that it matches well, and better than any other node."""

    id: str
    name: str
    clear: bool

    def __str__(self) -> str:
        return f"'{self.id}' ({self.name})" if self.name not in ("", self.id) else f"'{self.id}'"


def words_of(text: str) -> list[str]:
    """The words of a text, without case, accents or punctuation."""
    text = text.casefold().translate(_UNDECOMPOSED)
    if not text.isascii():
        text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return [_SAME_WORDS.get(word, word) for word in re.findall(r"[^\W_]+", text)]


def as_whole_number(id_: str) -> str | None:
    """What a spreadsheet makes of an id such as 011 or 11.0, or None if it is no whole number."""
    match = re.fullmatch(r"0*(\d+?)(\.0+)?", id_)
    return match[1] if match else None


@cache
def state_codes() -> dict[str, str]:
    """The postal code of each US state by its name, both as `words_of` writes them."""
    return {" ".join(name): code for code, *name in map(words_of, _US_STATES.split(","))}


@cache
def _state_names() -> re.Pattern[str]:
    return re.compile(rf"\b({'|'.join(sorted(state_codes(), key=len, reverse=True))})\b")


def terms_of(text: str) -> list[str]:
    return _state_names().sub(lambda match: state_codes()[match[0]], " ".join(words_of(text))).split()


class Suggester:
    """Matches by shared words, the rare ones counting most, so that "Mobile AL" finds "Mobile-Daphne, Alabama"."""

    def __init__(self, ids: Sequence[str], names: Sequence[str]) -> None:
        self._ids, self._names = ids, names
        self._numbers = {as_whole_number(id_): node for node, id_ in enumerate(ids)}
        self._labels = [
            (node, terms_of(text)) for node, pair in enumerate(zip(ids, names, strict=True)) for text in {*pair}
        ]
        self._holders: dict[str, list[int]] = defaultdict(list)
        for label, (_, terms) in enumerate(self._labels):
            for term in set(terms):
                self._holders[term].append(label)

    def nearest(self, text: str) -> Suggestion | None:
        if (number := as_whole_number(text)) is not None:
            # One digit more or less is another place altogether, so no other number is offered.
            node, clear = self._numbers.get(number), True
        else:
            node, clear = self._by_words(text)
            if node is None:
                node = self._by_letters(text)
        return None if node is None else Suggestion(self._ids[node], self._names[node], clear)

    def _weight(self, terms: Counter[str]) -> float:
        return sum(
            count * math.log(1 + len(self._ids) / len(self._holders.get(term, [0]))) for term, count in terms.items()
        )

    def _by_words(self, text: str) -> tuple[int | None, bool]:
        words = [self._respelled(word) for word in terms_of(text)]
        terms, pairs = Counter(words), set(pairwise(words))
        known = Counter(word for word in words if word in self._holders)
        # A good match shares one of the rarer words, so the common ones need not be followed up.
        by_rarity = sorted(known, key=lambda word: len(self._holders[word]))
        rare = [word for word in by_rarity[:2] if len(self._holders[word]) <= max(8, len(self._ids) / 10)]
        scores: dict[int, tuple[float, float]] = {}
        for label in {label for word in rare for label in self._holders[word][:200]}:
            node, held = self._labels[label]
            shared = self._weight(terms & Counter(held))
            fit = 0.2 * shared / self._weight(Counter(held)) + 0.1 * len(pairs & {*pairwise(held)}) / max(len(pairs), 1)
            # A word that no node has may be noise: it counts half against a match, but fully against a clear one.
            strict, loose = self._weight(terms), (self._weight(terms) + self._weight(known)) / 2
            scores[node] = max((0.75 * shared / loose + fit, 0.75 * shared / strict + fit), scores.get(node, (0, 0)))
        ranked = sorted(scores, key=lambda node: (-scores[node][0], node))
        if not ranked or scores[ranked[0]][0] < 0.55:
            return None, False
        (best, strict), (second, _) = scores[ranked[0]], scores[ranked[1]] if len(ranked) > 1 else (0, 0)
        return ranked[0], strict >= 0.66 and best - second > 0.005

    def _respelled(self, term: str) -> str:
        from rapidfuzz import fuzz, process

        if term in self._holders or len(term) < 4 or not term.isalpha():
            return term
        match = process.extractOne(term, self._holders.keys(), scorer=fuzz.ratio, score_cutoff=78)
        return match[0] if match else term

    def _by_letters(self, text: str) -> int | None:
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        cutoff = min(2, len(text) // 3)
        match = process.extractOne(text, self._ids, scorer=OSA.distance, processor=str.casefold, score_cutoff=cutoff)
        return match[2] if match else None
