"""Adding photos to records, and finding them."""

from dataclasses import dataclass
from typing import Annotated

from django.db import transaction
from django.db.models import QuerySet

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.assets import revisions
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.scalars import Code, Length, Line
from apps.description.validation import check_nodes_exist
from apps.errors import ConflictError, within
from apps.inspections.field import images
from apps.inspections.field.models import AwaitedPhoto, Photo
from apps.inspections.models import Record
from apps.inspections.services import new_uid
from apps.web.files import checksum, store

OptionalCode = Annotated[str, Length(0, 80)]


@dataclass(frozen=True, kw_only=True)
class _Place:
    uid: Code
    record_uid: Code
    component: OptionalCode = ""
    indicator: OptionalCode = ""
    caption: Line = ""


def photos_of(record: Record) -> QuerySet[Photo]:
    """A record's photos, oldest first, with those of the records that it amends."""
    return Photo.objects.filter(site=record.site_id, record_uid__in=_lineage(record)).select_related("site")


def missing_photos(record: Record) -> QuerySet[AwaitedPhoto]:
    """The photos that a record's manifest names and that are still on the device."""
    return AwaitedPhoto.objects.filter(site=record.site_id, record_uid__in=_lineage(record))


def add_photo(
    *,
    site: Site,
    record_uid: str,
    content: bytes,
    actor: User,
    component: str = "",
    indicator: str = "",
    caption: str = "",
    uid: str | None = None,
    name: str = "photo",
) -> Photo:
    """Keep a photo with a record. The same `uid` and content again changes nothing. `name` is for error messages."""
    require(actor, "record")
    given = {"record_uid": record_uid, "component": component, "indicator": indicator, "caption": caption}
    place = schema.load(_Place, {"uid": uid or new_uid(), **given})
    check_nodes_exist(structure_of(site), "component", [place.component or None])
    with within(name):
        return store_photo(Photo(site=site, added_by=actor, **vars(place)), content)


def store_photo(photo: Photo, content: bytes) -> Photo:
    """Complete and save a photo whose place has been checked. The files come first, so no row is ever without them."""
    prepared = images.prepare(content)
    photo.sent_sha256, photo.sha256 = checksum(content), checksum(prepared.jpeg)
    photo.size, photo.width, photo.height = len(prepared.jpeg), prepared.width, prepared.height
    photo.file, photo.thumbnail = (store(jpeg, "photos", "jpg") for jpeg in (prepared.jpeg, prepared.thumbnail))
    with transaction.atomic():
        revisions.lock(photo.site)
        if known := Photo.objects.filter(site=photo.site, uid=photo.uid).first():
            if known.sent_sha256 != photo.sent_sha256:
                raise ConflictError("", f"another photo already has the id '{photo.uid}'")
            return known
        if awaited := AwaitedPhoto.objects.filter(site=photo.site, uid=photo.uid).first():
            if awaited.sent_sha256 != photo.sent_sha256:
                raise ConflictError("", "is not the photo that the record's manifest names")
            photo.record_uid = awaited.record_uid  # read under the lock, since a reviewer can move it
            awaited.delete()
        photo.save()
        after = {"record": photo.record_uid, "component": photo.component, "sha256": photo.sha256}
        audit.log(photo.added_by, "added", "photo", key=photo.uid, label=photo, site=photo.site, after=after)
    return photo


def _lineage(record: Record) -> list[str]:
    uids = [record.uid]
    while record.amends:
        record = record.amends
        uids.append(record.uid)
    return uids
