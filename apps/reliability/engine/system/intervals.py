"""Mean unavailability against the interval between tests. Kalantarnia (2013), figures 5-1 and 5-2."""

import copy
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Literal

import numpy as np

from apps.description import schema
from apps.description.nodes import TestType
from apps.description.scalars import Between, Hours, Length, Share
from apps.errors import InputError

from ..assessment import Assessor
from ..dormancy import Model
from ..forecast import MAX_YEARS, Forecaster
from ..history import History
from ..schedule import Schedule, schedules
from ..units import to_years
from .charting import Progress
from .checks import check_component, checked_intervals
from .copies import copies_of
from .exposure import Exposure
from .focus import Focus, Subject

EFFICIENCIES = (0.1, 0.2, 0.5, 0.8, 1.0)
INTERVALS = (1 / 12, 1 / 6, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 25, 30, 40, 50)
TOLERANCE = 0.002  # of the longest interval
_TRIAL = TestType(code=":trial", name="Trial", interval_years=1)


@dataclass(frozen=True, kw_only=True)
class IntervalCurve:
    """`meets` tells how many of the intervals meet the limit. With "all", still longer ones may meet it too."""

    label: str
    efficiency: float | None = None
    mean_unavailability: tuple[float, ...]  # at each of the study's intervals
    meets: Literal["all", "some", "none"] | None = None
    longest_interval_years: float | None = None  # where the curve first rises through the limit


@dataclass(frozen=True, kw_only=True)
class IntervalStudy:
    subject: Subject
    limit: float | None = None  # of mean unavailability
    test: str | None = None
    present_interval_years: float | None = None
    intervals_years: tuple[float, ...]
    curves: tuple[IntervalCurve, ...]


@dataclass(frozen=True, kw_only=True)
class _Asked:
    years: Annotated[float, Between(0.1, MAX_YEARS)]
    limit: Annotated[float, Between(0, 1, above=True)] | None = None
    efficiencies: Annotated[tuple[Share, ...], Length(1, 12)] = EFFICIENCIES
    replace_at_age_years: Annotated[float, Between(0.1, 1000)] | None = None
    test_hours: Hours = 0


def component_intervals(
    assessor: Assessor,
    component: str,
    *,
    model: Model = "condition",
    years: float = 50,
    limit: float | None = None,
    efficiencies: Sequence[float] = EFFICIENCIES,
    intervals: Sequence[float] = (),
    replace_at_age_years: float | None = None,
    test_hours: float = 0,
    new: bool = False,
    progress: Progress | None = None,
) -> IntervalStudy:
    """One curve for each efficiency of a single test, which takes the place of all that the component now gets.

    The first test falls one interval after the as-of date. The component starts as it stands then, or as `new`, and
    keeps its own replacement rules unless `replace_at_age_years` gives another age.
    """
    check_component(assessor, component, model)
    fields = {"years": years, "limit": limit, "efficiencies": list(efficiencies), "test_hours": test_hours}
    asked = schema.load(_Asked, fields | {"replace_at_age_years": replace_at_age_years})
    common = {"replace_at_age_years": asked.replace_at_age_years} if asked.replace_at_age_years else {}
    variants = [
        {**common, "detects": {_TRIAL.code: share}, "test_hours": {_TRIAL.code: asked.test_hours}}
        for share in asked.efficiencies
    ]
    history = copies_of(assessor.history, component, variants, trial=_TRIAL, new=new)
    *others, trial = _followed(history)
    idle = [replace(each, applies=np.zeros_like(each.applies)) for each in others]

    def means(interval: float) -> list[float]:
        planned = np.full(len(variants), to_years(history.date) + interval)
        plan = [*idle, replace(trial, interval_years=interval, planned=planned)]
        outlook = Forecaster(history, model, plan).run(asked.years)
        return np.minimum(outlook.unavailability @ outlook.weights, 1).tolist()

    grid = checked_intervals(intervals or _usual(10, asked.years))
    curves = [
        IntervalCurve(label=f"Finds {e * 100:.4g}% of faults", efficiency=e, mean_unavailability=())
        for e in asked.efficiencies
    ]
    return IntervalStudy(
        subject=_of_copies(Focus(assessor, component, model=model, years=asked.years).subject, history, model),
        limit=asked.limit,
        intervals_years=tuple(grid),
        curves=_sweep(curves, means, grid, asked.limit, progress),
    )


