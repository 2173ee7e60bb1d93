"""Lists of reports, asking for one, and a report's own page."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.accounts.access import Request, requires
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.inspections.models import Record
from apps.presentation.blocks import Note
from apps.presentation.text import day
from apps.reliability.wording import plural
from apps.reports import selectors, services
from apps.reports.documents.common import year_ending
from apps.reports.letterhead import letterhead_of
from apps.reports.models import Paper, Report
from apps.reports.requests import ReportRequest
from apps.reports.views.listing import report_table
from apps.web.forms import Options, SchemaForm
from apps.web.responses import download, paginate
from apps.web.tables import requested_table

_AWAITED = "awaited_report"  # in the session: the report whose PDF is to download as soon as it is there
_MOST_INSPECTIONS = 300
_FORM_FIELDS = {"condition": ("start", "end"), "inspection": ("record",), "statement": ("regulator_inspection",)}


@requires("view", to_change="analyse")
def all_reports(request: Request) -> HttpResponse:
    if request.method == "POST":
        return _awaited(request, services.draft_report(request=ReportRequest(kind="portfolio"), actor=request.user))
    if code := request.GET.get("site"):
        return redirect("site-reports", get_object_or_404(Site.objects.visible_to(request.user), code=code).code)
    sites = Site.objects.visible_to(request.user).values_list("code", "name")
    return _listed(request, None, "reports/reports.html", {"sites": list(sites)})


@site_view()
def site_reports(request: Request, site: Site) -> HttpResponse:
    latest = Record.objects.filter(site=site, kind=Record.Kind.INSPECTION).effective().defer("content").first()
    return _listed(request, site, "reports/site_reports.html", {"period": year_ending(site.today), "latest": latest})


@site_view("analyse")
def new_report(request: Request, site: Site, kind: str) -> HttpResponse:
    """A post without values takes the defaults, which is how one button makes a report."""
    if kind not in _FORM_FIELDS:
        raise Http404
    period, paper = year_ending(site.today), letterhead_of(site.organisation).paper
    defaults = {"start": period.start, "end": period.end, "record": request.GET.get("record")}
    initial = {"kind": kind, "paper": paper} | {name: defaults.get(name) for name in _FORM_FIELDS[kind]}
    options = {
        "start": Options(label="From", help="Ratings, tests and repairs are listed from this day."),
        "end": Options(label="To", help="The site is assessed as it stood on this day."),
        "regulator_inspection": Options(
            label="Date of the regulator's inspection",
            help="The statement covers the twelve months before it. Without a date, it covers those up to today.",
        ),
        "record": Options(label="Inspection", choices=_inspections(site), blank="The latest"),
        "paper": Options(label="Paper", choices=dict(Paper.choices), blank="The organisation's"),
    }
    post = request.POST if request.method == "POST" else None
    form = SchemaForm(ReportRequest, post, initial=initial, options=options, only=(*_FORM_FIELDS[kind], "paper"))
    if (asked := form.value()) is not None:
        with form.catching():
            return _awaited(request, services.draft_report(request=asked, actor=request.user, site=site))
    context = {"title": Report.Kind(kind).label, "form": form, "submit": "Make the PDF"}
    return render(request, "web/form_page.html", context | {"back": reverse("site-reports", args=[site.code])})


@requires("view")
def report_page(request: Request, report: UUID) -> HttpResponse:
    found = _visible(request, report)
    request.menu_site = found.site
    draft = found.status == Report.Status.DRAFT
    context = {
        "report": found,
        "notices": [Note(**notice) for notice in found.notices],
        "outdated": selectors.why_outdated(found) if draft else "",
        "superseded": selectors.why_superseded(found),
        "edited": found.number and selectors.structure_edited(found),
        "stopped": found.job
        if found.job and not found.number and found.job.status in ("failed", "cancelled")
        else None,
        "may_discard": found.author_id == request.user.pk or request.user.can("manage"),
    }
    arrived = not found.working and request.session.get(_AWAITED) == str(found.pk)
    if arrived:
        del request.session[_AWAITED]
    response = render(request, "reports/report.html", context)
    if arrived and found.file and not context["stopped"]:
        response["Refresh"] = f"0; url={reverse('report-pdf', args=[found.pk])}"
    return response


@requires("view")
def report_pdf(request: Request, report: UUID) -> HttpResponse:
    found = _visible(request, report)
    return download(selectors.pdf_of(found), _file_name(found), "pdf")


@requires("view")
def report_inputs(request: Request, report: UUID) -> HttpResponse:
    found = _visible(request, report)
    return download(selectors.inputs_of(found), f"{_file_name(found)} inputs", "zip")


@requires("manage")
@require_POST
def report_issue(request: Request, report: UUID) -> HttpResponse:
    return _awaited(request, services.issue_report(report=_visible(request, report), actor=request.user))


@requires("analyse")
@require_POST
def report_redraft(request: Request, report: UUID) -> HttpResponse:
    return _awaited(request, services.redraft_report(report=_visible(request, report), actor=request.user))


@requires("manage")
@require_POST
def report_supersede(request: Request, report: UUID) -> HttpResponse:
    reason = request.POST.get("reason", "")
    return redirect(services.supersede_report(report=_visible(request, report), reason=reason, actor=request.user))


@requires("analyse")
@require_POST
def report_discard(request: Request, report: UUID) -> HttpResponse:
    found = _visible(request, report)
    services.discard_report(report=found, actor=request.user)
    messages.success(request, "The draft is discarded.")
    return redirect("site-reports", found.site.code) if found.site else redirect("reports")


def _visible(request: Request, report: UUID) -> Report:
    return get_object_or_404(selectors.reports_for(request.user), pk=report)


def _awaited(request: Request, report: Report) -> HttpResponse:
    request.session[_AWAITED] = str(report.pk)
    return redirect(report)


def _listed(request: Request, site: Site | None, template: str, context: dict[str, Any]) -> HttpResponse:
    reports = selectors.reports_for(request.user)
    reports = reports.filter(site=site) if site else reports
    issued_only = request.GET.get("show") == "issued"
    reports = reports.exclude(number="") if issued_only else reports
    page = paginate(request, reports)
    blocks = [report_table(reports if "export" in request.GET else page, show_site=site is None)]
    context |= {"page": page, "blocks": blocks, "issued_only": issued_only}
    return requested_table(request, blocks) or render(request, template, context)


def _inspections(site: Site) -> dict[str, str]:
    records = Record.objects.filter(site=site, kind=Record.Kind.INSPECTION).effective().defer("content")
    return {
        each.uid: ", ".join(filter(None, [day(each.date), each.author_name, plural(each.rating_count, "rating")]))
        for each in records[:_MOST_INSPECTIONS]
    }


def _file_name(report: Report) -> str:
    return f"{report.number or 'draft'} {report.site.code if report.site else ''} {report.kind} {report.end}"
