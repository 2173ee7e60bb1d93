"""Maximum likelihood in two bounded parameters, with profile-likelihood intervals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize, minimize_scalar
from scipy.special import chdtri

LogLikelihood = Callable[[float, float], float]
Bounds = tuple[float, float]

_GRID = 5


@dataclass(frozen=True, kw_only=True)
class Estimate:
    value: float
    low: float
    high: float
    fitted: bool = True  # False: held at its present value
    bounded: bool = True  # False: the interval runs into the end of what is allowed


def fit(log_likelihood: LogLikelihood, bounds: Sequence[Bounds], confidence: float) -> tuple[list[Estimate], float]:
    """The estimates and the greatest log-likelihood. A parameter whose bounds are equal is held."""

    def profile(axis: int, value: float) -> tuple[float, float]:
        """The greatest log-likelihood with one parameter set, and the other's value there."""

        def loss(other: float) -> float:
            return -(log_likelihood(other, value) if axis else log_likelihood(value, other))

        low, high = bounds[1 - axis]
        if low == high:
            return -loss(low), low
        found = minimize_scalar(loss, bounds=(low, high), method="bounded", options={"xatol": (high - low) * 1e-4})
        return -float(found.fun), float(found.x)

    # The likelihood is a narrow ridge with flat ground around it, so first walk along the ridge.
    ridge = [(*profile(1, second), second) for second in np.unique(np.linspace(*bounds[1], _GRID)).tolist()]
    best, *point = max(ridge)
    if len(ridge) > 1:
        found = minimize(lambda x: -log_likelihood(*x), point, method="Nelder-Mead", bounds=bounds)
        best, point = -float(found.fun), found.x.tolist()
    level = best - float(chdtri(1, 1 - confidence)) / 2

    def end(axis: int, bound: float) -> float:
        if profile(axis, bound)[0] >= level:
            return bound
        if profile(axis, point[axis])[0] <= level:
            return point[axis]
        tolerance = (bounds[axis][1] - bounds[axis][0]) * 1e-4
        return float(brentq(lambda value: max(profile(axis, value)[0] - level, -8), point[axis], bound, xtol=tolerance))

    estimates = []
    for axis, (least, most) in enumerate(bounds):
        low, high = (least, most) if least == most else (end(axis, least), end(axis, most))
        inside = least == most or (least < low and high < most)
        estimates.append(Estimate(value=point[axis], low=low, high=high, fitted=least < most, bounded=inside))
    return estimates, best
