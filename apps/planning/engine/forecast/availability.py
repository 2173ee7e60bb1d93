"""The long availability forecast, in which each planned inspection finds what the projection says it will."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from apps.description.scalars import Code
from apps.description.site import Assumptions, Site
from apps.reliability import wording
from apps.reliability.engine.drift import Drift
from apps.reliability.engine.forecast import Forecaster
from apps.reliability.engine.schedule import next_after, schedules
from apps.reliability.engine.units import INSTANT, Floats, to_date, to_years

from ..common import Curve, Horizon, Progress, checked, curve, stretch
from ..outlook import Outlook
from .projection import Projection

_POINTS_PER_YEAR = 12
_SHORTEST_RUN = 2000 * INSTANT


@dataclass(frozen=True, kw_only=True)
class AvailabilityInputs:
    years: Horizon = 50
    node: Code | None = None  # the whole site when not given
    tests_resume: bool = False  # credit test types that have lapsed


@dataclass(frozen=True, kw_only=True)
class AvailabilityForecast:
    """By the condition model, with no repairs but those that tests bring and the replacements that nodes plan."""

    site: str
    as_of: dt.date
    inputs: AvailabilityInputs
    assumptions: Assumptions
    summary: str
    limit: float | None = None  # on mean unavailability
    crossing_year: int | None = None  # the first in which the headline is above the limit
    mean_unavailability: float
    unchanged_mean_unavailability: float
    incomplete: bool
    unavailability: Curve
    headline: Curve  # at each date, the mean over the reference period after it
    unchanged_headline: Curve  # were every inspection to find today's states, drifted
    notes: tuple[str, ...] = ()


def forecast_availability(
    site: Site, as_of: dt.date, inputs: AvailabilityInputs, progress: Progress | None = None
) -> AvailabilityForecast:
    inputs = checked(inputs)
    stretch(progress)(0, "Reading the site's history")
    return projected_availability(
        Projection(site, as_of),
        inputs.node,
        years=inputs.years,
        tests_resume=inputs.tests_resume,
        progress=stretch(progress, 0.1, 1),
    )


def projected_availability(
    projection: Projection, node: str | None, *, years: float, tests_resume: bool, progress: Progress
) -> AvailabilityForecast:
    site, as_of = projection.site, projection.as_of
    outlook = Outlook(site, as_of, "condition", node)
    period, now = site.assumptions.reference_period_years, to_years(as_of)
    plan = outlook.schedules() if tests_resume else schedules(outlook.history)
    unchanged = Forecaster(outlook.history, "condition", plan).run(years + period)
    base = (unchanged.times, unchanged.weights * (years + period), outlook.values(unchanged))
    declining = _rerated(projection, outlook, Forecaster(outlook.history, "condition", plan), years + period, progress)

    starts = np.linspace(now, now + years, round(years * _POINTS_PER_YEAR) + 1)
    headline = _means(*declining, starts, period)
    whole_site = outlook.node == site.hierarchy.root
    limit = 1 - site.availability_limit if site.availability_limit and whole_site else None
    above = starts[headline > (np.inf if limit is None else limit)]
    if limit is None:
        summary = f"In {years:g} years it is {wording.both_ways(headline[-1])}."
    elif not len(above):
        summary = f"The site stays within its limit for the next {years:g} years."
    elif above[0] == now:
        summary = "The site is already below its availability limit."
    else:
        summary = f"Without repairs the site falls below its availability limit in {to_date(above[0]).year}."
    times, _, values = declining
    shown = times <= now + years + INSTANT
    progress(1, "Done")
    return AvailabilityForecast(
        site=site.code,
        as_of=as_of,
        inputs=AvailabilityInputs(years=years, node=node, tests_resume=tests_resume),
        assumptions=site.assumptions,
        summary=summary,
        limit=limit,
        crossing_year=to_date(above[0]).year if len(above) else None,
        mean_unavailability=float(_means(*declining, starts[:1], years)[0]),
        unchanged_mean_unavailability=float(_means(*base, starts[:1], years)[0]),
        incomplete=bool(outlook.missing()),
        unavailability=curve("Unavailability", times[shown], values[shown]),
        headline=curve(f"Mean of the next {period:g} years", starts, headline),
        unchanged_headline=curve("If no rating changes", starts, _means(*base, starts, period)),
        notes=tuple(outlook.notes(followed=tests_resume)),
    )


def _rerated(
    projection: Projection, outlook: Outlook, forecaster: Forecaster, years: float, progress: Progress
) -> tuple[Floats, Floats, Floats]:
    """Times, weights in years and the node's unavailability. The forecaster stops for each planned inspection."""
    history, dormancy = outlook.history, forecaster.dormancy
    parts, interval, start = history.parts, history.site.inspection_interval_years, dormancy.time
    conditions = list(history.conditions)
    declines = {parts.row[code]: life.declines for code, life in projection.lives.items()}
    due = np.full(len(parts), np.inf)
    for row in declines:
        due[row] = next_after(start, np.array(to_years(conditions[row].date or history.date)), interval)
    pieces = []
    while dormancy.time < start + years - _SHORTEST_RUN:
        progress((dormancy.time - start) / years, "Forecasting availability")
        installed, length = dormancy.installed.copy(), min(due.min(), start + years) - dormancy.time
        piece = forecaster.run(length)
        pieces.append((piece.times, piece.weights * length, outlook.values(piece)))
        worse = np.zeros(len(parts))
        for row in declines:
            code = parts.codes[row]
            if dormancy.installed[row] != installed[row]:
                conditions[row], declines[row] = projection.as_new(code, float(dormancy.installed[row]))
                dormancy.held[row] = history.models["condition"].held[row]
            if due[row] <= dormancy.time + _SHORTEST_RUN:
                conditions[row], worse[row] = projection.found(code, conditions[row], declines[row], dormancy.time)
                dormancy.held[row] |= conditions[row].failed
                due[row] += interval
        dormancy.raise_to(worse)
        if forecaster.drift:
            forecaster.drift = Drift(history.rater, parts.nodes, conditions)
    times, weights, values = (np.concatenate(each) for each in zip(*pieces, strict=True))
    return times, weights, values


def _means(times: Floats, weights: Floats, values: Floats, starts: Floats, years: float) -> Floats:
    """The mean over the `years` after each start. Each sample stands for a stretch as long as its weight."""
    edges, totals = times[0] + np.append(0, np.cumsum(weights)), np.append(0, np.cumsum(weights * values))
    return np.clip((np.interp(starts + years, edges, totals) - np.interp(starts, edges, totals)) / years, 0, 1)
