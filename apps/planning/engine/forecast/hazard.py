"""The hazard function and the economics of replacement. ERDC/CERL TR-05-40, equations 4.14 to 4.22."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from apps.description.scalars import Length, Name, Share
from apps.errors import InputError
from apps.reliability.engine.units import Floats

from ..common import Money


@dataclass(frozen=True, kw_only=True)
class Consequence:
    """A branch of the event tree, given its parent. Its cost adds to that of the branches before and after it."""

    name: Name
    probability: Share
    cost: Money = 0
    after: Name | None = None  # the branch that it follows; the failure itself when not given


Consequences = Annotated[tuple[Consequence, ...], Length(1, 200)]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """One path through the event tree."""

    label: str
    probability: float
    cost: float
    expected_cost: float


@dataclass(frozen=True, kw_only=True)
class WeibullFit:
    shape: float  # the report's γ
    scale_years: float  # the report's θ
    r_squared: float

    def hazard(self, age_years: Floats) -> Floats:
        """Failures per year. Equation 4.15."""
        return self.shape / self.scale_years * (age_years / self.scale_years) ** (self.shape - 1)


def hazard_rates(ages: Floats, failure_probabilities: Floats) -> Floats:
    """The hazard per year at each age but the first, by backward differences. Equation 4.14."""
    density = np.diff(failure_probabilities) / np.diff(ages)
    return density / np.maximum(1 - failure_probabilities[1:], 1e-12)


def fit_weibull(ages: Floats, failure_probabilities: Floats) -> WeibullFit | None:
    """The least-squares line of ln(-ln(1 - pf)) on ln(age). Equations 4.16 to 4.18. None where pf does not rise."""
    usable = (ages > 0) & (failure_probabilities > 0) & (failure_probabilities < 1 - 1e-12)
    x, y = np.log(ages[usable]), np.log(-np.log1p(-failure_probabilities[usable]))
    if len(set(x)) < 3 or np.ptp(y) < 1e-9:
        return None
    slope, intercept = np.polyfit(x, y, 1)
    if slope <= 0 or abs(intercept / slope) > 50:
        return None
    fit = float(np.corrcoef(x, y)[0, 1] ** 2)
    return WeibullFit(shape=float(slope), scale_years=math.exp(-intercept / slope), r_squared=fit)


def outcomes(tree: Sequence[Consequence]) -> tuple[Outcome, ...]:
    """Every path through an event tree. Their expected costs add up to equation 4.20."""
    following: dict[str | None, list[Consequence]] = {None: []}
    for branch in tree:
        if branch.name in following:
            raise InputError("consequences", f"'{branch.name}' is given twice")
        if branch.after not in following:
            raise InputError(
                f"consequences, {branch.name}, after", f"'{branch.after}' is not a branch listed before it"
            )
        following[branch.after].append(branch)
        following[branch.name] = []
    for parent, branches in following.items():
        total = math.fsum(branch.probability for branch in branches)
        if branches and abs(total - 1) > 1e-3:
            where = f" after '{parent}'" if parent else ""
            raise InputError("consequences", f"the probabilities{where} must add up to 1, not {total:g}")
    paths: dict[str | None, tuple[tuple[str, ...], float, float]] = {None: ((), 1, 0)}
    for branch in tree:
        names, probability, cost = paths[branch.after]
        paths[branch.name] = ((*names, branch.name), probability * branch.probability, cost + branch.cost)
    return tuple(
        Outcome(label=" › ".join(names), probability=probability, cost=cost, expected_cost=probability * cost)
        for end, (names, probability, cost) in paths.items()
        if not following[end]
    )


def yearly_benefit(fit: WeibullFit, age_years: Floats, failure_cost: float) -> Floats:
    """The expected cost of a year's failures at each age, less that of a new part. Equation 4.21."""
    return failure_cost * np.maximum(np.minimum(fit.hazard(age_years), 1) - fit.hazard(np.ones(1)), 0)


def annualised_cost(present_cost: float, *, discount_rate: float, years: float) -> float:
    """The level yearly payment that repays a cost over a life. Equation 4.22."""
    if discount_rate == 0:
        return present_cost / years
    return present_cost * discount_rate / -math.expm1(-years * math.log1p(discount_rate))
