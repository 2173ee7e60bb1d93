import errno
import hashlib
import io
import json
import os
import zipfile
from pathlib import Path

import pytest
from django.core.exceptions import PermissionDenied

from apps.accounts.models import AuditEvent
from apps.errors import ConflictError, InputError
from apps.exchange.sitefile import read_site
from apps.inspections.services import review_record, withdraw_record
from apps.jobs.models import Job
from apps.jobs.services import cancel_job, run_job
from apps.reliability import wording
from apps.reliability.engine.assessment import assess
from apps.reports import building, services
from apps.reports.models import Report
from apps.reports.requests import ReportRequest
from apps.reports.selectors import inputs_of, pdf_of, verify
from apps.web.files import stored_path
from tests.factories import brake, days_ago
from tests.presentation.pdf.samples import page_texts, text_of


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def stored_files(settings):
    return sorted(path.suffix for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file())


def test_issuing_numbers_the_draft_drops_its_watermark_and_freezes_bytes_and_inputs(draft, issue, people, settings):
    report = draft()
    seen = pdf_of(report)
    assert all("DRAFT" in page for page in page_texts(seen))
    content = pdf_of(issue(report))
    assert report.number == f"R-{days_ago(0).year}-001"
    assert report.sha256 == sha256(content)
    assert all(report.number in page and "DRAFT" not in page for page in page_texts(content))
    assert "Issued Test manager" in page_texts(content)[0]
    assert AuditEvent.objects.get(action="issued").after["sha256"] == report.sha256
    assert stored_files(settings) == [".pdf", ".zip"]

    outcomes = [verify(people.inspector, sha256(each)).outcome for each in (content, seen, content + b"\n")]
    assert outcomes == ["issued", "draft", "unknown"]
    assert verify(people.outsider, report.sha256).outcome == verify(people.inspector, "").outcome == "unknown"

    archive = zipfile.ZipFile(io.BytesIO(inputs_of(report)))
    again = assess(read_site(archive.read("site.json")), report.end).root.mean_unavailability
    assert f"expected to be {wording.availability(again)} available" in text_of(content)
    assert json.loads(archive.read("report.json"))["end"] == report.end.isoformat()


def test_only_a_manager_issues_once_and_nobody_discards_what_is_issued(draft, issue, people):
    report = draft("inspection")
    with pytest.raises(PermissionDenied):
        services.issue_report(report=report, actor=people.engineer)
    issue(report)
    with pytest.raises(ConflictError, match="already issued"):
        issue(report)
    with pytest.raises(ConflictError, match="permanent"):
        services.discard_report(report=report, actor=people.administrator)


def test_a_new_record_or_a_review_stops_a_draft_from_being_issued(site, draft, issue, submit, people):
    report = draft()
    review_record(stored=site.records.get(uid="first"), actor=people.manager)
    with pytest.raises(ConflictError, match="was reviewed"):
        issue(report)
    submit(brake())
    with pytest.raises(ConflictError, match="entered afterwards"):
        issue(report)


def test_a_record_that_arrives_while_the_job_waits_stops_the_issue(draft, submit, people, settings):
    report = services.issue_report(report=draft(), actor=people.manager)
    submit(brake())
    run_job(str(report.job_id))
    report.refresh_from_db()
    assert (report.status, report.number, stored_files(settings)) == ("draft", "", [".pdf"])
    assert "entered afterwards" in report.job.message


def test_later_records_neither_stop_nor_supersede_a_report_of_the_past(draft, issue, submit, worker, people):
    report = draft(end=days_ago(5))
    submit(brake(days=1))
    issue(report)
    with worker():
        submit(brake(days=4))
    assert verify(people.manager, report.sha256).outcome == "issued"


@pytest.mark.parametrize("kind", ["condition", "inspection"])
def test_an_amendment_supersedes_a_report_and_leaves_its_bytes(kind, draft, issue, submit, worker, people):
    report = issue(draft(kind))
    content = pdf_of(report)
    with worker():
        submit(brake(days=10, amends="first", reason="Wrong gate"))
        assert verify(people.manager, report.sha256).outcome == "superseded"  # before any worker has run
    report.refresh_from_db()
    assert report.status == "superseded"
    assert report.superseded_reason.endswith("was amended: Wrong gate")
    assert pdf_of(report) == content
    assert AuditEvent.objects.get(action="superseded").actor_name == "Gatewatch"

    with worker():
        newer = services.redraft_report(report=report, actor=people.manager)
    issue(newer)
    report.refresh_from_db()
    assert (report.superseded_by, newer.number[-3:], newer.status) == (newer, "002", "issued")


