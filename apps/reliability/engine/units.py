"""Time in the engine is a float count of years, on one axis for every date."""

import datetime as dt

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

DAYS_PER_YEAR = 365.25
HOURS_PER_YEAR = 24 * DAYS_PER_YEAR
INSTANT = 1e-9  # years; two events closer than this fall together


def to_years(day: dt.date) -> float:
    return day.toordinal() / DAYS_PER_YEAR


def to_date(years: float) -> dt.date:
    """The day in which an instant falls."""
    return dt.date.fromordinal(min(int(years * DAYS_PER_YEAR + 1e-6), dt.date.max.toordinal()))
