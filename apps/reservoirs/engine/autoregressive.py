"""A seasonal first-order autoregressive model of the logarithm of daily flow. Komey (2018), section 4.9."""

from dataclasses import dataclass

import numpy as np

from apps.reliability.engine.units import Floats

FEWEST_YEARS = 5

_WINDOW_DAYS = 15
_LARGEST_CORRELATION = 0.9999


@dataclass(frozen=True)
class SeasonalModel:
    """ln(flow + offset) = mean + sd·z, where z = φ·(yesterday's z) + √(1 - φ²)·ε. Each array has one value a day."""

    mean: Floats
    sd: Floats
    correlation: Floats
    offset: float = 0

    def generate(self, normals: Floats) -> Floats:
        """Daily flows, (years, days), from standard normal draws. Each year starts in the stationary state."""
        scores = np.ascontiguousarray(normals.T)
        scores[1:] *= np.sqrt(1 - self.correlation[1:, None] ** 2)
        for day in range(1, len(scores)):
            scores[day] += self.correlation[day] * scores[day - 1]
        return np.maximum(np.exp(self.mean + self.sd * scores.T) - self.offset, 0)


def fit(flows: Floats) -> SeasonalModel:
    """By moments, from whole years, (years, days). Each day pools the fortnight around it, to steady the estimates."""
    offset = 0.0 if flows.min() > 0 else max(0.01 * float(flows.mean()), 1e-9)  # dry days have no logarithm
    logs = np.log(flows + offset)
    mean = _pooled(logs)
    sd = np.sqrt(_pooled((logs - mean) ** 2))
    scores = (logs - mean) / np.maximum(sd, 1e-9)
    # The first day has no yesterday in its row, so it gives no pair.
    today, yesterday = (np.pad(part, ((0, 0), (1, 0))) for part in (scores[:, 1:], scores[:, :-1]))
    spread = np.sqrt(_pooled(today**2) * _pooled(yesterday**2))
    correlation = _pooled(today * yesterday) / np.maximum(spread, 1e-18)
    return SeasonalModel(mean, sd, np.clip(correlation, -_LARGEST_CORRELATION, _LARGEST_CORRELATION), offset)


def _pooled(values: Floats) -> Floats:
    wrapped = np.pad(values.mean(axis=0), _WINDOW_DAYS // 2, mode="wrap")
    return np.lib.stride_tricks.sliding_window_view(wrapped, _WINDOW_DAYS).mean(axis=1)
