"""A band around a node's trend, from the uncertainty in its ratings and parameters."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from apps.description import schema
from apps.description.site import Site
from apps.errors import InputError

from ..assessment import Assessor
from ..dormancy import Model
from ..forecast import MAX_YEARS
from ..history import History
from ..units import Floats
from .charting import Progress, as_days, as_drawn, points_to_draw
from .checks import check_choice
from .demand import demand_of
from .draws import Draws, Uncertainty
from .ensemble import Ensemble
from .focus import Focus, Subject

MOST_DATES = 40
MOST_ROWS = 1_000_000  # components × draws


@dataclass(frozen=True, kw_only=True)
class Spread:
    """Of the mean unavailability over the reference period after a date: for the whole site, its headline."""

    date: dt.date
    low: float
    median: float
    high: float
    mean: float


@dataclass(frozen=True, kw_only=True)
class UncertaintyBand:
    subject: Subject
    uncertainty: Uncertainty
    sampled: tuple[str, ...]  # in words
    trend: tuple[Spread, ...]  # the last is for the as-of date
    days: tuple[float, ...]  # since 1970, from the first record to the end of the forecast
    low: tuple[float, ...]  # point unavailability on each
    median: tuple[float, ...]
    high: tuple[float, ...]


def uncertainty_band(
    site: Site,
    as_of: dt.date,
    *,
    node: str | None = None,
    model: Model = "condition",
    years: float | None = None,
    uncertainty: Uncertainty | None = None,
    dates: Collection[dt.date] | None = None,
    progress: Progress | None = None,
) -> UncertaintyBand:
    """The same seed gives the same band. `years` is the length of the forecast curve.

    The trend is sampled on `dates`, which are by default those of the inspections: up to 40, spread evenly.
    """
    uncertainty = schema.revise(uncertainty or Uncertainty(), {})
    period = site.assumptions.reference_period_years
    years = period if years is None else years
    if not 0 <= years <= MAX_YEARS:
        raise InputError("years", f"must be between 0 and {MAX_YEARS}, not {years:g}")
    sampler = _Sampler(site, as_of, node or site.hierarchy.root, model, uncertainty)
    history, report = sampler.assessor.history, progress or (lambda share, doing: None)
    wanted = {day for day in (_inspected(site, as_of) if dates is None else dates) if history.start <= day < as_of}
    changes = {day for day in site.hierarchy.changes if history.start < day < as_of}  # the logic changes on these
    trend: list[Spread] = []
    work = len(wanted) + 1 + years / period
    for day in sorted({*wanted, *changes, as_of}):
        report(len(trend) / work, f"Sampling the records up to {day}")
        history.advance_to(day)
        if (day in wanted or day == as_of) and sampler.in_service:
            trend.append(sampler.spread(period))
    done = (len(wanted) + 1) / work
    for share, outlook in sampler.ensemble.forecast(years):
        report(min(done, 1), "Sampling the forecast")
        sampler.watch(outlook.times, outlook.unavailability)
        done += share * years / period / work
    times, (low, median, high) = (np.concatenate(each, axis=-1) for each in zip(*sampler.curve, strict=True))
    drawn = points_to_draw(high)
    report(1, "Done")
    return UncertaintyBand(
        subject=Focus(sampler.assessor, sampler.node, model=model, years=years).subject,
        uncertainty=uncertainty,
        sampled=uncertainty.describe(),
        trend=tuple(trend),
        days=as_days(times[drawn]),
        low=as_drawn(low[drawn]),
        median=as_drawn(median[drawn]),
        high=as_drawn(high[drawn]),
    )


class _Sampler:
    """Takes the draws of the parts up the fault tree, and keeps their percentiles."""

    def __init__(self, site: Site, as_of: dt.date, node: str, model: Model, uncertainty: Uncertainty) -> None:
        check_choice(site, as_of, node, model)
        history = History(site, as_of=as_of)
        if len(history.parts) * uncertainty.draws > MOST_ROWS:
            raise InputError("draws", f"must be at most {MOST_ROWS // len(history.parts)} for a site of this size")
        self.assessor, self.node = Assessor(history), node
        self.ensemble = Ensemble(history, model, Draws(history.parts, uncertainty), self.watch)
        self.levels = [(1 - uncertainty.confidence) / 2, 0.5, (1 + uncertainty.confidence) / 2]
        self.curve: list[tuple[Floats, Floats]] = []

    @property
    def in_service(self) -> bool:
        return self.node in self.assessor.logic().gates

    def watch(self, times: Floats, parts: Floats) -> None:
        if self.in_service:
            self.curve.append((times, np.quantile(self._of_node(parts), self.levels, axis=0)))

    def spread(self, years: float) -> Spread:
        means = np.zeros(self.ensemble.draws.count)
        for share, outlook in self.ensemble.forecast(years):
            means += share * (self._of_node(outlook.unavailability) @ outlook.weights)
        means = np.minimum(means, 1)
        low, median, high = np.quantile(means, self.levels).tolist()
        return Spread(date=self.assessor.history.date, low=low, median=median, high=high, mean=float(means.mean()))

    def _of_node(self, parts: Floats) -> Floats:
        """(draws, times)"""
        rows = self.assessor.history.parts.row
        parts = parts.reshape(len(rows), -1)
        events = self.assessor.logic().events(parts, rows)
        values = demand_of(self.assessor, None).tree(self.node).probabilities(events)[self.node]
        return np.broadcast_to(values, parts.shape[1:]).reshape(self.ensemble.draws.count, -1)


def _inspected(site: Site, as_of: dt.date) -> list[dt.date]:
    days = sorted({each.date for each in site.effective_records if each.kind == "inspection" and each.date < as_of})
    return [days[round(position)] for position in np.linspace(0, len(days) - 1, min(len(days), MOST_DATES))]
