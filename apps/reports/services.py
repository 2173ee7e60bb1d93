"""Drafting, issuing, superseding and discarding reports. The PDF is made by `report.job`, after the commit."""

import datetime as dt

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.assets.models import Site
from apps.description import schema
from apps.description.scalars import Text
from apps.errors import ConflictError, InputError, within
from apps.inspections.models import Record
from apps.jobs.kinds import JobKind
from apps.jobs.services import cancel_job, start_job
from apps.presentation.text import day
from apps.programme.compliance.periods import add_months, twelve_months_before
from apps.reports import building
from apps.reports.documents.common import Period, year_ending
from apps.reports.letterhead import letterhead_of
from apps.reports.models import Report
from apps.reports.requests import ASKED, ReportId, ReportRequest
from apps.reports.selectors import why_outdated
from apps.reports.superseding import supersede
from apps.web.files import stored_path

_EARLIEST = dt.date(1900, 1, 1)


@transaction.atomic
def draft_report(*, request: ReportRequest, actor: User, site: Site | None = None) -> Report:
    """Ask for a draft. The portfolio summary has no site, and covers those that the actor may see."""
    require(actor, "analyse")
    if (site is None) != (request.kind == "portfolio"):
        raise InputError("site", "a portfolio summary covers every site" if site else "is required")
    if site is None and not Site.objects.visible_to(actor).exists():
        raise InputError("", "there is no site to report on yet")
    today = site.today if site else timezone.now().date()
    record = _inspection(site, request.record) if site and request.kind == "inspection" else None
    period = _period(request, today, record)
    report = Report(
        organisation=actor.employer,
        site=site,
        kind=request.kind,
        start=period.start,
        end=period.end,
        record=record,
        regulator_inspection=request.regulator_inspection,
        paper=request.paper or letterhead_of(actor.employer).paper,
        author=actor,
        author_name=str(actor),
        drafted_on=today,
    )
    return _start(building.DRAFT, report, actor, "Draft")


@transaction.atomic
def redraft_report(*, report: Report, actor: User) -> Report:
    """A new draft of the same subject, from the data as it is now."""
    record = report.record
    while record and record.superseded:
        record = record.amendment
    request = {"kind": report.kind, "paper": report.paper, "record": record.uid if record else None}
    request |= {name: getattr(report, name) for name in ASKED[report.kind] if name != "record"}
    request |= {"end": None} if report.regulator_inspection else {}
    return draft_report(request=schema.load(ReportRequest, request), actor=actor, site=report.site)


@transaction.atomic
def issue_report(*, report: Report, actor: User) -> Report:
    """Start to issue a draft. It is refused, here or by the job, if the data has changed since."""
    require(actor, "manage")
    report = Report.objects.select_for_update().get(pk=report.pk)
    if report.status != Report.Status.DRAFT:
        raise ConflictError(
            "", f"this is already issued, as {report.number}" if report.number else "there is no draft yet"
        )
    if report.working:
        return report
    if reason := why_outdated(report):
        raise building.outdated(reason)
    return _start(building.ISSUE, report, actor, "Issue")


@transaction.atomic
def supersede_report(*, report: Report, reason: str, actor: User) -> Report:
    """For a correction that no record shows, such as a wrong hierarchy."""
    require(actor, "manage")
    with within("reason"):
        reason = schema.load(Text, reason)
    if not reason:
        raise InputError("reason", "say why the report no longer stands")
    if not supersede(report, reason, actor):
        raise ConflictError("", "only an issued report that still stands can be superseded")
    report.refresh_from_db()
    return report


@transaction.atomic
def discard_report(*, report: Report, actor: User) -> None:
    require(actor, "analyse")
    report = Report.objects.select_for_update().get(pk=report.pk)
    if report.number:
        raise ConflictError("", "an issued report is permanent; it can only be superseded")
    if report.author_id != actor.pk and not actor.can("manage"):
        raise PermissionDenied(f"Only {report.author_name} or a manager can discard this draft.")
    if report.job and report.working:
        cancel_job(job=report.job, actor=actor)
    audit.log(actor, "discarded", "report", key=report.pk, label=report, site=report.site)
    if name := report.file.name:
        transaction.on_commit(lambda: stored_path(name).unlink(missing_ok=True), robust=True)
    report.delete()


def _start(kind: JobKind[ReportId, ReportId], report: Report, actor: User, verb: str) -> Report:
    title, key = f"{verb}: {report.get_kind_display()}", str(report.pk)
    report.job = start_job(
        kind=kind, inputs=ReportId(report=key), actor=actor, site=report.site, title=title, subject=key
    )
    report.save()
    return report


def _inspection(site: Site, uid: str | None) -> Record:
    inspections = Record.objects.filter(site=site, kind=Record.Kind.INSPECTION).effective()
    record = (inspections.filter(uid=uid) if uid else inspections).first()
    if record is None:
        cause = (
            f"'{uid}' is no submitted inspection of this site, or it was amended" if uid else "nothing is inspected yet"
        )
        raise InputError("record", cause)
    return record


def _period(request: ReportRequest, today: dt.date, record: Record | None) -> Period:
    for name in ("start", "end", "record", "regulator_inspection"):
        if (value := getattr(request, name)) and name not in ASKED[request.kind]:
            raise InputError(name, "does not apply to this kind of report")
        if isinstance(value, dt.date):
            with within(name):
                _check_date(value, today, ahead=name == "regulator_inspection")
    if request.regulator_inspection:
        period = Period(*twelve_months_before(request.regulator_inspection))
        if request.end not in (None, period.end):
            raise InputError("end", "must be the day before the regulator's inspection; give only one of the two")
        return period
    end = record.date if record else request.end or today
    start = request.start or (year_ending(end).start if "end" in ASKED[request.kind] else end)
    if start > end:
        raise InputError("start", f"{day(start)} is after the end of the period, {day(end)}")
    return Period(start, end)


def _check_date(date: dt.date, today: dt.date, *, ahead: bool) -> None:
    """A statement may be prepared `ahead` of its inspection, once its twelve months have begun."""
    if date < _EARLIEST:
        raise InputError("", f"{day(date)} is before {_EARLIEST.year}")
    if date > (add_months(today, 12) if ahead else today):
        raise InputError("", f"{day(date)} is {'more than a year ahead' if ahead else 'in the future'}")
