"""When replacing a node is worth its cost. ERDC/CERL TR-05-40, section 4.7."""

import datetime as dt
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from apps.description.scalars import Between, Code, Years
from apps.description.site import Assumptions, Site
from apps.errors import InputError
from apps.reliability.engine.units import INSTANT, Floats, to_date, to_years

from ..common import Curve, Horizon, Money, Progress, checked, curve, require_in_service, stretch
from .condition import Step
from .courses import courses
from .hazard import (
    Consequences,
    Outcome,
    WeibullFit,
    annualised_cost,
    fit_weibull,
    hazard_rates,
    outcomes,
    yearly_benefit,
)
from .projection import Projection

_POOR_FIT = 0.8
_LEAST_FIT_YEARS = 50  # a shorter projection may not hold one change of state


@dataclass(frozen=True, kw_only=True)
class ReplacementInputs:
    node: Code | None = None  # the whole site when not given
    consequences: Consequences
    replacement_cost: Money
    life_years: Years | None = None  # of the replacement; the node's design life when not given
    discount_rate: Annotated[float, Between(0, 1)] = 0.06
    years: Horizon = 50
    step_years: Step = 1


@dataclass(frozen=True, kw_only=True)
class ReplacementResult:
    site: str
    as_of: dt.date
    inputs: ReplacementInputs
    assumptions: Assumptions
    label: str
    summary: str
    age_years: float
    weibull: WeibullFit | None = None
    outcomes: tuple[Outcome, ...]
    expected_failure_cost: float
    annualised_cost: float
    justified_year: int | None = None  # the first in which the yearly benefit reaches the annualised cost
    failure_probability: Curve
    hazard: Curve
    fitted_hazard: Curve
    benefit: Curve  # the yearly expected cost of failure that a replacement would take away
    notes: tuple[str, ...] = ()


def appraise_replacement(
    site: Site, as_of: dt.date, inputs: ReplacementInputs, progress: Progress | None = None
) -> ReplacementResult:
    inputs, code = checked(inputs), inputs.node or site.hierarchy.root
    paths = outcomes(inputs.consequences)
    failure_cost = sum(path.expected_cost for path in paths)
    require_in_service(site, as_of, "node", [code])
    stretch(progress)(0, "Reading the site's history")
    projection = Projection(site, as_of)
    start, times, failure = _life(projection, code, inputs.years, inputs.step_years, stretch(progress, 0.1, 1))
    fit, now = fit_weibull(times - start, failure), to_years(as_of)
    life = inputs.life_years or site.hierarchy.nodes[code].design_life_years or site.assumptions.design_life_years
    yearly = annualised_cost(inputs.replacement_cost, discount_rate=inputs.discount_rate, years=life)

    rates = np.clip(hazard_rates(times, failure), 0, 1)
    ahead = times[(times > now - INSTANT) & (times > start + INSTANT)]
    label, notes = site.hierarchy.labels[code], []
    if fit:
        fitted = np.minimum(fit.hazard(times[1:] - start), 1)
        benefit = yearly_benefit(fit, ahead - start, failure_cost)
        if fit.r_squared < _POOR_FIT:
            notes.append(f"A Weibull curve fits this history poorly (R² {fit.r_squared:.2f}).")
    else:
        fitted, benefit = np.zeros(0), np.zeros(len(ahead))
        notes.append(
            "Its chance of failure does not rise with age, so there is no Weibull curve and no hazard to save."
        )
    if failure[times < now + INSTANT][-1] > 0.5:
        notes.append("It is more likely than not to need repair already, which a hazard does not count.")
    paying = ahead[(benefit >= yearly) & (benefit > 0)]
    year = to_date(paying[0]).year if len(paying) else None
    verdict = f"does not pay within {inputs.years:g} years" if year is None else f"pays from {year}"
    stretch(progress)(1, "Done")
    return ReplacementResult(
        site=site.code,
        as_of=as_of,
        inputs=inputs,
        assumptions=site.assumptions,
        label=label,
        summary=f"Replacing {label} {verdict}. It costs {yearly:,.0f} a year, and now saves {benefit[0]:,.0f} a year.",
        age_years=now - start,
        weibull=fit,
        outcomes=paths,
        expected_failure_cost=failure_cost,
        annualised_cost=yearly,
        justified_year=year,
        failure_probability=curve("Probability of failure", times, failure),
        hazard=curve("Hazard", times[1:], rates),
        fitted_hazard=curve("Weibull hazard", times[1 : 1 + len(fitted)], fitted),
        benefit=curve("Yearly benefit", ahead, benefit),
        notes=tuple(notes),
    )


def yearly_hazard(site: Site, as_of: dt.date, node: str, years: int) -> tuple[float, ...]:
    """For each of the years after `as_of`, the chance that a rated node fails in it if it has not failed before.

    It follows the Weibull fit to the node's past and projected condition, or where none fits, the projection itself.
    """
    return projected_hazard(Projection(site, as_of), node, years)


def projected_hazard(projection: Projection, node: str, years: int) -> tuple[float, ...]:
    """`yearly_hazard` for a caller with many questions, which replays the site's history once."""
    require_in_service(projection.site, projection.as_of, "node", [node])
    if not 1 <= years <= 200:
        raise InputError("years", f"must be between 1 and 200, not {years}")
    start, times, failure = _life(projection, node, max(years, _LEAST_FIT_YEARS), 1, stretch(None))
    ends = to_years(projection.as_of) + np.arange(years + 1)
    if fit := fit_weibull(times - start, failure):
        gathered = np.exp(np.minimum(fit.shape * np.log(np.maximum(ends - start, 1e-300) / fit.scale_years), 600))
    else:
        gathered = -np.log1p(-np.minimum(np.interp(ends, times, failure), 1 - 1e-12))
    return tuple((-np.expm1(-np.maximum(np.diff(gathered), 0))).tolist())


def _life(
    projection: Projection, code: str, years: float, step: float, progress: Progress
) -> tuple[float, Floats, Floats]:
    """When the node's age starts, and its probability of failure from then on: as rated, then as projected."""
    found = courses(projection, code, years=years, step=step, progress=progress).get(code)
    if found is None:
        raise InputError("node", f"{projection.site.hierarchy.labels[code]} has no rating to forecast from")
    actual, expected, projected = found
    start = float(expected.times[0])
    past = (actual.times > start - INSTANT) & (actual.times < projected.times[0] - INSTANT)
    return start, np.append(actual.times[past], projected.times), np.append(actual.failure[past], projected.failure)
