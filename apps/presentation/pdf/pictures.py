"""Drawings and photos as strips."""

import io
from collections.abc import Iterator, Sequence

from PIL import Image

from apps.presentation.drawings import Drawing
from apps.presentation.pdf import prose
from apps.presentation.pdf.document import Photo, Photos
from apps.presentation.pdf.fonts import Style
from apps.presentation.pdf.pen import LINE, Pen
from apps.presentation.pdf.strips import Room, Strip, height_of, lines_of, slices, write

_LEAST_UPRIGHT_SCALE = 0.6  # below it, a wide drawing is turned on its side
_GUTTER = 14
_PHOTO_HEIGHT = 200


def drawing(block: Drawing, room: Room) -> Iterator[Strip]:
    width, height, tallest = max(block.width, 1), max(block.height, 1), room.height - 130
    upright, sideways = min(1, room.width / width, tallest / height), min(1, room.width / height, tallest / width)
    turned = upright < _LEAST_UPRIGHT_SCALE and sideways > upright * 1.1
    scale = sideways if turned else upright
    across, down = (height * scale, width * scale) if turned else (width * scale, height * scale)

    def paint(pen: Pen) -> None:
        with pen.moved((room.width - across) / 2, 3 + (down if turned else 0), scale=scale, turn=90 if turned else 0):
            for shape in block.shapes:
                pen.path(shape.points, stroke=shape.stroke, fill=shape.fill, width=shape.width, closed=shape.closed)
            for label in block.labels:
                style = Style(label.size, "Medium" if label.bold else "Regular", label.colour)
                pen.text(label.x, label.y, label.text, style, label.anchor)

    yield from prose.title(block.title, room)
    yield Strip(down + 6, paint, keep=True)
    yield from prose.caption(block.description, room)


def fitted(image: bytes, width: float, height: float) -> tuple[float, float]:
    """The largest size of the image that keeps its shape."""
    with Image.open(io.BytesIO(image)) as opened:
        scale = min(width / opened.width, height / opened.height)
        return opened.width * scale, opened.height * scale


def photos(block: Photos, room: Room) -> Iterator[Strip]:
    for start in range(0, len(block.items), 2):
        yield from _photo_row(block.items[start : start + 2], (room.width - _GUTTER) / 2)
        yield Strip(12)


def _photo_row(row: Sequence[Photo], width: float) -> Iterator[Strip]:
    sizes = [fitted(photo.image, width, _PHOTO_HEIGHT) for photo in row]
    height = max(down for _, down in sizes)
    captions = [
        lines_of(photo.caption, Style(8.5, "Medium"), width) + lines_of(photo.detail, prose.SMALL, width)
        for photo in row
    ]

    def paint(pen: Pen) -> None:
        for place, (photo, (across, down)) in enumerate(zip(row, sizes, strict=True)):
            pen.image(place * (width + _GUTTER), height - down, across, down, photo.image)
            pen.box(place * (width + _GUTTER), height - down, across, down, stroke=LINE)

    def words(part: slice) -> Strip:
        def paint_words(pen: Pen) -> None:
            for place, lines in enumerate(captions):
                write(pen, place * (width + _GUTTER), 0, lines[part])

        return Strip(max(height_of(lines[part]) for lines in captions), paint_words)

    yield Strip(height + 4, paint, keep=True)
    yield from map(words, slices(max(map(len, captions))))
