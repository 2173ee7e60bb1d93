"""What a simulation found, ready to store and to show. Every probability is for one year."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from .inputs import Basis
from .setup import Mode
from .units import Units

Series = tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A probability with its 95% interval. If it was never seen there is no `value`, and `high` is an upper bound."""

    value: float | None = None
    low: float
    high: float
    events: int  # simulated years in which it happened
    relative_error: float | None = None  # the standard error over the value
    text: str


@dataclass(frozen=True, kw_only=True)
class Change:
    """A case's overtopping probability less today's, from the same years, with its 95% interval."""

    value: float
    low: float
    high: float
    differing_years: int
    text: str


@dataclass(frozen=True, kw_only=True)
class LevelResult:
    name: str
    pool: float
    exceeded: Estimate


@dataclass(frozen=True, kw_only=True)
class ExceedanceCurve:
    """The chance that the year's peak pool is above each of `pools`. It stops at the highest pool seen."""

    pools: Series
    probabilities: Series
    low: Series
    high: Series


@dataclass(frozen=True, kw_only=True)
class Band:
    """One value for each day from the as-of date."""

    p5: Series
    p25: Series
    median: Series
    p75: Series
    p95: Series
    mean: Series
    highest: Series


@dataclass(frozen=True, kw_only=True)
class Seasons:
    years: int  # how many of the simulated years these come from
    pool: Band  # each day's highest
    spill: Band  # each day's mean, through gates and ungated outlets
    gates_open: Series  # the chance that some gate is open on the day
    crew_out: Series  # the chance that the crew is on its way or on site


@dataclass(frozen=True, kw_only=True)
class GateDemand:
    name: str
    group: str
    called: float  # the chance that it is called in the year
    demands_per_year: float
    failures_per_year: float
    availability: float | None = None  # the share of demands that it met at once; none if it was never called


@dataclass(frozen=True, kw_only=True)
class Event:
    hour: float  # after the start of the as-of date
    kind: Literal["fault", "recovery", "gate", "crew", "pool"]
    text: str
    when: str


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """The days around the peak of one of the worst years."""

    year: int  # its number among the simulated years, from 1
    inflow_label: str
    peak_pool: float
    peak_hour: float
    overtopped: bool
    events: tuple[Event, ...]
    events_left_out: int = 0
    hours: Series
    pool: Series
    inflow: Series
    outflow: Series
    gates_able: tuple[int, ...]  # how many would move if called


@dataclass(frozen=True, kw_only=True)
class CaseResult:
    code: str  # perfect, today, repairs-1, repairs-2...
    label: str
    overtopping: Estimate
    change: Change | None = None  # today's gates have none
    levels: tuple[LevelResult, ...]
    highest_pool: float
    exceedance: ExceedanceCurve
    seasons: Seasons
    spilling: Estimate
    gates: tuple[GateDemand, ...]
    crew_called: Estimate
    dispatches_per_year: float
    years_above_tables: int
    years_below_tables: int
    worst: tuple[Timeline, ...]


@dataclass(frozen=True, kw_only=True)
class DamResult:
    code: str
    name: str
    overtopping_name: str
    overtopping_pool: float
    headline: str
    cases: tuple[CaseResult, ...]

    @property
    def today(self) -> CaseResult:
        return next(case for case in self.cases if case.code == "today")


@dataclass(frozen=True, kw_only=True)
class InputLabel:
    name: str
    basis: Basis
    source: str = ""


@dataclass(frozen=True, kw_only=True)
class SimulationResult:
    name: str
    as_of: dt.date
    units: Units
    pool_unit: str
    flow_unit: str
    mode: Mode
    model: Literal["condition", "handbook"]
    years: int
    step_minutes: int
    seed: int
    method_version: int
    fingerprint: str  # of every input
    synthetic: bool  # the inflow record or a site is invented
    dams: tuple[DamResult, ...]
    warnings: tuple[str, ...]  # reasons to doubt the figures: show them beside the headline
    notes: tuple[str, ...]
    inputs: tuple[InputLabel, ...]
    mass_balance_error: float  # the largest of any year, at a dam or over the cascade, as a share of its water
