"""Tell how a text file is encoded."""

import codecs
import re
import unicodedata

from hubcore.errors import InputError, Problem
from hubcore.reading.choices import Question
from hubcore.reading.log import Log

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "mac_roman": "Mac Roman",
    "cp850": "DOS",
}
# How a word looks in each script, the stricter first.
_SCRIPTS = {
    "cp1251": "[А-ЯЁЄІЇҐ]?[а-яёєіїґ]+|[А-ЯЁЄІЇҐ]+",
    "cp932": "[ぁ-ー一-鿿]+",
    "cp949": "[가-힣]+",
    "gb18030": "[一-鿿à-ǜ]+",
}
_CONTROLS = re.compile(rb"[\x01-\x08\x0e-\x1a]")
_STRAY = re.compile("[\udc80-\udcff]")
_FOREIGN_CELL = re.compile(rb'[^,;\t\r\n"]{0,40}[\x80-\xff][^,;\t\r\n"]{0,80}')


def as_utf8(file: str, content: bytes, chosen: str | None, log: Log) -> bytes:
    """A file says that it is Unicode, or shows it. A code page can only be guessed, so it is asked about."""
    encoding = _unicode_form(content)
    if not encoding and len(_CONTROLS.findall(content[:4000])) > len(content[:4000]) / 30 + 2:
        raise InputError(Problem("This is not a text file.", "Save it as CSV, or as an .xlsx workbook.", file))
    if not encoding and not chosen and (mended := _mended(content)):
        log.note("A few letters in this UTF-8 file were not UTF-8, and were read as Western European.", file=file)
        return mended
    encoding = encoding or _code_page(file, content, chosen, log)
    try:
        converted = content if encoding == "utf-8" else content.decode(encoding).encode()
    except UnicodeError as error:
        row = content[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(Problem(f"This is not valid {encoding} text.", "Save it as CSV UTF-8.", file, row)) from None
    return converted.rstrip(b"\x1a").replace(b"\x00", b"")


def _mended(content: bytes) -> bytes | None:
    """A UTF-8 file that another program has added to."""
    text = content.decode(errors="surrogateescape")
    if (strays := len(_STRAY.findall(text[:1_000_000]))) * 2 > len(re.findall("[\x80-\ud7ff]", text[:1_000_000])):
        return None
    mended = _STRAY.sub(lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text)
    return mended.encode() if strays else None


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for encoding, zeros in (("utf-16-le", start[1::2].count(0)), ("utf-16-be", start[::2].count(0))):
        if zeros > len(start) / 4:
            return encoding
    return "utf-8" if _decoded(content, "utf-8") is not None else None


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None


def _code_page(file: str, content: bytes, chosen: str | None, log: Log) -> str:
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, (first.start() if first else 0) - 40)
    cells = list(dict.fromkeys(_FOREIGN_CELL.findall(content[start : start + 100_000])))[:300]
    sample = b"\n".join(cell for cell in cells if len(cell) < 80) or b"\n".join(cells)
    texts = {page: text for page in _CODE_PAGES if (text := _decoded(sample, page)) is not None}
    likeliest = _likeliest(sample, texts)
    options = {page: f"{_CODE_PAGES[page]} ({', '.join(text.splitlines()[:2])[:40]})" for page, text in texts.items()}
    text = "The file is not Unicode. Which code page spells its names right?"
    return log.ask(Question("encoding", text, options, chosen, likeliest, file)) or likeliest


def _likeliest(sample: bytes, texts: dict[str, str]) -> str:
    """Detectors need prose, and a list of towns is none, so the usual pages are first tried word by word."""
    for page in ("cp1252", "cp1250"):
        if page in texts and _looks_latin(texts[page]):
            return page
    for page, word in _SCRIPTS.items():
        text = texts.get(page, "")
        # Rare characters are what a wrong page yields, and the older, smaller sets lack them.
        usual = {"cp932": "euc_jp", "cp949": "iso2022_kr", "gb18030": "gb2312"}.get(page, page)
        words = re.findall(r"[^\x00-\x7f]+", text.encode(usual, "replace").decode(usual).replace("?", "¿"))
        if words and all(re.fullmatch(word, each) for each in words) and max(map(len, words)) > 1:
            return page
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(texts), threshold=0.5).best()
    return best.encoding if best and best.encoding in texts else next(iter(texts))


def _looks_latin(text: str) -> bool:
    """Words are mostly plain letters, with no sign inside one and no accented capital after a small letter."""
    words = re.findall(r"[^\x00-@\[-`{-\x7f\xa0–—’‘“”°·]+", text)
    foreign = [word for word in words if not word.isascii() and len(word) > 1]
    letters = "".join(foreign)
    signs = any(unicodedata.category(letter) not in ("Lu", "Ll") for letter in letters if letter not in "€ºª")
    mixed = any(re.search(r"[a-z][À-Þ]|[À-Þ][A-Z][a-z]|[A-Z]{2}[à-ÿ][A-Z]", word) for word in foreign)
    unusual = sum(letter in "ðþýÐÞÝ" for letter in letters)
    return not (signs or mixed or unusual) and sum(not letter.isascii() for letter in letters) <= 0.6 * len(letters)
