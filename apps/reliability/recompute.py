"""Bringing a site's stored assessments up to date with its records."""

import datetime as dt
import logging
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from apps.assets import revisions
from apps.assets.models import Site
from apps.description import schema
from apps.description.site import Site as SiteDescription
from apps.description.site import today_in
from apps.errors import InputError
from apps.inspections.selectors import describe
from apps.jobs.celery import enqueue
from apps.jobs.models import Heartbeat
from apps.jobs.sweeps import worker_name
from apps.reliability.engine import assessment as engine
from apps.reliability.engine.system import scenario_results
from apps.reliability.engine.trend import follow, start
from apps.reliability.models import CURRENT, ENGINE_VERSION, HEADLINE_FIELDS, Assessment, Attempt, Failure, Outlook
from apps.reliability.packing import pack

# Called in the transaction that stores a new outlook, with the site locked, so each sees every outlook exactly once.
FOLLOWERS: list[Callable[[Outlook, SiteDescription], None]] = []

UPKEEP_TASK = "gatewatch.upkeep"

_LONGEST_RETRY_SECONDS = 3600
_SWEEP_BATCH = 200

logger = logging.getLogger(__name__)


def recompute(site_id: int) -> None:
    """Safe to run twice, at once or out of order. A failure is kept for the site's page and tried again later."""
    site = Site.objects.filter(pk=site_id).first()
    if site is None or _is_current(site, site.revision, site.today):
        return
    if (attempt := _begin(site)) is None:
        return
    try:
        store(site, *compute(site))
    except Exception as error:
        logger.exception("Could not recompute site %s", site_id)
        cause = str(error) if isinstance(error, InputError) else f"a fault in Gatewatch ({type(error).__name__})"
        _note_failure(site, site.revision, cause)
    attempt.delete()


def compute(site: Site) -> tuple[SiteDescription, dt.date, list[Assessment], Outlook]:
    """The description, the date from which assessments are out of date, the new ones, and the outlook; all unsaved."""
    # Read first: an outlook that is stored meanwhile only makes this start earlier than it need.
    last = Outlook.objects.filter(site=site, engine_version=ENGINE_VERSION).values_list("as_of", flat=True).first()
    description = describe(site)
    today = site.today
    since = min(site.stale_from or today, last or revisions.THE_BEGINNING, today)
    recorded = {record.date for record in description.effective_records}
    inspected = {record.date for record in description.effective_records if record.kind == "inspection"}
    rows: list[Assessment] = []
    assessor = start(description, today)

    def keep(assessment: engine.Assessment) -> None:
        wanted = assessment.as_of in inspected or assessment.as_of == today
        rows.append(
            Assessment(
                site=site,
                date=assessment.as_of,
                recorded=assessment.as_of in recorded,
                inspected=assessment.as_of in inspected,
                structure_version=site.structure_version,
                packed_nodes=pack(assessment.nodes),
                stored_scenarios=schema.dump(scenario_results(assessor, assessment)) if wanted else None,
                **_headline(assessment),
            )
        )

    ahead = follow(description, today, since=since, keep=keep, assessor=assessor)
    keep(ahead.assessment)
    outlook = Outlook(
        site=site,
        revision=site.revision,
        engine_version=ENGINE_VERSION,
        as_of=today,
        failed_tests=len(ahead.findings.failed_tests),
        stored_findings=schema.dump(ahead.findings),
        curves=ahead.curves(),
        **_headline(ahead.assessment),
    )
    return description, since, rows, outlook


@transaction.atomic
def store(site: Site, description: SiteDescription, since: dt.date, rows: list[Assessment], outlook: Outlook) -> None:
    """Save what `compute` gave, unless a result at least as new is there already."""
    revisions.lock(site)
    if _is_current(site, outlook.revision, outlook.as_of):
        return
    site.assessments.filter(Q(date__gte=since) | Q(recorded=False)).delete()
    Assessment.objects.bulk_create(rows, batch_size=100)
    outlook.save()
    Failure.objects.filter(site=site).delete()
    if site.revision == outlook.revision:
        site.stale_from = None
        site.save(update_fields=["stale_from"])
    for follower in FOLLOWERS:
        follower(outlook, description)


