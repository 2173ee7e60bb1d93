"""A document's parts, dealt onto pages and painted with their header, footer, bookmarks and watermark."""

import io
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from reportlab import rl_config
from reportlab.lib.pagesizes import A4, LETTER
from reportlab.pdfgen.canvas import Canvas

from apps.presentation.blocks import Bullets, Facts, Figures, Heading, Note, Table, Text
from apps.presentation.charts import Chart
from apps.presentation.drawings import Drawing
from apps.presentation.pdf import charts, pictures, prose, signing, tables
from apps.presentation.pdf.document import Document, Notary, PageBreak, Part, Photos, Signatures
from apps.presentation.pdf.fonts import Style, font_name, shorten
from apps.presentation.pdf.front import contents, front
from apps.presentation.pdf.pen import SOFT, Pen
from apps.presentation.pdf.strips import Bookmark, Page, Room, Strip, deal, kept, paint_strips
from apps.presentation.text import day

_PAPERS = {"letter": LETTER, "a4": A4}
_SIDE, _TOP, _BOTTOM = 54, 62, 58
_MARGINALIA = Style(7.5, colour=SOFT)
_MOST_PAGES_WITHOUT_CONTENTS = 4
_LONGEST_INTRODUCTION = 400
_SPELLED_OUT = "[U+…] stands for a character that this typeface lacks, by its Unicode number."
_NEW_PAGE = Strip(0, new_page=True)

_LAYOUTS: dict[type, Callable[[Any, Room], Iterable[Strip]]] = {
    Text: prose.text,
    Note: prose.note,
    Bullets: prose.bullets,
    Figures: prose.figures,
    Facts: tables.facts,
    Table: tables.table,
    Chart: charts.chart,
    Drawing: pictures.drawing,
    Photos: pictures.photos,
    Signatures: signing.signatures,
    Notary: lambda _, room: signing.notary(room),
    PageBreak: lambda _, room: [_NEW_PAGE],
}

rl_config.useA85 = 0  # it makes every stream a quarter longer, and slowly
_saving = threading.Lock()  # reportlab cuts each document's subset of a font from one shared reader


def render(document: Document, progress: Callable[[float], object] = float) -> bytes:
    """The same document always gives the same bytes. `progress` is told the share of the pages that is painted."""
    size = _PAPERS[document.paper]
    pages, page_of = _lay_out(document, Room(size[0] - 2 * _SIDE, size[1] - _TOP - _BOTTOM))
    output = io.BytesIO()
    canvas = _canvas(output, document)
    for number, page in enumerate(pages, start=1):
        progress((number - 1) / len(pages))
        _bookmark(canvas, page, size[1])
        pen = Pen(canvas, size[1])
        with pen.moved(_SIDE, _TOP):
            paint_strips(pen, page)
        _margins(pen, document, number, len(pages))
        canvas.showPage()
    if page_of:
        canvas.showOutline()
    with _saving:
        canvas.save()
    return output.getvalue()


def _canvas(output: io.BytesIO, document: Document) -> Canvas:
    size = _PAPERS[document.paper]
    font: Any = font_name("Regular")  # reportlab's stubs take it for a number
    canvas = Canvas(output, pagesize=size, invariant=1, pageCompression=1, initialFontName=font, lang="en")
    canvas.setTitle(_encodable(": ".join(filter(None, [document.title, document.subtitle]))))
    canvas.setAuthor(_encodable(document.author))
    canvas.setSubject(_encodable(document.reference))
    canvas.setCreator("Gatewatch")
    canvas.setDateFormatter(lambda *_: f"D:{document.date:%Y%m%d}")
    return canvas


def _encodable(text: str) -> str:
    return " ".join(text.encode(errors="replace").decode().split())


def _lay_out(document: Document, room: Room) -> tuple[list[Page], dict[str, int]]:
    """The pages, and the page of each bookmark."""
    opening, body = list(front(document, room)), list(_body(document.blocks, room, numbered=document.cover))
    marks = [strip.bookmark for strip in body if strip.bookmark]
    page_of: dict[str, int] = {}
    if len(marks) > 1 and (document.cover or len(deal(opening + body, room.height)) > _MOST_PAGES_WITHOUT_CONTENTS):
        opening += contents(marks, page_of, room)
    pages = deal([*opening, *([_NEW_PAGE] if document.cover else []), *body], room.height)
    for number, page in enumerate(pages, start=1):
        page_of.update({strip.bookmark.key: number for _, strip in page if strip.bookmark})
    return pages, page_of


def _body(parts: Sequence[Part], room: Room, *, numbered: bool) -> Iterator[Strip]:
    section = subsection = 0
    for position, part in enumerate(parts):
        if not isinstance(part, Heading):
            strips = _LAYOUTS[type(part)](part, room)
            yield from kept(strips) if _stays_with_next(parts, position) else strips
            continue
        level = part.level if section else 1  # bookmarks cannot start at the second level
        section, subsection = (section + 1, 0) if level == 1 else (section, subsection + 1)
        number = f"{section}.{subsection}" if subsection else f"{section}"
        text = f"{number}  {part.text}" if numbered else part.text
        yield from prose.heading(Bookmark(text, level, f"part-{position}"), room)


def _stays_with_next(parts: Sequence[Part], position: int) -> bool:
    """A few lines that introduce a picture or a table do, and so does a signature that a notary witnesses."""
    match [parts[index] if 0 <= index < len(parts) else None for index in range(position - 1, position + 2)]:
        case [Heading(), Text(text), Chart() | Drawing() | Table()]:
            return len(text) < _LONGEST_INTRODUCTION
        case [_, Signatures(), Notary()]:
            return True
    return False


def _bookmark(canvas: Canvas, page: Page, height: float) -> None:
    for y, strip in page:
        if mark := strip.bookmark:
            canvas.bookmarkPage(mark.key, fit="XYZ", top=height - _TOP - y + 12)
            canvas.addOutlineEntry(_encodable(mark.text) or "–", mark.key, level=mark.level - 1)


def _margins(pen: Pen, document: Document, number: int, count: int) -> None:
    width, height = _PAPERS[document.paper]
    left, right = _SIDE, width - _SIDE
    if number > 1:
        title = " · ".join(filter(None, [document.title, document.subtitle]))
        pen.text(left, 40, shorten(title, _MARGINALIA, (right - left) * 0.66), _MARGINALIA)
        pen.text(right, 40, shorten(document.organisation, _MARGINALIA, (right - left) * 0.32), _MARGINALIA, "end")
        pen.rule(left, right, 46)
    pen.rule(left, right, height - 46)
    footer = " · ".join(filter(None, [document.reference, day(document.date)]))
    pen.text(left, height - 35, shorten(footer, _MARGINALIA, right - left - 80), _MARGINALIA)
    pen.text(right, height - 35, f"Page {number} of {count}", _MARGINALIA, "end")
    if pen.spelled_out:
        pen.text(left, height - 25, _SPELLED_OUT, _MARGINALIA)
    if document.watermark:
        size = min(130, width * 0.85 / Style(1, "Bold").width(document.watermark))
        with pen.moved(width / 2, height / 2, turn=50):
            pen.fade(0.1)
            pen.text(0, size * 0.35, document.watermark, Style(size, "Bold", SOFT), "middle")
