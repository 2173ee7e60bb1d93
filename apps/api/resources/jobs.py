import datetime as dt
from dataclasses import dataclass
from typing import Any, Literal
from uuid import UUID

from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.api.endpoints import Listing, endpoint
from apps.assets.models import Site
from apps.description.scalars import Line
from apps.errors import ConflictError
from apps.jobs import services
from apps.jobs.kinds import KINDS, JobKind
from apps.jobs.models import Job

JobStatus = Literal["queued", "running", "done", "failed", "cancelled"]


@dataclass(frozen=True, kw_only=True)
class JobSummary:
    """`message` is the present step, or why it failed. A result is `outdated` once its site has changed."""

    id: str
    kind: str
    title: str
    site: str | None = None
    owner: str
    as_of: dt.date
    status: JobStatus
    progress: float
    message: str
    outdated: bool
    created_at: dt.datetime
    finished_at: dt.datetime | None = None


@dataclass(frozen=True, kw_only=True)
class JobDetail(JobSummary):
    inputs: Any


@dataclass(frozen=True, kw_only=True)
class JobFilter:
    site: Line = ""
    kind: Line = ""
    status: JobStatus | None = None


@endpoint("GET", "jobs/")
def list_jobs(user: User, query: JobFilter) -> Listing[JobSummary]:
    """Analyses, imports and reports that were started, the latest first."""
    given = {"site__code": query.site, "kind": query.kind, "status": query.status}
    jobs = Job.objects.visible_to(user).filter(**{key: value for key, value in given.items() if value})
    return Listing(jobs.select_related("site", "owner").defer("inputs", "result"), summary)


@endpoint("GET", "jobs/<uuid:job>/")
def get_job(user: User, job: UUID) -> JobDetail:
    """A job's progress and its inputs. Ask again until it is no longer queued or running."""
    found = visible_job(user, job)
    return JobDetail(**vars(summary(found)), inputs=found.inputs)


@endpoint("POST", "jobs/<uuid:job>/cancel/")
def cancel_job(user: User, job: UUID) -> JobDetail:
    """Cancel one's own job; a manager may cancel any."""
    services.cancel_job(job=visible_job(user, job), actor=user)
    return get_job(user, job)


def visible_job(user: User, job: UUID, **filters: str) -> Job:
    return get_object_or_404(Job.objects.visible_to(user).select_related("site", "owner"), pk=job, **filters)


def finished(job: Job) -> Job:
    if job.status != Job.Status.DONE:
        raise ConflictError("", f"the job has no result: it is {job.status}")
    return job


def summary(job: Job) -> JobSummary:
    same = ("kind", "title", "as_of", "status", "progress", "message", "outdated", "created_at", "finished_at")
    site = job.site.code if job.site else None
    return JobSummary(id=str(job.pk), site=site, owner=str(job.owner), **{name: getattr(job, name) for name in same})


def _register(kind: JobKind[Any, Any]) -> None:
    word = kind.name.replace("-", "_")

    def start_for_site(user: User, site: Site, body: Any) -> JobSummary:
        return summary(services.start_job(kind=kind, inputs=body, actor=user, site=site))

    def start_for_all(user: User, body: Any) -> JobSummary:
        return summary(services.start_job(kind=kind, inputs=body, actor=user))

    def result(user: User, job: UUID) -> Any:
        return kind.result_of(finished(visible_job(user, job, kind=kind.name)))

    route = f"{'sites/<site>/' * kind.per_site}analyses/{kind.name}/"
    start = endpoint(
        "POST",
        route,
        capability=kind.capability,
        status=202,
        name=f"start_{word}",
        text=f"Start a job: {kind.title}.",
        hints={"body": kind.inputs},
    )
    start(start_for_site) if kind.per_site else start(start_for_all)
    text, hints = f"The result of a job: {kind.title}.", {"return": kind.result}
    endpoint("GET", f"analyses/{kind.name}/<uuid:job>/", name=f"get_{word}_result", text=text, hints=hints)(result)


for _kind in KINDS.values():
    if _kind.analysis:
        _register(_kind)
