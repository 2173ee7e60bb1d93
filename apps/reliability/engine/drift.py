"""What a planned inspection is expected to find: every indicator in the same state, drifted."""

import copy
from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr

from apps.description.nodes import Node

from .condition import Band, Condition, Rater
from .units import Floats, Mask, to_years


class Drift:
    """The hazard, -ln(1 - Pf), that each part's ratings give at any later time, for all parts at once.

    An indicator's pf is the largest of three kinds of candidate: its own state, the earlier states of its decline, and
    any better state that the last inspection could have given instead, drifted for at most a reference period. Without
    the third, a wide good state can drift past a narrow worse one, and the worse rating would earn the better forecast.
    """

    def __init__(self, rater: Rater, nodes: Sequence[Node], conditions: Sequence[Condition]) -> None:
        self._rater, self._nodes, self._conditions = rater, nodes, tuple(conditions)
        self._failure_mean = rater.site.assumptions.failure_ci_mean
        period = rater.site.assumptions.reference_period_years
        rows: list[tuple[float, ...]] = []
        firsts, parts = [], []
        for part, condition in enumerate(conditions):
            for reading in condition.readings.values():
                track = reading.track
                firsts.append(len(rows))
                parts.append(part)
                rows += [_row(run.band, run.start, np.inf) for run in track.runs]
                rows += [_row(band, to_years(track.rated_on), period) for band in track.rivals]
        self._rows = np.array(rows).reshape(-1, 6).T.copy()
        self._firsts = np.array(firsts, dtype=np.intp)
        self._parts = np.array(parts, dtype=np.intp)

    def copy(self) -> "Drift":
        twin = copy.copy(self)
        twin._rows = self._rows.copy()
        return twin

    def hazard(self, time: float) -> Floats:
        if not len(self._parts):
            return np.zeros(len(self._conditions))
        mid, drop, spread, years, start, longest = self._rows
        mean = mid - drop * np.minimum(np.minimum(time - start, longest) / years, 1)
        beta = np.minimum.reduceat((mean - self._failure_mean) / spread, self._firsts)
        return np.bincount(self._parts, -log_ndtr(beta), minlength=len(self._conditions)).astype(np.float64)

    def renew(self, parts: Mask, time: float) -> None:
        """New parts are in the best state of each indicator."""
        for part in np.flatnonzero(parts).tolist():
            readings = self._conditions[part].readings.values()
            firsts = self._firsts[self._parts == part]
            for first, reading in zip(firsts, readings, strict=True):
                row = _row(self._rater.best_band(self._nodes[part], reading.track), time, np.inf)
                count = len(reading.track.runs) + len(reading.track.rivals)
                self._rows[:, first : first + count] = np.array(row)[:, None]


def _row(band: Band, start: float, longest: float) -> tuple[float, ...]:
    return band.mid + band.shift, band.mid - band.low, band.spread, band.years, start, longest
