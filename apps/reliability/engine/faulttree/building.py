"""Turn a module's logic into a decision diagram, trying variable orders until one fits."""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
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
MAX_NODES = 2_000_000  # in all of a tree's finished diagrams
MAX_VARIABLES = 200_000  # in one module
SHALLOW_VARIABLES = 1000  # these fit in any thread's stack
ROUNDS = ((1 << 17, len(RULES)), (1 << 20, len(RULES)), (1 << 23, 2))
"""Room for nodes, and how many orders get it. Those that got furthest in the round before go first."""

TOO_LARGE = (
    "the tree is too large to solve exactly in the memory set aside for it; "
    "try another variable order, or analyse its branches one at a time"
)

_STACK_SIZE_LOCK = threading.Lock()


def build(circuit: Circuit, order: str, room: int) -> Diagram:
    """The smallest diagram that the order, or else any of the orders, gives. It has at most about `room` nodes."""
    largest_vote = max(gate.k * (len(gate.inputs) - gate.k) for gate in circuit.gates)  # its nodes, in any order
    if largest_vote > MAX_NODES or circuit.variables > MAX_VARIABLES:
        raise TooLargeError("", TOO_LARGE)
    if circuit.variables <= SHALLOW_VARIABLES:
        return _smallest(circuit, order, room)
    # oxidd recurses once per variable, and to overflow the stack there would end the whole process.
    with ThreadPoolExecutor(1) as pool:
        with _STACK_SIZE_LOCK:
            usual = threading.stack_size((8 + circuit.variables // 1000) << 20)
            try:
                diagram = pool.submit(_smallest, circuit, order, room)
            finally:
                threading.stack_size(usual)
        return diagram.result()


def _smallest(circuit: Circuit, order: str, room: int) -> Diagram:
    rules = list(RULES.values()) if order == "auto" else [RULES[order]]
    orders = [tuple(rules[0](circuit))]
    with suppress(FullError, RecursionError):
        small = PythonManager(circuit.variables, PYTHON_STEPS)
        nodes = list(_functions(small, circuit, orders[0]))
        return Diagram.from_table(small.table([nodes[root] for root in circuit.roots]), orders[0])
    reached = dict.fromkeys(orders + [tuple(rule(circuit)) for rule in rules[1:]], 0)
    for capacity, tries in ROUNDS:
        best, allowance = None, capacity * 3 // 4
        for variables in sorted(reached, key=lambda each: -reached[each])[:tries]:
            manager, functions = OxiddManager(circuit.variables, capacity, allowance), []
            with suppress(FullError):
                for function in _functions(manager, circuit, variables):
                    functions.append(function)
                roots = [functions[root] for root in circuit.roots]
                if (size := roots[-1].node_count()) <= room:
                    best, room = (manager, roots, variables), size - 1
                    allowance = min(allowance, 2 * manager.used)  # an order that needs more seldom ends up smaller
            reached[variables] = len(functions)
        if best:
            manager, roots, variables = best
            return Diagram.from_table(manager.table(roots), variables)
    raise TooLargeError("", TOO_LARGE)


def _functions(manager: Manager[F], circuit: Circuit, variables: Sequence[int]) -> Iterator[F]:
    """The function of each variable and then of each gate, until the manager is full."""
    functions = [manager.false] * circuit.variables
    for level, variable in enumerate(variables):
        functions[variable] = manager.variable(level)
    yield from functions
    for gate in circuit.gates:
        # Deepest input first: each later one then goes on top of the result, instead of being threaded through it.
        inputs = sorted([functions[child] for child in gate.inputs], key=manager.level, reverse=True)
        functions.append(_gate(manager, gate, inputs))
        yield functions[-1]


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
