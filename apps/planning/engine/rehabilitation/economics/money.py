"""Discounting and the valuing of benefits. EC 1110-2-6062, B-68 and D-4."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from apps.planning.engine.forecast.hazard import annualised_cost
from apps.reliability.engine.units import Floats

from .inputs import Economics

Key = TypeVar("Key")

_YEARS_IN = {"start": 0, "middle": 0.5, "end": 1}


def discount_factors(economics: Economics) -> Floats:
    """The present value of 1 spent in each year of the study."""
    years = np.array(economics.years) - (economics.base_year or economics.first_year) + _YEARS_IN[economics.timing]
    return (1 + economics.discount_percent / 100) ** -years.astype(float)


def capital_recovery(economics: Economics) -> float:
    """The average annual cost of a present value of 1: i / (1 - (1 + i)^-N)."""
    return annualised_cost(1, discount_rate=economics.discount_percent / 100, years=economics.horizon_years)


def least_cost(costs: Mapping[Key, float]) -> Key:
    """The circular's rule: the lowest total cost wins, not the highest ratio. A tie goes to the first."""
    lowest = min(costs.values())
    return next(key for key, cost in costs.items() if cost <= lowest + 1e-12 * abs(lowest))


def capacity_gains(capacities_mw: Sequence[float], values_per_kw_year: Sequence[float]) -> Floats:
    """The yearly worth of each step in a hydropower plant's dependable capacity. Table D-2.

    A plan that takes several steps earns all of them. The circular credits its combined plan with the last alone.
    """
    return np.diff(1000 * np.multiply(capacities_mw, values_per_kw_year, dtype=float))


def energy_gain(gains_mwh: Sequence[float], *, value_per_mwh: float, availability_gain: float = 0) -> float:
    """The yearly worth of better efficiency and availability. Table D-2."""
    return math.fsum(gains_mwh) * value_per_mwh + availability_gain