def test_a_back_dated_or_withdrawn_record_supersedes_only_what_covers_it(site, draft, issue, submit, worker, people):
    whole, single = issue(draft(end=days_ago(5))), issue(draft("inspection"))
    with worker():
        submit(brake(days=7))
    assert [verify(people.manager, each.sha256).outcome for each in (whole, single)] == ["superseded", "issued"]
    withdraw_record(stored=site.records.get(uid="first"), reason="Another dam", actor=people.inspector)
    assert "withdrawn: Another dam" in verify(people.manager, single.sha256).reason


def test_a_manager_can_supersede_with_a_reason(draft, issue, people):
    report = issue(draft("inspection"))
    with pytest.raises(InputError, match="reason: say why"):
        services.supersede_report(report=report, reason=" ", actor=people.manager)
    assert services.supersede_report(report=report, reason="Wrong weights", actor=people.manager).status == "superseded"


def test_a_full_disk_leaves_the_draft_as_it_was_and_uses_no_number(draft, issue, settings, monkeypatch):
    report, room, fsync = draft("inspection"), iter([True]), os.fsync

    def fills_up(descriptor):
        if not next(room, False):
            raise OSError(errno.ENOSPC, "No space left on device")
        fsync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fills_up)
        issue(report)
    assert "No space left on device" in report.job.message
    assert (report.status, stored_files(settings)) == ("draft", [".pdf"])
    assert issue(report).number.endswith("-001")


def test_a_job_that_runs_again_after_its_worker_died_changes_nothing(draft, issue, settings):
    report = issue(draft("inspection"))
    before = Report.objects.values().get()
    for job in Job.objects.all():
        Job.objects.filter(pk=job.pk).update(status="queued")
        run_job(str(job.pk))
    assert Report.objects.values().get() == before
    assert set(Job.objects.values_list("status", flat=True)) == {"done"}
    assert stored_files(settings) == [".pdf", ".zip"]
    assert sha256(pdf_of(report)) == report.sha256


@pytest.mark.parametrize(("meanwhile", "number"), [("issue", "002"), ("cancel", "")])
def test_what_happens_while_the_pages_are_drawn_is_respected(meanwhile, number, draft, issue, people, monkeypatch):
    report, rival, render = draft("inspection"), draft("inspection"), building.render

    def interrupted(document, progress):
        content = render(document, progress)
        if not document.watermark:
            monkeypatch.undo()
            if meanwhile == "issue":
                run_job(str(services.issue_report(report=rival, actor=people.manager).job_id))
            else:
                cancel_job(job=Job.objects.get(kind="report-issue"), actor=people.manager)
        return content

    monkeypatch.setattr(building, "render", interrupted)
    assert issue(report).number[-3:] == number
    assert report.number in page_texts(pdf_of(report))[0]


def test_an_altered_file_is_never_served(draft):
    report = draft("inspection")
    stored_path(report.file.name).write_bytes(b"%PDF")
    with pytest.raises(ConflictError, match="no longer matches its checksum"):
        pdf_of(report)


def test_bad_requests_name_their_field_and_store_nothing(site, people):
    for asked, message in [
        ({"kind": "condition", "end": days_ago(-2)}, "end: .* is in the future"),
        ({"kind": "condition", "start": days_ago(1), "end": days_ago(2)}, "start: .* is after the end"),
        ({"kind": "statement", "start": days_ago(1)}, "start: does not apply"),
        ({"kind": "inspection", "record": "first-partial-lift"}, "record: .* is no submitted inspection"),
        ({"kind": "portfolio"}, "site: "),
    ]:
        with pytest.raises(InputError, match=message):
            services.draft_report(request=ReportRequest(**asked), actor=people.manager, site=site)
    assert not Report.objects.exists()
    assert not Job.objects.exists()
