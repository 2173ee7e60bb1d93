"""Every draw of a site carried through its history together.

The records are read once. What they do to the parts is the same in every draw, apart from the numbers, so one
`Dormancy` with a row for each draw of each part takes the place of the history's own.
"""

import copy
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..condition import Reading
from ..dormancy import Dormancy, Model
from ..forecast import Forecast, Forecaster
from ..history import History
from ..schedule import schedules
from ..units import Floats, Mask
from .draws import Draws, SampledRatings

_GAUSS_POINTS = 2  # its error is far below that of sampling
_PAST_STEP_YEARS = 0.25
_WORKING_CELLS = 1 << 23
_CELLS_PER_STRUCTURE = 100  # the transition matrices of one kind of six-state part, against one plain row


class Ensemble:
    """Stands in for one model of a history that is at its start. `watch` gets the times and unavailability passed."""

    def __init__(self, history: History, model: Model, draws: Draws, watch: Callable[[Floats, Floats], None]) -> None:
        self.history, self.model, self.draws, self._watch = history, model, draws, watch
        self.dormancy = Dormancy(draws.sampled_parts, history.models[model].time)
        self.held = np.zeros(len(history.parts), dtype=bool)
        self._before = list(history.conditions)
        self._found = np.zeros(len(draws.sampled_parts))
        staged = history.models[model].stages.rows
        kinds = {(history.parts.nodes[row].handbook, history.parts.installed[row]) for row in staged}
        self._cells = draws.count * (len(history.parts) + _CELLS_PER_STRUCTURE * len(kinds))  # for each time
        history.models[model] = self  # type: ignore[assignment]

    def forecast(self, years: float) -> Iterator[tuple[float, Forecast]]:
        """The forecast in stretches that fit in memory, each with its share of the years."""
        history, draws = self.history, self.draws
        self.dormancy.held = draws.spread(self.held)
        twin = copy.copy(history)
        twin.parts, twin.models = draws.sampled_parts, {self.model: self.dormancy}
        twin.conditions = [each for condition in history.conditions for each in [condition] * draws.count]
        rows = range(len(history.parts))
        twin.drift = partial(SampledRatings, draws, history.rater, history.conditions, rows, planned=True)  # type: ignore[method-assign,assignment]
        plan = schedules(history)
        arrays = ("applies", "last", "due", "planned", "lapsed")
        sampled = [replace(each, **{name: draws.spread(getattr(each, name)) for name in arrays}) for each in plan]  # type: ignore[arg-type]
        forecaster = Forecaster(twin, self.model, sampled)
        forecaster.gauss_points = _GAUSS_POINTS
        events_a_year = 4 + sum(len(np.unique(each.planned[each.applies])) / each.interval_years for each in plan)
        count = max(1, math.ceil(years * events_a_year * (_GAUSS_POINTS + 2) * self._cells / _WORKING_CELLS))
        for _ in range(count):
            yield 1 / count, forecaster.run(years / count)

    # What a history asks of its models.

    def run(self, times: Floats) -> None:
        start, end = self.dormancy.time, float(times[-1])
        grid = np.linspace(start, end, 1 + math.ceil((end - start) / _PAST_STEP_YEARS))
        for stretch in np.array_split(grid, math.ceil(len(grid) / max(_WORKING_CELLS // self._cells, 1))):
            self._watch(stretch, self._on_demand(self.dormancy.run(stretch)))

    def rate(self, chosen: Mask, _: Floats) -> None:
        conditions, before = self.history.conditions, self._before
        ratings = SampledRatings(self.draws, self.history.rater, conditions, np.flatnonzero(chosen), planned=False)
        hazards = ratings.by_indicator(self.dormancy.time)
        found = [
            (before[row].failed and not conditions[row].failed) or _is_news(before[row].readings.get(code), reading)
            for row, code, reading in ratings.readings
        ]
        self._found = ratings.by_part(hazards * np.array(found)[:, None])
        self._before = list(conditions)
        self.dormancy.rate(self.draws.spread(chosen), ratings.by_part(hazards))

    def raise_to(self, _: Floats) -> None:
        self.dormancy.raise_to(self._found)

    def unrate(self, chosen: Mask) -> None:
        self.dormancy.unrate(self.draws.spread(chosen))

    def test(self, efficiency: Floats) -> None:
        self.dormancy.test(self.draws.efficiency(efficiency))

    def repair(self, chosen: Mask) -> None:
        self.dormancy.repair(self.draws.spread(chosen))

    def renew(self, chosen: Mask) -> None:
        self._before = list(self.history.conditions)
        self.dormancy.renew(self.draws.spread(chosen))

    def _on_demand(self, hidden: Floats) -> Floats:
        self.dormancy.held = self.draws.spread(self.held)
        return self.dormancy.on_demand(hidden)


def _is_news(before: Reading | None, after: Reading) -> bool:
    """Whether an indicator is rated for the first time, or has gone one state further down its decline."""
    return before is None or len(after.track.runs) > len(before.track.runs)
