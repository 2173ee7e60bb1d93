"""What is uncertain, and seeded draws of it for every part of a site."""

import hashlib
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np
from scipy.special import log_ndtr, ndtri

from apps.description.nodes import Node
from apps.description.scalars import Between

from ..condition import Band, Condition, Rater
from ..parts import Parts
from ..units import Floats, Mask, to_years

ErrorFactor = Annotated[float, Between(1, 100)]
_Z_95 = float(ndtri(0.95))


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """A factor is a lognormal error factor: 90% of draws lie between the site's value over it and times it.

    The default factors are model-chosen assumptions. The publications give none. A factor of 1 samples nothing.
    """

    draws: Annotated[int, Between(20, 2000)] = 100
    seed: Annotated[int, Between(0, 2**32)] = 0
    confidence: Annotated[float, Between(0.5, 0.99)] = 0.9
    ratings: bool = True
    drift_factor: ErrorFactor = 1.5
    failure_rate_factor: ErrorFactor = 3
    detection_factor: ErrorFactor = 2

    def describe(self) -> tuple[str, ...]:
        """What is sampled, in words."""
        factors = [
            ("How fast each component's CI drifts", self.drift_factor),
            ("Handbook failure rates and failures to start, alike for like parts", self.failure_rate_factor),
            ("The odds that a partial test finds a fault, alike for like parts", self.detection_factor),
        ]
        return (
            *(["Each indicator's true CI, given the state that it was rated in"] if self.ratings else []),
            *(f"{what}: within a factor of {factor:g}, 9 times in 10" for what, factor in factors if factor > 1),
        )


class Draws:
    """Arrays have one row for each draw of each part: all draws of the first part, then those of the second."""

    def __init__(self, parts: Parts, uncertainty: Uncertainty) -> None:
        self.parts, self.uncertainty, self.count = parts, uncertainty, uncertainty.draws
        self._normals: dict[str, Floats] = {}
        self.drift = self._factors(uncertainty.drift_factor, [f"drift {code}" for code in parts.codes])
        self._odds = self._factors(
            uncertainty.detection_factor, [f"detects {sorted(node.detects.items())}" for node in parts.nodes]
        ).ravel()

    def normal(self, key: str) -> Floats:
        """A Latin hypercube's column. It follows from the seed and the key alone, whatever else the site holds."""
        if key not in self._normals:
            digest = int.from_bytes(hashlib.sha256(key.encode()).digest()[:8])
            generator = np.random.default_rng([self.uncertainty.seed, digest])
            shares = (generator.permutation(self.count) + generator.uniform(1e-9, 1 - 1e-9, self.count)) / self.count
            self._normals[key] = ndtri(shares)
        return self._normals[key]

    def rating_error(self, component: str, indicator: str) -> Floats:
        """How many standard deviations the true CI lies from its mean, in every rating of one indicator."""
        return self.normal(f"rating {component} {indicator}")

    def spread(self, values: np.ndarray) -> np.ndarray:
        return np.repeat(values, self.count, axis=-1)

    def efficiency(self, efficiency: Floats) -> Floats:
        """The odds are scaled, so a test that finds all or nothing stays so, and tests keep their order."""
        efficiency = self.spread(efficiency)
        return efficiency * self._odds / (efficiency * self._odds + (1 - efficiency))

    @cached_property
    def sampled_parts(self) -> Parts:
        parts, factor = self.parts, self.uncertainty.failure_rate_factor
        twin = object.__new__(Parts)
        for name, value in vars(parts).items():
            setattr(twin, name, self.spread(value) if isinstance(value, np.ndarray) else value)
        rates = self._factors(factor, [f"rate {_source(node)}" for node in parts.nodes])
        starts = self._factors(factor, [f"start {float(node.start_failure)}" for node in parts.nodes]).ravel()
        twin.codes = [code for code in parts.codes for _ in range(self.count)]
        twin.nodes = [
            _faster(node, rate) for node, row in zip(parts.nodes, rates.tolist(), strict=True) for rate in row
        ]
        twin.handbook_factor *= rates.ravel()
        twin.start_failure = twin.start_failure * starts / (twin.start_failure * starts + (1 - twin.start_failure))
        twin.efficiency = self.efficiency(parts.efficiency)
        return twin

    def _factors(self, error_factor: float, keys: list[str]) -> Floats:
        return np.exp(math.log(error_factor) / _Z_95 * np.array([self.normal(key) for key in keys]))


