"""Keeps text from being run as a formula, in a way that the reader undoes exactly."""

import re

ESCAPE = "'"

_FORMULA_STARTS = frozenset("=+-@＝＋－＠" + ESCAPE)
_BLANKS = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\u200b\u200e\u200f\u2060\ufeff"
_GUARDED = _FORMULA_STARTS | frozenset(_BLANKS)  # some programs skip blanks on their way to a formula
_NARROW = {point: point - 0xFEE0 for point in range(0xFF01, 0xFF5F)}
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def needs_escape(text: str) -> bool:
    return text[:1] in _GUARDED


def escape(text: str) -> str:
    return ESCAPE + text if needs_escape(text) else text


def trim(text: str) -> str:
    return text.strip(_BLANKS)


def unescape(text: str) -> str:
    """Escaped text exactly as it was, and any other text without the blanks around it."""
    start = text.lstrip(_BLANKS)
    return start[1:] if start[:1] == ESCAPE and start[1:2] in _GUARDED else start.rstrip(_BLANKS)


def narrow(text: str) -> str:
    """The full-width digits, letters and signs of East Asian keyboards as plain ones."""
    return text if text.isascii() else text.translate(_NARROW)


def storable(text: str) -> str:
    """NUL and halves of surrogate pairs fit in no file and no database, so they become U+FFFD."""
    return _UNSTORABLE.sub("\ufffd", text)
