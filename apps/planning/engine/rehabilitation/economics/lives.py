"""The circular's life-cycle simulation (D-5), which checks the exact costs and shows their spread."""

import math
from dataclasses import dataclass

import numpy as np

from apps.reliability.engine.units import Floats

from .plans import Plan


@dataclass(frozen=True, kw_only=True)
class SimulationCheck:
    """Present values of the total cost over simulated lives."""

    runs: int
    mean: float
    standard_error: float
    percentile_5: float
    median: float
    percentile_95: float
    agrees: bool  # with the exact present value, within the sampling error


def failure_costs(plan: Plan, factors: Floats) -> Floats:
    """The present value of a failure: (year, branch)."""
    years = np.arange(len(factors))
    costs = np.outer(factors, plan.of_branches("repair_cost") + plan.of_branches("damage_cost"))
    for lag, days in enumerate(plan.outage_days()):
        costs += np.outer(factors[np.minimum(years + lag, years[-1])], days * plan.day_rates)
    return costs


def simulate_lives(
    plan: Plan, factors: Floats, *, replacement_year: int | None, runs: int, random: np.random.Generator
) -> Floats:
    """The present value of each run. A part fails in a year when its random number falls below its hazard."""
    age = np.full(runs, plan.start_age)
    renewed, used = np.zeros((2, runs), dtype=np.intp)
    sound = np.zeros(runs, dtype=bool)
    value = np.full(runs, plan.investment @ factors)
    costs, thresholds = failure_costs(plan, factors), plan.chances.cumsum(axis=2)[..., :-1]
    effects, set_backs, temporary = map(plan.of_branches, ("effect", "set_back_years", "temporary"))
    for year, factor in enumerate(factors):
        if plan.set_back[year]:
            age = np.maximum(age - plan.set_back[year], 0)
        if plan.replacement and year == replacement_year:
            due = (renewed == 0) | (not plan.replacement.skip_if_renewed)
            value += due * plan.replacement_cost * factor
            age[due], renewed[due], used[due], sound[due] = plan.replacement.age_after_years, 1, 0, False
        failed = np.flatnonzero((random.random(runs) < plan.hazard[renewed, age]) & ~sound)
        branch = (random.random((len(failed), 1)) >= thresholds[used[failed], age[failed]]).sum(axis=1)
        value += (factor * (plan.maintenance - [0, plan.gain]))[renewed]
        value[failed] += costs[year, branch] - factor * plan.maintenance[renewed[failed]]
        age += not plan.frozen[year]
        age[failed] = np.maximum(age[failed] - set_backs[branch], 0)
        used[failed] |= temporary[branch]
        new, cured = failed[effects[branch] == "as-new"], failed[effects[branch] == "no-more-failures"]
        age[new], renewed[new], used[new] = 0, 1, 0
        renewed[cured], sound[cured] = 1, True
    return value


def check_by_simulation(
    plan: Plan, factors: Floats, exact: float, *, replacement_year: int | None, runs: int, random: np.random.Generator
) -> SimulationCheck:
    values = simulate_lives(plan, factors, replacement_year=replacement_year, runs=runs, random=random)
    mean, error = float(values.mean()), float(values.std(ddof=1)) / math.sqrt(runs)
    # A branch too rare to have come up adds nothing to the standard error, so allow for missing it a few times.
    swing = failure_costs(plan, factors).max() + plan.replacement_cost * factors.max()
    swing += (plan.maintenance.max() + plan.gain) * factors.sum()
    low, median, high = np.percentile(values, [5, 50, 95]).tolist()
    return SimulationCheck(
        runs=runs,
        mean=mean,
        standard_error=error,
        percentile_5=low,
        median=median,
        percentile_95=high,
        agrees=bool(abs(mean - exact) <= 4.5 * error + 8 * swing / runs + 1e-9 * abs(exact)),
    )