def sites_behind() -> QuerySet[Site]:
    """Those with a write that no assessment reflects yet, the longest waiting first."""
    return Site.objects.filter(Q(outlook__isnull=True) | ~CURRENT).order_by("changed_at")


def sweep() -> None:
    """Queue the sites with a write that is not assessed, since a message can be lost. Give idle workers the upkeep."""
    resting = Q(failure__retry_at__gt=timezone.now(), failure__revision=F("revision"))
    waiting = sites_behind().exclude(resting).exclude(outlook__revision=F("revision"))
    for pk in waiting.values_list("pk", flat=True)[:_SWEEP_BATCH]:
        enqueue(revisions.RECOMPUTE_TASK, pk)
    _share_upkeep(Site.objects.filter(outlook__revision=F("revision")).exclude(resting))


def _share_upkeep(assessed: QuerySet[Site]) -> None:
    workers = [each.worker for each in Heartbeat.alive() if "recompute" in each.queues]
    idle = max(len(workers), 1) - Attempt.objects.filter(worker__in=workers).values("worker").distinct().count()
    aged = ~Q(outlook__engine_version=ENGINE_VERSION)
    for zone in Site.objects.order_by().values_list("time_zone", flat=True).distinct():
        aged |= Q(time_zone=zone, outlook__as_of__lt=today_in(zone))
    sites = assessed.filter(aged).order_by("outlook__as_of", "pk")
    due = list(sites.values_list("pk", flat=True)[: _SWEEP_BATCH * idle])
    for first in range(min(idle, len(due))):
        enqueue(UPKEEP_TASK, due[first::idle])


def keep_up(site_ids: list[int]) -> None:
    """Refresh sites for a new day or a new release. After each, the rest go to the back of the queue.

    A new record so waits for one site, and never for a whole portfolio.
    """
    recompute(site_ids[0])
    if rest := site_ids[1:]:
        enqueue(UPKEEP_TASK, rest)


def _is_current(site: Site, revision: int, day: dt.date) -> bool:
    newer = Q(revision__gt=revision) | Q(revision=revision, as_of__gte=day)
    return Outlook.objects.filter(newer, site=site, engine_version=ENGINE_VERSION).exists()


def _headline(assessment: engine.Assessment) -> dict[str, Any]:
    return {name: getattr(assessment.root, name) for name in HEADLINE_FIELDS}


@transaction.atomic
def _begin(site: Site) -> Attempt | None:
    """None if another worker has this revision in hand, or if it failed lately.

    A site that is slow, or that kills its worker, so never takes all the workers from the other sites.
    """
    revisions.lock(site)
    attempts = Attempt.objects.filter(site=site)
    for dead in attempts.exclude(worker=worker_name()).exclude(worker__in=Heartbeat.alive().values("worker")):
        _note_failure(site, dead.revision, "its worker stopped, perhaps for want of memory", free_attempts=1)
        dead.delete()
    resting = Failure.objects.filter(site=site, revision=site.revision, retry_at__gt=timezone.now())
    if resting.exists() or attempts.filter(revision=site.revision).exists():
        return None
    return attempts.create(site=site, revision=site.revision, worker=worker_name())


@transaction.atomic
def _note_failure(site: Site, revision: int, cause: str, *, free_attempts: int = 0) -> None:
    revisions.lock(site)
    if _is_current(site, revision, site.today):
        return  # another worker has succeeded meanwhile
    failure = Failure.objects.filter(site=site).first() or Failure(site=site)
    failure.revision, failure.cause = revision, cause
    failure.attempts += 1
    wait = min(settings.HEARTBEAT_SECONDS * 2 ** min(failure.attempts, 20), _LONGEST_RETRY_SECONDS)
    failure.retry_at = timezone.now() + dt.timedelta(seconds=wait if failure.attempts > free_attempts else 0)
    failure.save()
