"""A component's condition: from its ratings, through drift, to the probability that it has failed."""

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from apps.description.nodes import Node
from apps.description.records import Rating
from apps.description.severity import is_failed, mid_and_sd, severity
from apps.description.site import Assumptions, Site
from apps.description.tables import Indicator, State, Table
from apps.description.timeline import look_up, superseded_indicator

from . import formulas
from .units import to_years


class Band(NamedTuple):
    """One state as numbers, for a part of one design life."""

    mid: float
    low: float
    sd: float
    spread: float  # of the margin between the CI and the CI at failure
    years: float  # to drift from mid to low
    severity: tuple[bool, float]
    failed: bool
    shift: float = 0  # of the true CI from its mean; only sampling sets it

    def mean(self, years: float) -> float:
        return formulas.drifted_mean(self.mid, self.low, years=years, years_in_state=self.years)

    def beta(self, years: float, failure_mean: float) -> float:
        return (self.mean(years) + self.shift - failure_mean) / self.spread


class Run(NamedTuple):
    """An unbroken run of ratings in one state."""

    band: Band
    start: float


class Track(NamedTuple):
    """An indicator's latest rating, and the decline that led to it."""

    table: Table
    indicator: Indicator
    state: State
    rating: Rating
    rated_on: dt.date
    runs: tuple[Run, ...]  # the earlier states of this decline, then the present one
    rivals: tuple[Band, ...]  # better states that drift past this one within a reference period


class Reading(NamedTuple):
    """An indicator evaluated on a date."""

    track: Track
    years_in_state: float
    mean: float
    own_beta: float
    beta: float  # below own_beta where an earlier state of the decline, drifted, sets the floor
    hazard: float

    @property
    def band(self) -> Band:
        return self.track.runs[-1].band

    @property
    def failure_probability(self) -> float:
        return formulas.failure_probability(self.beta)


@dataclass(frozen=True)
class Condition:
    """A component as last evaluated. It has no readings before its first rating, or if nothing is applicable."""

    date: dt.date | None = None
    readings: Mapping[str, Reading] = field(default_factory=dict)
    hazard: float = 0  # -ln(1 - Pf)
    failed: bool = False
    not_applicable: frozenset[str] = frozenset()

    @cached_property
    def time(self) -> float:
        """`date` on the engine's axis."""
        return to_years(self.date) if self.date else 0

    @property
    def failure_probability(self) -> float:
        return -math.expm1(-self.hazard)

    @property
    def ci(self) -> tuple[float, float] | None:
        parts = [(each.track.indicator.weight, each.mean, each.band.sd) for each in self.readings.values()]
        return formulas.weighted_ci(parts)


class Rater:
    """Applies ratings under one site's assumptions.

    `errors` gives, per (component, indicator), how many standard deviations the true CI lies from its mean. With it
    the CI is taken as known, which is one draw of the uncertainty that pf otherwise averages over.
    """

    def __init__(self, site: Site, errors: Mapping[tuple[str, str], float] | None = None) -> None:
        self.site = site
        self.errors = errors
        self._bands: dict[tuple[object, ...], dict[str, tuple[Band, tuple[Band, ...]]]] = {}

    def rate(
        self, node: Node, before: Condition, ratings: Mapping[str, Rating], day: dt.date
    ) -> tuple[Condition, float]:
        """The condition after an inspection, and the hazard of the indicators that it rates first or finds worse."""
        now = to_years(day)
        tracks = {code: reading.track for code, reading in before.readings.items()}
        found = []
        tables = {}
        for code, rating in ratings.items():
            table, indicator, state = look_up(self.site, code, rating)
            tables[table.ref] = table
            old = tracks.pop(code, None)
            if state is None:
                continue
            band, rivals = self._bands_of(node, table, indicator)[state.code]
            if old and old.state.code == state.code and old.state.ci == state.ci:
                runs = (*old.runs[:-1], Run(band, old.runs[-1].start))
            elif old and band.severity < old.runs[-1].band.severity:
                runs = (Run(band, now),)
            else:
                runs = (*(old.runs if old else ()), Run(band, now))
                found.append(code)
            tracks[code] = Track(table, indicator, state, rating, day, runs, rivals)
        readings = {
            code: self._read(track, now)
            for code, track in tracks.items()
            if code in ratings
            or not any(superseded_indicator(code, rated_on=track.table, now=table) for table in tables.values())
        }
        condition = Condition(
            date=day,
            readings=readings,
            hazard=math.fsum(reading.hazard for reading in readings.values()),
            failed=any(reading.band.failed for reading in readings.values()),
            not_applicable=before.not_applicable.union(ratings).difference(readings),
        )
        return condition, math.fsum(readings[code].hazard for code in found)

    def best_band(self, node: Node, track: Track) -> Band:
        bands = self._bands_of(node, track.table, track.indicator)
        return min((band for band, _ in bands.values()), key=lambda band: band.severity)

    def _read(self, track: Track, now: float) -> Reading:
        failure_mean = self.site.assumptions.failure_ci_mean
        band, start = track.runs[-1]
        beta = own = band.beta(now - start, failure_mean)
        for earlier in track.runs[:-1]:
            beta = min(beta, earlier.band.beta(now - earlier.start, failure_mean))
        return Reading(track, now - start, band.mean(now - start), own, beta, formulas.hazard_of_index(beta))

    def _bands_of(self, node: Node, table: Table, indicator: Indicator) -> dict[str, tuple[Band, tuple[Band, ...]]]:
        life = node.design_life_years or self.site.assumptions.design_life_years
        error = None if self.errors is None else self.errors.get((node.code, indicator.code), 0.0)
        key = (table.ref, indicator.code, life, error)
        if key not in self._bands:
            self._bands[key] = _bands(indicator, life, self.site.assumptions, error)
        return self._bands[key]


def _bands(
    indicator: Indicator, life: float, assumptions: Assumptions, error: float | None
) -> dict[str, tuple[Band, tuple[Band, ...]]]:
    passed = formulas.states_passed((state.ci for state in indicator.states), down_to_ci=assumptions.design_life_ci)
    bands = {}
    for state in indicator.states:
        mid, sd = mid_and_sd(state, assumptions)
        bands[state.code] = Band(
            mid=mid,
            low=state.ci[0],
            sd=sd,
            spread=math.hypot(sd if error is None else 0, assumptions.failure_ci_sd),
            years=formulas.years_in_state(life, passed),
            severity=severity(state, assumptions),
            failed=is_failed(state, assumptions),
            shift=(error or 0) * sd,
        )
    period, failure_mean = assumptions.reference_period_years, assumptions.failure_ci_mean

    def rivals(band: Band) -> tuple[Band, ...]:
        better = (other for other in bands.values() if other.severity < band.severity)
        return tuple(other for other in better if other.beta(period, failure_mean) < band.beta(0, failure_mean))

    return {code: (band, rivals(band)) for code, band in bands.items()}
