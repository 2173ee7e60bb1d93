"""A flood against the discharge that the gates can give. Kalantarnia (2013), section 5.5.3."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from apps.description.scenarios import Season

from ..units import Floats
from .demand import Demand
from .exposure import Exposure

MOST_ROWS = 64


@dataclass(frozen=True, kw_only=True)
class FloodLevel:
    """A discharge that the gates can give. Its band runs down to the level before, which it leaves out."""

    flow: float
    gates: int | None = None  # how many gates it takes, where they are equal
    probability: float  # that the available discharge is in the band
    mean_unavailability: float  # the chance that the gates cannot pass this flow: figures 5-7 and 5-9
    peak_unavailability: float


@dataclass(frozen=True, kw_only=True)
class SeasonRisk:
    name: str
    failure_probability: float  # a flood comes that all the gates could pass, and too few of them work
    beyond_capacity: float  # a flood comes that is too large for all the gates
    flood_probabilities: tuple[float, ...]  # for each level: that the season's largest flood is in its band
    joint_probabilities: tuple[float, ...]  # and that it is not passed: figures 5-8 and 5-10


@dataclass(frozen=True, kw_only=True)
class FloodRisk:
    flow_unit: str
    capacity: float  # of all the gates in service
    design_flow: float  # the flow to which the scenario's unavailability refers
    expected_discharge: float
    annual_failure_probability: float  # leaves out the floods beyond capacity
    annual_beyond_capacity: float
    levels: tuple[FloodLevel, ...]  # rising from 0
    seasons: tuple[SeasonRisk, ...]
    rounded_to: float | None = None  # the step to which lost capacity was rounded up; exact when not given


class _Discharge(NamedTuple):
    """By rising level: the chance of exactly that discharge, and of less on average and at worst."""

    exactly: Floats
    mean_less: Floats
    peak_less: Floats
    short: Floats  # by time: the chance of less than the design flow


def gumbel_bands(flows: Floats, *, location: float, scale: float) -> Floats:
    """The chance that a season's largest flood is up to the first of `flows`, between each two, and above the last."""
    with np.errstate(over="ignore"):
        tail = np.exp((location - np.concatenate([[-np.inf], flows, [np.inf]])) / scale)
    below, above = np.exp(-tail), -np.expm1(-tail)
    return np.abs(np.where(below[1:] < 0.5, np.diff(below), np.diff(above)))  # whichever keeps its digits


def flood_risk(demand: Demand, exposure: Exposure) -> tuple[FloodRisk, Floats]:
    """The risk, by equation 5-4, and at each time the chance that the design flow cannot be passed."""
    capacity, scenario = demand.capacity, demand.scenario
    assert capacity and scenario
    flows = capacity.levels[::-1]
    rows = _rows(flows)
    year = _discharge(demand, exposure)
    seasons = []
    for season in scenario.seasons:
        during = exposure.within(season.months)
        seasons.append(_season(season, flows, year if during is exposure else _discharge(demand, during), rows))
    levels = tuple(
        FloodLevel(
            flow=float(flows[row]),
            gates=row if capacity.equal else None,
            probability=min(probability, 1),
            mean_unavailability=float(year.mean_less[row]),
            peak_unavailability=float(year.peak_less[row]),
        )
        for row, probability in zip(rows, _in_bands(year.exactly, rows), strict=True)
    )
    risk = FloodRisk(
        flow_unit=scenario.flow_unit,
        capacity=capacity.total,
        design_flow=demand.flow,
        expected_discharge=float(year.exactly @ flows),
        annual_failure_probability=_in_any(season.failure_probability for season in seasons),
        annual_beyond_capacity=_in_any(season.beyond_capacity for season in seasons),
        levels=levels,
        seasons=tuple(seasons),
        rounded_to=capacity.step,
    )
    return risk, year.short


def _discharge(demand: Demand, exposure: Exposure) -> _Discharge:
    assert demand.capacity
    losses, amounts = demand.losses, demand.capacity.losses
    mean, peak = np.zeros(len(losses.values)), np.zeros(len(losses.values) + 1)
    short = np.zeros(len(exposure.times))
    too_much = np.searchsorted(losses.values, demand.capacity.too_much(demand.flow))
    for span, chances in losses.distributions(exposure.events, len(exposure.times)):
        at_least = _tail(chances)
        mean += chances @ exposure.weights[span]
        peak = np.maximum(peak, at_least.max(axis=1))
        short[span] = at_least[too_much]
    exactly = np.zeros(len(amounts))
    np.add.at(exactly, np.searchsorted(amounts, np.minimum(losses.values, amounts[-1])), mean)
    more = np.append(np.searchsorted(losses.values, amounts[1:]), len(losses.values))
    return _Discharge(exactly[::-1], _tail(mean)[more][::-1], peak[more][::-1], short)


def _tail(chances: Floats) -> Floats:
    """The chance of each value or a greater one, and a last row of 0. The smallest terms are added first."""
    tail = np.zeros((len(chances) + 1, *chances.shape[1:]))
    np.minimum(np.cumsum(chances[::-1], axis=0)[::-1], 1, out=tail[:-1])
    tail[0] = 1
    return tail


def _season(season: Season, flows: Floats, discharge: _Discharge, rows: list[int]) -> SeasonRisk:
    bands = gumbel_bands(flows, location=season.location, scale=season.scale)
    floods = bands[:-1]
    joint = floods * discharge.mean_less
    return SeasonRisk(
        name=season.name,
        failure_probability=min(float(joint.sum()), 1),
        beyond_capacity=float(bands[-1]),
        flood_probabilities=_in_bands(floods, rows),
        joint_probabilities=_in_bands(joint, rows),
    )


def _rows(flows: Floats) -> list[int]:
    """The levels to show: all, or where they are too many, evenly spread ones. The sums still take in every level."""
    if len(flows) <= MOST_ROWS:
        return list(range(len(flows)))
    return np.unique(np.searchsorted(flows, np.linspace(0, flows[-1], MOST_ROWS))).tolist()


def _in_bands(values: Floats, rows: list[int]) -> tuple[float, ...]:
    return tuple(float(values[low + 1 : high + 1].sum()) for low, high in pairwise([-1, *rows]))


def _in_any(chances: Iterable[float]) -> float:
    return abs(math.expm1(sum(math.log1p(-chance) if chance < 1 else -math.inf for chance in chances)))
