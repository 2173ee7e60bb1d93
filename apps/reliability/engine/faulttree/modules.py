"""Split a graph into modules: gates whose inputs, all the way down, feed nothing outside them.

A module is independent of the rest of the tree, so it is solved alone and then stands in its users as one event.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .graph import Graph, Node, post_order

_ABOVE_ALL = -1  # the user of all tops: its module holds those that share events with each other


class Circuit(NamedTuple):
    """A module's logic with its own numbering, so that identical modules compare equal and are solved once.

    Numbers below `variables` are its inputs, and gate i is number `variables + i`. A gate follows its inputs.
    """

    variables: int
    gates: tuple[Node, ...]
    roots: tuple[int, ...]


@dataclass(frozen=True)
class Module:
    circuit: Circuit
    inputs: tuple[int, ...]  # the graph's number for each variable: an event or another module
    outputs: tuple[int, ...]  # the graph's number for each root: the module's own gate and the targets inside it


def split(graph: Graph) -> list[Module]:
    """The modules, each after those that it uses. Adds gates to the graph where that makes more modules."""
    _group_inputs_with_the_same_users(graph)
    if _group_independent_inputs(graph):
        _group_inputs_with_the_same_users(graph)
    visits = _Visits(graph)
    heads = [number for number in visits.finished if visits.is_module(number)]
    inner = {number: graph.gates[number].inputs for number in visits.finished if not visits.is_module(number)}
    targets = set(graph.targets.values())
    modules = []
    for head in heads:
        members = post_order(inner, graph.gates[head].inputs)
        modules.append(_module(graph, [*members, head], {head, *(n for n in members if n in inner)}, targets, head))
    if tops := [number for number in graph.tops() if number in inner]:
        members = post_order(inner, tops)
        modules.append(_module(graph, members, {n for n in members if n in inner}, targets, _ABOVE_ALL))
    return modules


def _module(graph: Graph, members: list[int], own: set[int], targets: set[int], head: int) -> Module:
    inputs = [number for number in members if number not in own]
    gates = [number for number in members if number in own]
    local = {number: index for index, number in enumerate(inputs + gates)}
    outputs = tuple(number for number in gates if number in targets or number == head)
    nodes = (graph.gates[number] for number in gates)
    renumbered = tuple(Node(kind, tuple([local[child] for child in children]), k) for kind, children, k in nodes)
    return Module(Circuit(len(inputs), renumbered, tuple(local[n] for n in outputs)), tuple(inputs), outputs)


class _Visits:
    """When a depth-first walk meets each node: the linear-time test for modules of Dutuit and Rauzy (1996).

    A gate is a module when all that is under it is met only between the walk's entering the gate and leaving it.
    """

    def __init__(self, graph: Graph) -> None:
        self.entered: dict[int, int] = {}
        self.finished: dict[int, int] = {}  # gates only, inputs first
        last: dict[int, int] = {}
        stack: list[tuple[int, Iterator[int]]] = [(_ABOVE_ALL, iter(graph.tops()))]
        clock = 0
        while stack:
            for child in stack[-1][1]:
                last[child] = clock = clock + 1
                if child not in self.entered:
                    self.entered[child] = clock
                    if child in graph.gates:
                        stack.append((child, iter(graph.gates[child].inputs)))
                        break
            else:
                number = stack.pop()[0]
                self.finished[number] = last[number] = clock = clock + 1
        del self.finished[_ABOVE_ALL]

        # The first and last time that the walk meets a node or anything under it.
        self.earliest, self.latest = dict(self.entered), last
        self._modules: set[int] = set()
        for number in self.finished:
            inputs = graph.gates[number].inputs
            earliest = min([self.earliest[child] for child in inputs])
            latest = max([self.latest[child] for child in inputs])
            if self.encloses(number, earliest, latest):
                self._modules.add(number)
            self.earliest[number] = min(earliest, self.earliest[number])
            self.latest[number] = max(latest, self.latest[number])

    def encloses(self, gate: int, earliest: int, latest: int) -> bool:
        return self.entered[gate] < earliest and latest < self.finished[gate]

    def is_module(self, number: int) -> bool:
        return number in self._modules


def _group_inputs_with_the_same_users(graph: Graph) -> None:
    """Put under one new gate the inputs that always appear together, and only in "or" gates or only in "and" gates."""
    users: dict[int, list[int]] = defaultdict(list)
    for number, node in graph.gates.items():
        for child in node.inputs:
            users[child].append(number)
    visits = _Visits(graph)
    together: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for child, numbers in users.items():
        if child not in graph.gates or visits.is_module(child):
            together[tuple(numbers)].append(child)
    moves: dict[int, dict[int, int]] = defaultdict(dict)
    for shared_users, children in together.items():
        first = graph.gates[shared_users[0]]
        if len(children) < 2 or first.kind not in ("and", "or"):
            continue
        if len(shared_users) == 1 and len(children) == len(first.inputs):
            continue
        if all(graph.gates[number].kind == first.kind for number in shared_users):
            move = dict.fromkeys(children, graph.add(Node(first.kind, tuple(children))))
            for number in shared_users:
                moves[number].update(move)
    for number, move in moves.items():
        _move_inputs(graph, number, move)


def _group_independent_inputs(graph: Graph) -> bool:
    """Put under one new gate the inputs of an "and" or "or" that share events with each other and nothing else."""
    visits = _Visits(graph)
    changed = False
    for number in visits.finished:
        node = graph.gates[number]
        if node.kind not in ("and", "or") or len(node.inputs) < 3:
            continue
        move: dict[int, int] = {}
        for cluster, earliest, latest in _overlapping(node.inputs, visits):
            if 1 < len(cluster) < len(node.inputs) and visits.encloses(number, earliest, latest):
                move.update(dict.fromkeys(cluster, graph.add(Node(node.kind, tuple(cluster)))))
        if move:
            _move_inputs(graph, number, move)
            changed = True
    return changed


def _overlapping(inputs: tuple[int, ...], visits: _Visits) -> Iterator[tuple[list[int], int, int]]:
    """The inputs in clusters whose spans of visits overlap, each with its whole span."""
    cluster: list[int] = []
    earliest = latest = 0
    for child in sorted(inputs, key=visits.earliest.__getitem__):
        if visits.earliest[child] > latest:
            if cluster:
                yield cluster, earliest, latest
            cluster, earliest = [], visits.earliest[child]
        cluster.append(child)
        latest = max(latest, visits.latest[child])
    yield cluster, earliest, latest


def _move_inputs(graph: Graph, number: int, move: dict[int, int]) -> None:
    node = graph.gates[number]
    graph.gates[number] = Node(node.kind, tuple(dict.fromkeys(move.get(child, child) for child in node.inputs)))
