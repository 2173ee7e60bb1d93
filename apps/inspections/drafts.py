"""Working on a draft in the pages, one step at a time."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from django.db import transaction

from apps.accounts.models import User
from apps.assets import revisions
from apps.description.records import AnyRecord, GateTest, Rating
from apps.errors import ConflictError
from apps.inspections.models import Record
from apps.inspections.services import save_draft, submit_record


@transaction.atomic
def revise_draft(*, stored: Record, change: Callable[[AnyRecord], AnyRecord], actor: User) -> Record:
    """Apply `change` to the draft as it is now, so that what another tab saved meanwhile stays."""
    current = _locked(stored)
    if current.status != Record.Status.DRAFT:
        raise ConflictError("", "this record has been submitted meanwhile; amend it instead")
    return save_draft(site=stored.site, record=change(current.description), actor=actor)


def rate_component(*, stored: Record, component: str, ratings: Mapping[str, Rating], actor: User) -> Record:
    def change(record: AnyRecord) -> AnyRecord:
        assert not isinstance(record, GateTest)
        merged = {**record.ratings, component: ratings}
        return replace(record, ratings={code: each for code, each in merged.items() if each})

    return revise_draft(stored=stored, change=change, actor=actor)


@transaction.atomic
def submit_draft(*, stored: Record, actor: User) -> Record:
    """A second press of the button finds it submitted, and changes nothing."""
    current = _locked(stored)
    if current.status != Record.Status.DRAFT:
        return current
    return submit_record(site=stored.site, record=current.description, actor=actor)[0]


def start_amendment(*, stored: Record, reason: str, actor: User) -> Record:
    """A draft copy that will supersede the record."""
    copy = replace(stored.description, id=None, amends=stored.uid, reason=reason, withdrawn=False)
    return save_draft(site=stored.site, record=copy, actor=actor)


def _locked(stored: Record) -> Record:
    revisions.lock(stored.site)
    current = stored.site.records.filter(pk=stored.pk).first()
    if current is None:
        raise ConflictError("", "this draft has been discarded meanwhile")
    return current
