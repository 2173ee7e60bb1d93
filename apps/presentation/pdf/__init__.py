"""Blocks as a PDF: `render(Document(title=..., date=..., blocks=[...]))`.

Each block is cut into horizontal strips, the strips are dealt onto pages, and only then is anything painted. So the
contents and "page x of y" need no second pass, and no user's text ever goes through reportlab's markup.
"""

from apps.presentation.pdf.document import (
    Document,
    Notary,
    PageBreak,
    Paper,
    Part,
    Photo,
    Photos,
    Signatures,
    Signer,
)
from apps.presentation.pdf.pages import render

__all__ = ["Document", "Notary", "PageBreak", "Paper", "Part", "Photo", "Photos", "Signatures", "Signer", "render"]
