"""Level-pool routing of one hydrograph through one table, by the storage-indication (Modified Puls) method."""

import itertools
import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from apps.errors import InputError

from .inputs import HydrographPoint, require_rising
from .units import SYSTEMS, Units, figure

MAX_STEPS = 2_000_000


@dataclass(frozen=True, kw_only=True)
class ReservoirTable:
    pool: tuple[float, ...]
    storage: tuple[float, ...]
    outflow: tuple[float, ...]

    def check(self) -> None:
        if not len(self.pool) == len(self.storage) == len(self.outflow) >= 2:
            raise InputError("", "needs at least 2 rows, each with a pool, a storage and an outflow")
        require_rising("pool", self.pool)
        require_rising("storage", self.storage)
        require_rising("outflow", self.outflow, level=True)


@dataclass(frozen=True, kw_only=True)
class Routed:
    """One value for each step. `warnings` is empty only if the pool stayed within the table, at a stable step."""

    hours: tuple[float, ...]
    inflow: tuple[float, ...]
    pool: tuple[float, ...]
    storage: tuple[float, ...]
    outflow: tuple[float, ...]
    beyond_table: bool
    warnings: tuple[str, ...] = ()


def route(
    table: ReservoirTable, inflow: Sequence[HydrographPoint], *, start_pool: float, units: Units, step_hours: float = 1
) -> Routed:
    """Solve (S₂ - S₁)/Δt = (I₁ + I₂)/2 - (Q₁ + Q₂)/2 at each step. Komey (2018), section 4.1.1.

    An interval of the hydrograph that is longer than `step_hours` is split evenly. Beyond the table its end rows are
    extended in a straight line, with no outflow below 0, and the result says so.
    """
    table.check()
    system = SYSTEMS[units]
    low, high = table.pool[0], table.pool[-1]
    if not low <= start_pool <= high:
        raise InputError(
            "start pool", f"{figure(start_pool)} is outside the table, {figure(low)} to {figure(high)} {system.pool}"
        )
    hours, flows = _steps(inflow, step_hours)
    pools, volumes, outflows = _extended(table, system.flow_hours)
    rows = range(len(pools))
    row = min(bisect_right(pools, start_pool), len(pools) - 1) - 1
    share = (start_pool - pools[row]) / (pools[row + 1] - pools[row])

    def at(column: Sequence[float]) -> float:
        return column[row] + share * (column[row + 1] - column[row])

    path = [(start_pool, at(volumes), at(outflows))]
    stiffest = 0.0
    for step in range(1, len(hours)):
        half = (hours[step] - hours[step - 1]) / 2
        _, volume, outflow = path[-1]
        known = volume + half * (flows[step - 1] + flows[step] - outflow)
        row = bisect_right(rows, known, 1, len(rows) - 1, key=lambda each: volumes[each] + half * outflows[each]) - 1
        gain, rise = volumes[row + 1] - volumes[row], outflows[row + 1] - outflows[row]
        share = (known - volumes[row] - half * outflows[row]) / (gain + half * rise)
        path.append((at(pools), at(volumes), at(outflows)))
        stiffest = max(stiffest, half * rise / gain)

    pool, volume_path, outflow_path = zip(*path, strict=True)
    slack = 1e-9 * (high - low)
    beyond = [
        f"The pool reached {figure(reached)} {system.pool}, {side} of the table ({figure(end)} {system.pool}). "
        "Storage and outflow were extrapolated there: extend the table."
        for reached, end, side, outside in (
            (max(pool), high, "above the top", max(pool) > high + slack),
            (min(pool), low, "below the bottom", min(pool) < low - slack),
        )
        if outside
    ]
    unstable = ["The step is too long for so little storage, so the outflow may oscillate: use a shorter step."]
    return Routed(
        hours=tuple(hours),
        inflow=tuple(flows),
        pool=pool,
        storage=tuple(volume / system.flow_hours for volume in volume_path),
        outflow=outflow_path,
        beyond_table=bool(beyond),
        warnings=(*beyond, *(unstable if stiffest > 1 else ())),
    )


def _steps(inflow: Sequence[HydrographPoint], step_hours: float) -> tuple[list[float], list[float]]:
    if len(inflow) < 2:
        raise InputError("inflow", "needs at least 2 rows")
    require_rising("hours", [point.hours for point in inflow])
    if not step_hours > 0 or (inflow[-1].hours - inflow[0].hours) / step_hours > MAX_STEPS:
        raise InputError("step", f"must be above 0 and give at most {MAX_STEPS:,} steps")
    hours, flows = [inflow[0].hours], [inflow[0].flow]
    for before, after in itertools.pairwise(inflow):
        count = max(math.ceil((after.hours - before.hours) / step_hours - 1e-6), 1)
        for index in range(1, count + 1):
            hours.append(before.hours + (after.hours - before.hours) * index / count)
            flows.append(before.flow + (after.flow - before.flow) * index / count)
    return hours, flows


def _extended(table: ReservoirTable, flow_hours: float) -> tuple[list[float], list[float], list[float]]:
    """The table, with rows below it where an outflow that still falls would reach 0 and stay there."""
    pools, volumes, outflows = list(table.pool), [each * flow_hours for each in table.storage], list(table.outflow)
    if outflows[1] > outflows[0]:
        depth, gain, dry = pools[1] - pools[0], volumes[1] - volumes[0], outflows[0] / (outflows[1] - outflows[0])
        for rows_below in [dry, 1] if dry else [1]:
            pools.insert(0, pools[0] - rows_below * depth)
            volumes.insert(0, volumes[0] - rows_below * gain)
            outflows.insert(0, 0)
    return pools, volumes, outflows
