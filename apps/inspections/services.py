"""Drafting, submitting, reviewing and amending records."""

import uuid
from collections.abc import Iterable
from dataclasses import replace

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import AuditEvent, User
from apps.assets import revisions
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.records import AnyRecord, GateTest, Repair, each_rating
from apps.description.resolution import resolve_record, resolve_site, unrated_repair
from apps.description.site import Site as SiteDescription
from apps.description.timeline import repair_ratings, repairs_leaving_failures
from apps.errors import ConflictError, InputError
from apps.inspections.disagreements import disagreements
from apps.inspections.documents import fingerprint
from apps.inspections.models import Record
from apps.inspections.selectors import describe, with_records


def new_uid() -> str:
    return str(uuid.uuid4())


def save_draft(*, site: Site, record: AnyRecord, actor: User) -> Record:
    """Keep a record that does not count yet. Its author can save it again under the same id."""
    return _enter(site, replace(record, status="draft"), actor, None)[0]


def submit_record(
    *, site: Site, record: AnyRecord, actor: User, structure_version: int | None = None, author: User | None = None
) -> tuple[Record, bool]:
    """The stored record, and whether this call submitted it: the same id and content again changes nothing.

    An amendment is a record whose `amends` names the one that it supersedes. `structure_version` is that of the site
    when the record was made, if it has changed since. A reviewer gives `author` to hand in someone else's work.
    """
    return _enter(site, replace(record, status="submitted"), actor, structure_version, author)


def withdraw_record(*, stored: Record, reason: str, actor: User) -> Record:
    """Supersede a record that was entered in error with nothing."""
    changes = {"id": None, "amends": stored.uid, "reason": reason, "withdrawn": True}
    return submit_record(site=stored.site, record=schema.revise(stored.description, changes), actor=actor)[0]


@transaction.atomic
def discard_draft(*, stored: Record, actor: User) -> None:
    revisions.lock(stored.site)
    stored.refresh_from_db()
    if stored.status != Record.Status.DRAFT:
        raise ConflictError("", "a submitted record is permanent; amend or withdraw it instead")
    if stored.entered_by_id != actor.pk:
        require(actor, "review")
    _event(stored, "discarded", actor, before=stored.content).save()
    stored.delete()


@transaction.atomic
def review_record(*, stored: Record, actor: User, comment: str = "") -> Record:
    require(actor, "review")
    site = stored.site
    revisions.lock(site)
    stored = site.records.get(pk=stored.pk)
    if stored.status != Record.Status.SUBMITTED or stored.superseded:
        state = "superseded" if stored.superseded else "a draft" if stored.status == "draft" else "already reviewed"
        raise ConflictError("", f"this record is {state}")
    if not comment.strip() and disagreements(site, [stored]):
        raise InputError(
            "comment", "another inspection of this day rates some indicators differently; say which is right"
        )
    review = {"status": "reviewed", "reviewer": str(actor), "reviewed_on": site.today, "review_comment": comment}
    before = stored.content
    _fill(stored, schema.revise(stored.description, review)).save()
    _event(stored, "reviewed", actor, before=before, after=stored.content).save()
    revisions.mark_changed(site, since=site.today)
    return stored


@transaction.atomic
def import_records(*, site: Site, records: Iterable[AnyRecord], actor: User) -> list[Record]:
    """Store records under their own authors and statuses, all or none. Those whose id is known are passed over."""
    require(actor, "design")
    revisions.lock(site)
    known = dict(site.records.values_list("uid", "pk"))
    new = [replace(record, id=record.id or new_uid()) for record in records if record.id not in known]
    if not new:
        return []
    held = describe(site, drafts=True)
    whole = resolve_site(with_records(held, [*_pardon_repairs(held), *new]), today=site.today)
    resolved = {record.id: record for record in whole.records}
    rows = []
    for record in new:
        row = Record(site=site, entered_by=actor, structure_version=site.structure_version)
        row.fingerprint = fingerprint(record)
        rows.append(_fill(row, _with_new_parts_rated(held, resolved[record.id])))
    Record.objects.bulk_create(rows, batch_size=200)
    known |= {row.uid: row.pk for row in rows}
    dates = [row.date for row in rows]
    for row, record in zip(rows, new, strict=True):
        if record.amends:
            row.amends_id = known[record.amends]
            row.save(update_fields=["amends"])
            dates.append(resolved[record.amends].date)
            Record.objects.filter(pk=row.amends_id).update(superseded=row.status != Record.Status.DRAFT)
    AuditEvent.objects.bulk_create((_event(row, "imported", actor) for row in rows), batch_size=500)
    revisions.mark_changed(site, since=min(dates))
    return rows


