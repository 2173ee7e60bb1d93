"""Marking issued reports as superseded. Their bytes never change."""

from django.db import transaction
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.models import User
from apps.description.site import Site as SiteDescription
from apps.reliability.models import Outlook
from apps.reports.models import Report
from apps.reports.selectors import correction_of


@transaction.atomic
def supersede(report: Report, reason: str, actor: User | None) -> bool:
    """Whether it was still in force."""
    changes = {"status": Report.Status.SUPERSEDED, "superseded_at": timezone.now(), "superseded_reason": reason}
    if not Report.objects.filter(pk=report.pk, status=Report.Status.ISSUED).update(**changes):
        return False
    details = {"key": report.pk, "label": report, "site": report.site, "after": {"reason": reason}}
    event = audit.event(actor or report.author, "superseded", "report", **details)  # type: ignore[arg-type]
    if actor is None:
        event.actor, event.actor_name = None, "Gatewatch"
    event.save()
    return True


def supersede_corrected(outlook: Outlook, description: SiteDescription) -> None:
    """Follows each recompute, which every record sets off."""
    site = outlook.site
    read_before = {"coverage__site": site, "coverage__revision__lt": site.revision}
    for report in Report.objects.filter(status=Report.Status.ISSUED, **read_before).select_related("site", "author"):
        if reason := correction_of(report):
            supersede(report, reason, None)


def supersede_earlier(report: Report, actor: User) -> None:
    """A new report takes the place of those of its kind for the same sites and period, or the same inspection."""
    earlier = Report.objects.filter(organisation=report.organisation_id, site=report.site_id, kind=report.kind)
    earlier = earlier.filter(superseded_by=None).exclude(number="").exclude(pk=report.pk)
    if report.record:
        versions = [report.record]
        while versions[-1].amends:
            versions.append(versions[-1].amends)
        earlier = earlier.filter(record__in=versions)
    else:
        earlier = earlier.filter(start=report.start, end=report.end)
    covered = set(report.coverage.values_list("site", flat=True))
    for old in earlier:
        if covered.issuperset(old.coverage.values_list("site", flat=True)):
            supersede(old, correction_of(old) or f"Report {report.number} took its place.", actor)
            Report.objects.filter(pk=old.pk).update(superseded_by=report)
