"""The pages from which files are uploaded and downloaded."""

from typing import Any

from django.contrib import messages
from django.db.models import Count, F, Sum
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from apps.accounts.access import Request, requires
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.errors import InputError
from apps.exchange import exports
from apps.exchange.imports.outcomes import ImportOptions
from apps.exchange.models import Upload
from apps.exchange.services import confirm_layout
from apps.exchange.sheets import KINDS, Format
from apps.exchange.sitefile import write_site
from apps.exchange.uploads import MOST_ARCHIVE_BYTES, start_import
from apps.inspections.selectors import describe
from apps.tabular import LIMITS
from apps.web.responses import download

_NEW_KINDS = {
    "site": ("A site file or archive", "A whole site with its history, as Gatewatch exports it: YAML, JSON or ZIP."),
    "nid": (
        "Dams from the National Inventory of Dams",
        "A download from the inventory. Each gated dam becomes a site; you give its gates in the preview.",
    ),
    "hierarchy": ("A hierarchy, as a new site", "One row for each group or component, with its parent and table."),
    "tables": ("Condition tables", "One row for each state. Any of your sites can then use them."),
}
_SITE_KINDS = {
    "inspections": "One row for each rating, by state or by a score from 0 to 100.",
    "tests": "One row for each test, passed or failed.",
    "repairs": "One row for each repair or replacement.",
    "hierarchy": "One row for each node. It adds and changes nodes, and deletes none.",
    "tables": "One row for each state. A table that differs becomes its next version.",
}


@requires("design")
def import_page(request: Request) -> HttpResponse:
    kinds = [
        {"code": code, "name": name, "text": text, "template": code in exports.NEW_KINDS}
        for code, (name, text) in _NEW_KINDS.items()
    ]
    return _with_upload(request, None, "exchange/import.html", {"kinds": kinds})


@site_view(to_change="design")
def site_data(request: Request, site: Site) -> HttpResponse:
    photos = exports.archived_photos(site).aggregate(count=Count("pk"), size=Sum("size", default=0))
    context = {
        "kinds": [{"code": code, "name": KINDS[code], "text": text} for code, text in _SITE_KINDS.items()],
        "photos": photos,
        "too_large": photos["size"] > 0.95 * MOST_ARCHIVE_BYTES,
    }
    return _with_upload(request, site, "exchange/site_data.html", context)


@requires("view")
def blank_template(request: Request, kind: str, extension: str) -> HttpResponse:
    return exports.template_download(None, _one_of(kind, exports.NEW_KINDS), _format(extension))


@site_view()
def site_template(request: Request, site: Site, kind: str, extension: str) -> HttpResponse:
    return exports.template_download(site, _one_of(kind, exports.SITE_KINDS), _format(extension))


@site_view()
def site_export(request: Request, site: Site, kind: str, extension: str) -> HttpResponseBase:
    if kind != "site":
        return exports.sheet_download(site, _one_of(kind, exports.SITE_KINDS), _format(extension))
    if extension == "zip":
        return exports.archive_download(site)
    syntax = _one_of(extension, ("yaml", "json"))
    return download(write_site(describe(site, drafts=True), syntax=syntax), site.code, syntax)


@site_view("design")
@require_POST
def layout_confirm(request: Request, site: Site) -> HttpResponse:
    confirm_layout(site=site, actor=request.user)
    messages.success(request, "The layout is confirmed.")
    return redirect(site)


def _with_upload(request: Request, site: Site | None, template: str, context: dict[str, Any]) -> HttpResponse:
    kind: Any = request.POST.get("kind") or request.GET.get("kind")
    errors = {}
    if request.method == "POST":
        file = request.FILES.get("file")
        if kind not in [each["code"] for each in context["kinds"]]:
            errors["kind"] = "Choose what the file holds."
        elif file is None:
            errors["file"] = "Choose a file."
        else:
            given = {"kind": kind, "file": file, "name": file.name or "file", "options": ImportOptions()}
            try:
                return redirect(start_import(actor=request.user, site=site, **given))
            except InputError as error:
                errors["file"] = f"The file {error.cause}." if error.place == "file" else str(error).capitalize()
    uploads = Upload.objects.visible_to(request.user).filter(site=site).select_related("site")
    context |= {
        "chosen": kind,
        "errors": errors,
        "uploads": uploads.annotate(status=F("job__status"), step=F("job__kind"), imported=F("job__result__imported")),
        "limits": f"{LIMITS.bytes // 10**6} MB and {LIMITS.rows:,} rows",
        "archive_limit": f"{MOST_ARCHIVE_BYTES // 10**6:,} MB",
    }
    return render(request, template, context, status=400 if errors else 200)


def _format(extension: str) -> Format:
    return _one_of(extension, ("csv", "xlsx"))


def _one_of(value: str, known: tuple[str, ...]) -> Any:
    if value not in known:
        raise Http404
    return value
