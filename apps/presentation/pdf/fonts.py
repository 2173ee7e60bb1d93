"""The typeface, and how text is measured and broken into lines."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import Literal

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from apps.presentation.drawings import INK
from apps.presentation.pdf.symbols import SYMBOL_WIDTH, SYMBOLS

Weight = Literal["Regular", "Medium", "Bold"]

# They steer hyphenation, joining or an emoji's look, and have no shape of their own.
_SHAPELESS = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u2060\ufe0e\ufe0f\ufeff"))
_BREAK_AFTER = re.compile(r"(?<=[-/_,;\]])")


@dataclass(frozen=True)
class Style:
    size: float = 9.5
    weight: Weight = "Regular"
    colour: str = INK

    @property
    def leading(self) -> float:
        return self.size * 1.38

    def width(self, text: str) -> float:
        return _ems(text, self.weight) * self.size


def font_name(weight: Weight) -> str:
    return _font(weight).fontName


@cache
def _font(weight: Weight) -> TTFont:
    font = TTFont(f"Roboto-{weight}", str(files("font_roboto") / "files" / f"Roboto-{weight}.ttf"))
    pdfmetrics.registerFont(font)
    return font


@cache
def _advances(weight: Weight) -> dict[str, float]:
    """The width, in ems, of each character that can be printed."""
    widths = _font(weight).face.charWidths
    known = {chr(code): width / 1000 for code, width in widths.items() if unicodedata.category(chr(code))[0] != "C"}
    return known | dict.fromkeys(SYMBOLS, SYMBOL_WIDTH)


@lru_cache(maxsize=20_000)
def _ems(text: str, weight: Weight) -> float:
    return sum(map(_advances(weight).__getitem__, printable(text)))


def printable(text: str) -> str:
    """One line that the font can print. A character that it lacks shows as its code point, such as [U+6C34]."""
    if text.isascii() and text.isprintable():
        return text
    return "".join(map(_stand_in, unicodedata.normalize("NFC", text.translate(_SHAPELESS))))


@lru_cache(maxsize=4096)
def _stand_in(character: str) -> str:
    known = _advances("Regular")
    if character in known:
        return character
    if character.isspace():
        return " "
    plain = unicodedata.normalize("NFKC", character)
    return plain if all(each in known for each in plain) else f"[U+{ord(character):04X}]"


def wrap(text: str, style: Style, width: float) -> list[str]:
    """Lines no wider than `width`. Line breaks are kept, and a word that is too long for a line is cut."""
    lines = []
    space = style.width(" ")
    for paragraph in text.strip().splitlines():
        line: list[str] = []
        used = -space
        for word in printable(paragraph).split(" "):
            for position, piece in enumerate(_pieces(word, style, width)):
                needed = space + style.width(piece)
                if line and (position or used + needed > width + 0.01):
                    lines.append(" ".join(line))
                    line, used = [], -space
                line.append(piece)
                used += needed
        lines.append(" ".join(line))
    return lines


def shorten(text: str, style: Style, width: float) -> str:
    """One line, for a header or an axis, that ends in an ellipsis if it was cut."""
    line = printable(text)
    return line if style.width(line) <= width else _pieces(line, style, width - style.width("…"), joints=False)[0] + "…"


def _pieces(word: str, style: Style, width: float, *, joints: bool = True) -> list[str]:
    if style.width(word) <= width + 0.01:
        return [word]
    pieces, used = [""], 0.0
    for joint in _BREAK_AFTER.split(word) if joints else word:
        for part in [joint] if style.width(joint) <= width else joint:
            if pieces[-1] and used + style.width(part) > width:
                pieces.append("")
                used = 0
            pieces[-1] += part
            used += style.width(part)
    return pieces
