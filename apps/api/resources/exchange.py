from dataclasses import dataclass, field
from typing import Literal
from uuid import UUID

from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.api.endpoints import Content, Listing, endpoint
from apps.api.resources.jobs import JobSummary, summary
from apps.assets.models import Site
from apps.description import schema
from apps.description.scalars import Line, Name
from apps.errors import ConflictError, InputError
from apps.exchange import exports, services, uploads
from apps.exchange.imports.outcomes import Answers, Fault, ImportOptions, Kind, Outcome
from apps.exchange.jobs import all_errors
from apps.exchange.models import Upload


@dataclass(frozen=True, kw_only=True)
class NewImport(Answers):
    kind: Kind
    site: Line = field(default="", metadata={"help": "The code of the site to import into"})
    file_name: Name = "file"


@dataclass(frozen=True, kw_only=True)
class Import:
    """`job` is its preview until it is confirmed. `outcome` is there once that job is done."""

    id: str
    kind: str
    file_name: str
    options: ImportOptions
    job: JobSummary
    outcome: Outcome | None = None


@dataclass(frozen=True, kw_only=True)
class SheetFormat:
    format: Literal["csv", "xlsx"] = "csv"


@endpoint("POST", "imports/", capability="design", status=202)
def upload_file(user: User, query: NewImport, content: Content) -> Import:
    """Upload a file, as the request's whole body, and start its preview.

    Nothing is stored until it is confirmed. The upload is its owner's alone, and is kept for a day.
    """
    site = get_object_or_404(Site.objects.visible_to(user), code=query.site) if query.site else None
    options = ImportOptions(**{name: getattr(query, name) for name in schema.field_defaults(Answers)})
    return _shown(
        uploads.start_import(
            kind=query.kind, file=content, name=query.file_name, actor=user, site=site, options=options
        )
    )


@endpoint("GET", "imports/<uuid:upload>/", capability="design")
def get_import(user: User, upload: UUID) -> Import:
    """An upload's preview or import. Ask again while its job is queued or running."""
    return _shown(_mine(user, upload))


@endpoint("DELETE", "imports/<uuid:upload>/", capability="design")
def discard_import(user: User, upload: UUID) -> None:
    """Cancel an import and forget its file."""
    if not uploads.discard_upload(upload=_mine(user, upload)):
        raise ConflictError("", "the file has been imported already")


@endpoint("GET", "imports/<uuid:upload>/errors/", capability="design")
def list_import_errors(user: User, upload: UUID) -> Listing[Fault]:
    """Every error in the file, by row and column."""
    return Listing(all_errors(_mine(user, upload)))


@endpoint("POST", "imports/<uuid:upload>/preview/", capability="design", status=202)
def preview_import_again(user: User, upload: UUID, body: ImportOptions) -> Import:
    """Preview the file again with these options, such as the answer to its question."""
    return _shown(uploads.preview_again(upload=_mine(user, upload), options=body))


@endpoint("POST", "imports/<uuid:upload>/confirm/", capability="design", status=202)
def confirm_import(user: User, upload: UUID) -> Import:
    """Add what the preview showed, all or nothing. It has been added once `outcome.imported` is true."""
    return _shown(uploads.confirm_import(upload=_mine(user, upload)))


@endpoint("GET", "templates/<kind>/")
def get_blank_template(kind: str, query: SheetFormat) -> HttpResponseBase:
    """A spreadsheet to fill in: nid, hierarchy or tables."""
    return exports.template_download(None, _known(kind, exports.NEW_KINDS), query.format)


@endpoint("GET", "sites/<site>/templates/<kind>/")
def get_site_template(site: Site, kind: str, query: SheetFormat) -> HttpResponseBase:
    """A spreadsheet to fill in, with the site's own components: inspections, tests, repairs, hierarchy or tables."""
    return exports.template_download(site, _known(kind, exports.SITE_KINDS), query.format)


@endpoint("GET", "sites/<site>/sheets/<kind>/")
def export_site_sheet(site: Site, kind: str, query: SheetFormat) -> HttpResponseBase:
    """A site's inspections, tests, repairs, hierarchy or tables as a spreadsheet."""
    return exports.sheet_download(site, _known(kind, exports.SITE_KINDS), query.format)


@endpoint("GET", "sites/<site>/archive/")
def export_site_archive(site: Site) -> HttpResponseBase:
    """The whole site with its photos, as a ZIP file. Import it with the kind `site`."""
    return exports.archive_download(site)


@endpoint("POST", "sites/<site>/confirm-layout/", capability="design")
def confirm_layout(user: User, site: Site) -> None:
    """Clear a site's `assumed`, once its structure matches the dam."""
    services.confirm_layout(site=site, actor=user)


def _mine(user: User, upload: UUID) -> Upload:
    return get_object_or_404(Upload.objects.visible_to(user).select_related("job"), pk=upload)


def _known(kind: str, kinds: tuple[str, ...]) -> str:
    if kind not in kinds:
        raise InputError("kind", schema.unknown("kind", kind, kinds))
    return kind


def _shown(upload: Upload) -> Import:
    upload.job.refresh_from_db()
    return Import(
        id=str(upload.pk),
        kind=upload.kind,
        file_name=upload.name,
        options=uploads.options_of(upload),
        job=summary(upload.job),
        outcome=uploads.outcome_so_far(upload),
    )
