"""The basic events' probabilities over the time in which a demand can come."""

from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np

from ..assessment import Assessor
from ..dormancy import Model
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


class Exposures:
    """Several models side by side. One pass through a tree serves them all, and costs little more than for one."""

    def __init__(self, each: Mapping[Model, Exposure]) -> None:
        self.each = each
        self._seasons: dict[frozenset[int], Exposures] = {}

    @cached_property
    def events(self) -> dict[str, Floats]:
        assessor = next(iter(self.each.values())).assessor
        together = np.concatenate([each.outlook.unavailability for each in self.each.values()], axis=1)
        return assessor.logic().events(together, assessor.history.parts.row)

    def within(self, months: Collection[int]) -> "Exposures":
        key = frozenset(months)
        if key not in self._seasons:
            self._seasons[key] = Exposures({model: each.within(key) for model, each in self.each.items()})
        return self._seasons[key]

    def evaluate(self, tree: CompiledTree, top: str) -> dict[Model, Floats]:
        ends = np.cumsum([len(each.times) for each in self.each.values()])
        values = np.broadcast_to(tree.probabilities(self.events)[top], ends[-1])
        return dict(zip(self.each, np.split(values, ends[:-1]), strict=True))
