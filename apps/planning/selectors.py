"""Earlier runs of the planning analyses."""

from typing import Any

from django.db.models import QuerySet
from django.db.models.fields.json import KT

from apps.accounts.models import User
from apps.assets.models import Site
from apps.jobs.kinds import JobKind
from apps.jobs.models import Job


def runs_of(user: User, kind: JobKind[Any, Any], site: Site | None) -> QuerySet[Job]:
    """The latest first, without their results, which can be large."""
    jobs = Job.objects.visible_to(user).filter(kind=kind.name, site=site)
    return jobs.select_related("owner", "site").defer("result")


def latest_answer(runs: QuerySet[Job]) -> Job | None:
    """The latest finished run, with its result's `summary`."""
    return runs.filter(status=Job.Status.DONE).annotate(summary=KT("result__summary")).first()


def latest_inputs(runs: QuerySet[Job]) -> dict[str, Any]:
    return runs.values_list("inputs", flat=True).first() or {}


def chosen_run(runs: QuerySet[Job], key: str | None) -> Job | None:
    """The recent run whose id is in a page's address, whatever else the address may hold."""
    return next((run for run in runs[:50] if str(run.pk) == key), None) if key else None
