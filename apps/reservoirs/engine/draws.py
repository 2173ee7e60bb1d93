"""Random numbers that depend only on the seed, on what they are for, and on the simulated year.

No generator carries state from one draw to the next. So years can be run in any order on any number of workers, one
year can be run again alone, and every case of a comparison meets the same floods, outages and delays.
"""

import datetime as dt
import hashlib
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from apps.reliability.engine.units import Floats

from .inputs import Duration
from .units import DAYS

Indices = NDArray[np.int64]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def key_of(*names: object) -> int:
    return int.from_bytes(hashlib.blake2b(repr(names).encode(), digest_size=8).digest(), "little") >> 1


class Stream:
    def __init__(self, *names: object) -> None:
        self._names = names
        self._key = np.array([key_of(*names)], dtype=np.uint64)

    def sub(self, *names: object) -> "Stream":
        return Stream(*self._names, *names)

    def uniform(self, *counters: ArrayLike) -> Floats:
        """Values strictly between 0 and 1, one for each combination of the counters, which broadcast.

        Each counter picks an output of SplitMix64 (Steele, Lea and Flood, 2014), which seeds the next.
        """
        state = self._key
        for counter in counters:
            state = state + (np.atleast_1d(counter).astype(np.uint64) + np.uint64(1)) * _GOLDEN
            for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
                state ^= state >> np.uint64(shift)
                state *= np.uint64(factor)
            state ^= state >> np.uint64(31)
        return ((state >> np.uint64(12)).view(np.int64) + 0.5) * 2.0**-52

    def arrivals(self, runs: Indices, rate: float) -> Floats:
        """The times of a Poisson process of `rate`, (runs, arrivals): enough of them to pass time 1."""
        return np.cumsum(-np.log(self.uniform(runs[:, None], np.arange(ample(rate)))), axis=1) / rate


def ample(mean: float) -> int:
    """A count that Poisson events of this mean exceed less than once in 10¹² years."""
    return math.ceil(mean + 8 * math.sqrt(mean) + 10)


def quantile_hours(duration: Duration, shares: Floats) -> Floats:
    """The inverse of a duration's distribution, truncated to its shortest and longest."""
    mean = duration.mean_hours
    bounds = np.array([duration.shortest_hours, duration.longest_hours or np.inf])
    if duration.distribution == "fixed":
        hours = np.full(shares.shape, float(mean))
    elif duration.distribution == "lognormal":
        sigma = math.sqrt(math.log1p((duration.sd_hours / mean) ** 2))
        median = mean * math.exp(-(sigma**2) / 2)
        low, high = special.ndtr(np.log(np.maximum(bounds, 1e-300) / median) / sigma)
        hours = median * np.exp(sigma * special.ndtri(_between(low, high, shares)))
    else:
        shape = 1 if duration.distribution == "exponential" else (mean / duration.sd_hours) ** 2
        low, high = special.gammainc(shape, bounds * shape / mean)
        hours = special.gammaincinv(shape, _between(low, high, shares)) * mean / shape
    return np.clip(hours, *bounds)


def season_hours(as_of: dt.date, months: Sequence[int], shares: Floats) -> Floats:
    """Hours after `as_of`, spread evenly over the days of the coming year that fall in `months` (all, if none)."""
    calendar = (np.datetime64(as_of) + np.arange(DAYS)).astype("datetime64[M]").astype(np.int64) % 12 + 1
    days = np.flatnonzero(np.isin(calendar, months or calendar))
    part, whole = np.modf(shares * len(days))
    return 24 * (days[whole.astype(np.int64)].astype(np.float64) + part)


def _between(low: float, high: float, shares: Floats) -> Floats:
    return np.minimum(low + (high - low) * shares, 1 - 1e-16)
