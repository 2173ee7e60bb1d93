"""What the programme does with each new outlook."""

from django.db import transaction
from django.db.models import F, Q

from apps.assets import revisions
from apps.assets.models import Site
from apps.description.site import Site as SiteDescription
from apps.inspections.selectors import describe
from apps.jobs.celery import enqueue
from apps.programme.deficiencies.tracking import track
from apps.programme.mail import alerts
from apps.programme.models import Summary
from apps.programme.summaries import summarise
from apps.reliability.models import Outlook

REFRESH_TASK = "gatewatch.refresh_summary"
_SWEEP_BATCH = 100
_OUT_OF_DATE = (Q(summary=None) | Q(summary__stale=True)) & Q(outlook__revision=F("revision"))


def follow(outlook: Outlook, description: SiteDescription) -> None:
    """A site's first figure crosses nothing, wherever it lies."""
    was_within = Summary.objects.filter(site=outlook.site, below_limit=False).exists()
    summary = summarise(outlook, description)
    alerts.announce_deficiencies(outlook.site, track(outlook, description))
    if was_within and summary.below_limit:
        alerts.announce_limit(outlook)


@transaction.atomic
def refresh(site_id: int) -> None:
    """After the rules have changed, which needs no new assessment. A site that is behind waits for its own."""
    for site in Site.objects.filter(_OUT_OF_DATE, pk=site_id):
        revisions.lock(site)
        if site.outlook.revision == site.revision:
            follow(site.outlook, describe(site))


def sweep() -> None:
    for pk in Site.objects.filter(_OUT_OF_DATE).values_list("pk", flat=True)[:_SWEEP_BATCH]:
        enqueue(REFRESH_TASK, pk)
