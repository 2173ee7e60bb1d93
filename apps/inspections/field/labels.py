"""The sheet of QR labels that open components in the field app."""

import io
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from reportlab.graphics.barcode import qrencoder
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from apps.presentation.pdf.fonts import Style, font_name, shorten, wrap

# Ten labels fit both A4 and US Letter.
COLUMNS, ROWS, WIDTH, HEIGHT = 2, 5, 95 * mm, 50 * mm
_QUIET_MODULES = 4
_MASK = 2  # any of the eight is valid, and trying them all makes a large site's sheet ten times slower


class Label(NamedTuple):
    name: str
    place: str
    code: str
    address: str


def label_address(app_address: str, site: str, node: str) -> str:
    """Labels stay on equipment for years, so this form of address must open the node in every later release."""
    return f"{app_address}#/sites/{site}/nodes/{node}"


def qr_modules(text: str) -> list[list[bool]]:
    """Bytes at level Q, which survives the loss of a quarter of the code. static/field/qr/ reads this kind only."""
    code = qrencoder.QRCode(None, qrencoder.QRErrorCorrectLevel.Q)
    code.addData(qrencoder.QR8bitByte(text))
    code.version = code.calculate_version()
    code.makeImpl(False, _MASK)
    return [[bool(dark) for dark in row] for row in code.modules]


def label_sheet(site_name: str, labels: Sequence[Label]) -> bytes:
    output = io.BytesIO()
    canvas = Canvas(output, pagesize=A4, invariant=True, lang="en")
    canvas.setTitle(f"Labels for {site_name}")
    for position, label in enumerate(labels):
        row, column = divmod(position % (COLUMNS * ROWS), COLUMNS)
        if position and not row and not column:
            canvas.showPage()
        canvas.saveState()
        canvas.translate(10 * mm + column * WIDTH, A4[1] - 20 * mm - (row + 1) * HEIGHT)
        _draw_code(canvas, qr_modules(label.address))
        _draw_words(canvas, site_name, label)
        canvas.setStrokeGray(0.7)
        canvas.setLineWidth(0.3)
        canvas.rect(0, 0, WIDTH, HEIGHT)
        canvas.restoreState()
    canvas.save()
    return output.getvalue()


def _draw_code(canvas: Canvas, modules: list[list[bool]]) -> None:
    size = len(modules)
    scale = HEIGHT / (size + 2 * _QUIET_MODULES)
    runs = []
    for y, row in enumerate(modules):
        for dark, run in groupby(range(size), row.__getitem__):
            if dark:
                columns = list(run)
                runs.append(f"{columns[0]} {y} {len(columns)} 1 re")
    canvas.saveState()
    canvas.transform(scale, 0, 0, -scale, _QUIET_MODULES * scale, HEIGHT - _QUIET_MODULES * scale)
    canvas.addLiteral(" ".join([*runs, "f"]))  # one fill, so that no seams show between the modules
    canvas.restoreState()


def _draw_words(canvas: Canvas, site_name: str, label: Label) -> None:
    width, y = WIDTH - HEIGHT - 3 * mm, HEIGHT - 4 * mm
    parts = [(site_name, Style(8), 2), (label.place, Style(11), 2), (label.name, Style(14, "Bold"), 3)]
    for text, style, most in [*parts, (label.code, Style(7), 1)]:
        lines = wrap(text, style, width)
        if len(lines) > most:
            lines[most - 1 :] = [shorten(" ".join(lines[most - 1 :]), style, width)]
        canvas.setFont(font_name(style.weight), style.size)
        for line in lines:
            y -= style.size * 1.2
            canvas.drawString(HEIGHT, y, line)
        y -= 1.5 * mm
