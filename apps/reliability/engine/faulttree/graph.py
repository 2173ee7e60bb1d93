"""A tree as a numbered graph, without its constants, pass-through gates and repeated gates."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .gates import Gate, Kind, inputs_first

FALSE_NODE, TRUE_NODE = 0, 1


class Node(NamedTuple):
    kind: Kind
    inputs: tuple[int, ...]
    k: int = 0


@dataclass
class Graph:
    gates: dict[int, Node]
    events: dict[int, str]
    targets: dict[str, int]
    next_number: int

    def add(self, node: Node) -> int:
        self.gates[self.next_number] = node
        self.next_number += 1
        return self.next_number - 1

    def tops(self) -> list[int]:
        """The targets that are gates and feed no other gate."""
        fed = {child for node in self.gates.values() for child in node.inputs}
        return [number for number in dict.fromkeys(self.targets.values()) if number in self.gates and number not in fed]


def post_order(inputs: Mapping[int, Sequence[int]], roots: Iterable[int]) -> list[int]:
    """Everything under the roots, depth first and left to right, each after its inputs."""
    seen: set[int] = set()
    order: list[int] = []
    stack: list[tuple[int, Iterator[int]]] = [(-1, iter(roots))]
    while stack:
        for child in stack[-1][1]:
            if child in seen:
                continue
            seen.add(child)
            if child in inputs:
                stack.append((child, iter(inputs[child])))
                break
            order.append(child)
        else:
            order.append(stack.pop()[0])
    return order[:-1]


def simplified(gates: Mapping[str, Gate], targets: Sequence[str]) -> Graph:
    """The graph of the targets. It lists every event that they reach, even one that a constant makes irrelevant."""
    graph = Graph({}, {}, {}, next_number=2)
    numbers: dict[str, int] = {}
    known: dict[Node, int] = {}
    for name in inputs_first(gates, targets):
        gate = gates.get(name)
        if gate is None:
            numbers[name] = graph.next_number
            graph.events[graph.next_number] = name
            graph.next_number += 1
            continue
        node = _folded(gate, [numbers[child] for child in gate.inputs])
        if isinstance(node, Node):
            key = Node(node.kind, tuple(sorted(node.inputs)), node.k)
            if key not in known:
                known[key] = graph.add(node)
            node = known[key]
        numbers[name] = node
    graph.targets = {name: numbers[name] for name in targets}
    _drop_unreached(graph)
    _coalesce(graph)
    return graph


def _folded(gate: Gate, inputs: list[int]) -> Node | int:
    """The gate with its constant inputs worked in: a simpler gate, one of its inputs, or a constant."""
    trues = inputs.count(TRUE_NODE)
    free = tuple(child for child in inputs if child > TRUE_NODE)
    if gate.kind == "not":
        return Node("not", free) if free else 1 - trues
    if gate.kind == "xor":
        if not free:
            return trues % 2
        if len(free) == 1:
            return Node("not", free) if trues % 2 else free[0]
        return Node("xor", free, k=trues % 2)  # k = 1 turns odd parity into even
    k = {"and": len(inputs), "or": 1, "atleast": gate.k}[gate.kind] - trues
    if k <= 0:
        return TRUE_NODE
    if k > len(free):
        return FALSE_NODE
    if 1 < k < len(free):
        return Node("atleast", free, k)
    distinct = tuple(dict.fromkeys(free))
    return distinct[0] if len(distinct) == 1 else Node("or" if k == 1 else "and", distinct)


def _drop_unreached(graph: Graph) -> None:
    reached = post_order({number: node.inputs for number, node in graph.gates.items()}, graph.targets.values())
    graph.gates = {number: graph.gates[number] for number in reached if number in graph.gates}


def _coalesce(graph: Graph) -> None:
    """Merge an "or" into the "or" that is its only user, and likewise "and", which lays bare more modules."""
    uses = Counter(child for node in graph.gates.values() for child in node.inputs)
    uses.update(graph.targets.values())
    for number in reversed(list(graph.gates)):  # users first, so that a chain is flattened in one pass
        node = graph.gates.get(number)
        if node is None or node.kind not in ("and", "or"):
            continue
        inputs: dict[int, None] = {}
        waiting = list(reversed(node.inputs))
        while waiting:
            child = waiting.pop()
            if uses[child] == 1 and child in graph.gates and graph.gates[child].kind == node.kind:
                waiting.extend(reversed(graph.gates.pop(child).inputs))
            else:
                inputs[child] = None
        graph.gates[number] = Node(node.kind, tuple(inputs))
