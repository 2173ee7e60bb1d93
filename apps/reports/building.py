"""The two jobs: making a draft, and issuing it. Either may be run again after a worker dies."""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from importlib.metadata import version
from typing import Any, cast

from django.db import transaction
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Organisation, User
from apps.assets import revisions
from apps.errors import ConflictError, InputError
from apps.jobs.kinds import JobKind, Progress, register
from apps.jobs.models import Job
from apps.presentation.blocks import Text
from apps.presentation.pdf import Document, Paper, render
from apps.presentation.text import day
from apps.reliability.models import ENGINE_VERSION
from apps.reports.gathering import gather
from apps.reports.letterhead import on_letterhead
from apps.reports.models import Coverage, Report
from apps.reports.requests import ReportId
from apps.reports.selectors import why_outdated
from apps.reports.superseding import supersede_earlier
from apps.web.files import checksum, store, stored_path

_FOLDER = "reports"


def build_draft(report: Report, progress: Progress) -> None:
    gathered = gather(report, lambda share: progress(0.05 + share * 0.55, "Reading and computing"))
    content = render(_as_draft(gathered.document, report), lambda share: progress(0.6 + share * 0.4, "Drawing pages"))
    with _stored(pdf=content) as names, transaction.atomic():
        report = _locked(report)
        if report.status != Report.Status.REQUESTED:
            return
        report.status, report.file, report.size = Report.Status.DRAFT, names["pdf"], len(content)
        report.sha256 = report.draft_sha256 = checksum(content)
        report.notices = [vars(notice) for notice in gathered.document.notices]
        report.save()
        Coverage.objects.bulk_create(
            Coverage(
                report=report,
                site=site,
                revision=site.revision,
                structure_version=site.structure_version,
                changed_at=site.changed_at,
            )
            for site in gathered.sites
        )
        audit.log(report.author, "drafted", "report", key=report.pk, label=report, site=report.site)


def build_issue(report: Report, actor: User, progress: Progress) -> None:
    """The draft is made again first. Only if that gives the very bytes that the manager saw is it issued."""
    require(actor, "manage")
    if report.number:
        return
    gathered = gather(report, lambda share: progress(0.05 + share * 0.45, "Comparing the draft with the data"))
    document = _as_draft(gathered.document, report)
    if checksum(render(document, lambda share: progress(0.5 + share * 0.2, "Comparing"))) != report.draft_sha256:
        raise outdated(why_outdated(report) or "It would no longer read the same.")
    inputs = _zipped({"report.json": _request_data(report), **gathered.inputs()})
    document = replace(document, facts=document.facts[:-1], watermark="")
    # No lock is held while pages are drawn, so another report may take the number meanwhile.
    while not _issue_as_next(report, document, inputs, actor, progress):
        pass


def outdated(reason: str) -> ConflictError:
    return ConflictError("", f"the data has changed since this draft, so it cannot be issued. {reason}")


def _issue_as_next(draft: Report, document: Document, inputs: bytes, actor: User, progress: Progress) -> bool:
    today = draft.site.today if draft.site else timezone.now().date()
    number = _next_number(draft.organisation, today.year)
    facts = [("Report number", number), *document.facts, ("Issued", f"{actor}, {day(today)}")]
    final = replace(document, reference=f"Report {number}", date=today, facts=facts)
    content = render(final, lambda share: progress(0.75 + share * 0.25, "Drawing pages"))
    with _stored(pdf=content, zip=inputs) as names, transaction.atomic():
        if draft.site:
            revisions.lock(draft.site)
        Organisation.objects.select_for_update(no_key=True).get(pk=draft.organisation_id)
        report = _locked(draft)
        if report.number or number != _next_number(report.organisation, today.year):
            return bool(report.number)
        if report.job is None or not report.job.active:
            raise ConflictError("", "the issue was cancelled")
        if reason := why_outdated(report):
            raise outdated(reason)
        report.status, report.number, report.issued_on = Report.Status.ISSUED, number, today
        report.issued_by, report.issued_by_name = actor, str(actor)
        report.file, report.sha256, report.size = names["pdf"], checksum(content), len(content)
        report.inputs_file, report.inputs_sha256 = names["zip"], checksum(inputs)
        report.save()
        after = {"number": number, "period": report.period, "sha256": report.sha256, "inputs": report.inputs_sha256}
        audit.log(actor, "issued", "report", key=report.pk, label=report, site=report.site, after=after)
        supersede_earlier(report, actor)
        transaction.on_commit(lambda: stored_path(draft.file.name or "").unlink(missing_ok=True), robust=True)
    return True


def _as_draft(document: Document, report: Report) -> Document:
    facts = [*document.facts, ("Prepared by", f"{report.author_name}, {day(report.drafted_on)}")]
    return replace(
        on_letterhead(document, report.organisation, cast(Paper, report.paper)),
        author=report.author_name,
        cover=True,
        facts=[*facts, ("Status", "Draft. It has not been issued.")],
        reference=f"Draft {report.pk}",
        watermark="DRAFT",
    )


def _next_number(organisation: Organisation, year: int) -> str:
    """Issued reports are never deleted, so their count leaves no gap."""
    prefix = f"R-{year}-"
    return f"{prefix}{Report.objects.filter(organisation=organisation, number__startswith=prefix).count() + 1:03}"


def _request_data(report: Report) -> dict[str, Any]:
    return {
        "id": str(report.pk),
        "kind": report.kind,
        "start": report.start,
        "end": report.end,
        "record": report.record.uid if report.record else None,
        "author": report.author_name,
        "gatewatch": version("gatewatch"),
        "engine": ENGINE_VERSION,
    }


def _zipped(files: Mapping[str, Any]) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, data in files.items():
            text = json.dumps(data, ensure_ascii=False, default=str)
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def _locked(report: Report) -> Report:
    found = Report.objects.select_for_update().filter(pk=report.pk).first()
    if found is None:
        raise ConflictError("", "the draft was discarded")
    return found


@contextmanager
def _stored(**contents: bytes) -> Iterator[dict[str, str]]:
    """Files by extension. They are written before any row names them, and removed if in the end none does."""
    names: dict[str, str] = {}
    try:
        for extension, content in contents.items():
            try:
                names[extension] = store(content, _FOLDER, extension)
            except OSError as error:
                raise InputError("", f"the file could not be saved: {error.strerror}") from error
        yield names
    finally:
        for extension, name in names.items():
            if not Report.objects.filter(**{"file" if extension == "pdf" else "inputs_file": name}).exists():
                stored_path(name).unlink(missing_ok=True)


def _report_of(inputs: ReportId) -> Report:
    report = Report.objects.select_related("site", "organisation", "record").filter(pk=inputs.report).first()
    if report is None:
        raise ConflictError("", "the draft was discarded")
    return report


def _run_draft(job: Job, inputs: ReportId, progress: Progress) -> ReportId:
    build_draft(_report_of(inputs), progress)
    return inputs


def _run_issue(job: Job, inputs: ReportId, progress: Progress) -> ReportId:
    build_issue(_report_of(inputs), job.owner, progress)
    return inputs


DRAFT = register(
    JobKind(
        name="report-draft",
        title="Draft a report",
        inputs=ReportId,
        result=ReportId,
        run=_run_draft,
        present=lambda job, inputs, result: [Text("This job has finished. Its PDF is on the report's page.")],
        queue="documents",
        per_site=False,
        analysis=False,
        actions="reports/job_actions.html",
    )
)
ISSUE = register(replace(DRAFT, name="report-issue", title="Issue a report", run=_run_issue, capability="manage"))
