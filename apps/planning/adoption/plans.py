"""Adopting a test plan, which changes a site's test intervals and so what is due."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from django.db import transaction

from apps.accounts import audit
from apps.accounts.models import AuditEvent, User
from apps.assets import provenance
from apps.assets.selectors import structure_of
from apps.assets.services import change_site
from apps.description.site import Site as SiteDescription
from apps.errors import ConflictError
from apps.inspections.selectors import describe
from apps.jobs.models import Job
from apps.planning.analyses.common import site_of
from apps.planning.analyses.testplan import TEST_PLAN, PlanOutcome
from apps.planning.engine.common import listed, replayed
from apps.planning.engine.testplan import Plan, adopted_tests
from apps.planning.maxima import maximum_intervals
from apps.presentation.text import day
from apps.reliability import wording
from apps.reliability.engine.schedule import schedules
from apps.reliability.engine.units import INSTANT

from .headline import Headline, headline

Which = Literal["crew", "optimum"]

_SUBJECT = "test plan"


@dataclass(frozen=True, kw_only=True)
class Retiming:
    """One test type before and after. One that `lapses` gets no credit in the forecast until it is next recorded."""

    code: str
    name: str
    interval_years_before: float
    interval_years: float
    due_before: dt.date | None = None
    due: dt.date | None = None
    lapsed_before: bool
    lapses: bool


@dataclass(frozen=True, kw_only=True)
class PlanPreview:
    label: str
    tests: tuple[Retiming, ...]
    before: Headline
    after: Headline
    warnings: tuple[str, ...]


def adoption_of(job: Job) -> AuditEvent | None:
    return AuditEvent.objects.filter(site_id=job.site_id, subject=_SUBJECT, subject_id=str(job.pk)).first()


def preview_plan(job: Job, which: Which) -> PlanPreview:
    """As of today, since tests may have been done or missed since the plan was made."""
    site, result = site_of(job), TEST_PLAN.result_of(job)
    plan: Plan = getattr(result, which)
    description = describe(site)
    before = replayed(description, site.today)
    after = replayed(_adopted(job, result, plan, description), site.today)
    tests = tuple(
        Retiming(
            code=new.test.code,
            name=new.test.name,
            interval_years_before=old.interval_years,
            interval_years=new.interval_years,
            due_before=old.due_date,
            due=new.due_date,
            lapsed_before=bool(old.lapsed.any()),
            lapses=bool(new.lapsed.any()),
        )
        for old, new in zip(schedules(before), schedules(after), strict=True)
    )
    warnings = tuple(_warnings(job, result, plan, description))
    return PlanPreview(label=plan.label, tests=tests, before=headline(before), after=headline(after), warnings=warnings)


@transaction.atomic
def adopt_plan(*, job: Job, which: Which, actor: User) -> SiteDescription:
    site, result = site_of(job), TEST_PLAN.result_of(job)
    plan: Plan = getattr(result, which)

    def change(structure: SiteDescription) -> SiteDescription:
        adopted = _adopted(job, result, plan, structure)
        source = f"{provenance.stamp(actor, site.today)}, from the test plan of {day(job.as_of)}"
        pairs = zip(structure.tests, adopted.tests, strict=True)
        return replace(adopted, tests=tuple(old if new == old else replace(new, source=source) for old, new in pairs))

    changed = change_site(site=site, change=change, actor=actor, capability="manage")
    before, after = ({test.name: test.interval_label for test in each.tests} for each in (result.today, plan))
    audit.log(actor, "adopted", _SUBJECT, key=job.pk, label=plan.label, site=site, before=before, after=after)
    return changed


def _adopted(job: Job, result: PlanOutcome, plan: Plan, structure: SiteDescription) -> SiteDescription:
    site = site_of(job)
    if earlier := adoption_of(job):
        raise ConflictError("", f"{earlier.actor_name} has already adopted this run, on {day(earlier.time)}")
    then, now = structure_of(site, result.structure_version).test_index, structure.test_index
    if changed := [test.name for code, test in {**then, **now}.items() if then.get(code) != now.get(code)]:
        raise ConflictError("", f"test types have changed since this plan was made ({listed(changed)}); run it again")
    return replace(structure, tests=adopted_tests(structure, plan, site.today))


def _warnings(job: Job, result: PlanOutcome, plan: Plan, description: SiteDescription) -> Iterator[str]:
    site = site_of(job)
    maxima = maximum_intervals(site, description)
    for test in plan.tests:
        if (rule := maxima.get(test.code)) and test.interval_years > rule.years + INSTANT:
            allowed = f"it should be at least {wording.interval(rule.years)}"
            yield f"{test.name} would be {test.interval_label}, and {allowed}. {rule.reason}."
    today = result.today.intervals_years
    for test in plan.tests:
        if test.code not in result.inputs.max_intervals_years and test.interval_years > today[test.code] + INSTANT:
            yield f"{test.name} would drop to {test.interval_label}. It had no maximum interval, so check that is wise."
    if not plan.meets_limit:
        yield "This plan does not meet the availability limit."
    elif plan.mean_unavailability > 1 - (site.availability_limit or 0) and not result.inputs.node:
        yield "This plan was made for a looser limit than the site's, and does not meet the site's."
    if result.inputs.node:
        yield f"This plan weighs only {description.hierarchy.labels[result.inputs.node]}, and not the rest of the site."
    if result.incomplete:
        yield "Some parts have no data, so the plan gives no weight to testing them."
    if job.outdated:
        yield "The site's records or structure have changed since this plan was made. A new run may differ."
