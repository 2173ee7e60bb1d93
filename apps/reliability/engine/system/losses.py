"""The exact distribution of a weighted count of failed gates, where gates share parts and common causes.

Gates that share nothing are independent, and their distributions convolve. Where some do share an event, the answer is
a mixture of the two cases, with and without it, in each of which less is shared. Cases that come to the same logic are
solved once. All of that is planned once, as a list of steps that are then run over arrays of times.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..faulttree import Gate, TooLargeError, compile_tree
from ..faulttree.gates import inputs_first
from ..units import Floats
from .capacity import Counts

MOST_STEPS = 20_000
_WORKING_CELLS = 1 << 17
_FALSE, _TRUE = 0, 1

Items = frozenset[tuple[int, int]]  # (formula, what its failure loses)


class _Formulas:
    """Coherent logic with one number for each distinct formula: an event, or "at least k of these formulas"."""

    def __init__(self) -> None:
        self.parts: list[tuple[int, tuple[int, ...]]] = [(1, ()), (0, ())]
        self.support = [0, 0]  # a bit for each event that the formula reads
        self.events: dict[int, str] = {}
        self.by_bit: list[int] = []
        self._known: dict[tuple[int, tuple[int, ...]], int] = {}
        self._given: dict[tuple[int, int, int], int] = {}

    def event(self, name: str) -> int:
        self.events[len(self.parts)] = name
        self.support.append(1 << len(self.by_bit))
        self.by_bit.append(len(self.parts))
        self.parts.append((-1, ()))
        return len(self.parts) - 1

    def at_least(self, k: int, inputs: Iterable[int]) -> int:
        inputs = list(inputs)
        k -= inputs.count(_TRUE)
        inputs = [each for each in inputs if each > _TRUE]
        if not 0 < k <= len(inputs):
            return _TRUE if k <= 0 else _FALSE
        if k == 1:
            inputs = list({inner for each in inputs for inner in self.alternatives(each)})
        if len(inputs) == 1:
            return inputs[0]
        key = (k, tuple(sorted(inputs)))
        if key not in self._known:
            self._known[key] = len(self.parts)
            self.parts.append(key)
            self.support.append(self.support_of(inputs))
        return self._known[key]

    def support_of(self, formulas: Iterable[int]) -> int:
        bits = 0
        for formula in formulas:
            bits |= self.support[formula]
        return bits

    def alternatives(self, formula: int) -> tuple[int, ...]:
        """The inputs of an "or"; anything else is its own only alternative."""
        k, inputs = self.parts[formula]
        return inputs if k == 1 else (formula,)

    def given(self, formula: int, bits: int, value: int) -> int:
        """The formula once the events in `bits` are known to have `value`."""
        if not self.support[formula] & bits:
            return formula
        if formula in self.events:
            return value
        if (formula, bits, value) not in self._given:
            k, inputs = self.parts[formula]
            self._given[formula, bits, value] = self.at_least(k, [self.given(each, bits, value) for each in inputs])
        return self._given[formula, bits, value]

    def events_in(self, bits: int) -> Iterator[int]:
        while bits:
            lowest = bits & -bits
            yield self.by_bit[lowest.bit_length() - 1]
            bits ^= lowest

    def as_gates(self, formulas: Iterable[int]) -> dict[str, Gate]:
        gates: dict[str, Gate] = {}
        stack = list(formulas)
        while stack:
            formula = stack.pop()
            k, inputs = self.parts[formula]
            if formula not in self.events and self.name(formula) not in gates:
                names = tuple(map(self.name, inputs))
                gates[self.name(formula)] = Gate("or", names) if k == 1 else Gate("atleast", names, k)
                stack += inputs
        return gates

    def name(self, formula: int) -> str:
        return self.events.get(formula, f"#{formula}")


class _Step(NamedTuple):
    """A distribution over `values`: a certainty, a mixture of two earlier steps by a chance, or their sum."""

    values: Counts
    sources: tuple[int, ...] = ()
    chance: int | None = None  # the formula whose truth picks the second source


class Losses:
    """`weights` gives the loss for each of some of the `gates`, which hold no negation."""

    def __init__(self, gates: Mapping[str, Gate], weights: Mapping[str, int]) -> None:
        formulas = self._formulas = _Formulas()
        numbers: dict[str, int] = {}
        for name in inputs_first(gates, weights):
            if gate := gates.get(name):
                k = {"or": 1, "and": len(gate.inputs), "atleast": gate.k}[gate.kind]
                numbers[name] = formulas.at_least(k, [numbers[each] for each in gate.inputs])
            else:
                numbers[name] = formulas.event(name)
        self._steps: list[_Step] = []
        self._solved: dict[Items, int] = {}
        try:
            self._last = self._solve((numbers[name], weight) for name, weight in weights.items())
        except RecursionError:
            raise _too_large() from None
        self.values = self._steps[self._last].values
        chances = {step.chance for step in self._steps if step.chance is not None}
        self._tree = compile_tree(formulas.as_gates(chances), [formulas.name(each) for each in sorted(chances)])
        self._last_use = {source: index for index, step in enumerate(self._steps) for source in step.sources}

    def distributions(self, events: Mapping[str, Floats], points: int) -> Iterator[tuple[slice, Floats]]:
        """The chance of each of the `values`, as (values, times), for one stretch of the times after another."""
        chances = {name: np.broadcast_to(row, points) for name, row in self._tree.probabilities(events).items()}
        size = max(64, _WORKING_CELLS // len(self.values))
        for start in range(0, points, size):
            span = slice(start, min(start + size, points))
            held: dict[int, Floats] = {}
            for index, step in enumerate(self._steps):
                held[index] = self._run(step, held, chances, span)
                for source in set(step.sources):
                    if self._last_use[source] == index:
                        del held[source]
            yield span, held[self._last]

    def _run(self, step: _Step, held: Mapping[int, Floats], chances: Mapping[str, Floats], span: slice) -> Floats:
        if not step.sources:
            return np.ones((1, span.stop - span.start))
        result = np.zeros((len(step.values), span.stop - span.start))
        first, second = step.sources
        if step.chance is None:
            terms = [(first, *each) for each in zip(self._steps[second].values, held[second], strict=True)]
        else:
            chance = chances[self._formulas.name(step.chance)][span]
            terms = [(first, 0, 1 - chance), (second, 0, chance)]
        for source, shift, share in terms:
            result[np.searchsorted(step.values, self._steps[source].values + shift)] += held[source] * share
        return result

    def _solve(self, pairs: Iterable[tuple[int, int]]) -> int:
        weights: Counter[int] = Counter()
        for formula, weight in pairs:
            weights[formula] += weight
        del weights[_FALSE]
        items = frozenset(weights.items())
        if items not in self._solved:
            self._solved[items] = self._plan(sorted(items))
        return self._solved[items]

    def _plan(self, items: list[tuple[int, int]]) -> int:
        if not items or (len(items) == 1 and items[0][0] == _TRUE):
            return self._add(_Step(np.array([items[0][1] if items else 0], dtype=np.int64)))
        clusters = self._independent(items)
        if len(clusters) > 1:
            total = self._solve(clusters[0])
            for cluster in clusters[1:]:
                sources = sorted((total, self._solve(cluster)), key=lambda step: -len(self._steps[step].values))
                values = np.unique(np.add.outer(*(self._steps[source].values for source in sources)))
                total = self._add(_Step(values, tuple(sources)))
            return total
        if len(items) == 1:
            cause, without, given = items[0][0], self._solve([]), self._solve([(_TRUE, items[0][1])])
        else:
            cause = self._most_shared([formula for formula, _ in items])
            bits = self._formulas.support[cause]
            without = self._solve([(self._formulas.given(formula, bits, _FALSE), lost) for formula, lost in items])
            given = self._solve([(self._formulas.given(formula, bits, _TRUE), lost) for formula, lost in items])
        values = np.union1d(self._steps[without].values, self._steps[given].values)
        return self._add(_Step(values, (without, given), cause))

    def _independent(self, items: list[tuple[int, int]]) -> list[list[tuple[int, int]]]:
        clusters: list[tuple[int, list[tuple[int, int]]]] = []
        for item in items:
            bits, members, apart = self._formulas.support[item[0]], [item], []
            for other_bits, others in clusters:
                if other_bits & bits:
                    bits, members = bits | other_bits, others + members
                else:
                    apart.append((other_bits, others))
            clusters = [*apart, (bits, members)]
        return [members for _, members in clusters]

    def _most_shared(self, items: list[int]) -> int:
        """The event that most items read; or, where several such events each stop those items outright, any of them."""
        formulas = self._formulas
        seen = shared = 0
        for item in items:
            shared |= seen & formulas.support[item]
            seen |= formulas.support[item]
        readers: dict[int, list[int]] = {}
        for item in items:
            for event in formulas.events_in(formulas.support[item] & shared):
                readers.setdefault(event, []).append(item)
        best = max(readers, key=lambda event: (len(readers[event]), -event))
        alike = {event for event, others in readers.items() if others == readers[best]}
        outright = alike.intersection(*(formulas.alternatives(item) for item in readers[best]))
        return formulas.at_least(1, outright) if outright else best

    def _add(self, step: _Step) -> int:
        if len(self._steps) >= MOST_STEPS:
            raise _too_large()
        self._steps.append(step)
        return len(self._steps) - 1


def _too_large() -> TooLargeError:
    return TooLargeError("", "the gates share parts in too many different ways for their discharge to be found exactly")
