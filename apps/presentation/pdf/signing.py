"""The blocks that people fill in with a pen."""

from collections.abc import Iterator

from apps.presentation.pdf import prose
from apps.presentation.pdf.document import Signatures, Signer
from apps.presentation.pdf.fonts import Style
from apps.presentation.pdf.pen import EDGE, NAVY, Pen
from apps.presentation.pdf.strips import Room, Strip, height_of, lines_of, paragraph, write


def signatures(block: Signatures, room: Room) -> Iterator[Strip]:
    yield from paragraph(lines_of(block.statement, prose.BODY, room.width), keep=True)
    yield from (_signer(signer, room.width) for signer in block.signers)
    yield Strip(12)


def notary(room: Room) -> Iterator[Strip]:
    """The words of the certificate differ from place to place, so they are the notary's to write."""

    def paint(pen: Pen) -> None:
        seal = 140
        half = (room.width - seal - 48) / 2
        pen.box(0, 0, room.width, 190, stroke=EDGE)
        pen.text(12, 20, "For the notary public", Style(9.5, "Bold", NAVY))
        pen.text(
            12,
            33,
            "Left blank. The notary completes it, or attaches the certificate that local law asks for.",
            prose.SMALL,
        )
        rows = [("State", "County"), ("Sworn before me by", "On (date)"), ("Notary's name", "Commission expires")]
        for row, labels in enumerate([*rows, ("Notary's signature",)]):
            for place, label in enumerate(labels):
                _blank(pen, 12 + place * (half + 12), 66 + row * 34, half if len(labels) > 1 else 2 * half + 12, label)
        pen.box(room.width - seal - 12, 48, seal, 130, stroke=EDGE)
        pen.text(room.width - seal / 2 - 12, 116, "Seal", prose.SMALL, "middle")

    yield Strip(190, paint)
    yield Strip(12)


def _signer(signer: Signer, width: float) -> Strip:
    name = lines_of(signer.name, prose.BODY, width * 0.36)
    line = max(38, height_of(name) + 14)

    def paint(pen: Pen) -> None:
        write(pen, 0, line - 2 - height_of(name), name)
        _blank(pen, 0, line, width * 0.36, signer.role)
        _blank(pen, width * 0.39, line, width * 0.38, "Signature")
        _blank(pen, width * 0.8, line, width * 0.2, "Date")

    return Strip(line + 13, paint, keep=True)


def _blank(pen: Pen, x: float, y: float, width: float, label: str) -> None:
    pen.rule(x, x + width, y, EDGE)
    pen.text(x, y + 10, label, prose.SMALL)
