"""A fault tree compiled once into decision diagrams, then evaluated exactly for any probabilities."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from apps.errors import InputError

from .building import MAX_NODES, build
from .diagram import Diagram, Floats
from .evaluation import Evaluator, part
from .gates import Gate, inputs_first
from .graph import FALSE_NODE, TRUE_NODE, simplified
from .modules import Circuit, split
from .ordering import ORDERS

if TYPE_CHECKING:
    from .conditioning import Conditioner

Probabilities = Mapping[str, float | np.ndarray]

CHUNK_POINTS = 8192


@dataclass(frozen=True)
class Part:
    """A solved module. Its inputs and outputs are numbers of the tree's graph, by variable and by root."""

    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    diagram: Diagram
    evaluate: Evaluator


def compile_tree(gates: Mapping[str, Gate], targets: Iterable[str], *, order: str = "auto") -> "CompiledTree":
    """Prepare the exact evaluation of the targets, which may be gates or basic events.

    `order` is one of `ORDERS`. It changes the time and memory needed, never the result.
    Raises `InputError` for a loop or a malformed gate, and `TooLargeError` for a tree that would not fit in memory.
    """
    if order not in ORDERS:
        raise InputError("order", f"{order!r} is not one of {', '.join(ORDERS)}")
    return CompiledTree(gates, targets, order)


class CompiledTree:
    """Holds only arrays and plain data, so threads may share it and a forked process may inherit it."""

    def __init__(self, gates: Mapping[str, Gate], targets: Iterable[str], order: str) -> None:
        self._gates = dict(gates)
        graph = simplified(gates, list(targets))
        self.events: tuple[str, ...] = tuple(graph.events.values())
        self.event_names = graph.events
        self._targets = graph.targets
        self._positions: dict[int, list[int]] = {}  # several targets can be one node of the graph
        for position, number in enumerate(graph.targets.values()):
            self._positions.setdefault(number, []).append(position)
        self.coherent = not any(node.kind in ("not", "xor") for node in graph.gates.values())
        self._conditioners: dict[tuple[Diagram, int], Conditioner] = {}
        self.parts: list[Part] = []
        solved: dict[Circuit, tuple[Diagram, Evaluator]] = {}
        room = MAX_NODES
        for module in split(graph):
            if module.circuit not in solved:
                diagram = build(module.circuit, order, room)
                room -= len(diagram)
                solved[module.circuit] = diagram, Evaluator(diagram)
            self.parts.append(Part(module.inputs, module.outputs, *solved[module.circuit]))

    @property
    def size(self) -> int:
        """The number of decision nodes, to which the time of an evaluation is proportional."""
        return sum(len(module.diagram) - 2 for module in self.parts)

    def probabilities(self, events: Probabilities) -> dict[str, np.ndarray]:
        """The probability of every target, for independent basic events, in the shape that theirs broadcast to."""
        inputs = _Inputs(self.events, events)
        rows = [np.empty(inputs.points) for _ in self._targets]
        self._fill(rows, inputs)
        return {name: row.reshape(inputs.shape) for name, row in zip(self._targets, rows, strict=True)}

    def table(self, events: Probabilities) -> Floats:
        """`probabilities` as one array, whose first axis follows the targets."""
        inputs = _Inputs(self.events, events)
        table = np.empty((len(self._targets), inputs.points))
        self._fill(table, inputs)
        return table.reshape(len(table), *inputs.shape)

    def conditionals(self, target: str, events: Probabilities) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """For each basic event under the target: P(target | event false) and P(target | event true)."""
        top, parts = self.number(target), self.parts_under(target)
        inputs = _Inputs(self.events, events)
        results = {name: np.empty((2, inputs.points)) for name in self.events_under(target)}
        for span in inputs.spans():
            rows: dict[int, tuple[Floats | None, Floats]] = {}
            total = dict(self._forward(inputs, span, [module for module, _ in parts], rows, keep=True))[top]
            given = {top: np.array([[0.0], [1.0]])}
            for module, root in reversed(parts):
                chances = [_both(*rows[number]) for number in module.inputs]
                if_false, if_true = given.pop(module.outputs[root])
                conditioned = self._conditioner(module.diagram, root)(chances, if_false, if_true)
                given.update(zip(module.inputs, conditioned, strict=True))
            for number, name in self.event_names.items():
                if name in results:
                    results[name][:, span] = given.get(number, total)
        return {name: (pair[0].reshape(inputs.shape), pair[1].reshape(inputs.shape)) for name, pair in results.items()}

    def number(self, target: str) -> int:
        """The target's number in the graph."""
        if target not in self._targets:
            raise InputError(f"gate {target}", "it is not one of the targets that the tree was compiled for")
        return self._targets[target]

    def events_under(self, target: str) -> list[str]:
        return [name for name in inputs_first(self._gates, [target]) if name not in self._gates]

    def parts_under(self, target: str) -> list[tuple[Part, int]]:
        """The modules that the target needs, inputs first, each with the position of the root that it needs."""
        needed = {self.number(target)}
        found = []
        for module in reversed(self.parts):
            for root, number in enumerate(module.outputs):
                if number in needed:
                    found.append((module, root))
                    needed.update(module.inputs)
                    break
        return found[::-1]

    def _fill(self, rows: Floats | list[Floats], inputs: "_Inputs") -> None:
        for span in inputs.spans():
            for number, row in self._forward(inputs, span, self.parts, {}, keep=False):
                for position in self._positions.get(number, ()):
                    rows[position][span] = row

    def _forward(
        self,
        inputs: "_Inputs",
        span: slice,
        parts: list[Part],
        rows: dict[int, tuple[Floats | None, Floats]],
        *,
        keep: bool,
    ) -> Iterator[tuple[int, Floats]]:
        """Yield each event's and each output's probability. `rows` holds them until they are used, or for good."""
        yield FALSE_NODE, np.zeros(1)
        yield TRUE_NODE, np.ones(1)
        for number, name in self.event_names.items():
            rows[number] = None, inputs.row(name, span)
            yield number, rows[number][1]
        for module in parts:
            chances = [_both(*(rows[number] if keep else rows.pop(number))) for number in module.inputs]
            true = module.evaluate(chances)
            # Under a negation, the chance that a near-certain module is false can be the whole answer, and 1 - P has
            # lost it. Without one, that chance only ever weighs the smaller of two values.
            false = None if self.coherent else module.evaluate(chances, outcome=False)[-1]
            rows[module.outputs[-1]] = false, true[-1]
            yield from zip(module.outputs, true, strict=True)

    def _conditioner(self, diagram: Diagram, root: int) -> "Conditioner":
        from .conditioning import Conditioner  # scipy takes longer to import than most trees take to solve

        if (diagram, root) not in self._conditioners:
            self._conditioners[diagram, root] = Conditioner(diagram.under(root))
        return self._conditioners[diagram, root]


