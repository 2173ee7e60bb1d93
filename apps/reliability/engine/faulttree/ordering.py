"""Orders for a module's variables. The order decides the size of the diagram, and no one rule suits every tree."""

from collections import Counter
from collections.abc import Callable
from functools import reduce
from operator import or_

import numpy as np

from .graph import post_order
from .modules import Circuit

GREEDY_VARIABLES = 10_000  # these two keep the greedy walk from growing with the square of a very wide module
GREEDY_CHOICES = 100
FORCE_ROUNDS = 60


def _walk(circuit: Circuit, key: Callable[[int], float] | None = None, *, backwards: bool = False) -> list[int]:
    """The variables as a depth-first walk meets them, which keeps those of one subtree together."""
    inputs = {
        number: sorted(gate.inputs[::-1] if backwards else gate.inputs, key=key or (lambda _: 0))
        for number, gate in enumerate(circuit.gates, circuit.variables)
    }
    return [number for number in post_order(inputs, reversed(circuit.roots)) if number < circuit.variables]


def _weights(circuit: Circuit) -> list[float]:
    """How many leaves each node would have if shared parts were written out at every use."""
    weights = [1.0] * circuit.variables
    for gate in circuit.gates:
        weights.append(sum([weights[child] for child in gate.inputs]))
    return weights


def _shared_first(circuit: Circuit) -> list[int]:
    uses = Counter(child for gate in circuit.gates for child in gate.inputs)
    return _walk(circuit, lambda number: -uses[number])


def _largest_first(circuit: Circuit) -> list[int]:
    weights = _weights(circuit)
    return _walk(circuit, lambda number: -weights[number])


def _smallest_first(circuit: Circuit) -> list[int]:
    return _walk(circuit, _weights(circuit).__getitem__)


def _greedy(circuit: Circuit, cost: Callable[[int, int], float]) -> list[int]:
    """A walk that goes next into the input of least `cost(its variables not yet placed, all its variables)`."""
    if circuit.variables > GREEDY_VARIABLES:
        return _walk(circuit)
    under = [1 << variable for variable in range(circuit.variables)]
    for gate in circuit.gates:
        under.append(reduce(or_, [under[child] for child in gate.inputs]))
    order: list[int] = []
    unplaced = (1 << circuit.variables) - 1
    stack = [list(circuit.roots)]
    while stack:
        waiting = stack[-1]
        if not waiting:
            stack.pop()
            continue
        costs = [cost((under[n] & unplaced).bit_count(), under[n].bit_count()) for n in waiting[:GREEDY_CHOICES]]
        number = waiting.pop(costs.index(min(costs)))
        if not under[number] & unplaced:
            continue
        if number < circuit.variables:
            order.append(number)
            unplaced ^= under[number]
        else:
            stack.append(list(circuit.gates[number - circuit.variables].inputs))
    return order


def _force(circuit: Circuit) -> list[int]:
    """Each node moves, again and again, to the centre of the gates it touches: Aloul, Markov and Sakallah's FORCE."""
    position = np.zeros(circuit.variables + len(circuit.gates))
    position[_smallest_first(circuit)] = np.arange(circuit.variables)
    for number, gate in enumerate(circuit.gates, circuit.variables):
        position[number] = position[list(gate.inputs)].mean()
    touching = [(i, node) for i, gate in enumerate(circuit.gates) for node in (*gate.inputs, circuit.variables + i)]
    gates, nodes = np.array(touching).T
    for _ in range(FORCE_ROUNDS):
        centre = np.bincount(gates, position[nodes]) / np.bincount(gates)
        pulled = np.bincount(nodes, centre[gates]) / np.bincount(nodes)
        position[np.argsort(pulled, kind="stable")] = np.arange(len(position))
    return np.argsort(position[: circuit.variables]).tolist()


RULES: dict[str, Callable[[Circuit], list[int]]] = {
    "shared-first": _shared_first,
    "fewest-new": lambda circuit: _greedy(circuit, lambda new, _: new),
    "most-placed": lambda circuit: _greedy(circuit, lambda new, total: new / total),
    "force": _force,
    "depth-first": _walk,
    "reversed": lambda circuit: _walk(circuit, backwards=True),
    "largest-first": _largest_first,
    "smallest-first": _smallest_first,
}
ORDERS = ("auto", *RULES)
