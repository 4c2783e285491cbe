"""Detects a text's encoding from its byte-order mark, its XML declaration or its bytes."""

import codecs
import re
from collections.abc import Iterable

# UTF-32's mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_XML_DECLARATION = rb"""<\?xml\s[^>]*\bencoding\s*=\s*["']([\w.:-]+)"""
_LINE_BEYOND_ASCII = rb"(?m)^[^\n\x80-\xff]*+[\x80-\xff].*"
_LETTER = "[A-Za-zÀ-ÖØ-öø-ÿŠšŒœŽžŸ]"
# What other code pages look like when they are read as Windows-1252: a run of accents, or a sign in a word.
_GARBLED = rf"[^\x00-\x7f\xa0«»“”„‘’…–—]{{3}}|{_LETTER}[£¥¹³¾¼¿¯ƒ†‡ˆ‰˜¤¦¨¬¸±¶]{_LETTER}|[£¥¯¼ƒ]{_LETTER}{{2}}"


def encoding_from_bom(start: bytes) -> tuple[bytes, str | None]:
    """The byte-order mark, if there is one, and the encoding that it stands for."""
    return next(
        ((mark, name) for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark)), (b"", None)
    )


def detect_encoding(start: bytes) -> str:
    """UTF-16 shows in its zero bytes, and XML declares its encoding. Anything else is UTF-8."""
    if b"\0" in start:
        even = start[0::2].count(0)
        odd = start[1::2].count(0)
        if (
            max(even, odd) > len(start) / 16
            and min(even, odd) * 8 <= max(even, odd)
            and b"\0\0\0" not in start
        ):
            return "utf-16-be" if even > odd else "utf-16-le"
    if start.startswith(b"<?xml") and (declared := re.match(_XML_DECLARATION, start)):
        name = declared[1].decode()
        # A declaration that can be read as ASCII is not UTF-16, whatever it says.
        return "utf-8" if name.lower().startswith("utf") else name
    return "utf-8"


def is_western(blocks: Iterable[bytes]) -> bool:
    """Whether text that is not UTF-8 reads naturally as Windows-1252, with no line of UTF-8 in it."""
    lines = garbled = 0
    for block in blocks:
        for line in () if block.isascii() else re.findall(_LINE_BEYOND_ASCII, block.replace(b"\r", b"\n")):
            if is_utf8(line):
                return False
            try:
                garbled += re.search(_GARBLED, line.decode("cp1252")) is not None
            except UnicodeDecodeError:
                return False
            lines += 1
    return garbled * 100 <= lines


def is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
