"""The organisation's name, logo and paper on a document."""

import io
from dataclasses import replace
from typing import cast

from django.core.exceptions import PermissionDenied
from django.db import transaction

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Organisation, User
from apps.errors import InputError, within
from apps.inspections.field import images
from apps.presentation.pdf import Document, Paper
from apps.reports.models import Letterhead
from apps.reports.models import Paper as PaperChoices
from apps.web.files import checksum

MOST_LOGO_BYTES = 5_000_000
_LOGO_PIXELS = (900, 240)


def letterhead_of(organisation: Organisation) -> Letterhead:
    return Letterhead.objects.filter(organisation=organisation).first() or Letterhead(organisation=organisation)


def on_letterhead(document: Document, organisation: Organisation, paper: Paper | None = None) -> Document:
    own = letterhead_of(organisation)
    paper = paper or cast(Paper, own.paper)
    return replace(document, organisation=organisation.name, logo=bytes(own.logo) or None, paper=paper)


def set_letterhead(*, actor: User, paper: str, logo: bytes | None = None) -> Letterhead:
    """`logo` is a PNG, JPEG or WebP image. `None` keeps the present one, and no bytes remove it."""
    require(actor, "administer")
    if not actor.all_sites:
        raise PermissionDenied("The letterhead is on every site's reports, so it takes someone who sees every site.")
    if paper not in PaperChoices.values:
        raise InputError("paper", "must be letter or a4")
    with within("logo"):
        encoded = _encoded(logo) if logo else logo
    with transaction.atomic():
        own = letterhead_of(actor.employer)
        before = _state(own)
        own.paper, own.logo = paper, own.logo if encoded is None else encoded
        own.save()
        audit.log(actor, "changed", "letterhead", key=own.pk, label=actor.employer, before=before, after=_state(own))
    return own


def _encoded(content: bytes) -> bytes:
    """Only its pixels are kept, on white."""
    if len(content) > MOST_LOGO_BYTES:
        raise InputError("", f"is larger than the limit of {MOST_LOGO_BYTES / 1e6:g} MB")
    picture, output = images.decode(content), io.BytesIO()
    picture.thumbnail(_LOGO_PIXELS)
    picture.info.clear()
    picture.save(output, "PNG")
    return output.getvalue()


def _state(own: Letterhead) -> dict[str, str]:
    return {"paper": own.paper, "logo": checksum(bytes(own.logo)) if own.logo else ""}
