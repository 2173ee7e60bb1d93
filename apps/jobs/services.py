"""Starting, running and cancelling jobs."""

import logging
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from django.core.exceptions import PermissionDenied
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from apps.accounts.access import require
from apps.accounts.models import User
from apps.description import schema
from apps.errors import InputError
from apps.jobs.celery import enqueue
from apps.jobs.kinds import KINDS, In, JobKind, Progress
from apps.jobs.models import ACTIVE, Heartbeat, Job
from apps.jobs.sweeps import worker_name

if TYPE_CHECKING:
    from apps.assets.models import Site

RUN_TASK = "gatewatch.run_job"
MOST_ATTEMPTS = 3
MOST_ACTIVE_PER_USER = 20
_PROGRESS_SECONDS = 0.5
_PROGRESS_STEP = 0.1  # a step this large is shown at once, since it may be the last word for a while

logger = logging.getLogger(__name__)


class CancelledError(Exception):
    """Raised inside a job, by its `progress`, once it is no longer this worker's to run."""


def start_job(
    *, kind: JobKind[In, Any], inputs: In, actor: User, site: "Site | None" = None, title: str = "", subject: str = ""
) -> Job:
    require(actor, kind.capability)
    if Job.objects.filter(owner=actor, status__in=ACTIVE).count() >= MOST_ACTIVE_PER_USER:
        raise InputError("", f"you have {MOST_ACTIVE_PER_USER} jobs waiting; let some finish, or cancel them")
    kind.check(actor, site, inputs)
    if not title and not subject:
        title, subject = kind.naming(site, inputs)
    job = Job(
        organisation=actor.employer,
        site=site,
        owner=actor,
        kind=kind.name,
        title=(title or kind.title)[:300],
        subject=subject,
        inputs=schema.dump(inputs, defaults=True),  # a default may change in a later release
        as_of=site.today if site else timezone.now().date(),
    )
    if kind.at_once_seconds:
        _try_at_once(kind, job, inputs)
    job.save(force_insert=True)
    if job.active:
        enqueue(RUN_TASK, str(job.pk), queue=kind.queue)
    return job


def _try_at_once(kind: JobKind[In, Any], job: Job, inputs: In) -> None:
    """Finish a job that is not yet saved, unless it runs out of time. Bad input reaches the caller."""
    deadline = time.monotonic() + kind.at_once_seconds

    def progress(share: float, message: str) -> None:
        if share < 1 and time.monotonic() > deadline:
            raise CancelledError

    revision = job.site.revision if job.site else None
    with suppress(CancelledError):
        job.result = schema.dump(kind.run(job, inputs, progress), defaults=True)
        job.status, job.progress, job.site_revision, job.finished_at = Job.Status.DONE, 1, revision, timezone.now()


def cancel_job(*, job: Job, actor: User) -> None:
    if job.owner_id != actor.pk and not actor.can("manage"):
        raise PermissionDenied(f"Only {job.owner} or a manager can cancel this.")
    _finish(Job.objects.filter(pk=job.pk, status__in=ACTIVE), Job.Status.CANCELLED, message=f"Cancelled by {actor}.")


def run_job(job_id: str) -> None:
    """Run a queued job. A second message for the same job finds it taken, and does nothing."""
    taken = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED).update(
        status=Job.Status.RUNNING, worker=worker_name(), attempts=F("attempts") + 1, progress=0
    )
    if not taken:
        return
    job = Job.objects.select_related("site", "owner").get(pk=job_id)
    mine = Job.objects.filter(pk=job_id, status=Job.Status.RUNNING, attempts=job.attempts)
    revision = job.site.revision if job.site else None
    try:
        kind = KINDS[job.kind]
        result = schema.dump(kind.run(job, kind.inputs_of(job), _reporter(mine)), defaults=True)
        _finish(mine, Job.Status.DONE, result=result, progress=1, message="", site_revision=revision)
    except CancelledError:
        pass
    except (OperationalError, InterfaceError):
        raise  # no fault of the job's: this worker starts afresh, and the job starts again
    except (InputError, PermissionDenied) as error:
        _finish(mine, Job.Status.FAILED, message=str(error))
    except Exception as error:
        logger.exception("Job %s (%s) failed", job_id, job.kind)
        cause = error.strerror if isinstance(error, OSError) else None
        _finish(mine, Job.Status.FAILED, message=cause or f"A fault in Gatewatch stopped it. The log names {job_id}.")


def commit_result(job: Job, result: object) -> None:
    """End a running job inside the transaction of its writes, so that both stand or neither does."""
    assert transaction.get_connection().in_atomic_block
    mine = Job.objects.filter(pk=job.pk, status=Job.Status.RUNNING, attempts=job.attempts)
    if not _finish(mine, Job.Status.DONE, result=schema.dump(result, defaults=True), progress=1, message=""):
        raise CancelledError


def recover_jobs() -> None:
    """Queue again the jobs whose worker died or whose message was lost."""
    orphans = Job.objects.filter(status=Job.Status.RUNNING).exclude(worker__in=Heartbeat.alive().values("worker"))
    _finish(orphans.filter(attempts__gte=MOST_ATTEMPTS), Job.Status.FAILED, message="Its worker kept stopping.")
    orphans.update(status=Job.Status.QUEUED, message="Its worker stopped, so it will start again.")
    for pk, name in Job.objects.filter(status=Job.Status.QUEUED).order_by("created_at").values_list("pk", "kind"):
        enqueue(RUN_TASK, str(pk), queue=KINDS[name].queue if name in KINDS else "studies")


def _finish(jobs: QuerySet[Job], status: str, **values: Any) -> int:
    return jobs.update(status=status, finished_at=timezone.now(), **values)


def _reporter(mine: QuerySet[Job]) -> Progress:
    last, shown = float("-inf"), 0.0

    def progress(share: float, message: str) -> None:
        nonlocal last, shown
        if time.monotonic() - last >= _PROGRESS_SECONDS or share - shown >= _PROGRESS_STEP:
            last, shown = time.monotonic(), share
            try:
                if not mine.update(progress=min(max(share, 0), 1), message=message):
                    raise CancelledError
            except (OperationalError, InterfaceError):
                if connection.in_atomic_block:
                    raise
                connection.close()  # an hour's study outlives a restart of the database

    return progress
