"""A common-cause group as independent events: one for each set of members that can fail together."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from ..faulttree import TooLargeError
from .definitions import only_child
from .elements import Element
from .expressions import Expressions
from .operations import Operation, share

MAX_EVENTS = 20_000  # made by all of a model's groups together

_PARTS = ("members", "distribution", "factors", "factor")
_FIRST_LEVEL = {"beta-factor": 2, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}


def shared_events(
    group: Element, members: Sequence[str], expressions: Expressions, read: Callable[[Element], int], room: int
) -> Iterator[tuple[tuple[str, ...], int]]:
    """Each set of members, with the expression for the probability that one cause fails just those."""
    model, size = group.choice("model", _FIRST_LEVEL), len(members)
    for child in group.children:
        if child.tag not in _PARTS:
            raise child.unexpected(_PARTS)
    distribution = only_child(group, ["distribution"])
    distribution.expect(least=1, most=1)
    total = read(distribution.children[0])
    factors = [read(factor.children[0]) for factor in _factors(group, model, size)]
    levels = [1, size] if model == "beta-factor" else range(1, len(factors) + _FIRST_LEVEL[model])
    for level in levels:
        if (room := room - math.comb(size, level)) < 0:
            raise TooLargeError(group.place, f"the common-cause groups expand to more than {MAX_EVENTS:,} events")
    rules = (share("probability"), *[share("factor")] * len(factors))
    for level in levels:
        operation = Operation(partial(_probability, model, size, level), rules)
        number = expressions.apply(operation, [total, *factors], group)
        yield from ((subset, number) for subset in combinations(members, level))
    values = [value for value in map(expressions.value, factors) if value is not None]
    if len(values) == len(factors) and model == "phi-factor" and abs(sum(values) - 1) > 1e-4:
        raise group.error(f"phi factors must add up to 1, not {sum(values):g}")
    if len(values) == len(factors) and model == "alpha-factor" and not any(values):
        raise group.error("the alpha factors are all 0")


def _factors(group: Element, model: str, size: int) -> list[Element]:
    holder = only_child(group, ["factors", "factor"])
    factors = [holder] if holder.tag == "factor" else holder.children
    first = _FIRST_LEVEL[model]
    most = 1 if model == "beta-factor" else size - first + 1
    if not 1 <= len(factors) <= most:
        raise holder.error(f"{model} takes 1 to {most} factors for {size} members, and this has {len(factors)}")
    by_level: dict[int, Element] = {}
    for position, factor in enumerate(factors, first):
        if factor.tag != "factor":
            raise factor.unexpected(["factor"])
        factor.expect("level", least=1, most=1)
        level = factor.whole_number("level") if "level" in factor.attributes else position
        by_level[first if model == "beta-factor" and level == size else level] = factor
    levels = list(range(first, first + len(factors)))
    if sorted(by_level) != levels:
        wanted = size if model == "beta-factor" else ", ".join(map(str, levels[:20]))
        raise holder.error(f"the levels of these {model} factors must be {wanted}")
    return [by_level[level] for level in levels]


def _probability(model: str, size: int, level: int, total: Any, *factors: Any) -> Any:
    """Q_k: one given set of `level` members fails. The alpha factors are those for tests that are not staggered."""
    if model == "beta-factor":
        return total * (1 - factors[0] if level == 1 else factors[0])
    if model == "phi-factor":
        return total * factors[level - 1]
    if model == "MGL":
        portion = math.prod(factors[: level - 1]) * (1 - factors[level - 1] if level <= len(factors) else 1)
    else:
        portion = np.divide(level * factors[level - 1], sum(k * alpha for k, alpha in enumerate(factors, 1)))
    return total * portion / math.comb(size - 1, level - 1)
