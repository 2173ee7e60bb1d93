"""Test types at other intervals and first dates."""

import datetime as dt
from dataclasses import replace

from apps.description.nodes import PastInterval, TestType
from apps.description.site import Site
from apps.reliability.engine.schedule import interval_on
from apps.reliability.engine.units import DAYS_PER_YEAR

from ..common import require_tests
from .results import Plan


def retimed(test: TestType, interval_years: float, first_date: dt.date | None = None) -> TestType:
    """The test type at another interval, for a forecast. From a new first date, gates keep their stagger."""
    test = replace(test, interval_years=interval_years, past_intervals=())
    if first_date is None:
        return test
    dates = {
        code: first_date + dt.timedelta(days=round(days % (interval_years * DAYS_PER_YEAR)))
        for code, days in stagger_days(test).items()
    }
    return replace(test, first_date=first_date, first_dates=dates)


def stagger_days(test: TestType) -> dict[str, int]:
    """How long after the earliest each node with a date of its own is tested."""
    earliest = min(filter(None, [test.first_date, *test.first_dates.values()]), default=dt.date.min)
    return {code: (day - earliest).days for code, day in test.first_dates.items()}


def adopted_tests(site: Site, plan: Plan, day: dt.date) -> tuple[TestType, ...]:
    """The site's test types once a plan is adopted on `day`. Each keeps the interval that applied until then."""
    planned = {test.code: test for test in plan.tests if test.planned}
    require_tests(site, "plan", planned)
    adopted = []
    for test in site.tests:
        if new := planned.get(test.code):
            before = interval_on(test, day)
            past = tuple(each for each in test.past_intervals if each.until <= day)
            if before != new.interval_years and all(each.until != day for each in past):
                past += (PastInterval(until=day, interval_years=before),)
            dates = dict(new.first_dates)
            test = replace(
                test,
                interval_years=new.interval_years,
                first_date=new.first_date,
                first_dates=dates,
                past_intervals=past,
            )
        adopted.append(test)
    return tuple(adopted)