def node_intervals(
    focus: Focus,
    test: str,
    *,
    limit: float | None = None,
    intervals: Sequence[float] = (),
    progress: Progress | None = None,
) -> IntervalStudy:
    """The node against one test type's interval. The other types keep theirs, and none is taken to have lapsed."""
    history, site = focus.assessor.history, focus.assessor.site
    if test not in site.test_index:
        raise InputError("test", schema.unknown("test type", test, site.test_index))
    asked, varied = schema.load(_Asked, {"years": focus.years, "limit": limit}), site.test_index[test]

    def means(interval: float) -> list[float]:
        tried = replace(varied, interval_years=interval, past_intervals=())
        twin = copy.copy(history)
        twin.site = replace(site, tests=tuple(tried if each is varied else each for each in site.tests))
        outlook = Forecaster(history, focus.model, _followed(twin)).run(focus.years)
        exposure = Exposure(focus.assessor, outlook).within(focus.months)
        return [exposure.mean(exposure.evaluate(focus.tree)[focus.node])]

    present = varied.interval_years
    grid = checked_intervals(intervals or [*_usual(max(10, 2 * present), focus.years), present])
    curves = [IntervalCurve(label=varied.name, mean_unavailability=())]
    return IntervalStudy(
        subject=focus.subject,
        limit=asked.limit,
        test=test,
        present_interval_years=present,
        intervals_years=tuple(grid),
        curves=_sweep(curves, means, grid, asked.limit, progress),
    )


def _of_copies(subject: Subject, history: History, model: Model) -> Subject:
    """A copy stands alone, and a new one has no ratings, so it lacks data where the component may not."""
    notes = ("It is out of action, and no interval helps until it is repaired.",) * bool(history.models[model].held[0])
    return replace(subject, incomplete=bool(Assessor(history).missing(model)), notes=notes)


def _usual(longest: float, years: float) -> list[float]:
    return [each for each in INTERVALS if each <= min(longest, years)]


def _followed(history: History) -> list[Schedule]:
    return [replace(each, lapsed=np.zeros_like(each.lapsed)) for each in schedules(history)]


def _sweep(
    curves: list[IntervalCurve],
    means: Callable[[float], list[float]],
    grid: list[float],
    limit: float | None,
    progress: Progress | None,
) -> tuple[IntervalCurve, ...]:
    means, steps = cache(means), len(grid) + len(curves)
    report = progress or (lambda share, doing: None)
    for done, interval in enumerate(grid):
        report(done / steps, f"Testing every {interval:.3g} years")
        means(interval)
    results = []
    for index, curve in enumerate(curves):
        curve = replace(curve, mean_unavailability=tuple(means(interval)[index] for interval in grid))
        if limit is not None:
            report((len(grid) + index) / steps, "Finding the longest interval")
            met = [value <= limit for value in curve.mean_unavailability]
            curve = replace(curve, meets="all" if all(met) else "some" if any(met) else "none")
            if any(met):
                beyond = [*met, False].index(False, met.index(True))
                longest = grid[beyond - 1]
                if beyond < len(grid):
                    longest = _crossing(lambda years, row=index: means(years)[row] - limit, longest, grid[beyond])  # type: ignore[misc]
                curve = replace(curve, longest_interval_years=longest)
        results.append(curve)
    report(1, "Done")
    return tuple(results)


def _crossing(excess: Callable[[float], float], meets: float, misses: float) -> float:
    """An interval just short of the crossing. It is one that was tried, so it is known to meet the limit."""
    from scipy.optimize import brentq  # slow to import, and scenarios are assessed without it

    good = [meets]

    def watched(interval: float) -> float:
        if (value := excess(interval)) <= 0:
            good.append(interval)
        return value

    with suppress(RuntimeError):
        brentq(watched, meets, misses, rtol=TOLERANCE, maxiter=30)
    return max(good)
