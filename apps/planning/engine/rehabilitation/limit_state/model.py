"""Steps a limit state through the years, for many trials at once."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from apps.errors import InputError
from apps.reliability.engine.units import Floats, Mask

from ..fields import entry
from .expressions import Expression, parse
from .inputs import AGE, LimitState

MAX_OPERATIONS = 5e9  # on single numbers, over all trials and years
_OPERATIONS_PER_DRAW = 15
_FEWEST_TRIALS_COUNTED = 20_000  # with fewer, the time goes into calling numpy and no longer falls with the trials


class _Term(NamedTuple):
    name: str
    place: str
    expression: Expression


class Model:
    """Call `start` with the variables drawn once, and then `step` for the ages 1, 2, 3 and so on."""

    def __init__(self, limit_state: LimitState) -> None:
        self.limit_state = limit_state
        self._tables = {
            each.name: partial(np.interp, xp=np.array(each.x), fp=np.array(each.y)) for each in limit_state.lookups
        }
        formulas = self._terms("formulas", "expression")
        self._starts = [term for term in formulas if term.name not in limit_state.changing]
        self._starts += self._terms("accumulators", "start")
        self._increases = self._terms("accumulators", "yearly_increase")
        accumulated = limit_state.following({term.name for term in self._increases})
        self._before = [term for term in formulas if term.name in limit_state.changing]
        self._after = [term for term in formulas if term.name in accumulated]
        self._sides = [_Term(side, side, parse(getattr(limit_state, side))) for side in ("capacity", "demand")]
        self._values: dict[str, Any] = {}

    def start(self, drawn: Mapping[str, Floats], count: int) -> None:
        self._values = {**drawn, AGE: 0.0}
        self._assign(self._starts, np.ones(count, dtype=bool))

    def step(self, age: int, drawn: Mapping[str, Floats], standing: Mask) -> tuple[Floats, Floats]:
        """Capacity and demand at the end of the year. Only the trials still `standing` need to have finite values."""
        self._values |= {**drawn, AGE: float(age)}
        self._assign(self._before, standing)
        increases = [self._evaluate(term, standing) for term in self._increases]
        for term, increase in zip(self._increases, increases, strict=True):
            with np.errstate(all="ignore"):
                self._values[term.name] = self._checked(term, self._values[term.name] + increase, standing)
        self._assign(self._after, standing)
        capacity, demand = (np.broadcast_to(self._evaluate(term, standing), standing.shape) for term in self._sides)
        return capacity, demand

    def check_work(self, years: int) -> None:
        terms = [*self._before, *self._increases, *self._after, *self._sides]
        yearly = sum(variable.drawn == "yearly" for variable in self.limit_state.variables)
        per_trial = years * (sum(len(term.expression.steps) for term in terms) + _OPERATIONS_PER_DRAW * yearly)
        most = int(MAX_OPERATIONS / per_trial)
        if most < _FEWEST_TRIALS_COUNTED:
            longest = max(terms, key=lambda term: len(term.expression.steps))
            raise InputError(longest.place, f"the expressions are too much work over {years} years; shorten them")
        if self.limit_state.trials > most:
            raise InputError("trials", f"too much work: these expressions over {years} years allow {most:,} trials")

    def rehearse(self, years: int) -> None:
        """Run one life at the medians, so that most faults show when the limit state is saved."""
        self.check_work(years)
        medians = {variable.name: variable.quantile(np.array([0.5])) for variable in self.limit_state.variables}
        self.start(medians, 1)
        for age in range(1, years + 1):
            capacity, demand = self.step(age, {}, np.ones(1, dtype=bool))
            if demand[0] > capacity[0]:
                return

    def _terms(self, kind: str, part: str) -> list[_Term]:
        items = enumerate(getattr(self.limit_state, kind))
        return [_Term(item.name, entry(kind, index, part), parse(getattr(item, part))) for index, item in items]

    def _assign(self, terms: Iterable[_Term], standing: Mask) -> None:
        for term in terms:
            self._values[term.name] = self._evaluate(term, standing)

    def _evaluate(self, term: _Term, standing: Mask) -> Any:
        return self._checked(term, term.expression.evaluate(self._values, self._tables), standing)

    def _checked(self, term: _Term, result: Any, standing: Mask) -> Any:
        finite = np.isfinite(result)
        if finite.all() or not (faulty := standing & ~finite).any():
            return result
        trial = int(faulty.argmax())

        def of_trial(values: Any) -> float:
            return float(np.broadcast_to(values, standing.shape)[trial])

        fault = "has no value" if np.isnan(of_trial(result)) else "runs away to infinity"
        names = [name for name in dict.fromkeys(term.expression.names) if name != AGE][:6]
        where = "".join(f", {name} = {of_trial(self._values[name]):.4g}" for name in names)
        raise InputError(
            term.place,
            f"{fault} at t = {self._values[AGE]:g}{where}; truncate the variables, or bound it with min() or max()",
        )
