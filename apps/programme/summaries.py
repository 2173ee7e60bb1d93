"""Keeping a site's summary and its due items in step with its outlook."""

import bisect
import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

from django.utils import timezone

from apps.description.site import Site as SiteDescription
from apps.presentation.charts import day_number
from apps.programme.compliance.periods import add_months
from apps.programme.compliance.selectors import compliance_today
from apps.programme.compliance.standing import Compliance
from apps.programme.models import DueItem, Summary
from apps.reliability import wording
from apps.reliability.models import Outlook

TREND_YEARS = 10
_TREND_STEPS = 40


class _Due(NamedTuple):
    kind: str
    code: str
    name: str
    detail: str
    last_done: dt.date | None
    due_on: dt.date | None  # none: it has never been done, so it is due from the day on which that was noticed


def summarise(outlook: Outlook, description: SiteDescription) -> Summary:
    """The site must be locked."""
    site = outlook.site
    history = list(site.assessments.values_list("date", "mean_unavailability"))
    compliance = compliance_today(site, description)
    inspected = max((each.date for each in description.effective_records if each.kind == "inspection"), default=None)
    year_ago = add_months(outlook.as_of, -12)
    summary = Summary(
        site=site,
        trend=_trend(history, outlook.as_of),
        year_ago=next((value for date, value in reversed(history) if date <= year_ago), None),
        last_inspection=inspected,
        compliance=compliance.status,
        below_limit=outlook.verdict.status == "misses",
    )
    summary.save()
    planned = list(_planned(outlook, description, inspected))
    _store(outlook, [*planned, *_unplanned(compliance, planned)])
    return summary


def _trend(history: list[tuple[dt.date, float]], today: dt.date) -> list[list[float]]:
    """Each step shows the worst of its days, so that thinning never hides a failure. The last is today's figure."""
    days, values = [day_number(date) for date, _ in history], [value for _, value in history]
    if not days:
        return []
    first = max(days[0], day_number(add_months(today, -12 * TREND_YEARS)))
    ends = sorted({first + (days[-1] - first) * step // _TREND_STEPS for step in range(_TREND_STEPS + 1)})
    points, done = [], bisect.bisect_left(days, first)
    for end in ends:
        reached = bisect.bisect_right(days, end)
        points.append([end, max(values[done:reached], default=values[reached - 1])])
        done = reached
    if points[-1][1] != values[-1]:
        points.append([days[-1], values[-1]])
    return [[day, float(f"{value:.4g}")] for day, value in points]


def _planned(outlook: Outlook, description: SiteDescription, inspected: dt.date | None) -> Iterator[_Due]:
    every = wording.interval(description.inspection_interval_years).capitalize()
    yield _Due("inspection", "inspection", "Inspection", every, inspected, outlook.findings.inspection_due)
    for test in outlook.findings.tests:
        if test.due:
            detail = wording.interval(test.interval_years).capitalize()
            yield _Due("test", test.code, test.name, detail, test.last, test.due)


def _unplanned(compliance: Compliance, planned: list[_Due]) -> Iterator[_Due]:
    """The deadlines of rules that no planned test will meet in time, and that are not overdue as that test already."""
    listed = set()  # one test meets the like rules of two sets
    for rule_set in compliance.rule_sets:
        for rule in rule_set.rules:
            standings = compliance.under(rule_set, rule)
            if not standings:
                continue
            first = min(standings, key=lambda each: each.due_on or dt.date.min)
            # Test intervals are in years of 365.25 days, which can end a day after the calendar's.
            latest = max((first.due_on or dt.date.min) + dt.timedelta(1), compliance.today - dt.timedelta(1))
            tests = compliance.equipment.tests_for(rule.test)
            met = any(it.kind == "test" and it.code in tests and it.due_on and it.due_on <= latest for it in planned)
            if not met and (rule.test, first.due_on) not in listed:
                listed.add((rule.test, first.due_on))
                labels = ", ".join(each.label for each in standings if each.due_on == first.due_on)
                detail = f"{labels}: {rule.interval} ({rule.source or rule_set.name})"
                last = first.last.record.date if first.last else None
                yield _Due("rule", f"{rule_set.code}/{rule.code}", rule.name, detail, last, first.due_on)


def _store(outlook: Outlook, wanted: list[_Due]) -> None:
    stored = {(item.kind, item.code): item for item in DueItem.objects.filter(site=outlook.site)}
    for due in wanted:
        item = stored.pop((due.kind, due.code), None) or DueItem(site=outlook.site)
        _update(item, due._asdict() | {"due_on": due.due_on or min(item.due_on or outlook.as_of, outlook.as_of)})
    for item in stored.values():
        _update(item, {"due_on": None})


def _update(item: DueItem, values: dict[str, object]) -> None:
    if any(getattr(item, name) != value for name, value in values.items()):
        for name, value in (values | {"sequence": item.sequence + 1, "changed_at": timezone.now()}).items():
            setattr(item, name, value)
        item.save()
