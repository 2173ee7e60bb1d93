"""Hazard from the failures of like parts. EC 1110-2-6062, 3-5 and D-2."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaincinv

from apps.description.scalars import Between, Length, Line
from apps.errors import InputError
from apps.reliability.engine.units import Floats

from ..charts import Fact, floats
from ..fields import Count, about
from .curve import HazardCurve, weibull_probability

Span = Annotated[float, Between(0.01, 1000)]

_SHAPES = (0.1, 20)
_FEW_FAILURES = 5


@dataclass(frozen=True, kw_only=True)
class Life:
    age_years: Span = field(metadata=about("Age (years)", "At failure, or when last seen working."))
    failed: bool = True
    count: Count = field(default=1, metadata=about("Number of parts"))


@dataclass(frozen=True, kw_only=True)
class FailureHistory:
    """Either a count of failures, which gives a constant rate, or lives, which give a Weibull curve."""

    failures: Annotated[int, Between(0, 1_000_000)] | None = None
    units: Count | None = field(default=None, metadata=about("Units observed"))
    years_observed: Span | None = None
    lives: Annotated[tuple[Life, ...], Length(0, 2000)] = field(
        default=(), metadata=about("Lives", "Instead of a count. Include the parts that are still working.")
    )
    source: Line = ""

    def check(self) -> None:
        for name in ("failures", "units", "years_observed"):
            if self.lives and getattr(self, name) is not None:
                raise InputError(name, "give either a count of failures or lives, not both")
            if not self.lives and getattr(self, name) is None:
                raise InputError(name, "is required unless lives are given")
        if self.lives:
            fit_lives(self.lives)


def failure_rate(failures: int, *, unit_years: float) -> tuple[float, float, float]:
    """Failures per unit-year, and the ends of the exact Poisson 90% interval."""
    low = gammaincinv(failures, 0.05) if failures else 0
    return failures / unit_years, float(low / unit_years), float(gammaincinv(failures + 1, 0.95) / unit_years)


def fit_lives(lives: Sequence[Life]) -> tuple[float, float]:
    """Weibull scale in years and shape, by maximum likelihood with the working parts censored."""
    ages, counts, failures = _columns(lives)
    if failures.sum() < 2:
        raise InputError("lives", "a curve needs at least two failures; with fewer, give a count of failures")
    relative = ages / ages.max()
    logs = np.log(relative)

    def slope(shape: float) -> float:
        return 1 / shape + np.average(logs, weights=failures) - np.average(logs, weights=counts * relative**shape)

    if slope(_SHAPES[0]) < 0 or slope(_SHAPES[1]) > 0:
        raise InputError("lives", "no Weibull shape from 0.1 to 20 fits these ages; give a count of failures")
    shape = brentq(slope, *_SHAPES, xtol=1e-12)
    return float(ages.max() * (counts @ relative**shape / failures.sum()) ** (1 / shape)), shape


def survivor_curve(lives: Sequence[Life]) -> tuple[Floats, Floats]:
    """The ages at which parts failed, and the Kaplan-Meier share surviving each."""
    ages, counts, failures = _columns(lives)
    steps = np.unique(ages[failures > 0])
    return steps, np.cumprod([1 - failures[ages == age].sum() / counts[ages >= age].sum() for age in steps])


def history_curve(history: FailureHistory, *, ages: int) -> HazardCurve:
    source = f" Source: {history.source}" if history.source else ""
    if history.lives:
        scale, shape = fit_lives(history.lives)
        _, counts, failures = _columns(history.lives)
        return HazardCurve(
            description=f"A Weibull curve fitted to {failures.sum():.0f} failures in {counts.sum():.0f} lives.{source}",
            existing=floats(weibull_probability(ages, scale_years=scale, shape=shape)),
            facts=(Fact(label="Weibull scale", value=scale, unit="years"), Fact(label="Weibull shape", value=shape)),
            warnings=("The curve rests on fewer than five failures.",) if failures.sum() < _FEW_FAILURES else (),
        )
    assert history.failures is not None and history.units and history.years_observed
    unit_years = history.units * history.years_observed
    rate, low, high = failure_rate(history.failures, unit_years=unit_years)
    rate = rate or 0.5 / unit_years  # Jeffreys' estimate: a clean record does not show that a part cannot fail
    rates = {"Failure rate": rate, "Lower 90% limit": low, "Upper 90% limit": high}
    return HazardCurve(
        description=f"A constant rate from {history.failures} failures in {unit_years:,.10g} unit-years.{source}",
        existing=(-math.expm1(-rate),),
        facts=tuple(Fact(label=label, value=value, unit="per unit-year") for label, value in rates.items()),
        warnings=() if history.failures else ("No failure was observed, so the rate counts half of one.",),
    )


def _columns(lives: Sequence[Life]) -> Floats:
    return np.array([(life.age_years, life.count, life.count * life.failed) for life in lives], dtype=float).T
