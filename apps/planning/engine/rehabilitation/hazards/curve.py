"""A hazard as data: the form in which every source, and the site, hands it to the economics."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from apps.description.scalars import Length, Share
from apps.reliability.engine.units import Floats

from ..charts import Fact


@dataclass(frozen=True, kw_only=True)
class HazardCurve:
    """Entry `a` is the chance that a part which works at age `a` fails within the year. The last entry holds on."""

    description: str  # where the curve comes from
    existing: Annotated[tuple[Share, ...], Length(1, 1000)]
    renewed: tuple[Share, ...] = ()  # of a replacement, where that differs
    facts: tuple[Fact, ...] = ()
    warnings: tuple[str, ...] = ()

    def by_age(self, ages: int) -> Floats:
        """Two rows: the existing part, and a replacement."""
        return np.array([extended(self.existing, ages), extended(self.renewed or self.existing, ages)])


def extended(values: Sequence[float] | Floats, count: int) -> Floats:
    return np.asarray(values, dtype=float)[np.minimum(np.arange(count), len(values) - 1)]


def annual_probability(cumulative_hazard: Floats) -> Floats:
    """1 - R(y)/R(y - 1) from -ln R at each birthday, age 0 first."""
    return -np.expm1(-np.maximum(np.diff(cumulative_hazard), 0))


def weibull_probability(ages: int, *, scale_years: float, shape: float) -> Floats:
    return annual_probability((np.arange(ages + 1) / scale_years) ** shape)


def probability_from_failed_share(failed: Floats) -> Floats:
    """(F(y) - F(y - 1)) / (1 - F(y - 1)), and 1 once everything has failed."""
    standing = 1 - failed[:-1]
    return np.clip(np.divide(np.diff(failed), standing, out=np.ones_like(standing), where=standing > 1e-12), 0, 1)


def scaled(probability: Floats, factor: float | Floats) -> Floats:
    """The probability under `factor` times the hazard rate. It never passes 1."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(probability < 1, -np.expm1(factor * np.log1p(-probability)), np.greater(factor, 0))
