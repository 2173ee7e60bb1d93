"""What a PDF holds: the blocks of a page, and the parts that only paper has."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from apps.presentation.blocks import Block, Note

Paper = Literal["letter", "a4"]


@dataclass(frozen=True)
class Photo:
    image: bytes  # upright; a JPEG goes in as it is
    caption: str = ""
    detail: str = ""


@dataclass(frozen=True)
class Photos:
    items: Sequence[Photo]


@dataclass(frozen=True)
class Signer:
    role: str
    name: str = ""  # a line to write on, if empty


@dataclass(frozen=True)
class Signatures:
    signers: Sequence[Signer]
    statement: str = ""


@dataclass(frozen=True)
class Notary:
    """A blank block for a notary's certificate and seal."""


@dataclass(frozen=True)
class PageBreak:
    pass


Part = Block | Photos | Signatures | Notary | PageBreak


@dataclass(frozen=True, kw_only=True)
class Document:
    title: str
    date: dt.date
    blocks: Sequence[Part]
    subtitle: str = ""
    organisation: str = ""
    author: str = ""
    reference: str = ""  # such as a report's number, in every footer
    facts: Sequence[tuple[str, str]] = ()  # under the title
    notices: Sequence[Note] = ()  # what a reader must know before anything else
    cover: bool = False  # a first page of its own, and numbered sections
    logo: bytes | None = None
    watermark: str = ""
    paper: Paper = "letter"
