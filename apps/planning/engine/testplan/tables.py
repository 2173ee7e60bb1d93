"""What no test plan changes, taken once from the reliability engine: each part's hazard through the years."""

import math
from dataclasses import dataclass

import numpy as np

from apps.reliability.engine.forecast import Forecaster
from apps.reliability.engine.parts import handbook_factor
from apps.reliability.engine.units import INSTANT, Floats, Mask

from ..outlook import Outlook

CERTAIN = 40.0  # a hazard at which U is 1 to every digit

_CELLS = 1500
_BLINK = 2000 * INSTANT  # the shortest run in which a forecaster applies what is due


@dataclass(frozen=True)
class Untested:
    """The parts with no further test. Arrays have one row per time; a time comes twice where a curve may jump."""

    times: Floats  # years after the as-of date
    corners: Floats  # the times of inspections, replacements and restarts
    hazard: Floats  # gathered since the as-of date; for a staged part, that of failing again after a repair
    hidden: Floats
    renewals: list[tuple[float, Mask]]  # replacements at a set age


def untested(outlook: Outlook, years: float) -> Untested:
    forecaster = Forecaster(outlook.history, outlook.model, [])
    dormancy = forecaster.dormancy
    start = dormancy.time
    staged = [int(row) for row in dormancy.stages.rows if not dormancy.rated[row]]
    total = np.zeros(len(dormancy.parts))
    pieces, renewals = [], []
    while dormancy.time < start + years - _BLINK:
        installed = dormancy.installed.copy()
        corner = dormancy.time - start
        forecaster.run(_BLINK)
        if (renewed := dormancy.installed != installed).any():
            renewals.append((corner, renewed))
        until = max(min(start + years, forecaster.due.min(), dormancy.next_restart()), dormancy.time + INSTANT)
        times = np.linspace(dormancy.time, until, 1 + math.ceil((until - dormancy.time) / years * _CELLS))
        gained = dormancy.hazard_until(times)
        for row in staged:
            gained[row] = _relapse(outlook, row, times - dormancy.installed[row])
        pieces.append((np.append(corner, times[1:] - start), total + gained.T, dormancy.run(times).T))
        total = total + gained[:, -1]
    times, hazard, hidden = (np.concatenate(each) for each in zip(*pieces, strict=True))
    return Untested(times, np.array([piece[0][0] for piece in pieces]), hazard, hidden, renewals)


def _relapse(outlook: Outlook, row: int, ages: Floats) -> Floats:
    """The hazard of a repaired structure: exact from stage 5, and by the mean time to failure from an earlier one."""
    node = outlook.history.parts.nodes[row]
    assert node.handbook and node.handbook.stages
    waits = sum(
        1 / np.maximum(np.diff(handbook_factor(outlook.site, node, shape) * (np.abs(ages) / life) ** shape), 1e-300)
        for life, shape in node.handbook.stages[node.handbook.repair_to - 1 :]
    )
    return np.append(0, np.cumsum(1 / waits))


class Table:
    """Columns of values against time, read by linear interpolation."""

    def __init__(self, values: Floats) -> None:
        self._values = np.ascontiguousarray(values)
        self._steps = np.diff(self._values, axis=0)

    def at(self, cells: np.ndarray, shares: Floats) -> Floats:
        result = self._steps.take(cells, axis=0)
        result *= shares[..., None]
        result += self._values.take(cells, axis=0)
        return result


def locate(times: Floats, moments: Floats) -> tuple[np.ndarray, Floats]:
    """The cell of `times` in which each moment lies, and how far along. At a jump that is the cell after it."""
    cells = np.clip(np.searchsorted(times, moments, side="right") - 1, 0, len(times) - 2)
    return cells, np.minimum((moments - times[cells]) / (times[cells + 1] - times[cells]), 1)
