"""One upload: its preview, the answers that it needs, and its confirmation."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.accounts.access import Request, View, requires
from apps.assets.models import Site
from apps.description import schema
from apps.description.site import time_zones
from apps.errors import InputError
from apps.exchange import presenting, uploads
from apps.exchange.imports.dams import GATE_TYPES, HOISTS
from apps.exchange.imports.outcomes import KINDS, Answers, ImportOptions, Outcome
from apps.exchange.jobs import IMPORT, all_errors
from apps.exchange.models import Upload
from apps.exchange.sheets.nid import Dam, KnownLayout
from apps.web.forms import Options, SchemaForm
from apps.web.responses import paginate
from apps.web.tables import spreadsheet

_SITES_LISTED = 20


def upload_view(view: Callable[[Request, Upload], HttpResponse]) -> View:
    """Turns the route's id into an upload of the user's own."""

    @requires("design")
    @wraps(view)
    def with_upload(request: Request, upload: UUID, site: str | None = None) -> HttpResponse:
        mine = Upload.objects.visible_to(request.user).filter(**{"site__code": site} if site else {})
        found = mine.filter(pk=upload).select_related("site", "job", "owner").first()
        if found is None:
            raise Http404("An upload is kept for a day, and only its owner can open it.")
        request.menu_site = found.site
        return view(request, found)

    return with_upload


@upload_view
def upload_page(request: Request, upload: Upload) -> HttpResponse:
    outcome, options = uploads.outcome_so_far(upload), uploads.options_of(upload)
    if outcome and request.GET.get("export") in ("errors.csv", "errors.xlsx"):
        errors = all_errors(upload)
        return spreadsheet(presenting.error_table(errors, len(errors)), request.GET["export"].removeprefix("errors."))
    form = _site_form(request, upload, options, outcome)
    if request.method == "POST":
        if form is None or "again" in request.POST:
            answers = {name: request.POST[name] for name in ("date_order", "sheet") if name in request.POST}
            return redirect(uploads.preview_again(upload=upload, options=schema.revise(options, answers)))
        if (given := form.value()) is not None:
            return redirect(uploads.preview_again(upload=upload, options=replace(options, **vars(given))))
    context: dict[str, Any] = {
        "upload": upload,
        "job": upload.job,
        "importing": upload.job.kind == IMPORT.name,
        "kind": KINDS[upload.kind],
        "back": f"{_start_page(upload)}?kind={upload.kind}",
        "outcome": outcome,
        "form": form,
    }
    if outcome:
        created = Site.objects.visible_to(request.user).filter(code__in=outcome.sites[:_SITES_LISTED])
        context |= {
            "verdict": presenting.verdict(upload.kind, outcome),
            "blocks": presenting.details(upload.kind, outcome),
            "created": list(created),
        }
    return render(request, "exchange/upload.html", context)


@upload_view
@require_POST
def upload_confirm(request: Request, upload: Upload) -> HttpResponse:
    return redirect(uploads.confirm_import(upload=upload, preview=request.POST.get("preview")))


@upload_view
@require_POST
def upload_discard(request: Request, upload: Upload) -> HttpResponse:
    if uploads.discard_upload(upload=upload):
        messages.success(request, f"{upload} is discarded. Nothing was added.")
        return redirect(_start_page(upload))
    messages.warning(request, "It was too late to cancel: the import had finished.")
    return redirect(upload)


@upload_view
def upload_layouts(request: Request, upload: Upload) -> HttpResponse:
    """What the inventory does not say about its dams, a page of them at a time."""
    outcome, options = uploads.outcome_so_far(upload), uploads.options_of(upload)
    if outcome is None or not outcome.dams:
        return redirect(upload)
    page = paginate(request, outcome.dams, 100)
    rows = [_layout_row(request, dam, options.layouts.get(dam.code, KnownLayout())) for dam in page]
    if request.method == "POST" and not any("error" in row for row in rows):
        layouts = {**options.layouts, **{row["dam"].code: row["known"] for row in rows}}
        layouts = {code: known for code, known in layouts.items() if known != KnownLayout()}
        return redirect(uploads.preview_again(upload=upload, options=replace(options, layouts=layouts)))
    context = {"upload": upload, "page": page, "rows": rows, "gate_types": GATE_TYPES, "hoists": HOISTS}
    return render(request, "exchange/layouts.html", context | {"faulty": any("error" in row for row in rows)})


def _layout_row(request: Request, dam: Dam, known: KnownLayout) -> dict[str, Any]:
    if f"{dam.code}:gates" not in request.POST:
        given = {"gates": known.gates or dam.gate_count, "gate_type": known.gate_type or dam.gate_type}
        return {"dam": dam, "known": known, "shown": vars(known) | given}
    typed: dict[str, Any] = {
        name: request.POST.get(f"{dam.code}:{name}", "").strip() or None for name in ("gates", "gate_type", "hoists")
    }
    typed["left_out"] = f"{dam.code}:wanted" not in request.POST or ("only" in request.POST and not typed["gates"])
    try:
        return {"dam": dam, "known": schema.load(KnownLayout, typed), "shown": typed}
    except InputError as error:
        return {"dam": dam, "error": error.cause, "shown": typed}


def _site_form(
    request: Request, upload: Upload, options: ImportOptions, outcome: Outcome | None
) -> SchemaForm[Answers] | None:
    """The facts of the site that a site file or a hierarchy would create."""
    asked = outcome.question if outcome else None
    if upload.site or upload.kind not in ("site", "hierarchy") or outcome is None or outcome.imported:
        return None
    if (asked and asked.option in ("date_order", "sheet")) or (upload.kind == "site" and outcome.errors and not asked):
        return None
    initial = schema.dump(replace(options, layouts={}))
    if asked and asked.option == "code":
        initial["code"] = asked.choices[0].value
    from_file = "As in the file" if upload.kind == "site" else "That of the top node"
    labels = {
        "name": Options(label="Name of the new site", blank=from_file),
        "code": Options(help="Used in addresses and on labels. It cannot change later.", blank="Chosen for you"),
        "commissioned": Options(label="Commissioned on", help="Needed where the file gives handbook lives."),
        "time_zone": Options(label="Time zone", choices={zone: zone for zone in sorted(time_zones())}, blank="UTC"),
    }
    only = tuple(labels)[: 2 if upload.kind == "site" else None]
    post = request.POST if request.method == "POST" else None
    return SchemaForm(Answers, post, initial=initial, options=labels, only=only)


def _start_page(upload: Upload) -> str:
    return reverse("site-data", args=[upload.site.code]) if upload.site else reverse("import")
