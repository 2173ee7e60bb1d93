"""Finding reports, reading their files, and telling whether the data has moved on since."""

from dataclasses import dataclass
from typing import Literal

from django.db.models import F, Q, QuerySet

from apps.accounts.models import AuditEvent, User
from apps.errors import ConflictError
from apps.inspections.models import Record
from apps.presentation.text import day
from apps.reports.documents.notices import RECORD_NAMES
from apps.reports.models import Report
from apps.web.files import checksum, stored_path


@dataclass(frozen=True)
class Verification:
    sha256: str
    outcome: Literal["issued", "superseded", "draft", "unknown"]
    report: Report | None = None
    reason: str = ""  # why it is superseded


def reports_for(user: User) -> QuerySet[Report]:
    reports = Report.objects.visible_to(user).select_related("site", "job", "record", "superseded_by")
    return reports.defer("job__inputs", "job__result", "record__content")


def verify(user: User, sha256: str) -> Verification:
    """What a file with this checksum is, among the reports that the user may see."""
    sha256 = sha256.strip().lower()
    report = reports_for(user).filter(Q(sha256=sha256) | Q(draft_sha256=sha256)).first() if sha256 else None
    if report is None:
        return Verification(sha256, "unknown")
    if sha256 == report.draft_sha256:
        return Verification(sha256, "draft", report)
    reason = why_superseded(report)
    return Verification(sha256, "superseded" if reason else "issued", report, reason)


def pdf_of(report: Report) -> bytes:
    """The issued report, or else its draft."""
    if not report.file:
        raise ConflictError("", "this report has no PDF yet")
    return _read(report.file.name, report.sha256)


def inputs_of(report: Report) -> bytes:
    """A ZIP of what an issued report was made from."""
    if not report.inputs_file:
        raise ConflictError("", "a report's inputs are frozen when it is issued")
    return _read(report.inputs_file.name, report.inputs_sha256)


def why_superseded(report: Report) -> str:
    """Nothing, while an issued report stands. It does not wait for the worker that will record a correction."""
    return correction_of(report) if report.status == Report.Status.ISSUED else report.superseded_reason


def correction_of(report: Report) -> str:
    """The first record that was entered after the report and changes what it covers, in words."""
    later = Record.objects.filter(site__coverage__report=report, saved_at__gt=F("site__coverage__changed_at"))
    later = later.exclude(status=Record.Status.DRAFT).filter(_covered(report) | _covered(report, "amends__"))
    record = later.select_related("site", "amends").order_by("saved_at").first()
    if record is None:
        return ""
    what = f"{RECORD_NAMES[record.kind]} of {day((record.amends or record).date)}"
    what += "" if report.site_id else f" at {record.site}"
    if not record.amends:
        return f"The {what} was entered afterwards."
    return f"The {what} was {'withdrawn' if record.withdrawn else 'amended'}: {record.content.get('reason', '')}"


def structure_edited(report: Report) -> bool:
    return report.coverage.filter(site__structure_version__gt=F("structure_version")).exists()


def why_outdated(draft: Report) -> str:
    """What has changed under a draft, as far as that shows without making it again."""
    if draft.site_id is None:
        changed = draft.coverage.filter(site__revision__gt=F("revision")).select_related("site").first()
        return f"{changed.site} has changed." if changed else ""
    if structure_edited(draft):
        return "The site's structure or assumptions were edited."
    since = draft.coverage.values("changed_at")[:1]
    reviews = AuditEvent.objects.filter(site_id=draft.site_id, action="reviewed", time__gt=since)
    reviewed = Record.objects.filter(_covered(draft), site=draft.site_id, uid__in=reviews.values("subject_id")).first()
    review = f"The {RECORD_NAMES[reviewed.kind]} of {day(reviewed.date)} was reviewed." if reviewed else ""
    return correction_of(draft) or review


def _covered(report: Report, via: str = "") -> Q:
    """The records that a report rests on. Those before its period count too: results and intervals follow from them."""
    lookups: dict[str, object] = {"date__lte": report.end}
    if report.kind == Report.Kind.INSPECTION:
        lookups = {"pk": report.record_id}
    elif report.kind == Report.Kind.STATEMENT:
        lookups["kind"] = Record.Kind.TEST
    return Q(**{via + name: value for name, value in lookups.items()})


def _read(name: str | None, sha256: str) -> bytes:
    try:
        content = stored_path(name or "").read_bytes()
    except OSError:
        raise ConflictError("", "the report's file cannot be read; ask an administrator to restore it") from None
    if checksum(content) != sha256:
        raise ConflictError("", "the stored file no longer matches its checksum; ask an administrator to restore it")
    return content
