"""Draws correlated variables by Monte Carlo or Latin hypercube sampling.

Correlations are ordinary (Pearson) coefficients of the variables themselves. They are carried by correlated normal
scores, whose own coefficients are solved for: the Nataf model.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from apps.description import schema
from apps.description.scalars import Between
from apps.errors import InputError, within
from apps.reliability.engine.units import Floats

from ..fields import about, entry
from .variables import Symbol, Variable

Method = Literal["latin-hypercube", "monte-carlo"]

# An even grid, since Gauss-Hermite nodes integrate the steps of an empirical variable poorly.
_SCORES = np.linspace(-6, 6, 121)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_SLACK = 1e-6


@dataclass(frozen=True, kw_only=True)
class Correlation:
    first: Symbol = field(metadata=about("First variable"))
    second: Symbol = field(metadata=about("Second variable"))
    coefficient: Annotated[float, Between(-1, 1)]


def correlation_matrix(variables: Sequence[Variable], correlations: Sequence[Correlation]) -> Floats:
    """The coefficients as given, among these variables."""
    row = {variable.name: index for index, variable in enumerate(variables)}
    matrix = np.eye(len(variables))
    for each in correlations:
        matrix[row[each.first], row[each.second]] = matrix[row[each.second], row[each.first]] = each.coefficient
    return matrix


def score_matrix(variables: Sequence[Variable], correlations: Sequence[Correlation]) -> Floats:
    """The coefficients of the normal scores, or `InputError` where no variables could be correlated as asked."""
    by_name = {variable.name: variable for variable in variables}
    solved: dict[frozenset[str], Correlation] = {}
    for index, each in enumerate(correlations):
        with within(entry("correlations", index)):
            for place, name in (("first", each.first), ("second", each.second)):
                if name not in by_name:
                    raise InputError(place, schema.unknown("variable", name, by_name))
            first, second, pair = by_name[each.first], by_name[each.second], frozenset([each.first, each.second])
            if len(pair) == 1 or pair in solved:
                raise InputError("second", "this pair is given twice" if pair in solved else "must be another variable")
            if first.drawn != second.drawn:
                raise InputError("second", "a variable drawn once cannot be correlated with one drawn yearly")
            coefficient = _score_coefficient(first, second, each.coefficient)
        solved[pair] = Correlation(first=each.first, second=each.second, coefficient=coefficient)
    matrix = correlation_matrix(variables, list(solved.values()))
    for size in range(3, len(variables) + 1):
        values, vectors = np.linalg.eigh(matrix[:size, :size])
        if values[0] < -_SLACK:
            names = ", ".join(variables[int(row)].name for row in np.flatnonzero(np.abs(vectors[:, 0]) > 1e-6))
            raise InputError("correlations", f"those among {names} are impossible together (a pair left out has 0)")
    return matrix


def _score_coefficient(first: Variable, second: Variable, wanted: float) -> float:
    def standard(variable: Variable, scores: Floats, weights: Floats) -> Floats:
        values = variable.quantile(ndtr(scores))
        values = values - (values * weights).sum()
        return values / max(math.sqrt((values**2 * weights).sum()), 1e-300)

    weights = np.outer(_WEIGHTS, _WEIGHTS)
    weighted_first = standard(first, _SCORES, _WEIGHTS)[:, None] * weights

    def reached(coefficient: float) -> float:
        scores = coefficient * _SCORES[:, None] + math.sqrt(1 - coefficient**2) * _SCORES
        return float((weighted_first * standard(second, scores, weights)).sum())

    least, most = reached(-1), reached(1)
    if not least - _SLACK <= wanted <= most + _SLACK:
        raise InputError(
            "coefficient",
            f"{wanted:g} is impossible: with these distributions, {first.name} and {second.name} can only be "
            f"correlated between {math.ceil(least * 1000) / 1000:g} and {math.floor(most * 1000) / 1000:g}",
        )
    if not least < wanted < most:
        return math.copysign(1, wanted)
    return brentq(lambda coefficient: reached(coefficient) - wanted, -1, 1, xtol=1e-9)


class Sampler:
    """Draws those of the variables that are `drawn` once, or those drawn yearly."""

    def __init__(self, variables: Sequence[Variable], scores: Floats, *, drawn: str, method: Method) -> None:
        rows = [row for row, variable in enumerate(variables) if variable.drawn == drawn]
        self.variables = [variables[row] for row in rows]
        self.method = method
        scores = scores[np.ix_(rows, rows)]
        self._linked = np.flatnonzero(np.count_nonzero(scores, axis=1) > 1)
        # The symmetric root exists at a coefficient of ±1, where Cholesky's does not, and is unique.
        values, vectors = np.linalg.eigh(scores[np.ix_(self._linked, self._linked)])
        self._root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T

    def draw(self, random: np.random.Generator, count: int) -> dict[str, Floats]:
        shares = random.random((len(self.variables), count))
        scores = self._root @ random.standard_normal((len(self._linked), count))
        if self.method == "monte-carlo":
            shares[self._linked] = ndtr(scores)
        else:
            # One draw from each of `count` equal strata. Correlated variables take theirs in the order of the scores.
            orders = dict(zip(self._linked.tolist(), scores.argsort(axis=1), strict=True))
            for row, share in enumerate(shares):
                share[orders[row] if row in orders else random.permutation(count)] += np.arange(count)
            shares /= count
        return {variable.name: variable.quantile(share) for variable, share in zip(self.variables, shares, strict=True)}
