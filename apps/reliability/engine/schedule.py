"""When each test is next due on each part, and which have lapsed."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from apps.description.nodes import TestType

from .history import History
from .units import INSTANT, Floats, Mask, to_date, to_years


@dataclass(frozen=True)
class Schedule:
    """One test type's timetable, with one entry per part."""

    test: TestType
    interval_years: float
    applies: Mask
    last: Floats  # -inf where none is recorded
    due: Floats  # the first one not yet recorded; it may be in the past
    planned: Floats  # the first one after today
    lapsed: Mask

    @property
    def due_date(self) -> dt.date | None:
        return to_date(self.due[self.applies].min()) if self.applies.any() else None

    @property
    def last_date(self) -> dt.date | None:
        """The date by which every part had its latest test, if all have had one."""
        oldest = self.last[self.applies].min(initial=np.inf)
        return to_date(oldest) if np.isfinite(oldest) else None


def schedules(history: History) -> list[Schedule]:
    present = history.parts.mask(history.site.hierarchy.in_service(history.date))
    added = np.maximum(history.parts.added, to_years(history.start))
    return [_schedule(history, test, present, added) for test in history.site.tests]


def interval_on(test: TestType, day: dt.date) -> float:
    later = [past for past in test.past_intervals if past.until > day]
    return min(later, key=lambda past: past.until).interval_years if later else test.interval_years


def next_after(now: float, first: Floats, interval: float | Floats) -> Floats:
    """The earliest of first, first + interval, ... that is later than now."""
    return first + np.maximum(np.floor((now + INSTANT - first) / interval) + 1, 0) * interval


def _schedule(history: History, test: TestType, present: Mask, added: Floats) -> Schedule:
    parts, now = history.parts, to_years(history.date)
    row = parts.test_row[test.code]
    interval = interval_on(test, history.date)
    last = history.last_tested[row]
    since = np.maximum(last, added)
    grace = history.site.assumptions.lapse_intervals
    lapsed = now - since > grace * interval + INSTANT
    for past in test.past_intervals:
        if past.until <= history.date:
            lapsed |= to_years(past.until) - since > grace * past.interval_years + INSTANT
    due = since + interval
    if test.first_date or test.first_dates:
        first = parts.column(_first_time(history, test, code) for code in parts.codes)
        due = np.where(first > last + INSTANT, first, due)
    applies = present & ((parts.efficiency[row] > 0) | (parts.test_years[row] > 0))
    return Schedule(test, interval, applies, last, due, next_after(now, due, interval), lapsed & applies)


def _first_time(history: History, test: TestType, code: str) -> float:
    own = (test.first_dates[each] for each in history.site.hierarchy.lineage(code) if each in test.first_dates)
    day = next(own, test.first_date)
    return to_years(day) if day else -np.inf
