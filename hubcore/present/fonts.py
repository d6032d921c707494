"""The fonts of printed maps, charts and reports: Matplotlib's DejaVu Sans, and the system's for scripts it lacks."""

from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib.font_manager import FontEntry, fontManager
from matplotlib.ft2font import FT2Font

_BUNDLED = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
FAMILY = "DejaVu Sans"
REGULAR = _BUNDLED / "DejaVuSans.ttf"
BOLD = _BUNDLED / "DejaVuSans-Bold.ttf"


class Fallbacks(NamedTuple):
    """`unprintable` are the characters that no font on this computer has."""

    fonts: tuple[FontEntry, ...]
    unprintable: frozenset[str]


def fallbacks_for(text: str) -> Fallbacks:
    return _fallbacks(frozenset(filter(str.isprintable, set(text) - _covered())))


@cache
def _covered() -> frozenset[str]:
    return frozenset(map(chr, FT2Font(str(REGULAR)).get_charmap().keys() & FT2Font(str(BOLD)).get_charmap().keys()))


@lru_cache(maxsize=32)
def _fallbacks(wanted: frozenset[str]) -> Fallbacks:
    """Take the font that has most of what is missing, until none has any, so that a name is not set in patches."""
    offers = [(font, _characters(font, wanted)) for font in _system_fonts()] if wanted else []
    chosen = []
    while useful := [(font, found & wanted) for font, found in offers if found & wanted]:
        font, found = max(useful, key=lambda offer: len(offer[1]))
        chosen.append(font)
        wanted -= found
    return Fallbacks(tuple(chosen), wanted)


def _system_fonts() -> list[FontEntry]:
    """Upright fonts, the plainest first. Of a collection, the first face. A "last resort" font has only boxes."""
    fonts = [
        font
        for font in fontManager.ttflist
        if font.style == "normal" and not getattr(font, "index", 0) and "lastresort" not in _folded(font)
    ]
    return sorted(fonts, key=lambda font: (font.weight != 400, "sans" not in _folded(font), font.name))


def _folded(font: FontEntry) -> str:
    return font.name.casefold().replace(" ", "")


def _characters(font: FontEntry, wanted: frozenset[str]) -> frozenset[str]:
    try:
        face = FT2Font(font.fname)
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(character for character in wanted if face.get_char_index(ord(character)))
