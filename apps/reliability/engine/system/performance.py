"""A dormant component's measures of performance. Kalantarnia (2013), equations 3-8 to 3-12."""

import math
from dataclasses import dataclass

import numpy as np

from ..assessment import Assessor
from ..dormancy import Dormancy, Model
from ..units import HOURS_PER_YEAR
from .checks import check_component, checked_intervals
from .copies import copies_of
from .focus import Focus, Subject

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_EDGES = np.concatenate([[0], np.geomspace(1e-6, 1 / 16, 9), np.arange(2, 17) / 16])  # a steep start gets short pieces
_OFFSETS = (_EDGES[:-1, None] + np.diff(_EDGES)[:, None] * (_NODES + 1) / 2).ravel()
_SHARES = (np.diff(_EDGES)[:, None] * _WEIGHTS / 2).ravel()


@dataclass(frozen=True, kw_only=True)
class Period:
    """One dormant period, begun without a fault on the as-of date, and ended by a test that finds every fault."""

    test: str | None = None  # the test type whose interval it is
    name: str = ""
    efficiency: float = 1  # what that test does find: below 1, the figures flatter
    interval_years: float
    test_hours: float = 0
    failure_rate_per_year: float  # the constant rate that gathers the same hazard
    pssd: float  # the probability of a successful start on demand
    mttf_years: float | None = None  # None is infinite
    mtbr_years: float | None = None
    mean_availability: float  # equation 3-12, with test and repair times; it leaves out failure to start


@dataclass(frozen=True, kw_only=True)
class Performance:
    subject: Subject
    start_success: float
    repair_hours: float
    out_of_action: bool  # the figures then hold once it is repaired
    periods: tuple[Period, ...]


def pssd(rate_per_year: float, interval_years: float, start_success: float = 1) -> float:
    """The probability of a successful start on demand. Equation 3-10."""
    hazard = rate_per_year * interval_years
    return start_success * (-math.expm1(-hazard) / hazard if hazard else 1)


def mtbr_years(rate_per_year: float, interval_years: float, start_success: float = 1) -> float:
    """The mean time between repairs. Equation 3-9."""
    failing = 1 - start_success - start_success * math.expm1(-rate_per_year * interval_years)
    return interval_years / failing if failing else math.inf


def mttf_years(rate_per_year: float, interval_years: float, start_success: float = 1) -> float:
    """The mean time to failure. Equation 3-8, which is equation 3-9 times the share of a period spent working."""
    return pssd(rate_per_year, interval_years) * mtbr_years(rate_per_year, interval_years, start_success)


def component_performance(
    assessor: Assessor, component: str, *, model: Model = "condition", intervals: tuple[float, ...] = ()
) -> Performance:
    """One period for each test type that covers the component, or else for each of the `intervals` in years.

    With neither, the period is the site's reference period.
    """
    node = check_component(assessor, component, model)
    history = copies_of(assessor.history, component)
    dormancy, parts = history.models[model], history.parts
    subject = Focus(assessor, component, model=model).subject
    periods = [
        _period(dormancy, test.interval_years, test.code, test.name, float(parts.efficiency[row, 0]))
        for row, test in enumerate(history.site.tests)
        if parts.efficiency[row, 0] and not intervals
    ]
    periods = periods or [_period(dormancy, years) for years in checked_intervals(intervals or (subject.years,))]
    return Performance(
        subject=subject,
        start_success=1 - node.start_failure,
        repair_hours=node.repair_hours,
        out_of_action=bool(dormancy.held[0]),
        periods=tuple(periods),
    )


def _period(dormancy: Dormancy, years: float, test: str | None = None, name: str = "", efficiency: float = 1) -> Period:
    dormancy, node = dormancy.copy(), dormancy.parts.nodes[0]
    dormancy.repair(np.ones(1, dtype=bool))
    times = dormancy.time + years * np.append(_OFFSETS, 1)
    hazard = float(dormancy.hazard_until(times[-1:])[0, 0])  # 0 for six states, whose failure has no one hazard curve
    failed = dormancy.run(times)[0]
    rate = (hazard or -math.log1p(-min(failed[-1], 1 - 1e-16))) / years
    test_hours, success = node.test_hours.get(test or "", 0), 1 - node.start_failure
    cycle = years + (test_hours + node.repair_hours * failed[-1]) / HOURS_PER_YEAR
    return Period(
        test=test,
        name=name,
        efficiency=efficiency,
        interval_years=years,
        test_hours=test_hours,
        failure_rate_per_year=rate,
        pssd=pssd(rate, years, success),
        mttf_years=_finite(mttf_years(rate, years, success)),
        mtbr_years=_finite(mtbr_years(rate, years, success)),
        mean_availability=max(float(years * (1 - failed[:-1] @ _SHARES) / cycle), 0),
    )


def _finite(years: float) -> float | None:
    return years if years < 1e299 else None
