"""A stored site as downloads."""

from django.db.models import QuerySet
from django.http import HttpResponse, StreamingHttpResponse

from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.exchange.archive import ArchivedPhoto, write_archive
from apps.exchange.sheets import RECORD_KINDS, Format, export_sheet, template_sheets, write_sheets
from apps.inspections.field.models import HELD_PREFIX, Photo
from apps.inspections.selectors import describe
from apps.web.files import stored_path
from apps.web.responses import download

SITE_KINDS = (*RECORD_KINDS, "hierarchy", "tables")
NEW_KINDS = ("nid", "hierarchy", "tables")  # that have a template without a site


def sheet_download(site: Site, kind: str, format: Format) -> HttpResponse:
    description = describe(site, drafts=True) if kind != "hierarchy" else structure_of(site)
    return download(write_sheets([export_sheet(kind, description)], format), f"{site.code} {kind}", format)


def template_download(site: Site | None, kind: str, format: Format) -> HttpResponse:
    sheets = template_sheets(kind, structure_of(site) if site else None)
    return download(write_sheets(sheets, format), f"{site.code if site else ''} {kind} template", format)


def archived_photos(site: Site) -> QuerySet[Photo]:
    """All but those of held records, which are not the site's until a reviewer accepts them."""
    return Photo.objects.filter(site=site).exclude(record_uid__startswith=HELD_PREFIX)


def archive_download(site: Site) -> StreamingHttpResponse:
    """The database is read before the first byte is sent, and each photo as its turn comes."""
    description = describe(site, drafts=True)
    rows = enumerate(archived_photos(site).select_related("added_by"), start=1)
    photos = [(_entry(number, photo), stored_path(photo.file.name or "")) for number, photo in rows]
    headers = dict(download(b"", site.code, "zip").headers)
    headers["Content-Encoding"] = "identity"  # or the middleware would compress it a second time
    return StreamingHttpResponse(write_archive(description, photos), headers=headers)


def _entry(number: int, photo: Photo) -> ArchivedPhoto:
    """The number keeps files apart on a disk that ignores letter case."""
    return ArchivedPhoto(
        id=photo.uid,
        file=f"photos/{number:05}-{photo.component or 'site'}.jpg",
        record=photo.record_uid,
        added_by=str(photo.added_by),
        added_at=photo.added_at.isoformat(),
        **{name: getattr(photo, name) for name in ("component", "indicator", "caption", "sha256", "sent_sha256")},
    )
