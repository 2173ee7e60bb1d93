"""The basic events' probabilities over the time in which a demand can come."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from ..assessment import Assessor
from ..faulttree import CompiledTree
from ..forecast import Forecast
from ..units import Floats
from .months import in_months


class Exposure:
    """The first column is the as-of date. `during` picks the columns in which the demand can come."""

    def __init__(self, assessor: Assessor, outlook: Forecast, *, seasonal: bool = False) -> None:
        self.assessor, self.outlook = assessor, outlook
        self.times, self.weights = outlook.times, outlook.weights
        self.during = slice(int(seasonal), None)
        self._seasons: dict[frozenset[int], Exposure] = {}

    @cached_property
    def events(self) -> dict[str, Floats]:
        return self.assessor.logic().events(self.outlook.unavailability, self.assessor.history.parts.row)

    def within(self, months: Collection[int]) -> "Exposure":
        key = frozenset(months)
        if key not in self._seasons:
            outlook = in_months(self.outlook, key)
            if outlook is self.outlook:
                return self
            self._seasons[key] = Exposure(self.assessor, outlook, seasonal=True)
        return self._seasons[key]

    def evaluate(self, tree: CompiledTree) -> dict[str, Floats]:
        results = tree.probabilities(self.events)
        return {name: np.broadcast_to(values, self.times.shape) for name, values in results.items()}

    def mean(self, values: Floats) -> float:
        """The time average. Rounding never takes it outside the values, so a certainty stays exactly 1."""
        return float(np.clip(values @ self.weights, values.min(), values.max()))

    def peak(self, values: Floats) -> float:
        return float(values[self.during].max())
