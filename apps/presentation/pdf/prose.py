"""Headings, paragraphs, notes, lists and headline figures as strips."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from apps.presentation.blocks import Bullets, Figure, Figures, Note, Text
from apps.presentation.drawings import INK
from apps.presentation.pdf.fonts import Style
from apps.presentation.pdf.pen import BLUE, LINE, NAVY, SHADE, SOFT, TONE_COLOURS, TONE_SHADES, Pen, toned
from apps.presentation.pdf.strips import (
    Bookmark,
    Line,
    Room,
    Strip,
    height_of,
    kept,
    lines_of,
    paragraph,
    slices,
    write,
)

BODY = Style()
SMALL = Style(8, colour=SOFT)
_TEXT_STYLES = {"": BODY, "lead": Style(11, colour=NAVY), "small": SMALL}
_PADDING = 8


def heading(mark: Bookmark, room: Room) -> Iterator[Strip]:
    main = mark.level == 1
    first, *rest = paragraph(lines_of(mark.text or "–", Style(14 if main else 11, "Bold", NAVY), room.width), keep=True)
    yield Strip(14 if main else 6, keep=True)
    yield replace(first, bookmark=mark)
    yield from rest
    yield Strip(11, lambda pen: pen.rule(0, room.width, 2, BLUE, 0.9), keep=True) if main else Strip(4, keep=True)


def title(text: str, room: Room) -> list[Strip]:
    """Of a table, a chart or a drawing."""
    return [*paragraph(lines_of(text, Style(9.5, "Bold", NAVY), room.width), keep=True), Strip(3, keep=True)]


def caption(text: str, room: Room) -> list[Strip]:
    return [Strip(3, keep=bool(text)), *paragraph(lines_of(text, SMALL, room.width)), Strip(11)]


def text(block: Text, room: Room) -> list[Strip]:
    return [*paragraph(lines_of(block.text, _TEXT_STYLES[block.style], room.width)), Strip(7)]


def bullets(block: Bullets, room: Room) -> Iterator[Strip]:
    for item in block.items:
        yield Strip(0, lambda pen: pen.text(3, BODY.size, "•", replace(BODY, colour=BLUE)), keep=True)
        yield from paragraph(lines_of(item or "–", BODY, room.width - 14), x=14)
        yield Strip(3)
    yield Strip(5)


def note(block: Note, room: Room) -> Iterator[Strip]:
    colour = TONE_COLOURS.get(block.tone, BLUE)
    sign = toned(" ", block.tone).strip()
    left = 2 + _PADDING + (13 if sign else 0)
    width = room.width - left - _PADDING
    lines = lines_of(block.title, Style(9, "Bold", colour), width) + lines_of(block.text, Style(9), width)

    def strip(part: slice) -> Strip:
        above, below = (0 if part.start else 5), (5 if part.stop == len(lines) else 0)
        height = above + height_of(lines[part]) + below

        def paint(pen: Pen) -> None:
            overlap = 0 if below else 0.5  # or a viewer shows a seam
            pen.box(0, 0, room.width, height + overlap, fill=TONE_SHADES[block.tone])
            pen.box(0, 0, 2.5, height + overlap, fill=colour)
            if above:
                write(pen, 2 + _PADDING, above, [Line(sign, Style(9, colour=colour))])
            write(pen, left, above, lines[part])

        return Strip(height, paint)

    yield from map(strip, slices(len(lines)))
    yield Strip(7)


def figures(block: Figures, room: Room) -> Iterator[Strip]:
    if not block.items:
        return
    abreast = math.ceil(len(block.items) / math.ceil(len(block.items) / 4))
    for start in range(0, len(block.items), abreast):
        yield from kept(_cards(block.items[start : start + abreast], (room.width + 7) / abreast - 7))
        yield Strip(7)
    yield Strip(3)


def _cards(row: Sequence[Figure], width: float) -> list[Strip]:
    cards = [_card_lines(figure, width - 2 * _PADDING) for figure in row]
    count = max(map(len, cards))

    def strip(part: slice) -> Strip:
        above, below = (0 if part.start else _PADDING), (6 if part.stop == count else 0)
        height = above + max(height_of(lines[part]) for lines in cards) + below

        def paint(pen: Pen) -> None:
            for place, (figure, lines) in enumerate(zip(row, cards, strict=True)):
                x = place * (width + 7)
                pen.box(x, 0, width, height + (0 if below else 0.5), fill=SHADE)
                if above:
                    pen.box(x, 0, width, 2, fill=TONE_COLOURS.get(figure.tone, LINE))
                write(pen, x + _PADDING, above, lines[part])

        return Strip(height, paint)

    return [strip(part) for part in slices(count)]


def _card_lines(figure: Figure, width: float) -> list[Line]:
    value = toned(figure.value, figure.tone)
    size = min(16, max(11, width / max(Style(1, "Bold").width(value), 1)))
    style = Style(size, "Bold", TONE_COLOURS.get(figure.tone, INK))
    return lines_of(figure.label, SMALL, width) + lines_of(value, style, width) + lines_of(figure.detail, SMALL, width)
