"""Bytes to text: UTF-8, UTF-16 or Windows-1252."""

import codecs
import re
import unicodedata

from colidx.errors import ColidxError, Problem
from colidx.text import Text

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark begins the same way
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Damaged UTF-8, or another alphabet's code page, would pass for Windows-1252 and be garbled.
_NOT_WESTERN = re.compile(rb"\xc3[\x81-\xbc]|[\x80-\x9f\xa1-\xff]{4}")
# Letters and digits from an East Asian keyboard would make an id that matches no other.
_WIDE = re.compile("[\uff0d\uff0e\uff10-\uff19\uff21-\uff3a\uff3f\uff41-\uff5a]")
_MEND = Text("Save it as UTF-8 (in Excel: CSV UTF-8, or a workbook).")


def decode(data: bytes, source: str) -> str:
    """The text of a file, with plain line ends and no byte-order marks."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        message = Text("is not {encoding} text throughout", encoding=encoding.upper())
        raise ColidxError(Problem(f"{source}:{line}", message, _MEND)) from None
    if "\0" in text:
        raise ColidxError(Problem(source, Text("is not a text file, or is damaged"), _MEND))
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", text))
        text = _WIDE.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.removesuffix("\x1a")  # the end-of-file mark of DOS


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:200]
    if start.count(0) > len(start) / 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        return "utf-8" if _NOT_WESTERN.search(data) else "windows-1252"
    return "utf-8"
