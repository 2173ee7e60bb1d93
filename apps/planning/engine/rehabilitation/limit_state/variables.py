"""Random variables: five distributions, each of which may be truncated. EC 1110-2-6062, 3-3."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from scipy.special import ndtr, ndtri

from apps.description.scalars import Between, Length, Line, Matches, Weight
from apps.errors import InputError
from apps.reliability.engine.units import Floats

from ..fields import Number, about, require_one_each
from .expressions import NAME_PATTERN

Symbol = Annotated[str, Length(1, 40), Matches(NAME_PATTERN, "a name: use letters, digits and '_', a letter first")]

_PARAMETERS = {
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "empirical": ("values",),
}
_LEAST_KEPT = 1e-9  # of a distribution, after truncation
_EDGE = 2.0**-53


@dataclass(frozen=True, kw_only=True)
class Variable:
    """The parameters describe the distribution before truncation. Those of other distributions are ignored."""

    name: Symbol = field(metadata=about("Name", "As the expressions spell it."))
    distribution: Literal["normal", "lognormal", "uniform", "triangular", "empirical"]
    drawn: Literal["once", "yearly"] = field(
        metadata=about("Drawn", "Once for a property of the part, such as its strength. Yearly for a load.")
    )
    mean: Number | None = field(
        default=None, metadata=about("Mean", "Normal and lognormal: of the value, not its log.")
    )
    sd: Annotated[float, Between(1e-100, 1e15)] | None = field(
        default=None, metadata=about("Standard deviation", "Normal and lognormal.")
    )
    low: Number | None = field(default=None, metadata=about("Lowest value", "Uniform and triangular."))
    mode: Number | None = field(default=None, metadata=about("Likeliest value", "Triangular."))
    high: Number | None = field(default=None, metadata=about("Highest value", "Uniform and triangular."))
    values: Annotated[tuple[Number, ...], Length(0, 5000)] = field(
        default=(), metadata=about("Observed values", "Empirical: each draw is one of these.")
    )
    weights: tuple[Weight, ...] = field(
        default=(), metadata=about("Weights", "Empirical: how often each value occurs. Equal if left empty.")
    )
    truncate_below: Number | None = None
    truncate_above: Number | None = None
    unit: Line = ""
    source: Line = ""

    def check(self) -> None:
        for name in _PARAMETERS[self.distribution]:
            if getattr(self, name) in (None, ()):
                raise InputError(name, f"is required for the {self.distribution} distribution")
        first, last = self._parameters[0], self._parameters[-1]
        if self.distribution == "lognormal" and not (first > 0 and 1e-9 <= last / first <= 1e3):
            raise InputError("mean", "must be above 0, and 0.001 to 1e9 standard deviations, for a lognormal variable")
        if self.distribution in ("uniform", "triangular") and last <= first:
            raise InputError("high", f"must be above the lowest value, {first:g}")
        if self.distribution == "triangular" and not first <= self._parameters[1] <= last:
            raise InputError("mode", f"must lie between {first:g} and {last:g}")
        if self.distribution == "empirical" and self.weights:
            require_one_each("weights", self.weights, len(self.values), "observed value")
        self._check_what_is_left()

    def _check_what_is_left(self) -> None:
        place = "truncate_above" if self.truncate_below is None else "truncate_below"
        if self._limits[1] <= self._limits[0]:
            raise InputError("truncate_above", f"must be above the lower limit, {self._limits[0]:g}")
        if self.distribution == "empirical":
            if len(set(self._histogram[0])) < 2:
                raise InputError("values", "needs two different values that have weight and lie within the limits")
        elif self._kept[1] - self._kept[0] < _LEAST_KEPT:
            raise InputError(place, "the limits leave nothing of the distribution")
        if not self.moments[1] > 0:
            raise InputError("distribution", "has no spread; write a constant as a formula")

    def quantile(self, shares: Floats) -> Floats:
        """The values below which these shares of the truncated distribution lie."""
        if self.distribution == "empirical":
            values, weights = self._histogram
            return values[np.searchsorted(np.cumsum(weights)[:-1], shares, side="right")]
        low, high = self._kept
        return np.clip(self._whole_quantile(np.clip(low + shares * (high - low), _EDGE, 1 - _EDGE)), *self._limits)

    @cached_property
    def moments(self) -> tuple[float, float]:
        """Mean and standard deviation after truncation."""
        if self.distribution == "empirical":
            values, weights = self._histogram
        elif self.distribution in ("normal", "lognormal") and self._kept == (0, 1):
            return self._parameters[0], self._parameters[1]
        else:
            scores = np.linspace(-8, 8, 1601)
            values, weights = self.quantile(ndtr(scores)), np.exp(-(scores**2) / 2)
        mean = float(np.average(values, weights=weights))
        return mean, math.sqrt(np.average((values - mean) ** 2, weights=weights))

    @cached_property
    def _parameters(self) -> tuple[float, ...]:
        if self.distribution == "empirical":
            return self.values
        return tuple(getattr(self, name) for name in _PARAMETERS[self.distribution])

    @cached_property
    def _limits(self) -> tuple[float, float]:
        low, high = self.truncate_below, self.truncate_above
        return -math.inf if low is None else low, math.inf if high is None else high

    @cached_property
    def _kept(self) -> tuple[float, float]:
        return self._whole_share_below(self._limits[0]), self._whole_share_below(self._limits[1])

    @cached_property
    def _histogram(self) -> tuple[Floats, Floats]:
        pairs = sorted(zip(self.values, self.weights or [1.0] * len(self.values), strict=True))
        kept = [(value, weight) for value, weight in pairs if weight and self._limits[0] <= value <= self._limits[1]]
        values, weights = np.array(kept, dtype=float).reshape(-1, 2).T
        return values, weights / weights.sum()

    def _whole_share_below(self, value: float) -> float:
        if self.distribution == "normal":
            mean, sd = self._parameters
            return float(ndtr((value - mean) / sd))
        if self.distribution == "lognormal":
            mean, sd = log_moments(*self._parameters)
            return float(ndtr((math.log(value) - mean) / sd)) if value > 0 else 0
        low, *mode, high = self._parameters
        along = min(max((value - low) / (high - low), 0), 1)
        if not mode or along in (0, 1):
            return along
        peak = (mode[0] - low) / (high - low)
        return along**2 / peak if along <= peak else 1 - (1 - along) ** 2 / (1 - peak)

    def _whole_quantile(self, shares: Floats) -> Floats:
        if self.distribution == "normal":
            mean, sd = self._parameters
            return mean + sd * ndtri(shares)
        if self.distribution == "lognormal":
            mean, sd = log_moments(*self._parameters)
            return np.exp(mean + sd * ndtri(shares))
        low, *mode, high = self._parameters
        if mode:
            peak = (mode[0] - low) / (high - low)
            shares = np.where(shares <= peak, np.sqrt(shares * peak), 1 - np.sqrt((1 - shares) * (1 - peak)))
        return low + (high - low) * shares


def log_moments(mean: float, sd: float) -> tuple[float, float]:
    """Mean and standard deviation of the logarithm of a lognormal variable. EC 1110-2-6062, 3-7."""
    variance = math.log1p((sd / mean) ** 2)
    return math.log(mean) - variance / 2, math.sqrt(variance)
