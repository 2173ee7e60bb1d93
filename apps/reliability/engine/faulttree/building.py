"""Turn a module's logic into a decision diagram, trying variable orders until one fits."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TypeVar

from .diagram import Diagram
from .gates import TooLargeError
from .graph import Node
from .managers import FullError, Manager, OxiddManager, PythonManager
from .modules import Circuit
from .ordering import RULES

F = TypeVar("F")

PYTHON_STEPS = 20_000
CAPACITIES = (1 << 17, 1 << 20, 1 << 23)


def build(circuit: Circuit, order: str) -> Diagram:
    rules = list(RULES.values()) if order == "auto" else [RULES[order]]
    with suppress(FullError, RecursionError):
        variables = rules[0](circuit)
        small = PythonManager(circuit.variables, PYTHON_STEPS)
        return Diagram.from_table(small.table(_roots(small, circuit, variables)), variables)
    for capacity in CAPACITIES:
        fitted = []
        for rule in rules:
            variables = rule(circuit)
            manager = OxiddManager(circuit.variables, capacity)
            with suppress(FullError):
                roots = _roots(manager, circuit, variables)
                fitted.append((roots[-1].node_count(), manager, roots, variables))
        if fitted:
            _, manager, roots, variables = min(fitted, key=lambda attempt: attempt[0])
            return Diagram.from_table(manager.table(roots), variables)
    raise TooLargeError("", "the tree is too large to solve exactly")


def _roots(manager: Manager[F], circuit: Circuit, variables: Sequence[int]) -> list[F]:
    functions = [manager.false] * circuit.variables
    for level, variable in enumerate(variables):
        functions[variable] = manager.variable(level)
    for gate in circuit.gates:
        # Deepest input first: each later one then goes on top of the result, instead of being threaded through it.
        inputs = sorted([functions[child] for child in gate.inputs], key=manager.level, reverse=True)
        functions.append(_gate(manager, gate, inputs))
    return [functions[root] for root in circuit.roots]


def _gate(manager: Manager[F], gate: Node, inputs: list[F]) -> F:
    choose, false, true = manager.choose, manager.false, manager.true
    if gate.kind == "not":
        return choose(inputs[0], false, true)
    if gate.kind == "xor":
        odd, even = false, true
        for function in inputs:
            odd, even = choose(function, even, odd), choose(function, odd, even)
        return even if gate.k else odd
    k = {"and": len(inputs), "or": 1, "atleast": gate.k}[gate.kind]
    at_least = [true] + [false] * k  # of the inputs so far; counts that can no longer reach k are left behind
    for seen, function in enumerate(inputs, 1):
        for count in range(min(k, seen), max(0, k - (len(inputs) - seen) - 1), -1):
            at_least[count] = choose(function, at_least[count - 1], at_least[count])
    return at_least[k]
