"""Probabilities and their intervals from simulated years, which may be weighted by stratum."""

import math

import numpy as np
from scipy import special

from apps.reliability.engine.units import Floats, Mask
from apps.reliability.wording import number, plural

from .results import Change, Estimate

_TAIL = 0.025
_ENOUGH_FOR_NORMAL = 30


class Sample:
    """`years` simulated years, dealt in turn to strata whose probabilities are `masses`."""

    def __init__(self, years: int, masses: Floats) -> None:
        self.years, self._masses = years, masses
        self._strata = np.arange(years) % len(masses)
        self._counts = np.bincount(self._strata, minlength=len(masses))
        self.weights = (masses / self._counts)[self._strata]

    def mean(self, values: Floats | Mask) -> tuple[float, float]:
        """The stratified mean, and its variance."""
        first, second = (np.bincount(self._strata, each) / self._counts for each in (values, values * values))
        variance = self._masses**2 * np.maximum(second - first**2, 0) / np.maximum(self._counts - 1, 1)
        return float((self._masses * first).sum()), float(variance.sum())

    def estimate(self, happened: Mask) -> Estimate:
        events = int(happened.sum())
        if not events:
            high = self._bound()
            text = f"not seen in {plural(self.years, 'simulated year')}: below {chance(high)} with 95% confidence"
            return Estimate(low=0, high=high, events=0, text=text)
        value, variance = self.mean(happened)
        value = min(value, 1)
        if len(self._masses) == 1 or events == self.years:
            low, high = _clopper_pearson(events, self.years)
        else:
            low, high = _gamma_interval(value, variance, max(self.weights[happened].max(), 1 / self.years))
        text = f"{chance(value)}; 95% interval {number(low, 2)} to {number(high, 2)}"
        error = math.sqrt(variance) / value
        return Estimate(value=value, low=low, high=high, events=events, relative_error=error, text=text)

    def change(self, happened: Mask, today: Mask) -> Change:
        """From the years in which the two cases differ, which is what common random numbers are for."""
        differing = int((happened != today).sum())
        if not differing:
            bound = self._bound()
            text = f"no simulated year differs from today's gates: any change is below {number(bound, 2)}"
            return Change(value=0, low=-bound, high=bound, differing_years=0, text=text)
        value, variance = self.mean(happened.astype(np.float64) - today)
        if differing >= _ENOUGH_FOR_NORMAL:
            margin = float(special.ndtri(1 - _TAIL)) * math.sqrt(variance)
            low, high = value - margin, value + margin
        else:  # square-and-add (Newcombe, 1998)
            worse, better = self.estimate(happened & ~today), self.estimate(today & ~happened)
            up, down = worse.value or 0, better.value or 0
            low = value - math.hypot(up - worse.low, better.high - down)
            high = value + math.hypot(worse.high - up, down - better.low)
        text = (
            f"{number(abs(value), 2)} {'lower' if value < 0 else 'higher'} than with today's gates"
            f"{', which is within the sampling error' if low < 0 < high else ''}"
        )
        return Change(value=value, low=low, high=high, differing_years=differing, text=text)

    def _bound(self) -> float:
        """One-sided, about 3/N. It holds for weighted floods as long as a larger flood is never the safer one."""
        return -math.expm1(math.log(2 * _TAIL) / self.years)


def chance(probability: float) -> str:
    """A yearly probability both ways."""
    if probability > 0.2:
        return f"{number(probability, 2)} a year (about {probability * 100:.0f} years in 100)"
    return f"{number(probability, 2)} a year (about 1 year in {float(f'{1 / probability:.2g}'):,.0f})"


def weighted_quantiles(values: Floats, weights: Floats, shares: list[float]) -> Floats:
    """(shares, columns): the smallest value in each column with at least that share of the weight at or below it."""
    order = np.argsort(values, axis=0, kind="stable")
    gathered = np.cumsum(weights[order], axis=0) / weights.sum()
    rows = np.array([(gathered < share).sum(axis=0) for share in shares])
    return np.take_along_axis(values, np.take_along_axis(order, rows, axis=0), axis=0)


def _clopper_pearson(events: int, years: int) -> tuple[float, float]:
    high = 1.0 if events == years else special.betaincinv(events + 1, years - events, 1 - _TAIL)
    return float(special.betaincinv(events, years - events + 1, _TAIL)), float(high)


def _gamma_interval(value: float, variance: float, weight: float) -> tuple[float, float]:
    """Fay and Feuer (1997), whose upper limit allows for one more event of `weight`."""

    def quantile(mean: float, spread: float, share: float) -> float:
        return float(special.gammaincinv(mean**2 / spread, share) * spread / mean) if spread else mean

    return quantile(value, variance, _TAIL), min(quantile(value + weight, variance + weight**2, 1 - _TAIL), 1)
