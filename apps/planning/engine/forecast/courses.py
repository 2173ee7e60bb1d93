"""Condition through time, for components and up the hierarchy. ERDC/CERL TR-05-40, sections 4.6 and 4.8."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from apps.reliability.engine.condition import Condition
from apps.reliability.engine.units import INSTANT, Floats, to_years

from ..common import Progress
from .pace import Decline
from .projection import Projection


class Course(NamedTuple):
    """Samples of one node. `failure` is a component's Pf, and for a group that of its weighted CI."""

    times: Floats
    mean: Floats
    sd: Floats
    lowest: Floats  # the mean CI of the worst indicator
    failure: Floats


class Courses(NamedTuple):
    actual: Course
    expected: Course
    projected: Course


def courses(projection: Projection, node: str, *, years: float, step: float, progress: Progress) -> dict[str, Courses]:
    """The courses of a node and of all under it that has a CI, in outline order, as if inspected every `step` years."""
    tree, now = projection.site.hierarchy, to_years(projection.as_of)
    ahead = now + step * np.arange(math.ceil(years / step - 1e-9) + 1)
    codes = tree.below(node)
    found: dict[str, Courses] = {}
    expected: dict[object, Course] = {}  # like parts of one age are expected to age alike
    for done, code in enumerate(reversed(codes)):
        progress(done / len(codes), f"Projecting {tree.labels[code]}")
        if life := projection.lives.get(code):
            back = now - step * np.arange(math.floor((now - life.start) / step + 1e-9), 0, -1)
            start, designed = projection.expected(code)
            key = (life.start, *((each.track.table.ref, name, designed[name]) for name, each in start.readings.items()))
            if key not in expected:
                times = np.concatenate([back, ahead])
                times = np.append(life.start, times[times > life.start + INSTANT])
                expected[key] = _followed(projection, code, start, designed, times)
            today = projection.history.condition(code)
            found[code] = Courses(
                _course([(to_years(day), condition) for day, condition in life.earlier + life.past]),
                expected[key],
                _followed(projection, code, today, life.declines, ahead, from_today=True),
            )
        elif children := [each for each in tree.children[code] if each in found and tree.nodes[each].weight]:
            weights = np.array([tree.nodes[each].weight for each in children])
            by_kind = zip(*(found[each] for each in children), strict=True)
            found[code] = Courses(*(_weighted(projection, kind, weights) for kind in by_kind))
    return {code: found[code] for code in codes if code in found}


def _followed(
    projection: Projection,
    code: str,
    condition: Condition,
    declines: Mapping[str, Decline],
    times: Floats,
    *,
    from_today: bool = False,
) -> Course:
    samples: list[tuple[float, Condition]] = []
    for time in times.tolist():
        # Today's states are those on record. Only a later inspection can find that one has been left.
        condition = projection.found(code, condition, {} if from_today and not samples else declines, time)[0]
        samples.append((time, condition))
    return _course(samples)


def _course(samples: list[tuple[float, Condition]]) -> Course:
    rows = []
    for time, condition in samples:
        lowest = min(reading.mean for reading in condition.readings.values())
        rows.append((time, *(condition.ci or (lowest, 0)), lowest, condition.failure_probability))
    return Course(*np.array(rows).T)


def _weighted(projection: Projection, children: tuple[Course, ...], weights: Floats) -> Course:
    """Equations 4.8 and 4.10. A child's sample stands until its next, and it has no weight before its first."""
    times = np.unique(np.concatenate([child.times for child in children]))
    latest = [np.searchsorted(child.times, times + INSTANT) - 1 for child in children]
    known = np.array(latest) >= 0
    shares = known * weights[:, None] / (weights @ known)
    means, sds, lows = np.stack(
        [np.array(child[1:4])[:, at] for child, at in zip(children, latest, strict=True)], axis=1
    )
    mean, sd = (shares * means).sum(axis=0), np.sqrt(((shares * sds) ** 2).sum(axis=0))
    assumptions = projection.site.assumptions
    failure = ndtr((assumptions.failure_ci_mean - mean) / np.hypot(sd, assumptions.failure_ci_sd))
    return Course(times, mean, sd, np.where(known, lows, np.inf).min(axis=0), failure)