@transaction.atomic
def _enter(
    site: Site, record: AnyRecord, actor: User, structure_version: int | None, author: User | None = None
) -> tuple[Record, bool]:
    author = author or actor
    require(actor, "record" if author == actor else "review")
    revisions.lock(site)
    sent = fingerprint(record)
    row = site.records.filter(uid=record.id).first() if record.id else None
    if row and row.status != Record.Status.DRAFT:
        if row.fingerprint == sent:
            return row, False
        raise ConflictError("id", f"'{row.uid}' is already submitted with other content; amend it instead")
    if row and row.entered_by_id != actor.pk:
        raise PermissionDenied(f"This draft is {row.entered_by}'s.")
    if structure_version is not None and not 1 <= structure_version <= site.structure_version:
        raise InputError("structure_version", f"the site has no version {structure_version}")

    row = row or Record(site=site, entered_by=actor)
    row.fingerprint, row.saved_at = sent, timezone.now()
    row.structure_version = structure_version or site.structure_version
    row.amends = _original(site, record, row)
    structure = structure_of(site, row.structure_version)
    signed = replace(
        record, id=record.id or new_uid(), author=str(author), reviewer="", reviewed_on=None, review_comment=""
    )
    record = resolve_record(structure, signed, today=site.today)
    if record.status == "draft":
        _fill(row, record).save()
        return row, False

    record = _with_new_parts_rated(structure, record)
    _check_complete(site, record)
    _fill(row, record).save()
    if row.amends:
        row.amends.superseded = True
        row.amends.save(update_fields=["superseded"])
        action = "withdrew" if row.withdrawn else "amended"
        _event(row.amends, action, actor, after={"amendment": row.uid, "reason": record.reason}).save()
    _event(row, "submitted", actor).save()
    revisions.mark_changed(site, since=min(row.date, (row.amends or row).date))
    return row, True


def _original(site: Site, record: AnyRecord, row: Record) -> Record | None:
    if not record.amends:
        return None
    original = site.records.exclude(status=Record.Status.DRAFT).filter(uid=record.amends, kind=record.kind).first()
    if original is None:
        raise InputError("amends", f"there is no submitted {record.kind} with the id '{record.amends}'")
    if other := site.records.filter(amends=original).exclude(pk=row.pk).first():
        remedy = "submit or discard that draft" if other.status == Record.Status.DRAFT else "amend that one instead"
        raise ConflictError("amends", f"{other.author_name or 'someone'} has already amended this record; {remedy}")
    return original


def _check_complete(site: Site, record: AnyRecord) -> None:
    """The rules that a draft need not meet yet."""
    if record.amends and not record.reason:
        raise InputError("reason", "say why the record is amended")
    if record.withdrawn:
        return
    if record.kind == "inspection" and not any(each_rating(record)):
        raise InputError("ratings", "rate at least one indicator")
    if isinstance(record, GateTest):
        resolve_record(structure_of(site), record, today=site.today)  # its test type must still exist
    if isinstance(record, Repair):
        held = describe(site)
        whole = with_records(held, [*held.records, record])
        for repair, component, indicator in repairs_leaving_failures(whole):
            if repair is record:
                raise InputError("ratings", unrated_repair(whole, component, indicator))


def _pardon_repairs(held: SiteDescription) -> list[AnyRecord]:
    """The stored records. A repair that was right when it was entered does not stop a back-dated import."""
    return [replace(each, predates_finding=True) if isinstance(each, Repair) else each for each in held.records]


def _with_new_parts_rated(structure: SiteDescription, record: AnyRecord) -> AnyRecord:
    """Spell out the best states that a replacement implies, so that a later edit of a table cannot change them."""
    if not isinstance(record, Repair) or not record.replaced:
        return record
    present = structure.hierarchy.in_service(record.date)
    components = (code for code in structure.hierarchy.components_below(record.node) if code in present)
    implied = {code: repair_ratings(structure, record, code) for code in components}
    return replace(record, ratings={**record.ratings, **{code: each for code, each in implied.items() if each}})


def _fill(row: Record, record: AnyRecord) -> Record:
    row.content, row.description = schema.dump(record), record
    row.uid, row.kind, row.date, row.status = record.id or "", record.kind, record.date, record.status
    row.author_name, row.withdrawn = record.author, record.withdrawn
    row.rating_count = sum(1 for _ in each_rating(record))
    if isinstance(record, GateTest):
        row.node, row.test, row.passed = record.cause or "", record.test, record.passed
    else:
        row.node, row.test, row.passed = record.node or "", "", None
    return row


def _event(row: Record, action: str, actor: User, **states: dict[str, object]) -> AuditEvent:
    return audit.event(actor, action, row.get_kind_display().lower(), key=row.uid, label=row, site=row.site, **states)
