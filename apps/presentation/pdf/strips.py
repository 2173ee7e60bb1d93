"""Strips, the slices that a page break may come between, and how they are dealt onto pages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

from apps.presentation.pdf.fonts import Style, wrap
from apps.presentation.pdf.pen import Anchor, Pen

_MOST_UNBROKEN_LINES = 9
_LINES_IN_A_SLICE = 3


class Room(NamedTuple):
    """The size of a page inside its margins."""

    width: float
    height: float


@dataclass(frozen=True)
class Bookmark:
    text: str
    level: int
    key: str


@dataclass(frozen=True)
class Strip:
    height: float
    paint: Callable[[Pen], None] | None = None  # from its own top left corner; without it, a gap
    keep: bool = False  # on one page with the next strip
    header: "Strip | None" = None  # repeated above it when it starts a page
    bookmark: Bookmark | None = None
    new_page: bool = False


class Line(NamedTuple):
    text: str
    style: Style


def lines_of(text: str, style: Style, width: float) -> list[Line]:
    return [Line(each, style) for each in wrap(text, style, width)]


def height_of(lines: Iterable[Line]) -> float:
    return sum(line.style.leading for line in lines)


def write(pen: Pen, x: float, y: float, lines: Iterable[Line], anchor: Anchor = "start") -> None:
    """From `y` downwards."""
    for text, style in lines:
        pen.text(x, y + style.size * 1.03, text, style, anchor)
        y += style.leading


def slices(count: int) -> list[slice]:
    """Where `count` lines may be parted: nowhere if they are few, and never so that one is left alone."""
    if count <= _MOST_UNBROKEN_LINES:
        return [slice(0, count)]
    starts = range(0, count - 1, _LINES_IN_A_SLICE)
    return [slice(start, end) for start, end in zip(starts, [*starts[1:], count], strict=True)]


def paragraph(lines: Sequence[Line], *, x: float = 0, keep: bool = False) -> list[Strip]:
    def strip(part: Sequence[Line]) -> Strip:
        return Strip(height_of(part), lambda pen: write(pen, x, 0, part), keep=keep)

    return [strip(lines[part]) for part in slices(len(lines)) if lines]


def kept(strips: Iterable[Strip]) -> list[Strip]:
    return [replace(strip, keep=True) for strip in strips]


def stacked(*strips: Strip) -> Strip:
    """As one strip."""

    def paint(pen: Pen) -> None:
        paint_strips(pen, zip(accumulate((strip.height for strip in strips), initial=0.0), strips, strict=False))

    return Strip(sum(strip.height for strip in strips), paint)


def paint_strips(pen: Pen, placed: Iterable[tuple[float, Strip]]) -> None:
    for y, strip in placed:
        if strip.paint:
            with pen.moved(0, y):
                strip.paint(pen)


Page = list[tuple[float, Strip]]  # each strip with its distance from the top


def deal(strips: Iterable[Strip], height: float) -> list[Page]:
    pages: list[Page] = [[]]
    used = 0.0
    for group in _groups(strips, height * 0.97):
        needed = sum(strip.height for strip in group) - (0 if group[-1].paint else group[-1].height)
        if pages[-1] and (group[0].new_page or (needed and used + needed > height)):
            pages.append([])
            used = 0
            group = [group[0].header, *group] if group[0].header else group
        for strip in group:
            if strip.paint:
                pages[-1].append((used, strip))
            if pages[-1]:
                used += strip.height
    return [page for page in pages if page]


def _groups(strips: Iterable[Strip], most_height: float) -> Iterator[list[Strip]]:
    """Strips that stay together, as far as one page can hold them."""
    group: list[Strip] = []
    height = 0.0
    for strip in strips:
        if group and (not group[-1].keep or strip.new_page or height + strip.height > most_height):
            yield group
            group = []
        if not group:
            height = strip.header.height if strip.header else 0
        group.append(strip)
        height += strip.height
    if group:
        yield group
