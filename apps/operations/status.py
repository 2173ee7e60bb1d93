"""Whether the installation is well. Sites and jobs are those of the user who asks; the rest is the whole server's."""

import datetime as dt
import shutil
import time
from collections import Counter
from dataclasses import dataclass
from importlib.metadata import version
from typing import Literal

from django.conf import settings
from django.db import connection
from django.utils import timezone
from django.utils.timesince import timesince

from apps.accounts.models import User
from apps.assets.models import Site
from apps.jobs import celery
from apps.jobs.models import Heartbeat, Job
from apps.operations.backup.writing import last_backup_time
from apps.reliability.models import Failure
from apps.reliability.recompute import sites_behind

State = Literal["good", "warning", "bad"]

_LATE = dt.timedelta(minutes=5)  # for an assessment
_STALE_BACKUP = dt.timedelta(days=2)
_RECENT = dt.timedelta(days=7)
_LOW_BYTES, _FULL_BYTES = 2e9, 100e6
_MOST_LISTED = 50
_WORK = {"recompute": "Assessments", "documents": "Reports", "studies": "Analyses"}


@dataclass(frozen=True, kw_only=True)
class Check:
    name: str
    state: State
    finding: str
    advice: str = ""


@dataclass(frozen=True, kw_only=True)
class FailingSite:
    site: str
    name: str
    cause: str
    attempts: int
    retry_at: dt.datetime


@dataclass(frozen=True, kw_only=True)
class FailedJob:
    id: str
    title: str
    cause: str
    failed_at: dt.datetime | None


@dataclass(frozen=True, kw_only=True)
class Status:
    """`state` is that of the worst check. `failed_jobs` are those of the last 7 days."""

    state: State
    version: str
    checked_at: dt.datetime
    checks: tuple[Check, ...]
    failing_sites: tuple[FailingSite, ...]
    failed_jobs: tuple[FailedJob, ...]


def status_for(user: User) -> Status:
    now = timezone.now()
    waiting = {queue: celery.waiting(queue) for queue in celery.QUEUES}
    failures = Failure.objects.visible_to(user).select_related("site").order_by("site__changed_at")
    jobs = Job.objects.visible_to(user).filter(status=Job.Status.FAILED, finished_at__gte=now - _RECENT)
    checks = (
        _database(),
        _broker(waiting),
        *_workers(waiting),
        _assessments(user, failures.count()),
        _disk(),
        _backup(),
    )
    states = {check.state for check in checks}
    return Status(
        state="bad" if "bad" in states else "warning" if "warning" in states else "good",
        version=version("gatewatch"),
        checked_at=now,
        checks=checks,
        failing_sites=tuple(
            FailingSite(site=f.site.code, name=f.site.name, cause=f.cause, attempts=f.attempts, retry_at=f.retry_at)
            for f in failures[:_MOST_LISTED]
        ),
        failed_jobs=tuple(
            FailedJob(id=str(job.pk), title=job.title, cause=job.message, failed_at=job.finished_at)
            for job in jobs.defer("inputs", "result")[:_MOST_LISTED]
        ),
    )


def _database() -> Check:
    """One that does not answer never gets this far: every page then says so, and /healthz fails."""
    started = time.monotonic()
    Site.objects.exists()
    milliseconds = (time.monotonic() - started) * 1e3
    return Check(name="Database", state="good", finding=f"{connection.display_name} answered in {milliseconds:.0f} ms.")


def _broker(waiting: dict[celery.Queue, int | None]) -> Check:
    kind = "The queue folder" if settings.CELERY_BROKER_URL.startswith("filesystem:") else "The broker"
    if None in waiting.values():
        advice = "Start Redis, and check CELERY_BROKER_URL. Records are still accepted, and assessed once it is back."
        return Check(name="Broker", state="bad", finding=f"{kind} cannot be reached.", advice=advice)
    return Check(name="Broker", state="good", finding=f"{kind} can be reached.")


def _workers(waiting: dict[celery.Queue, int | None]) -> list[Check]:
    running = Counter(queue for queues in Heartbeat.alive().values_list("queues", flat=True) for queue in queues)
    checks = []
    for queue, tasks in waiting.items():
        finding = f"{running[queue] or 'None'} running" + (
            "." if tasks is None else f"; {_count(tasks, 'task')} waiting."
        )
        advice = "" if running[queue] else f"{_WORK[queue]} wait until one starts: gatewatch worker --queue {queue}"
        checks.append(
            Check(name=f"Workers: {queue}", state="bad" if advice else "good", finding=finding, advice=advice)
        )
    return checks


def _assessments(user: User, failing: int) -> Check:
    behind = sites_behind().filter(pk__in=Site.objects.visible_to(user))
    oldest = behind.first()
    finding, late = "Every site's assessment reflects all of its records.", False
    if oldest:
        finding = f"{_count(behind.count(), 'site')} behind. The oldest is {oldest}, changed {_ago(oldest.changed_at)}."
        late = timezone.now() - oldest.changed_at > _LATE
    if failing:
        advice = f"The last recompute failed for {_count(failing, 'site')}. Other sites are not held up."
        return Check(name="Assessments", state="bad", finding=finding, advice=advice)
    advice = "Check the recompute workers, or add one." if late else ""
    return Check(name="Assessments", state="warning" if late else "good", finding=finding, advice=advice)


def _disk() -> Check:
    usage = shutil.disk_usage(settings.MEDIA_ROOT if settings.MEDIA_ROOT.exists() else settings.DATA_DIR)
    state: State = "bad" if usage.free < _FULL_BYTES else "warning" if usage.free < _LOW_BYTES else "good"
    advice = "" if state == "good" else "Make room: a full disk refuses photos and reports."
    finding = f"{usage.free / 1e9:,.1f} GB free of {usage.total / 1e9:,.1f} GB, for photos and reports."
    return Check(name="Disk", state=state, finding=finding, advice=advice)


def _backup() -> Check:
    last = last_backup_time()
    finding = f"The last was made {_ago(last)}." if last else "None has been made here."
    if last and timezone.now() - last < _STALE_BACKUP:
        return Check(name="Backup", state="good", finding=finding)
    advice = "Run gatewatch backup every day, and keep the file on another computer."
    return Check(name="Backup", state="warning", finding=finding, advice=advice)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _ago(moment: dt.datetime) -> str:
    return "just now" if timezone.now() - moment < dt.timedelta(minutes=1) else f"{timesince(moment, depth=1)} ago"
