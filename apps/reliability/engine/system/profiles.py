"""A node's unavailability over a horizon: curve, mean, peak and histogram. Kalantarnia (2013), figures 4-9 to 4-14."""

import datetime as dt
import math
from dataclasses import dataclass

import numpy as np

from apps.errors import InputError

from ..units import Floats, to_date
from .charting import as_days, as_drawn, points_to_draw
from .exposure import Exposure
from .focus import Focus, Subject

MOST_BINS = 200


@dataclass(frozen=True, kw_only=True)
class Bin:
    low: float
    high: float
    share: float  # of the time, in which unavailability is above `low` and at most `high`


@dataclass(frozen=True, kw_only=True)
class Profile:
    subject: Subject
    unavailability: float  # on the as-of date
    mean_unavailability: float
    peak_unavailability: float
    peak_date: dt.date
    days: tuple[float, ...]  # since 1970; the curve runs through every month, in a seasonal scenario too
    curve: tuple[float, ...]
    histogram: tuple[Bin, ...]


def profile(focus: Focus, *, bins: int = 20) -> Profile:
    """The histogram has up to `bins` bins of one round width, from 0 to the peak."""
    if not 1 <= bins <= MOST_BINS:
        raise InputError("bins", f"must be between 1 and {MOST_BINS}, not {bins}")
    exposure = focus.exposure
    curve = _values(focus, focus.all_year)
    values = curve if exposure is focus.all_year else _values(focus, exposure)
    drawn = points_to_draw(curve)
    return Profile(
        subject=focus.subject,
        unavailability=float(curve[0]),
        mean_unavailability=exposure.mean(values),
        peak_unavailability=exposure.peak(values),
        peak_date=to_date(exposure.times[exposure.during][values[exposure.during].argmax()]),
        days=as_days(focus.all_year.times[drawn]),
        curve=as_drawn(curve[drawn]),
        histogram=_histogram(exposure, values, bins),
    )


def _values(focus: Focus, exposure: Exposure) -> Floats:
    return exposure.evaluate(focus.tree)[focus.node]


def _histogram(exposure: Exposure, values: Floats, bins: int) -> tuple[Bin, ...]:
    """Between two samples the curve is taken as straight, so that the time spreads evenly over the values passed."""
    edges = _edges(exposure.peak(values), bins)
    if len(values) == 1:
        low, high, spans = values, values, np.ones(1)
    else:
        low, high = np.minimum(values[:-1], values[1:]), np.maximum(values[:-1], values[1:])
        jumps = (exposure.weights[:-1] == 0) & (exposure.weights[1:] == 0)  # an event, or the months left out
        spans = np.where(jumps, 0, np.diff(exposure.times))
    rise = np.where(high > low, high - low, 1)
    below = [np.where(edge >= high, 1, np.maximum(edge - low, 0) / rise) @ spans / spans.sum() for edge in edges[1:-1]]
    shares = np.maximum(np.diff([0, *below, 1]), 0).tolist()
    return tuple(Bin(low=edges[index], high=edges[index + 1], share=share) for index, share in enumerate(shares))


def _edges(peak: float, bins: int) -> list[float]:
    if peak < 1e-300:
        return [0.0, peak]
    power = 10.0 ** math.floor(math.log10(peak / bins))
    width = next(power * round_number for round_number in (1, 2, 2.5, 5, 10, 20) if power * round_number * bins >= peak)
    return [float(f"{width * index:.6g}") for index in range(min(math.ceil(peak / width), bins) + 1)]
