"""The reliability index at one age, by Taylor series or point estimates. EC 1110-2-6062, 3-7 and figure C-6."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from apps.description.scalars import Between, Length, Name, Text
from apps.errors import InputError
from apps.reliability.engine.formulas import failure_probability
from apps.reliability.engine.units import Floats

from ..charts import Fact
from ..fields import Number, about
from .inputs import LimitState
from .model import Model
from .sampling import correlation_matrix
from .variables import log_moments

MAX_POINT_ESTIMATE_VARIABLES = 12  # the method evaluates 2ⁿ corners
_LARGEST_SIDE = 1e100  # its square must still be a float


@dataclass(frozen=True, kw_only=True)
class ModelRuns:
    variable: Name
    demand_below: Number = field(metadata=about("Demand at the mean minus one standard deviation"))
    demand_above: Number = field(metadata=about("Demand at the mean plus one standard deviation"))


@dataclass(frozen=True, kw_only=True)
class OutsideModel:
    """Results typed in from another program, for a Taylor series over independent variables."""

    name: Name
    description: Text = ""
    capacity_mean: Number
    capacity_sd: Annotated[float, Between(0, 1e15)] = field(metadata=about("Standard deviation of the capacity"))
    demand_at_means: Number = field(metadata=about("Demand with every variable at its mean"))
    runs: Annotated[tuple[ModelRuns, ...], Length(1, 50)]

    def check(self) -> None:
        if self.capacity_sd < 1e-100 and all(abs(run.demand_above - run.demand_below) < 1e-100 for run in self.runs):
            raise InputError("runs", "neither capacity nor demand varies, so there is no reliability index")


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """An index is missing where nothing varies; the lognormal one also where a mean is not above 0."""

    label: str
    age_years: int | None = None
    capacity_mean: float
    capacity_sd: float
    demand_mean: float
    demand_sd: float
    normal_index: float | None = None
    normal_probability: float | None = None
    lognormal_index: float | None = None
    lognormal_probability: float | None = None
    variance_shares: tuple[Fact, ...] = ()


def normal_index(means: Floats, covariance: Floats) -> float | None:
    """β of a normal capacity and demand, given in that order."""
    variance = covariance[0, 0] + covariance[1, 1] - 2 * covariance[0, 1]
    return float((means[0] - means[1]) / math.sqrt(variance)) if variance > 1e-200 else None


def lognormal_index(means: Floats, covariance: Floats) -> float | None:
    """β of a lognormal capacity and demand: the normal index of their logarithms."""
    if means.min() <= 1e-50 or (relative := covariance / np.outer(means, means)).min() <= -1:
        return None
    logs = [
        log_moments(mean, math.sqrt(max(variance, 0)))[0]
        for mean, variance in zip(means, covariance.diagonal(), strict=True)
    ]
    return normal_index(np.array(logs), np.log1p(relative))


def taylor_series(limit_state: LimitState, *, age_years: int) -> Snapshot:
    """From 2n + 1 runs: at the means, and with each variable one standard deviation to either side."""
    count = len(limit_state.variables)
    sides = _sides_at(limit_state, np.vstack([np.zeros(count), np.eye(count), -np.eye(count)]), age_years)
    slopes = (sides[:, 1 : count + 1] - sides[:, count + 1 :]) / 2
    correlations = correlation_matrix(limit_state.variables, limit_state.correlations)
    margin = slopes[0] - slopes[1]
    names = (variable.name for variable in limit_state.variables)
    variances = dict(zip(names, margin * (correlations @ margin), strict=True))
    return _snapshot("Taylor series", age_years, sides[:, 0], slopes @ correlations @ slopes.T, variances)


def point_estimates(limit_state: LimitState, *, age_years: int) -> Snapshot:
    """Rosenblueth's method: every corner of mean ± one standard deviation. It ignores skew."""
    count = len(limit_state.variables)
    if count > MAX_POINT_ESTIMATE_VARIABLES:
        raise InputError("variables", f"point estimates serve up to {MAX_POINT_ESTIMATE_VARIABLES} variables")
    corners = np.array(list(itertools.product([-1.0, 1.0], repeat=count)))
    pairs = np.triu(correlation_matrix(limit_state.variables, limit_state.correlations), 1)
    weights = (1 + ((corners @ pairs) * corners).sum(axis=1)) / len(corners)
    sides = _sides_at(limit_state, corners, age_years)
    means = sides[:, 0] + (sides - sides[:, :1]) @ weights  # exact for a side that does not vary
    deviations = sides - means[:, None]
    return _snapshot("Point estimates", age_years, means, deviations * weights @ deviations.T, {})


def outside_taylor_series(model: OutsideModel) -> Snapshot:
    halves = np.array([(run.demand_above - run.demand_below) / 2 for run in model.runs])
    variances = {"Capacity": model.capacity_sd**2}
    for run, half in zip(model.runs, halves, strict=True):
        variances[run.variable] = variances.get(run.variable, 0) + half**2
    means = np.array([model.capacity_mean, model.demand_at_means])
    return _snapshot(model.name, None, means, np.diag([model.capacity_sd**2, halves @ halves]), variances)


def _sides_at(limit_state: LimitState, scores: Floats, age_years: int) -> Floats:
    """Capacity and demand for rows of standard deviations from the means. A yearly variable keeps its value."""
    values = {
        variable.name: variable.moments[0] + variable.moments[1] * column
        for variable, column in zip(limit_state.variables, scores.T, strict=True)
    }
    model, standing = Model(limit_state), np.ones(len(scores), dtype=bool)
    model.start(values, len(scores))
    for age in range(1, age_years):
        model.step(age, {}, ~standing)
    sides = np.array(model.step(age_years, {}, standing))
    if np.abs(sides).max() > _LARGEST_SIDE:
        raise InputError("", f"capacity or demand runs away by the age of {age_years}")
    return sides


def _snapshot(
    label: str, age_years: int | None, means: Floats, covariance: Floats, variances: Mapping[str, float]
) -> Snapshot:
    normal, lognormal = normal_index(means, covariance), lognormal_index(means, covariance)
    total = sum(variances.values())
    return Snapshot(
        label=label,
        age_years=age_years,
        capacity_mean=float(means[0]),
        capacity_sd=math.sqrt(max(covariance[0, 0], 0)),
        demand_mean=float(means[1]),
        demand_sd=math.sqrt(max(covariance[1, 1], 0)),
        normal_index=normal,
        normal_probability=None if normal is None else failure_probability(normal),
        lognormal_index=lognormal,
        lognormal_probability=None if lognormal is None else failure_probability(lognormal),
        variance_shares=tuple(Fact(label=name, value=float(part / total)) for name, part in variances.items() if total),
    )
