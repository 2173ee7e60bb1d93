"""Listing, reading and reviewing records."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description.site import Site as SiteDescription
from apps.inspections import services
from apps.inspections.disagreements import disagreements
from apps.inspections.field.models import HeldRecord
from apps.inspections.field.photos import missing_photos, photos_of
from apps.inspections.models import Record
from apps.inspections.pages import presenting
from apps.presentation.blocks import Block, Cell, Column, Table
from apps.presentation.text import day
from apps.web.responses import paginate
from apps.web.tables import requested_table

_FILTERS = {"kind": Record.Kind, "status": Record.Status}


def stored_record(site: Site, uid: str) -> Record:
    return get_object_or_404(site.records, uid=uid)


@site_view()
def record_list(request: Request, site: Site) -> HttpResponse:
    chosen = {name: value for name, known in _FILTERS.items() if (value := request.GET.get(name)) in known.values}
    records = site.records.filter(**chosen).defer("content")
    page = paginate(request, records)
    shown = list(records if "export" in request.GET else page)
    disputed = disagreements(site, shown)
    structure = structure_of(site)
    table = Table(
        title="Records",
        columns=["Date", "Kind", Column("What", width=3), "By", "Status"],
        rows=[_row(structure, record, disputed=record.pk in disputed) for record in shown],
        empty="No record matches." if chosen else "There are none yet. Start with an inspection.",
    )
    context = {"table": table, "page": page, "chosen": chosen, "kinds": Record.Kind.choices}
    context["held"] = HeldRecord.objects.filter(site=site, outcome="").count()
    return requested_table(request, [table]) or render(request, "inspections/list.html", context)


@site_view()
def record_page(request: Request, site: Site, uid: str) -> HttpResponse:
    record, structure = stored_record(site, uid), structure_of(site)
    if record.status == Record.Status.DRAFT and record.entered_by_id == request.user.pk and not request.GET:
        return redirect("record-draft", site.code, uid)
    disputed = disagreements(site, [record]).get(record.pk)
    blocks: list[Block] = [presenting.disagreement_table(structure, disputed)] if disputed else []
    if record.rating_count:
        flags = presenting.rating_table(structure, record.description, title="Red flags", flagged_only=True)
        ratings = presenting.rating_table(structure, record.description)
        blocks += [flags, ratings] if 0 < len(flags.rows) < len(ratings.rows) else [ratings]
    context = {
        "record": record,
        "amendment": site.records.filter(amends=record).first(),
        "facts": presenting.record_facts(structure, record.description),
        "blocks": blocks,
        "disputed": bool(disputed),
        **photo_context(structure, record),
    }
    return requested_table(request, blocks) or render(request, "inspections/record.html", context)


@site_view("review")
@require_POST
def record_review(request: Request, site: Site, uid: str) -> HttpResponse:
    record = stored_record(site, uid)
    services.review_record(stored=record, actor=request.user, comment=request.POST.get("comment", ""))
    messages.success(request, "Marked as reviewed.")
    return redirect(record)


def photo_context(structure: SiteDescription, record: Record, component: str | None = None) -> dict[str, object]:
    """For `inspections/photos.html`."""
    photos = photos_of(record) if component is None else photos_of(record).filter(component=component)
    labels = structure.hierarchy.labels
    captioned = [(each, ": ".join(filter(None, [labels.get(each.component), each.caption]))) for each in photos]
    return {"photos": captioned, "awaited": missing_photos(record).count()}


def _row(structure: SiteDescription, record: Record, *, disputed: bool) -> list[Cell | str]:
    columns = {name: getattr(record, name) for name in ("kind", "node", "test", "passed", "rating_count")}
    if record.superseded or record.withdrawn:
        status = Cell("Superseded" if record.superseded else "Withdrawal", tone="muted")
    elif record.status == Record.Status.SUBMITTED:
        status = Cell("Ratings disagree", tone="warning") if disputed else Cell("Awaits review")
    else:
        status = Cell(record.get_status_display(), tone="good" if record.status == Record.Status.REVIEWED else "muted")
    return [
        Cell(day(record.date), record.date, url=record.get_absolute_url()),
        Cell(record.get_kind_display(), detail="Amendment" if record.amends_id else ""),
        Cell(presenting.summary(structure, **columns), tone="bad" if record.passed is False else ""),
        record.author_name,
        status,
    ]