def _both(false: Floats | None, true: Floats) -> tuple[Floats, Floats]:
    return 1.0 - true if false is None else false, true


class _Inputs:
    """Event probabilities of any broadcastable shapes, checked, and served as flat chunks."""

    def __init__(self, names: Iterable[str], events: Probabilities) -> None:
        self._arrays: dict[str, Floats] = {}
        for name in names:
            if name not in events:
                raise InputError(f"basic event {name}", "it has no probability")
            self._arrays[name] = checked_probability(events[name], f"basic event {name}")
        # All that were given count, so that a tree of constants still answers in the shape of the question.
        self.shape = np.broadcast_shapes(*{np.shape(value) for value in events.values()})
        self.points = math.prod(self.shape)

    def spans(self) -> Iterator[slice]:
        return (slice(start, start + CHUNK_POINTS) for start in range(0, self.points, CHUNK_POINTS))

    def row(self, name: str, span: slice) -> Floats:
        array = self._arrays[name]
        if array.size == 1 or (array.size == self.points and (array.ndim == 1 or array.flags.c_contiguous)):
            return part(array.reshape(-1), span)
        return np.broadcast_to(array, self.shape).flat[span]


def checked_probability(value: float | np.ndarray, place: str) -> Floats:
    array = np.asarray(value, dtype=np.float64)
    inside = 0.0 <= array.item() <= 1.0 if array.size == 1 else not array.size or 0.0 <= array.min() <= array.max() <= 1
    if not inside:
        wrong = array[~((array >= 0.0) & (array <= 1.0))].flat[0]
        raise InputError(place, f"its probability is {float(wrong)!r}, which is not between 0 and 1")
    return array
