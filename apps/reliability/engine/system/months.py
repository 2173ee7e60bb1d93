"""A forecast cut down to some months of each year, such as the flood season."""

import datetime as dt
from collections.abc import Collection

import numpy as np
from scipy.sparse import csr_array

from ..forecast import Forecast
from ..units import INSTANT, Floats, to_date, to_years

_STENCIL = 6
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_OFFSETS = np.concatenate([[0], (_NODES + 1) / 2, [1]])
_SHARES = np.concatenate([[0], _WEIGHTS / 2, [0]])


def in_months(outlook: Forecast, months: Collection[int]) -> Forecast:
    """The same curves, sampled afresh within the months only, so that a month's edge falls where the calendar has it.

    The first column is still the as-of date, with no weight, in season or not. Where the months leave nothing out, or
    leave nothing, the answer is `outlook` itself.
    """
    if len(set(months)) in (0, 12) or len(outlook.times) == 1:
        return outlook
    first, last = np.flatnonzero(outlook.weights == 0).reshape(-1, 2).T  # of each smooth piece between two events
    start, end = outlook.times[0], outlook.times[-1]
    years = range(to_date(start).year, to_date(end).year + 1)
    calendar = np.array([to_years(dt.date(year, month, 1)) for year in years for month in range(1, 13)])
    edges = np.unique([*outlook.times[first], end, *calendar[(calendar > start) & (calendar < end)]])
    lengths = np.diff(edges)
    middles = edges[:-1] + lengths / 2
    kept = (lengths > INSTANT) & np.isin((np.searchsorted(calendar, middles) - 1) % 12 + 1, list(months))
    if not kept.any():
        return outlook
    piece = np.repeat(np.searchsorted(outlook.times[first], middles[kept]) - 1, len(_OFFSETS))
    times = (edges[:-1][kept, None] + lengths[kept, None] * _OFFSETS).ravel()
    weights = (lengths[kept, None] * _SHARES).ravel()
    size = min(_STENCIL, int((last - first).min()) + 1)
    left = np.clip(np.searchsorted(outlook.times, times) - size // 2, first[piece], last[piece] + 1 - size)
    values = outlook.unavailability @ _interpolation(outlook.times, left[:, None] + np.arange(size), times).T
    return Forecast(
        np.append(start, times),
        np.append(0, weights / weights.sum()),
        np.column_stack([outlook.unavailability[:, 0], np.clip(values, 0, 1)]),
    )


def _interpolation(known: Floats, stencils: np.ndarray, times: Floats) -> csr_array:
    """(times, known): Lagrange's weights for each new time, on its own few neighbours."""
    size = stencils.shape[1]
    nodes, others = known[stencils], ~np.eye(size, dtype=bool)
    gaps = np.where(others, nodes[:, :, None] - nodes[:, None, :], 1)
    weights = np.where(others, (times[:, None] - nodes)[:, None, :] / gaps, 1).prod(axis=2)
    rows = np.arange(len(times) + 1) * size
    return csr_array((weights.ravel(), stencils.ravel(), rows), shape=(len(times), len(known)))
