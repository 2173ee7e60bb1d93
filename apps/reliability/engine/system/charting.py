"""Curves in the form in which they are stored and drawn."""

import datetime as dt
from collections.abc import Callable

import numpy as np

from ..units import DAYS_PER_YEAR, Floats

Progress = Callable[[float, str], None]  # the share done, and what is being done; it may raise to cancel

MOST_POINTS = 3000
_EPOCH = dt.date(1970, 1, 1).toordinal()


def points_to_draw(values: Floats, most: int = MOST_POINTS) -> np.ndarray:
    """The positions of both ends, and of each stretch's lowest and highest value, so that no tooth is lost."""
    if len(values) <= most:
        return np.arange(len(values))
    stretch = np.arange(len(values)) * (most // 2 - 1) // len(values)
    rising = np.lexsort((values, stretch))
    starts = np.flatnonzero(np.diff(stretch, prepend=-1))
    return np.unique([0, *rising[starts], *rising[starts - 1], len(values) - 1])


def as_days(times: Floats) -> tuple[float, ...]:
    """Days since 1970, as the trend's curves have them."""
    return tuple(np.round(times * DAYS_PER_YEAR - _EPOCH, 2).tolist())


def as_drawn(values: Floats) -> tuple[float, ...]:
    return tuple(float(f"{value:.5g}") for value in values.tolist())
