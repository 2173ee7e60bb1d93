import datetime as dt
from dataclasses import dataclass, field
from typing import Literal
from uuid import UUID

from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.api.endpoints import File, Listing, endpoint
from apps.api.resources.jobs import finished, visible_job
from apps.assets.models import Site
from apps.description.scalars import Line, Text
from apps.errors import InputError
from apps.jobs.kinds import KINDS
from apps.presentation.pdf import render
from apps.reports import selectors, services
from apps.reports.documents.analysis import analysis_document
from apps.reports.letterhead import on_letterhead
from apps.reports.models import Report
from apps.reports.requests import ReportKind, ReportRequest


@dataclass(frozen=True, kw_only=True)
class ReportSummary:
    """While `working`, its `job` is drafting or issuing it."""

    id: str
    kind: ReportKind
    site: str | None = None
    start: dt.date
    end: dt.date
    status: Literal["requested", "draft", "issued", "superseded"]
    working: bool
    job: str | None = None
    author_name: str
    number: str
    issued_on: dt.date | None = None
    sha256: str
    superseded_reason: str


@dataclass(frozen=True, kw_only=True)
class ReportFilter:
    site: Line = ""
    kind: ReportKind | None = None
    sha256: Line = field(default="", metadata={"help": "Of a PDF, to learn whether it is an unaltered report"})


@dataclass(frozen=True, kw_only=True)
class Supersession:
    reason: Text


@endpoint("GET", "reports/")
def list_reports(user: User, query: ReportFilter) -> Listing[ReportSummary]:
    """Drafts and issued reports, the latest first."""
    given = {"site__code": query.site, "kind": query.kind, "sha256": query.sha256.lower()}
    return Listing(selectors.reports_for(user).filter(**{key: each for key, each in given.items() if each}), _shown)


@endpoint("POST", "reports/", capability="analyse", status=202)
def draft_portfolio_report(user: User, body: ReportRequest) -> ReportSummary:
    """Draft the portfolio summary."""
    return _shown(services.draft_report(request=body, actor=user))


@endpoint("POST", "sites/<site>/reports/", capability="analyse", status=202)
def draft_site_report(user: User, site: Site, body: ReportRequest) -> ReportSummary:
    """Draft a report on a site."""
    return _shown(services.draft_report(request=body, actor=user, site=site))


@endpoint("GET", "reports/<uuid:report>/")
def get_report(user: User, report: UUID) -> ReportSummary:
    """One report. Ask again while it is `working`."""
    return _shown(_visible(user, report))


@endpoint("DELETE", "reports/<uuid:report>/", capability="analyse")
def discard_report(user: User, report: UUID) -> None:
    """Discard a draft."""
    services.discard_report(report=_visible(user, report), actor=user)


@endpoint("GET", "reports/<uuid:report>/pdf/")
def get_report_pdf(user: User, report: UUID) -> File:
    """The issued PDF, or else the watermarked draft."""
    found = _visible(user, report)
    return File(selectors.pdf_of(found), str(found), "pdf")


@endpoint("POST", "reports/<uuid:report>/issue/", capability="manage", status=202)
def issue_report(user: User, report: UUID) -> ReportSummary:
    """Issue a draft. It is refused if the data has changed since."""
    return _shown(services.issue_report(report=_visible(user, report), actor=user))


@endpoint("POST", "reports/<uuid:report>/supersede/", capability="manage")
def supersede_report(user: User, report: UUID, body: Supersession) -> ReportSummary:
    """Mark an issued report as superseded, for a correction that no record shows."""
    return _shown(services.supersede_report(report=_visible(user, report), reason=body.reason, actor=user))


@endpoint("GET", "jobs/<uuid:job>/pdf/")
def get_job_pdf(user: User, job: UUID) -> File:
    """A finished analysis as a PDF."""
    found = finished(visible_job(user, job))
    if not KINDS[found.kind].analysis:
        raise InputError("", "this job is not an analysis, so it has no PDF of its own")
    return File(render(on_letterhead(analysis_document(found), found.organisation, None)), found.title, "pdf")


def _visible(user: User, report: UUID) -> Report:
    return get_object_or_404(selectors.reports_for(user), pk=report)


def _shown(report: Report) -> ReportSummary:
    same = ("kind", "start", "end", "working", "author_name", "number", "issued_on", "sha256")
    reason = selectors.why_superseded(report)
    return ReportSummary(
        id=str(report.pk),
        site=report.site.code if report.site else None,
        status="superseded" if reason else report.status,  # type: ignore[arg-type]
        job=str(report.job_id) if report.job_id else None,
        superseded_reason=reason,
        **{name: getattr(report, name) for name in same},
    )
