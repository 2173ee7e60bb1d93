"""Closed forms of risk, one function each."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from apps.reliability.engine.units import Floats


def union(probabilities: ArrayLike) -> Floats:
    """The chance of at least one of independent events, down the first axis. EC 1110-2-6062, C-8b, calls it a sum."""
    with np.errstate(divide="ignore"):
        return 0.0 - np.expm1(np.log1p(-np.asarray(probabilities, dtype=float)).sum(axis=0))


def chance_within(annual_probability: float, *, years: int) -> float:
    """Of at least one event. EC 1110-2-6062, 2-4c."""
    return float(union([annual_probability] * years))


def return_period(chance: float, *, years: int) -> float:
    """Of the event that has this chance of occurring within the years. EC 1110-2-6062, 2-4c."""
    return -1 / math.expm1(math.log1p(-chance) / years)


def band_probabilities(exceedance: ArrayLike) -> Floats:
    """The annual chance that the peak lies between each level and the next. The last band is the open tail."""
    return 0.0 - np.diff(np.asarray(exceedance, dtype=float), append=0)


def band_values(at_levels: Floats) -> Floats:
    """Midway between each level and the next, along the last axis. The tail keeps the value of the last level."""
    return (at_levels + np.concatenate([at_levels[..., 1:], at_levels[..., -1:]], axis=-1)) / 2


def load_intervals(return_periods_years: Sequence[float]) -> tuple[Floats, Floats]:
    """The return period at which to analyse each interval, and its annual probability. EC 1110-2-6062, table 2-1."""
    edges = np.asarray(return_periods_years, dtype=float)
    return np.exp(band_values(np.log(edges))), band_probabilities(1 / edges)


def expected_loss(fragility: Floats, consequence: Floats) -> Floats:
    """Given the load, from independent modes down the first axis. Where several fail, only the worst loss counts."""
    consequence = np.broadcast_to(consequence, fragility.shape)
    order = np.argsort(-consequence, axis=0)
    fragility, consequence = (np.take_along_axis(each, order, axis=0) for each in (fragility, consequence))
    none_worse = np.cumprod(np.concatenate([np.ones_like(fragility[:1]), 1 - fragility[:-1]]), axis=0)
    return (none_worse * fragility * consequence).sum(axis=0)


def lafitte_risk(
    pool_probability: ArrayLike, fragility: ArrayLike, damage: ArrayLike, *, exponent: float | None
) -> Floats:
    """P·F·D^α at each pool, with α = e^F unless given. ERDC TR-05-3, equation 8 and table 8.

    The equation prints a product over the pools; the table takes their sum.
    """
    power = np.exp(fragility) if exponent is None else exponent
    return np.multiply(pool_probability, fragility) * np.asarray(damage, dtype=float) ** power
