"""Hazard from simulated lives. EC 1110-2-6062, 3-8 to 3-10.

Trials run in batches and only totals are kept, so memory does not grow with their number. Each batch is a Latin
hypercube of its own, and the scatter between batches gives the sampling error that one hypercube cannot.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from apps.reliability.engine.units import Floats

from .inputs import LimitState
from .model import Model
from .sampling import Sampler

FEWEST_BATCHES = 20
LARGEST_BATCH = 2500
Z_95 = 1.959964


@dataclass(frozen=True, kw_only=True)
class Influence:
    """A negative correlation means that high values shorten the life."""

    variable: str
    correlation: float
    against: Literal["life", "surviving the year"]


@dataclass(frozen=True)
class Survival:
    """First failures in each year of age. EC 1110-2-6062, 3-10c, whose equation 3-24 prints the failed share."""

    trials: int
    failures: Floats

    @property
    def survivors(self) -> Floats:
        return self.trials - np.cumsum(self.failures)

    @property
    def reliability(self) -> Floats:
        return self.survivors / self.trials

    @property
    def at_risk(self) -> Floats:
        """The trials standing at the start of each year, for as long as there are any."""
        standing = self.survivors + self.failures
        return standing[standing > 0]

    @property
    def hazard(self) -> Floats:
        """It ends with the year of the last survivor, after which it is undefined."""
        return self.failures[: len(self.at_risk)] / self.at_risk

    def hazard_band(self) -> tuple[Floats, Floats]:
        """Wilson's 95% interval, which stays open in a year without a failure."""
        hazard, count = self.hazard, self.at_risk
        pull = Z_95**2 / count
        half = Z_95 * np.sqrt((hazard * (1 - hazard) + pull / 4) / count)
        low, high = ((hazard + pull / 2 + sign * half) / (1 + pull) for sign in (-1, 1))
        return np.clip(low, 0, hazard), np.clip(high, hazard, 1)

    def smoothed_hazard(self) -> tuple[Floats, float] | None:
        """The hazard from a polynomial through ln(reliability), and its R². None if no fit reaches the circular's 0.98.

        The first year stays as counted, since it holds every part that was too weak when new.
        """
        logs = np.log(self.reliability[self.survivors > 0])
        first = int(np.argmax(self.failures > 0))
        fitted_years = np.arange(max(first - 1, 0), len(logs))
        if len(fitted_years) < 8 or np.ptp(logs[fitted_years]) == 0:
            return None
        for degree in range(3, 7):
            fitted = Polynomial.fit(fitted_years, logs[fitted_years], degree)(fitted_years)
            r_squared = 1 - np.mean((fitted - logs[fitted_years]) ** 2) / np.var(logs[fitted_years])
            if r_squared > 0.98:
                hazard = self.hazard
                hazard[fitted_years[1:]] = -np.expm1(np.minimum(np.diff(fitted), 0))
                return hazard, float(r_squared)
        return None


@dataclass(frozen=True)
class Simulation:
    survival: Survival
    reliability_error: Floats  # one standard error, at the end of each year
    influences: tuple[Influence, ...]  # strongest first


class _Sums:
    """What a correlation coefficient needs, gathered piece by piece."""

    def __init__(self, mean: float, sd: float) -> None:
        self.mean, self.sd = mean, sd
        self.totals = np.zeros(6)

    def add(self, values: Floats, outcomes: ArrayLike) -> None:
        x, y = (values - self.mean) / self.sd, np.asarray(outcomes, dtype=float)
        self.totals += np.array([len(x), x.sum(), y.sum(), x @ x, y @ y, x @ y])

    def correlation(self) -> float:
        count, x, y, xx, yy, xy = self.totals
        spread = (count * xx - x * x) * (count * yy - y * y)
        return float((count * xy - x * y) / math.sqrt(spread)) if spread > 0 else 0.0


def simulate(
    limit_state: LimitState,
    *,
    years: int,
    random: np.random.Generator,
    progress: Callable[[float], None] = lambda done: None,
) -> Simulation:
    """Follow each trial from new until demand first exceeds capacity, or for `years`."""
    model, trials = Model(limit_state), limit_state.trials
    model.check_work(years)
    once, yearly = (
        Sampler(limit_state.variables, limit_state.scores, drawn=drawn, method=limit_state.sampling)
        for drawn in ("once", "yearly")
    )
    sums = {variable.name: _Sums(*variable.moments) for variable in limit_state.variables}
    batches = max(FEWEST_BATCHES, math.ceil(trials / LARGEST_BATCH))
    failures, squares = np.zeros((2, years))
    for batch in range(batches):
        progress(batch / batches)
        count = (trials + batch) // batches
        lives = _lives(model, once, yearly, sums, years=years, count=count, random=random)
        failed = np.bincount(lives, minlength=years + 1)[:years]
        failures += failed
        squares += np.cumsum(failed) ** 2 / count
    survival = Survival(trials, failures)
    failed_share = 1 - survival.reliability
    if limit_state.sampling == "monte-carlo":
        variance = failed_share * (1 - failed_share) / trials
    else:
        variance = np.maximum(squares / trials - failed_share**2, 0) / (batches - 1)
    influences = [
        Influence(
            variable=variable.name,
            correlation=sums[variable.name].correlation(),
            against="life" if variable.drawn == "once" else "surviving the year",
        )
        for variable in limit_state.variables
    ]
    return Simulation(survival, np.sqrt(variance), tuple(sorted(influences, key=lambda each: -abs(each.correlation))))


def _lives(
    model: Model,
    once: Sampler,
    yearly: Sampler,
    sums: dict[str, _Sums],
    *,
    years: int,
    count: int,
    random: np.random.Generator,
) -> np.ndarray:
    """The whole years that each of one batch's trials survives."""
    properties = once.draw(random, count)
    model.start(properties, count)
    standing, lives = np.ones(count, dtype=bool), np.zeros(count, dtype=np.intp)
    for age in range(1, years + 1):
        loads = yearly.draw(random, count) if yearly.variables else {}
        capacity, demand = model.step(age, loads, standing)
        holds = demand <= capacity
        for name, values in loads.items():
            sums[name].add(values[standing], holds[standing])
        standing &= holds
        lives += standing
        if not standing.any():
            break
    for name, values in properties.items():
        sums[name].add(values, lives)
    return lives
