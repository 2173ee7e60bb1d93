"""Every part's unavailability after the as-of date, under planned tests, inspections and replacements."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from apps.errors import InputError

from .dormancy import Model
from .history import History
from .schedule import Schedule, next_after, schedules
from .units import INSTANT, Floats, Mask

MAX_YEARS = 500
MAX_VALUES = 40_000_000  # parts × instants; 320 MB

_LONGEST_STEP_YEARS = 0.5
_MOST_TESTS_AT_ONCE = 256  # bounds the working arrays
_STEEP_CUTS = 4.0 ** -np.arange(1, 6)  # a steep step starts with ever shorter ones
_GAUSS_POINTS = 6


@dataclass(frozen=True)
class Forecast:
    """Samples that serve both charts and means.

    Between two events they are the nodes of a Gauss-Legendre rule, so `values @ weights` is a time average. Both sides
    of every event are there too, with weight 0, which keeps the sawtooth sharp. The first column is the as-of date.
    """

    times: Floats
    weights: Floats
    unavailability: Floats  # (parts, times)


def forecast(history: History, model: Model, years: float) -> Forecast:
    return Forecaster(history, model).run(years)


class Forecaster:
    """Steps from one planned event to the next. `due` holds each part's next time for every kind of event.

    A plain test, one that takes no time and can lead to no replacement, is no such event: all those between two
    events are applied in one pass.
    """

    gauss_points = _GAUSS_POINTS  # sampling makes do with fewer

    def __init__(self, history: History, model: Model, plan: list[Schedule] | None = None) -> None:
        parts = self.parts = history.parts
        self.dormancy = history.models[model].copy()
        now = self.dormancy.time
        self.plan = schedules(history) if plan is None else plan
        self.drift = history.drift() if self.dormancy.rated.any() else None
        self.inspection_years = history.site.inspection_interval_years
        self.renewal_years, self.renewal_limit = parts.renewal_years.copy(), parts.renewal_limit.copy()

        self.due = np.full((len(self.plan) + 2, len(parts)), np.inf)
        for row, schedule in enumerate(self.plan):
            self.due[row] = np.where(schedule.applies & ~schedule.lapsed, schedule.planned, np.inf)
        rated_on = parts.column(condition.time for condition in history.conditions)
        self.due[-2] = np.where(self.dormancy.rated, next_after(now, rated_on, self.inspection_years), np.inf)
        aged = np.isfinite(self.renewal_years)
        self.due[-1, aged] = next_after(
            now, (self.dormancy.installed + self.renewal_years)[aged], self.renewal_years[aged]
        )
        self.outages: list[tuple[Floats, Floats]] = []  # (until when, the chance of being out) for each part

    def run(self, years: float) -> Forecast:
        if not 0 <= years <= MAX_YEARS:
            raise InputError("years", f"must be between 0 and {MAX_YEARS}, not {years:g}")
        dormancy = self.dormancy
        if years < 1000 * INSTANT:
            return Forecast(np.array([dormancy.time]), np.ones(1), dormancy.on_demand(dormancy.hidden[:, None]))
        end = dormancy.time + years
        pieces: list[tuple[Floats, Floats, Floats]] = []
        size = 0
        while dormancy.time < end - INSTANT:
            self._apply_due()
            pieces.append(self._sample(self._next_event(end), min(_LONGEST_STEP_YEARS, years / 4)))
            size += pieces[-1][2].size
            if size > MAX_VALUES:
                raise InputError(
                    "years", f"{years:g} years of this site's tests are too many to forecast; ask for fewer"
                )
        times, weights, values = (np.concatenate(each, axis=-1) for each in zip(*pieces, strict=True))
        return Forecast(times, weights / weights.sum(), values)

    def _next_event(self, end: float) -> float:
        now = self.dormancy.time
        self.outages = [(until, chance) for until, chance in self.outages if until.max() > now + INSTANT]
        ends = [until[until > now + INSTANT].min() for until, _ in self.outages]
        parts, tests = self.parts, self.due[:-2]
        eventful = (parts.test_years[: len(tests)] + parts.repair_years > 0) | np.isfinite(self.renewal_limit)
        planned = min(tests[eventful].min(initial=np.inf), self.due[-2:].min())
        return float(min(end, planned, self.dormancy.next_restart(), *ends))

    def _take_tests(self, until: float) -> tuple[Floats, Floats, float]:
        """The times and efficiencies of the tests before `until`, or before an earlier time that is given with them."""
        rows = np.flatnonzero(self.due[:-2].min(axis=1) < until - INSTANT)
        series = [(row, first) for row in rows for first in set(self.due[row].tolist()) if first < until]
        if series:
            per_year = sum(1 / self.plan[row].interval_years for row, _ in series)
            until = min(until, min(first for _, first in series) + _MOST_TESTS_AT_ONCE / per_year)
        times, efficiencies = [np.zeros(0)], [np.zeros((0, len(self.parts)))]
        due = self.due.copy()
        for row, first in sorted(series):
            interval, tested = self.plan[row].interval_years, due[row] == first
            count = max(0, math.ceil((until - INSTANT - first) / interval))
            times.append(first + interval * np.arange(count))
            efficiencies.append(np.tile(self.parts.efficiency[row] * tested, (count, 1)))
            self.due[row, tested] = first + interval * count
        return np.concatenate(times), np.concatenate(efficiencies), until

    def _sample(self, until: float, step: float) -> tuple[Floats, Floats, Floats]:
        start = self.dormancy.time
        tested, efficiency, until = self._take_tests(until)
        order = np.argsort(tested, kind="stable")
        edges = np.concatenate([[start], tested[order], [until]])
        edges = _divide(edges[np.append(True, np.diff(edges) > INSTANT / 2)], step)
        steep = self.dormancy.steep_steps(edges) & (np.diff(edges) > 1000 * INSTANT)
        edges = np.sort(np.append(edges, edges[:-1][steep, None] + np.diff(edges)[steep, None] * _STEEP_CUTS))
        lengths, (offsets, shares) = np.diff(edges)[:, None], _rule(self.gauss_points)
        times = edges[:-1, None] + lengths * offsets
        times[:, -1] = edges[1:]
        steps = np.searchsorted(edges, tested[order], side="right") - 1
        hidden = self.dormancy.run_tested(times, steps, efficiency[order]).reshape(-1, len(self.parts)).T
        for ends, chance in self.outages:
            hidden = np.minimum(hidden + (chance * (ends > start + INSTANT))[:, None], 1)
        return times.ravel(), (lengths * shares).ravel(), self.dormancy.on_demand(hidden)

    def _apply_due(self) -> None:
        now = self.dormancy.time
        falling = self.due <= now + INSTANT
        if self.drift and falling[-2].any():
            self.dormancy.rate(falling[-2], self.drift.hazard(now))
            self.due[-2, falling[-2]] += self.inspection_years
        renewed = falling[-1]
        for row in np.flatnonzero(falling[:-2].any(axis=1)):
            renewed = renewed | self._test(int(row), falling[row])
            self.due[row, falling[row]] += self.plan[row].interval_years
        if renewed.any():
            rated = renewed & self.dormancy.rated
            self.dormancy.renew(renewed)
            if self.drift:
                self.drift.renew(rated, now)
                self.dormancy.rate(rated, self.drift.hazard(now))
            self.due[-1, renewed] = now + self.renewal_years[renewed]

    def _test(self, row: int, tested: Mask) -> Mask:
        """Apply one planned test, and give the parts that it finds above their limit for replacement."""
        now, before = self.dormancy.time, self.dormancy.hidden
        self.dormancy.test(self.parts.efficiency[row] * tested)
        test_years = self.parts.test_years[row] * tested
        if test_years.any():
            self.outages.append((now + test_years, np.ones(len(tested))))
        repair_years = self.parts.repair_years * tested
        if repair_years.any():
            self.outages.append((now + test_years + repair_years, np.maximum(before - self.dormancy.hidden, 0)))
        return tested & (before > self.renewal_limit)


@cache
def _rule(points: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre offsets in [0, 1] and their weights, between both ends with weight 0."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return np.concatenate([[0], (nodes + 1) / 2, [1]]), np.concatenate([[0], weights / 2, [0]])


def _divide(edges: Floats, step: float) -> Floats:
    """The edges, with each gap between them cut into equal pieces no longer than `step`."""
    lengths = np.diff(edges)
    counts = np.maximum(np.ceil(lengths / step - 1e-6), 1).astype(np.intp)
    position = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.append(np.repeat(edges[:-1], counts) + np.repeat(lengths / counts, counts) * position, edges[-1])
