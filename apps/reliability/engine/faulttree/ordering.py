"""Orders for a module's variables. The order decides the size of the diagram, and no one rule suits every tree."""

from collections import Counter
from collections.abc import Callable

from .graph import post_order
from .modules import Circuit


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


RULES: dict[str, Callable[[Circuit], list[int]]] = {
    "shared-first": _shared_first,
    "depth-first": _walk,
    "reversed": lambda circuit: _walk(circuit, backwards=True),
    "largest-first": _largest_first,
    "smallest-first": _smallest_first,
}
ORDERS = ("auto", *RULES)
