"""A dam's tables and rules as the arrays of the compiled loop."""

import datetime as dt

import numpy as np
from numpy.typing import ArrayLike

from apps.reliability.engine.units import Floats

from .arrays import GATE, SETTINGS, Plant
from .dams import Dam
from .inputs import Rating
from .units import DAYS, HOURS, SYSTEMS, Units

# Heads at which a weir is tabulated, as shares of the largest. Straight lines between them err by under 1e-6 of the
# flow at that largest head.
_WEIR_HEADS = np.linspace(0, 1, 601) ** 1.33


class Hydraulics:
    def __init__(self, dam: Dam, *, units: Units, as_of: dt.date, step_hours: float, steps: int | None = None) -> None:
        table = np.array([(point.pool, point.storage) for point in dam.storage.points], dtype=np.float64)
        self._pools, self._storage = table[:, 0], table[:, 1] * SYSTEMS[units].flow_hours
        gated = [rating for group in dam.groups for rating in (group.rating, group.overflow)]
        ratings = [*dam.free_outlets, *filter(None, gated)]
        tabled = [rating.points for rating in ratings if rating.points]
        # Outside these pools some table has been extended.
        self.top = min([self._pools[-1], *(points[-1].pool for points in tabled)])
        self.bottom = max([self._pools[0], *(points[0].pool for points in tabled if points[0].flow)])

        pools = _rows(self._pools, ratings, dam.overtopping.pool)
        free = sum((_flow(rating, pools) for rating in dam.free_outlets), np.zeros(len(pools)))
        flows = np.column_stack([free, *(_flow(rating, pools) for rating in gated)])
        storage = self.storage_at(pools)
        wet_rows = np.flatnonzero(flows[:, ::2].any(axis=1))

        settings = np.zeros(1, SETTINGS)
        settings["step"], settings["steps_per_day"] = step_hours, round(24 / step_hours)
        settings["response"] = 1 / max(dam.rule.response_hours, step_hours)
        settings["turbines"] = dam.turbines.flow if dam.turbines else 0
        settings["wet"] = np.append(-np.inf, storage)[wet_rows[0]] if len(wet_rows) else np.inf
        full = [np.interp(dam.overtopping.pool, pools, column) for column in flows.T[1::2]]
        settings["trickle"] = 1e-5 * min(full, default=np.inf)
        settings["alarm"] = np.inf if dam.crew.alarm_pool is None else self.storage_at(dam.crew.alarm_pool)
        settings["stay"] = dam.crew.stay_hours
        hours = np.arange(steps or round(HOURS / step_hours), dtype=np.float64) * step_hours
        spill, turbine = _rule_levels(dam, as_of, hours)
        bypass = np.array([0.0, *(float(group.bypass) for group in dam.groups for _ in range(2))])
        self.plant = Plant(settings, storage, flows, bypass, self.storage_at(spill), self.storage_at(turbine))
        self.start_storage = float(self.storage_at(spill[0] if dam.start_pool is None else dam.start_pool))

        self.gates = np.zeros(len(dam.gates), GATE)
        for gate, (group, _) in zip(self.gates, dam.gates, strict=True):
            gate["column"], gate["local"] = 1 + 2 * dam.groups.index(group), group.control == "local"
            gate["speed"] = 60 / group.travel_minutes if group.travel_minutes else 1e12
            gate["reserve"] = -np.inf if group.above_pool is None else self.storage_at(group.above_pool)

        # The trapezoidal rule oscillates where a step's outflow responds by more than twice the change in storage.
        counts = np.array([1, *(len(group.gates) * each for group in dam.groups for each in (1, 0))])
        working = (pools[1:] > spill.min()) & (pools[:-1] < dam.overtopping.pool)
        slopes = np.diff((flows * counts).sum(axis=1)) / np.diff(storage)
        self.oscillates = bool(step_hours * slopes[working].max(initial=0) > 2)

    def storage_at(self, pool: ArrayLike) -> Floats:
        return _extended(pool, self._pools, self._storage)

    def pool_at(self, storage: ArrayLike) -> Floats:
        return _extended(storage, self._storage, self._pools)


def _extended(at: ArrayLike, known: Floats, values: Floats) -> Floats:
    """Linear interpolation that carries the end segments on, where `np.interp` would clip."""
    points = np.asarray(at, dtype=np.float64)
    slopes = np.diff(values) / np.diff(known)
    beyond = slopes[0] * np.minimum(points - known[0], 0) + slopes[-1] * np.maximum(points - known[-1], 0)
    return np.interp(points, known, values) + beyond


def _table(rating: Rating) -> Floats:
    return np.array([(point.pool, point.flow) for point in rating.points], dtype=np.float64).T


def _flow(rating: Rating | None, pools: Floats) -> Floats:
    if rating is None:
        return np.zeros(len(pools))
    if rating.weir:
        return rating.weir.coefficient * rating.weir.width * np.maximum(pools - rating.weir.crest, 0) ** 1.5
    return np.maximum(_extended(pools, *_table(rating)), 0)


def _rows(stage: Floats, ratings: list[Rating], overtopping: float) -> Floats:
    """Pools at which every curve has its corners, so that tables are followed exactly."""
    corners = [stage]
    for levels, flows in (_table(rating) for rating in ratings if rating.points):
        corners.append(levels)
        if flows[1] > flows[0]:
            corners.append(levels[:1] - flows[0] * (levels[1] - levels[0]) / (flows[1] - flows[0]))
    crests = {rating.weir.crest for rating in ratings if rating.weir}
    highest = max([stage[-1], overtopping, *crests])
    highest += (highest - min([stage[0], *crests])) / 4
    corners += [crest + (highest - crest) * _WEIR_HEADS for crest in crests]
    pools = np.unique(np.concatenate(corners).round(9))
    span = pools[-1] - pools[0]
    above = pools[-1] + span * np.geomspace(0.02, 20, 100)
    return np.concatenate([[pools[0] - span], pools, above])


def _rule_levels(dam: Dam, as_of: dt.date, hours: Floats) -> tuple[Floats, Floats]:
    """The spill level and the turbines' lowest level, `hours` after `as_of`."""
    points = dam.rule.points
    days = [(dt.date(2001, point.month, 1) - dt.date(2001, 1, 1)).days + point.day - 1 for point in points]
    at = (dt.date(2001, as_of.month, 1) - dt.date(2001, 1, 1)).days + as_of.day - 1 + hours / 24
    spill = [point.spill_pool for point in points]
    turbine = [point.spill_pool if point.turbine_pool is None else point.turbine_pool for point in points]
    return np.interp(at, days, spill, period=DAYS), np.interp(at, days, turbine, period=DAYS)
