"""Read one angle or one duration, in the ways that they are written."""

import math
import re

_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_HEMISPHERE = re.compile(r"([NSEW]?)\s*([+-]?)\s*([0-9].*?)\s*([NSEW]?)")
_SEXAGESIMAL = re.compile(
    rf"({_NUMBER})\s*(?:(?:DEG|[°D:\- ])\s*"
    rf"(?:({_NUMBER})\s*(?:(?:MIN|['′M:\- ])\s*(?:({_NUMBER})\s*(?:\"|″|''|′′|SEC)?)?)?)?)?"
)
_DOTTED = re.compile(r"([0-9]{1,3})\.([0-5][0-9])\.([0-5][0-9](?:\.[0-9]+)?)")
_PACKED = {
    "lat": r"([0-9]{2})([0-5][0-9])([0-5][0-9](?:\.[0-9]+)?)?",
    "lon": r"([0-9]{2,3}?)([0-5][0-9])([0-5][0-9](?:\.[0-9]+)?)?",
}
_POINT = re.compile(r"(?i)point\s*\(\s*(\S+)\s+([^\s)]+)\s*\)")
_PAIRS = (
    r"(.+?[NS])[\s,;/]*(.+[EW])",
    r"([NS].+?)[\s,;/]*([EW].+)",
    r"(.+?)\s*[;/]\s*(.+)",
    r"(.+?),\s+(.+)",
    r"(.+\..+?)[,\s]+(.+)",
)
_CLOCK = re.compile(
    r"(?:([0-9]+)(?: days?,? |\.|d ?))?([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?(?: ?h(?:rs?)?)?"
)
_SPELLED = re.compile(
    rf"p?(?:({_NUMBER}) ?d(?:ays?)?[ ,]*)?t?(?:({_NUMBER}) ?h(?:ours?|rs?)?[ ,]*)?"
    rf"(?:({_NUMBER}) ?m(?:ins?|inutes?)?[ ,]*|(?<=h)([0-5][0-9]))?(?:({_NUMBER}) ?s(?:ecs?|econds?)?)?"
)


def _value(text: str | None) -> float:
    return float((text or "0").replace(",", "."))


def degrees_in(text: str, axis: str) -> float:
    """41.85 N, 41°51'00"N, 41-51-00N, N41 51.0 or 415100N as degrees of "lat" or "lon". NaN for anything else."""
    text = re.sub(r"(?<=[0-9])s\s*(?=[NSEW]$)", "", text).upper() if re.search("[0-9] ?m", text) else text.upper()
    text = re.sub(r"(?<=[NSEW])(?:ORTH|OUTH|AST|EST)\b", "", text.replace("”", '"'))
    if not (outer := _HEMISPHERE.fullmatch(text)) or (outer[1] and outer[4]):
        return math.nan
    letter, body = outer[1] or outer[4], outer[3]
    # Digits with nothing between them are degrees and minutes only beside a hemisphere.
    parts = (letter and re.fullmatch(_PACKED[axis], body)) or _DOTTED.fullmatch(body) or _SEXAGESIMAL.fullmatch(body)
    if not parts:
        return math.nan
    degrees, minutes, seconds = map(_value, parts.groups())
    size = degrees + minutes / 60 + seconds / 3600 if max(minutes, seconds) <= 60 else math.nan
    return -size if letter in ("S", "W") or outer[2] == "-" else size


def position_in(text: str) -> tuple[float, float] | None:
    """The (lat, lon) of a cell that holds both, such as "41.85, -87.65", "4151N 08739W" or "POINT (-87.65 41.85)"."""
    if len(text) > 80:
        return None
    point = _POINT.fullmatch(text)
    matches = (re.fullmatch(pattern, text.strip("()[] ")) for pattern in _PAIRS)
    for first, second in [point.group(2, 1)] if point else (match.groups() for match in matches if match):
        lat, lon = degrees_in(first.strip(), "lat"), degrees_in(second.strip(), "lon")
        if abs(lat) <= 180 and abs(lon) <= 180:
            return lat, lon
    return None


def hours_in(text: str) -> float:
    """36:30, 1 day 12:30:00, 1d 12h 30m, 36h30 or P1DT12H as hours. NaN for anything else, a bare number too."""
    if clock := _CLOCK.fullmatch(text := text.casefold()):
        days, hours, minutes, seconds = clock.groups()
    elif (spelled := _SPELLED.fullmatch(text)) and any(spelled.groups()):
        days, hours, minutes, seconds = spelled[1], spelled[2], spelled[3] or spelled[4], spelled[5]
    else:
        return math.nan
    return 24 * _value(days) + _value(hours) + _value(minutes) / 60 + _value(seconds) / 3600
