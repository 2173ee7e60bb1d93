"""The cover or title block, and the contents."""

from collections.abc import Iterator, Mapping, Sequence

from apps.presentation.blocks import Facts
from apps.presentation.pdf import prose, tables
from apps.presentation.pdf.document import Document
from apps.presentation.pdf.fonts import Style, shorten
from apps.presentation.pdf.pen import BLUE, EDGE, NAVY, SOFT, WHITE, Pen
from apps.presentation.pdf.pictures import fitted
from apps.presentation.pdf.strips import Bookmark, Room, Strip, height_of, kept, lines_of, paragraph, write

_MOST_ENTRIES = 16  # beyond which the contents list only the main headings


def front(document: Document, room: Room) -> Iterator[Strip]:
    yield _letterhead(document, room)
    if document.cover:
        yield _banner(document, room)
    else:
        yield from paragraph(lines_of(document.title, Style(20, "Bold", NAVY), room.width))
        yield from paragraph(lines_of(document.subtitle, Style(12, colour=SOFT), room.width))
        yield Strip(10, lambda pen: pen.rule(0, room.width, 8, NAVY, 1.5))
    yield from tables.facts(Facts(document.facts), room)
    for notice in document.notices:
        yield from prose.note(notice, room)


def contents(marks: Sequence[Bookmark], page_of: Mapping[str, int], room: Room) -> Iterator[Strip]:
    """`page_of` may be empty until the strips are painted."""
    listed = [mark for mark in marks if mark.level == 1 or len(marks) <= _MOST_ENTRIES]
    yield Strip(8)
    yield from paragraph(lines_of("Contents", Style(11, "Bold", NAVY), room.width), keep=True)
    yield Strip(3, keep=True)
    yield from kept(_entry(mark, page_of, room.width) for mark in listed)
    yield Strip(8)


def _letterhead(document: Document, room: Room) -> Strip:
    across, down = fitted(document.logo, 170, 44) if document.logo else (0, 0)
    name = lines_of(document.organisation, Style(11, "Medium", NAVY), room.width - across - 20)
    height = max(down, height_of(name))

    def paint(pen: Pen) -> None:
        if document.logo:
            pen.image(room.width - across, (height - down) / 2, across, down, document.logo)
        write(pen, 0, (height - height_of(name)) / 2, name)

    return Strip(height + (18 if document.cover else 10), paint)


def _banner(document: Document, room: Room) -> Strip:
    width = room.width - 44
    lines = lines_of(document.title, Style(24, "Bold", WHITE), width)
    lines += lines_of(document.subtitle, Style(15, colour="#cfe0f3"), width)
    height = height_of(lines) + 62

    def paint(pen: Pen) -> None:
        pen.box(0, 0, room.width, height, fill=NAVY)
        pen.box(0, height - 4, room.width, 4, fill=BLUE)
        write(pen, 22, 30, lines)

    return Strip(height + 12, paint)


def _entry(mark: Bookmark, page_of: Mapping[str, int], width: float) -> Strip:
    indent, style = (0, Style(9.5)) if mark.level == 1 else (14, Style(9, colour=SOFT))
    text = shorten(mark.text, style, width - 50 - indent)

    def paint(pen: Pen) -> None:
        pen.text(indent, 10, text, style)
        pen.path([(indent + style.width(text) + 5, 10), (width - 20, 10)], stroke=EDGE, dash=(0.6, 2.4))
        pen.text(width, 10, str(page_of[mark.key]), style, "end")
        pen.canvas.linkRect("", mark.key, (0, 0, width, 14), relative=1)

    return Strip(14.5, paint)
