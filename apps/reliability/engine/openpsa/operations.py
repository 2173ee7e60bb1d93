"""What each element of an expression computes, and what it asks of its arguments."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..units import Floats
from . import laws

Function = Callable[..., Any]


class Argument(NamedTuple):
    name: str
    low: float = 0.0
    high: float = math.inf
    above: bool = False  # the low end itself is excluded

    def allows(self, value: Floats) -> Any:
        return (value > self.low if self.above else value >= self.low) & (value <= self.high) & np.isfinite(value)

    def __str__(self) -> str:
        if self.high < math.inf:
            return f"the {self.name} must be between {self.low:g} and {self.high:g}"
        return f"the {self.name} must be finite and {'above' if self.above else 'at least'} {self.low:g}"


class Operation(NamedTuple):
    function: Function
    arguments: tuple[Argument, ...] = ()


def share(name: str) -> Argument:
    return Argument(name, high=1.0)


def _positive(name: str) -> Argument:
    return Argument(name, above=True)


def _fold(function: Function) -> Operation:
    return Operation(lambda *values: reduce(function, values))


def _logical(function: Function) -> Operation:
    """1 or 0, unless an argument is undefined: that must not pass for false."""
    return Operation(lambda *values: np.where(reduce(np.logical_or, map(np.isnan, values)), np.nan, function(*values)))


def _switch(*values: Floats) -> Floats:
    """The value after the first true condition, else the last."""
    result = values[-1]
    for condition, value in reversed(list(zip(values[:-1:2], values[1::2], strict=True))):
        result = np.where(np.isnan(condition), np.nan, np.where(condition != 0, value, result))
    return result


def _histogram_mean(*values: Floats) -> Floats:
    """From the lowest bound, then each bin's upper bound and weight."""
    bounds, weights = [values[0], *values[1::2]], values[2::2]
    bins = list(zip(bounds[:-1], bounds[1:], weights, strict=True))
    valid = reduce(np.logical_and, [(low < high) & (weight >= 0) for low, high, weight in bins])
    return np.where(valid, sum((low + high) / 2 * weight for low, high, weight in bins) / sum(weights), np.nan)


_RATE, _REPAIR, _TIME = Argument("failure rate"), Argument("repair rate"), Argument("time")
_SCHEDULE = (_positive("test interval"), Argument("time of the first test"))
_TEST = (
    share("chance that a test causes a failure"),
    Argument("test duration"),
    share("availability in a test"),
    share("chance of detection"),
    share("chance of a bad restart"),
)
_ONE_ARGUMENT = ("abs", "acos", "asin", "atan", "ceil", "cos", "cosh", "exp", "floor", "log", "log10", "sin", "sinh")
_COMPARISONS = {"eq": "equal", "df": "not_equal", "lt": "less", "gt": "greater", "leq": "less_equal"}

ANY = -1  # one argument or more

OPERATIONS: dict[str, dict[int, Operation]] = {
    **{name: {1: Operation(getattr(np, name))} for name in (*_ONE_ARGUMENT, "sqrt", "tan", "tanh")},
    **{tag: {2: _logical(getattr(np, name))} for tag, name in {**_COMPARISONS, "geq": "greater_equal"}.items()},
    "pi": {0: Operation(lambda: np.pi)},
    "neg": {1: Operation(np.negative)},
    "pow": {2: Operation(np.power)},
    "mod": {2: Operation(lambda above, below: np.fmod(np.trunc(above), np.trunc(below)))},
    "add": {ANY: _fold(np.add)},
    "sub": {ANY: _fold(np.subtract)},
    "mul": {ANY: _fold(np.multiply)},
    "div": {ANY: _fold(np.divide)},
    "min": {ANY: _fold(np.minimum)},
    "max": {ANY: _fold(np.maximum)},
    "mean": {ANY: Operation(lambda *values: sum(values) / len(values))},
    "not": {1: _logical(np.logical_not)},
    "and": {ANY: _logical(lambda *values: reduce(np.logical_and, values, np.True_))},
    "or": {ANY: _logical(lambda *values: reduce(np.logical_or, values, np.False_))},
    "ite": {3: Operation(_switch)},
    "switch": {ANY: Operation(_switch)},
    "exponential": {2: Operation(laws.exponential, (_RATE, _TIME))},
    "GLM": {4: Operation(laws.repairable, (share("chance of failure on demand"), _RATE, _REPAIR, _TIME))},
    "Weibull": {4: Operation(laws.weibull, (_positive("scale"), _positive("shape"), Argument("time shift"), _TIME))},
    "periodic-test": {
        4: Operation(laws.tested, (_RATE, *_SCHEDULE, _TIME)),
        5: Operation(laws.tested_and_repaired, (_RATE, _REPAIR, *_SCHEDULE, _TIME)),
        11: Operation(
            laws.imperfectly_tested, (_RATE, Argument("failure rate in a test"), _REPAIR, *_SCHEDULE, *_TEST, _TIME)
        ),
    },
}

# Outside a simulation the format gives a random deviate its mean.
DEVIATES: dict[str, dict[int, Operation]] = {
    "uniform-deviate": {2: Operation(lambda low, high: np.where(low <= high, (low + high) / 2, np.nan))},
    "normal-deviate": {2: Operation(lambda mean, sd: np.where(sd >= 0, mean, np.nan))},
    "lognormal-deviate": {
        2: Operation(lambda mu, sigma: np.where(sigma >= 0, np.exp(mu + sigma**2 / 2), np.nan)),
        3: Operation(lambda mean, *_: mean, (_positive("mean"), Argument("error factor", 1), share("confidence"))),
    },
    "gamma-deviate": {2: Operation(np.multiply, (_positive("shape"), _positive("scale")))},
    "beta-deviate": {2: Operation(lambda a, b: a / (a + b), (_positive("first shape"), _positive("second shape")))},
    "histogram": {ANY: Operation(_histogram_mean)},
}
OPERATIONS.update(DEVIATES)
