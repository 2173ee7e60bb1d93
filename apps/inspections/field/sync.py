"""Receiving a device's work. Whatever arrives is kept: as a record, or else held for a reviewer."""

from dataclasses import dataclass

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.assets import revisions
from apps.assets.models import Site
from apps.errors import ConflictError, InputError
from apps.inspections.documents import fingerprint
from apps.inspections.field.models import HELD_PREFIX, AwaitedPhoto, HeldRecord, Photo
from apps.inspections.field.photos import checksum, store_photo
from apps.inspections.field.submissions import Envelope, Submission, load_record
from apps.inspections.models import Record
from apps.inspections.services import submit_record


@dataclass(frozen=True)
class Receipt:
    kept: Record | HeldRecord
    new: bool
    missing: list[str]  # the ids in the manifest whose photos have not arrived


@transaction.atomic
def receive(*, site: Site, submission: Submission, actor: User, author: User | None = None) -> Receipt:
    """Keep a submission and its manifest. Sending it again changes nothing and gives the same answer."""
    author = author or actor
    require(actor, "record" if author == actor else "review")
    revisions.lock(site)
    envelope = submission.envelope
    kept: Record | HeldRecord
    if held := HeldRecord.objects.filter(site=site, uid=envelope.id, digest=submission.digest).first():
        kept, new = held.record or held, False
    else:
        kept, new = _accept_or_hold(site, submission, actor, author)
    record_uid = kept.uid if isinstance(kept, Record) else kept.photo_key
    return Receipt(kept, new, _expect_photos(site, envelope, record_uid, author))


def receive_photo(*, site: Site, uid: str, content: bytes, actor: User) -> Photo:
    """Keep a photo that a manifest names, if it is whole."""
    known = Photo.objects.filter(site=site, uid=uid)
    line = AwaitedPhoto.objects.filter(site=site, uid=uid).first() or known.first()
    if line is None:
        raise InputError("", "no record names this photo; send the record first")
    sender = line.sender if isinstance(line, AwaitedPhoto) else line.added_by
    require(actor, "record" if sender == actor else "review")
    if checksum(content) != line.sent_sha256:
        raise ConflictError("", "the photo did not arrive whole: it differs from the record's manifest")
    if isinstance(line, Photo):
        return line
    place = {name: getattr(line, name) for name in ("uid", "record_uid", "component", "indicator", "caption")}
    return store_photo(Photo(site=site, added_by=sender, **place), content)


def move_photos(site: Site, chosen: Q, *, to: str) -> None:
    """Hand photos from held work to what it became. Those of a record stay with it."""
    for model in (Photo, AwaitedPhoto):
        model.objects.filter(chosen, site=site, record_uid__startswith=HELD_PREFIX).update(record_uid=to)


def _accept_or_hold(site: Site, submission: Submission, actor: User, author: User) -> tuple[Record | HeldRecord, bool]:
    envelope = submission.envelope
    try:
        record = load_record(envelope.kind, submission.content, id=envelope.id)
        if envelope.draft:
            if same := site.records.effective().filter(uid=envelope.id, fingerprint=fingerprint(record)).first():
                return same, False
            reason, cause = HeldRecord.Reason.DRAFT, "it had not been submitted on the device"
        else:
            stored, new = submit_record(
                site=site, record=record, actor=actor, author=author, structure_version=envelope.structure_version
            )
            drafts = HeldRecord.objects.filter(site=site, uid=stored.uid, reason=HeldRecord.Reason.DRAFT, outcome="")
            drafts.update(outcome=HeldRecord.Outcome.OVERTAKEN, record=stored, settled_at=timezone.now())
            return stored, new
    except (ConflictError, PermissionDenied):  # the latter when the id is that of someone's desk draft
        reason, cause = HeldRecord.Reason.CONFLICT, "the server already has a different version of this record"
    except InputError as error:
        reason, cause = HeldRecord.Reason.INVALID, str(error)
    held = HeldRecord.objects.create(
        site=site,
        uid=envelope.id,
        kind=envelope.kind,
        content=submission.content,
        digest=submission.digest,
        structure_version=envelope.structure_version,
        author=author,
        reason=reason,
        cause=cause,
    )
    audit.log(actor, "received", "held record", key=held.uid, label=held, site=site, after={"cause": cause})
    return held, True


def _expect_photos(site: Site, envelope: Envelope, record_uid: str, sender: User) -> list[str]:
    named = Q(uid__in=[line.id for line in envelope.photos])
    arrived = dict(Photo.objects.filter(named, site=site).values_list("uid", "sent_sha256"))
    known = arrived | dict(AwaitedPhoto.objects.filter(named, site=site).values_list("uid", "sent_sha256"))
    for line in envelope.photos:
        if known.get(line.id, line.sha256) != line.sha256:
            raise ConflictError("photos", f"another photo already has the id '{line.id}'")
    move_photos(site, named, to=record_uid)
    AwaitedPhoto.objects.bulk_create(
        AwaitedPhoto(
            site=site,
            uid=line.id,
            record_uid=record_uid,
            component=line.component,
            indicator=line.indicator,
            caption=line.caption,
            sent_sha256=line.sha256,
            size=line.size,
            sender=sender,
        )
        for line in envelope.photos
        if line.id not in known
    )
    return [line.id for line in envelope.photos if line.id not in arrived]