class SampledRatings:
    """`Drift` for every draw at once: the hazard that the ratings of the parts in `rows` give at a time.

    Where the error of a rating is drawn, its CI is known, and only the CI at failure is left uncertain.
    """

    def __init__(
        self, draws: Draws, rater: Rater, conditions: Sequence[Condition], rows: Collection[int], *, planned: bool
    ) -> None:
        self._draws, self._rater = draws, rater
        self.readings = [(row, code, each) for row in rows for code, each in conditions[row].readings.items()]
        period = rater.site.assumptions.reference_period_years
        candidates: list[tuple[float, ...]] = []
        for index, (_, _, reading) in enumerate(self.readings):
            track = reading.track
            candidates += [(index, *_numbers(run.band), run.start, np.inf) for run in track.runs]
            if planned:
                candidates += [(index, *_numbers(band), to_years(track.rated_on), period) for band in track.rivals]
        self._candidates = np.array(candidates).reshape(-1, 8).T[:, :, None]
        self._owner = self._candidates[0, :, 0].astype(np.intp)
        self._rows = np.array([row for row, _, _ in self.readings], dtype=np.intp)
        self._errors = np.array([draws.rating_error(draws.parts.codes[row], code) for row, code, _ in self.readings])
        self._renewed = np.full((len(conditions), draws.count), np.nan)

    def by_indicator(self, time: float) -> Floats:
        """(readings, draws)"""
        if not self.readings:
            return np.zeros((0, self._draws.count))
        _, *band, start, longest = self._candidates
        betas = self._beta(band, np.minimum(time - start, longest), self._owner)
        beta = np.minimum.reduceat(betas, np.flatnonzero(np.diff(self._owner, prepend=-1)))
        age = time - self._renewed[self._rows]
        if not np.isnan(age).all():
            beta = np.where(np.isnan(age), beta, self._beta(self._best, age, np.arange(len(self._rows))))
        return -log_ndtr(beta)

    def by_part(self, hazards: Floats) -> Floats:
        total = np.zeros_like(self._renewed)
        firsts = np.flatnonzero(np.diff(self._rows, prepend=-1))
        total[self._rows[firsts]] = np.add.reduceat(hazards, firsts)
        return total.ravel()

    def hazard(self, time: float) -> Floats:
        return self.by_part(self.by_indicator(time))

    def renew(self, parts: Mask, time: float) -> None:
        self._renewed[parts.reshape(self._renewed.shape)] = time

    @cached_property
    def _best(self) -> list[Floats]:
        nodes = self._draws.parts.nodes
        bands = [_numbers(self._rater.best_band(nodes[row], reading.track)) for row, _, reading in self.readings]
        return list(np.array(bands).T[:, :, None])

    def _beta(self, band: list[Floats], elapsed: Floats, readings: np.ndarray) -> Floats:
        mid, low, sd, spread, years = band
        assumptions = self._rater.site.assumptions
        drifted = np.minimum(elapsed * self._draws.drift[self._rows[readings]] / years, 1)
        margin = mid - (mid - low) * drifted - assumptions.failure_ci_mean
        if not self._draws.uncertainty.ratings:
            return margin / spread
        return (margin + sd * self._errors[readings]) / assumptions.failure_ci_sd


def _numbers(band: Band) -> tuple[float, ...]:
    return band.mid, band.low, band.sd, band.spread, band.years


def _source(node: Node) -> object:
    """Parts with the same handbook life stand on the same evidence, so they are wrong together."""
    return (
        node.handbook
        and np.ravel(node.handbook.stages or [node.handbook.life_years, node.shape]).astype(float).tolist()
    )


def _faster(node: Node, rate: float) -> Node:
    """A structure that leaves each stage `rate` times as fast. Other nodes get that from their handbook factor."""
    if not node.handbook or not node.handbook.stages:
        return node
    stages = tuple((life / rate ** (1 / shape), shape) for life, shape in node.handbook.stages)
    return replace(node, handbook=replace(node.handbook, stages=stages))
