"""Closed forms from the publications, one function each."""

import math
from collections.abc import Iterable, Sequence


def states_passed(ranges: Iterable[tuple[float, float]], *, down_to_ci: float = 40) -> float:
    """How many states an indicator passes through between CI 100 and `down_to_ci`, counting part of the last.

    Gives the 1.67, 4 and 1.33 of ERDC/CERL TR-05-40, section 4.6.
    """
    return sum(min(max((high + 1 - down_to_ci) / (high + 1 - low), 0), 1) for low, high in set(ranges))


def years_in_state(design_life_years: float, states: float) -> float:
    """Years in which the mean CI drifts from the middle of a state to its low end. TR-05-40, equation 4.6."""
    return max(design_life_years / states - 1, 1) if states > 0 else math.inf


def drifted_mean(mid: float, low: float, *, years: float, years_in_state: float) -> float:
    """Mean CI after `years` in one state. TR-05-40, equation 4.6."""
    return max(low, mid - (mid - low) * years / years_in_state)


def weighted_ci(parts: Sequence[tuple[float, float, float]]) -> tuple[float, float] | None:
    """Mean and standard deviation of a CI from its parts' (weight, mean, sd). TR-05-40, equations 4.3 and 4.4."""
    total = sum(weight for weight, _, _ in parts)
    if total == 0:
        return None
    mean = sum(weight * mean for weight, mean, _ in parts) / total
    return mean, math.hypot(*(weight * sd for weight, _, sd in parts)) / total


def reliability_index(mean: float, sd: float, *, failure_mean: float, failure_sd: float) -> float:
    """β of a CI against the CI at which parts fail. TR-05-40, equation 4.10.

    Kalantarnia's equation 3-2 prints a minus under the root, in error.
    """
    return (mean - failure_mean) / math.hypot(sd, failure_sd)


def failure_probability(beta: float) -> float:
    """Φ(-β), accurate far into the tail. TR-05-40, equation 4.11."""
    return math.erfc(beta / math.sqrt(2)) / 2


def hazard_of_index(beta: float) -> float:
    """-ln(1 - pf): what an indicator adds to its component's hazard. Finite even where pf rounds to 1."""
    if beta > 0:
        return -math.log1p(-failure_probability(beta))
    return -math.log(max(failure_probability(-beta), 1e-300))


def weibull_scale(hazard: float, *, horizon_years: float, shape: float) -> float:
    """Scale, in years, of the Weibull curve that reaches `hazard` = -ln(1 - Pf) at the horizon.

    Kalantarnia (2013), equation 3-15. Infinite where there is no hazard.
    """
    root = hazard ** (1 / shape)
    return horizon_years / root if root > 0 else math.inf
