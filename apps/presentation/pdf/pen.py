"""Painting on a page. Units are points from its top left corner, as in a `Drawing`."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Literal

from reportlab.lib.colors import Color, toColor
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from apps.presentation.pdf.fonts import Style, font_name, printable
from apps.presentation.pdf.symbols import SYMBOL_WIDTH, SYMBOLS

Anchor = Literal["start", "middle", "end"]
Point = tuple[float, float]

# The colours of static/css/base.css.
SOFT, LINE, EDGE, NAVY, BLUE, WHITE, SHADE = "#4a5868", "#d5dce4", "#76838f", "#0e2a47", "#0b5cad", "#ffffff", "#f3f5f8"
TONE_COLOURS = {"good": "#146c43", "warning": "#8a4b00", "bad": "#b42318", "muted": SOFT}
TONE_SHADES = {"": "#e8f1fb", "good": "#e5f4ec", "warning": "#fff3dc", "bad": "#fdeceb", "muted": "#eaeef2"}
_TONE_SIGNS = {"good": "✓", "warning": "▲", "bad": "✕"}

_SYMBOL = re.compile(f"([{''.join(SYMBOLS)}])")
_SHARE_BEFORE = {"start": 0, "middle": 0.5, "end": 1}


def toned(text: str, tone: str) -> str:
    """With the tone's sign, since colour is never the only signal."""
    return f"{_TONE_SIGNS[tone]}\u00a0{text}" if text and tone in _TONE_SIGNS else text


@cache
def _colour(name: str) -> Color:
    short = re.fullmatch(r"#(\w)(\w)(\w)", name)
    colour: Color = toColor("#" + "".join(digit * 2 for digit in short.groups()) if short else name)
    return colour


@cache
def _rgb(name: str) -> str:
    return " ".join(f"{part:.3f}" for part in _colour(name).rgb())


class Pen:
    """The page's y is flipped once, and text and images are flipped back one by one."""

    def __init__(self, canvas: Canvas, height: float) -> None:
        self.canvas = canvas
        self.spelled_out = False  # whether a character on this page shows as its code point
        canvas.transform(1, 0, 0, -1, 0, height)
        canvas.setLineJoin(1)

    @contextmanager
    def moved(self, x: float = 0, y: float = 0, *, scale: float = 1, turn: float = 0) -> Iterator[None]:
        """`turn` is in degrees, against the clock. A clip or an opacity set inside ends with it."""
        self.canvas.saveState()
        self.canvas.translate(x, y)
        if turn:
            self.canvas.rotate(-turn)
        if scale != 1:
            self.canvas.scale(scale, scale)
        yield
        self.canvas.restoreState()

    def clip(self, x: float, y: float, width: float, height: float) -> None:
        self.canvas.addLiteral(f"{x:.2f} {y:.2f} {width:.2f} {height:.2f} re W n")

    def fade(self, opacity: float) -> None:
        self.canvas.setFillAlpha(opacity)

    def text(self, x: float, y: float, text: str, style: Style, anchor: Anchor = "start") -> None:
        """One line, with its baseline at `y`."""
        text = printable(text)
        self.spelled_out |= "[U+" in text
        if anchor != "start":
            x -= style.width(text) * _SHARE_BEFORE[anchor]
        for run in filter(None, _SYMBOL.split(text)):
            if run in SYMBOLS:
                self._symbol(x, y, run, style)
            else:
                self._letters(x, y, run, style)
            if run != text:
                x += style.width(run)

    def path(
        self,
        points: Sequence[Point],
        *,
        stroke: str | None = None,
        fill: str | None = None,
        width: float = 0.5,
        dash: Sequence[float] = (),
        closed: bool = False,
    ) -> None:
        if len(points) < 2 or not (stroke or fill):
            return
        pen = f"{_rgb(stroke)} RG {width:.2f} w [{' '.join(map(str, dash))}] 0 d " if stroke else ""
        brush = f"{_rgb(fill)} rg " if fill else ""
        moves = " ".join(f"{x:.2f} {y:.2f} {'l' if index else 'm'}" for index, (x, y) in enumerate(points))
        paint = "B" if stroke and fill else "S" if stroke else "f"
        self.canvas.addLiteral(f"{pen}{brush}{moves} {'h ' if closed else ''}{paint}")

    def rule(self, left: float, right: float, y: float, colour: str = LINE, width: float = 0.5) -> None:
        self.path([(left, y), (right, y)], stroke=colour, width=width)

    def box(
        self, x: float, y: float, width: float, height: float, *, fill: str | None = None, stroke: str | None = None
    ) -> None:
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
        self.path(corners, fill=fill, stroke=stroke, closed=True)

    def dot(self, x: float, y: float, radius: float, colour: str) -> None:
        self.canvas.addLiteral(f"{_rgb(colour)} rg 1 1 1 RG 0.5 w [] 0 d")
        self.canvas.circle(x, y, radius, stroke=1, fill=1)

    def image(self, x: float, y: float, width: float, height: float, content: bytes) -> None:
        with self.moved(x, y + height):
            self.canvas.scale(1, -1)
            self.canvas.drawImage(_Image(content), 0, 0, width, height, mask="auto")

    def _letters(self, x: float, y: float, text: str, style: Style) -> None:
        letters = self.canvas.beginText()
        letters.setFont(font_name(style.weight), style.size)
        letters.setTextTransform(1, 0, 0, -1, round(x, 2), round(y, 2))
        letters.textLine(text)
        self.canvas.addLiteral(f"{_rgb(style.colour)} rg")
        self.canvas.drawText(letters)

    def _symbol(self, x: float, y: float, sign: str, style: Style) -> None:
        """Drawn, over a space that copies as the character."""
        self.canvas.addLiteral(f"/Span <</ActualText <FEFF{sign.encode('utf-16-be').hex()}>>> BDC")
        self._letters(x, y, " " * round(SYMBOL_WIDTH / Style(1).width(" ")), style)
        self.canvas.addLiteral("EMC")
        symbol = SYMBOLS[sign]
        for outline in symbol.outlines:
            points = [(x + across * style.size, y - up * style.size) for across, up in outline]
            if symbol.filled:
                self.path(points, fill=style.colour)
            else:
                self.path(points, stroke=style.colour, width=symbol.weight * style.size)


class _Image(ImageReader):
    """reportlab decodes an image, and keeps the pixels, just to name it. A JPEG's own bytes name it as well."""

    def __init__(self, content: bytes) -> None:
        super().__init__(io.BytesIO(content))
        self._content, self._dataA = content, None

    def getRGBData(self) -> bytes:
        return self._content if self._content.startswith(b"\xff\xd8") else super().getRGBData()
