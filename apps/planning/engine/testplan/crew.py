"""The plan nearest the optimum that a crew can follow: whole months or years, before the flood season."""

import datetime as dt
import itertools

import numpy as np

from apps.description.nodes import TestType
from apps.description.site import Site
from apps.reliability.engine.schedule import Schedule
from apps.reliability.engine.units import DAYS_PER_YEAR, Floats, to_date, to_years

from ..common import Progress
from .problem import Problem
from .timetable import retimed

_TEST_DAY = 15  # of the month before the flood season
_MOST_PLANS = 700
_ROUNDS = 6
_CHECKS = 6


def flood_month(site: Site) -> int | None:
    """The month in which the season with the largest floods starts, if a flood scenario gives its months."""
    seasons = [season for scenario in site.scenarios for season in scenario.seasons if 0 < len(season.months) < 12]
    if not seasons:
        return None
    months = max(seasons, key=lambda season: season.location + np.euler_gamma * season.scale).months
    return next(month for month in months if (month - 2) % 12 + 1 not in months)


def crew_tests(
    problem: Problem, optimum: Floats, *, failure_cost: float, month: int | None, progress: Progress
) -> list[TestType]:
    """All the site's test types under the cheapest such plan found, or else the one nearest to the limit."""
    outlook = problem.outlook
    timetables = outlook.schedules()
    options = [_intervals(low, high, month) for low, high in zip(problem.low, problem.high, strict=True)]
    firsts = [
        [_first_date(timetables[row], interval, outlook.as_of, month) for interval in intervals.tolist()]
        for row, intervals in zip(problem.free, options, strict=True)
    ]
    waits = [np.array([to_years(day) - to_years(outlook.as_of) for day in days]) for days in firsts]
    tried: dict[tuple[int, ...], tuple[float, float]] = {}  # choices → unavailability held up to the limit, cost

    best = tuple(int(np.abs(np.log(each / aim)).argmin()) for each, aim in zip(options, optimum, strict=True))
    for round_ in range(_ROUNDS):
        progress(round_ / _ROUNDS, "Fitting the plan to the calendar")
        choices = [each for each in _around(best, [len(each) for each in options], problem.quick) if each not in tried]
        if not choices:
            break
        picks = np.array(choices).T
        plans = np.column_stack([each[pick] for each, pick in zip(options, picks, strict=True)])
        starts = np.full((len(plans), len(timetables)), np.nan)
        starts[:, problem.free] = np.column_stack([each[pick] for each, pick in zip(waits, picks, strict=True)])
        means = problem.means(problem.whole(plans), starts)
        costs = problem.test_cost(plans) + failure_cost * means
        tried.update(zip(choices, zip(np.maximum(means, problem.limit), costs, strict=True), strict=True))
        best = min(tried, key=tried.__getitem__)

    def as_tests(choice: tuple[int, ...]) -> list[TestType]:
        tests = problem.as_tests(optimum)
        for row, pick, intervals, days in zip(problem.free, choice, options, firsts, strict=True):
            tests[row] = retimed(tests[row], float(intervals[pick]), days[pick])
        return tests

    ranked = sorted(tried, key=tried.__getitem__)
    for choice in ranked[:_CHECKS]:
        if tried[choice][0] > problem.limit:
            break
        if outlook.mean(problem.years, as_tests(choice)) <= problem.limit:
            return as_tests(choice)
    return as_tests(ranked[0])


def _intervals(low: float, high: float, month: int | None) -> Floats:
    """With a flood season, only intervals that bring a test back to the same month. Weeks serve a tight maximum."""
    months = [1, 2, 3, 4, 6] if month else list(range(1, 24))
    whole = np.union1d(np.array(months) / 12, np.arange(1, high + 1))
    if high < 1 / 12 - 1e-3:
        whole = np.array([1, 2, 3, 7, 14, 21, 28]) / DAYS_PER_YEAR
    whole = np.minimum(whole[whole <= high + 1e-3], high)  # a maximum of 0.0833 years means a month
    return whole[whole >= min(low - 1e-3, whole[-1])] if len(whole) else np.array([high])


def _first_date(timetable: Schedule, interval: float, as_of: dt.date, month: int | None) -> dt.date:
    """The last suitable day by which the test falls due at this interval, or if that has passed, the next one."""
    tomorrow = as_of + dt.timedelta(days=1)
    last = timetable.last[timetable.applies].min(initial=to_years(as_of))
    due = max(to_date(last + interval), tomorrow) if np.isfinite(last) else tomorrow
    if not np.isfinite(last) and timetable.applies.any():  # never recorded, so it counts from when it was planned
        start = timetable.due[timetable.applies].min() - timetable.interval_years
        due = max(to_date(min(start, to_years(as_of)) + interval), tomorrow)
    if month is None or interval < 1 / 12 - 1e-3:
        return due
    step = min(round(interval * 12), 12)
    slots = [
        dt.date(year, each, _TEST_DAY)
        for year in range(as_of.year, due.year + 2)
        for each in range(1, 13)
        if (each - month + 1) % step == 0 and dt.date(year, each, _TEST_DAY) > as_of
    ]
    return max((day for day in slots if day <= due), default=slots[0])


def _around(choice: tuple[int, ...], sizes: list[int], quick: bool) -> list[tuple[int, ...]]:
    """The widest box of choices around one that is small enough to try, or else its neighbours along each axis."""

    def near(reach: int) -> list[range]:
        return [range(max(at - reach, 0), min(at + reach + 1, size)) for at, size in zip(choice, sizes, strict=True)]

    for reach in (12, 6, 3, 2, 1) if len(sizes) <= 4 else ():
        if np.prod([float(len(each)) for each in near(reach)]) <= (_MOST_PLANS if quick else 30):
            return list(itertools.product(*near(reach)))
    return sorted({(*choice[:axis], at, *choice[axis + 1 :]) for axis, each in enumerate(near(2)) for at in each})
