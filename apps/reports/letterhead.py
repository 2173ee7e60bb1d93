"""The organisation's name, logo and paper on a document."""

from dataclasses import replace
from typing import cast

from apps.accounts.models import Organisation
from apps.presentation.pdf import Document, Paper
from apps.reports.models import Letterhead


def letterhead_of(organisation: Organisation) -> Letterhead:
    return Letterhead.objects.filter(organisation=organisation).first() or Letterhead(organisation=organisation)


def on_letterhead(document: Document, organisation: Organisation, paper: Paper | None = None) -> Document:
    own = letterhead_of(organisation)
    paper = paper or cast(Paper, own.paper)
    return replace(document, organisation=organisation.name, logo=bytes(own.logo) or None, paper=paper)
