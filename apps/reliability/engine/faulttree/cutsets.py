"""Minimal cut sets, held as one shared diagram so that they can be counted and ranked without being listed."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import count, islice

from apps.errors import InputError

from .compiled import CompiledTree, checked_probability
from .diagram import Diagram
from .families import EMPTY_SET, NO_SETS, Family, minimal_sets
from .graph import FALSE_NODE, TRUE_NODE

_Node = tuple[str | int, int, int]
"""(factor, low, high): the sets of `low`, and those of `high` joined to an event or to each set of an earlier node."""

_Todo = (
    tuple[int, float, "_Todo"] | None
)  # nodes still to choose a set from, each with the least cost of all from it on
_Chosen = tuple[str, "_Chosen"] | None

_IMPOSSIBLE = 1000.0  # stands for -ln 0, above that of any float


def cut_sets(tree: CompiledTree, top: str) -> "CutSets":
    """The minimal cut sets of one of the tree's targets.

    A cut set makes the top true when its events have failed and no others have. That also defines them for a tree with
    negations. A top that is true with nothing failed has one, the empty set. Raises `TooLargeError`.
    """
    nodes: list[_Node] = [("", NO_SETS, NO_SETS)] * 2
    # For each event and module: its value with nothing failed, and what reverses that.
    solved: dict[int, tuple[bool, str | int]] = {number: (False, name) for number, name in tree.event_names.items()}
    solved.update({FALSE_NODE: (False, NO_SETS), TRUE_NODE: (True, NO_SETS)})
    families: dict[tuple[Diagram, int, tuple[bool, ...]], tuple[bool, Family]] = {}
    for module, root in tree.parts_under(top):
        at_rest, factors = zip(*(solved[number] for number in module.inputs), strict=True)
        key = (module.diagram, root, at_rest)
        if key not in families:
            families[key] = minimal_sets(module.diagram.under(root), at_rest, monotone=tree.coherent)
        rest, family = families[key]
        numbers = [NO_SETS, EMPTY_SET]
        for variable, low, high in family:
            if NO_SETS in (factors[variable], numbers[high]):
                numbers.append(numbers[low])
            else:
                numbers.append(len(nodes))
                nodes.append((factors[variable], numbers[low], numbers[high]))
        solved[module.outputs[root]] = rest, numbers[-1] if family else NO_SETS
    rest, factor = solved[tree.number(top)]
    if isinstance(factor, str):
        return CutSets([*nodes, (factor, NO_SETS, EMPTY_SET)], len(nodes))
    return CutSets(nodes, EMPTY_SET if rest else factor)


class CutSets:
    def __init__(self, nodes: list[_Node], root: int) -> None:
        self._nodes, self._root = nodes, root

    @cached_property
    def count(self) -> int:
        counts = [0, 1]
        for factor, low, high in self._nodes[2:]:
            counts.append(counts[low] + counts[high] * (1 if isinstance(factor, str) else counts[factor]))
        return counts[self._root]

    def count_by_order(self) -> dict[int, int]:
        """How many cut sets have each number of events, smallest first. Orders that have none are left out."""
        counts: list[dict[int, int]] = [{}, {0: 1}]
        for factor, low, high in self._nodes[2:]:
            total = Counter(counts[low])
            for order, number in [(1, 1)] if isinstance(factor, str) else counts[factor].items():
                for other_order, other_number in counts[high].items():
                    total[order + other_order] += number * other_number
            counts.append(total)
        return dict(sorted(counts[self._root].items()))

    def smallest_orders(self) -> dict[str, int]:
        """For each event that is in any cut set, the number of events in the smallest one that holds it."""
        below = [math.inf, 0.0]
        for factor, low, high in self._nodes[2:]:
            below.append(min(below[low], below[high] + (1 if isinstance(factor, str) else below[factor])))
        beside: dict[str | int, float] = {self._root: 0}  # the fewest other events in a set that uses a node or event
        for node in range(len(self._nodes) - 1, EMPTY_SET, -1):
            factor, low, high = self._nodes[node]
            for part, more in (low, 0), (high, 1 if isinstance(factor, str) else below[factor]), (factor, below[high]):
                beside[part] = min(beside.get(part, math.inf), beside.get(node, math.inf) + more)
        return {name: int(size) + 1 for name, size in beside.items() if isinstance(name, str) and size < math.inf}

    def single_points(self) -> list[str]:
        """The events that fail the top alone, sorted by name."""
        found, waiting = [], [self._root]
        while waiting:
            if (node := waiting.pop()) > EMPTY_SET:
                factor, low, high = self._nodes[node]
                waiting.append(low)
                if high == EMPTY_SET and isinstance(factor, str):
                    found.append(factor)
                elif high == EMPTY_SET:
                    waiting.append(int(factor))
        return sorted(found)

    def most_likely(self, probabilities: Mapping[str, float], limit: int) -> list[tuple[tuple[str, ...], float]]:
        """Up to `limit` cut sets, likeliest first, each as its sorted events and the product of their probabilities."""
        chances = {}
        for name in dict.fromkeys(factor for factor, _, _ in self._nodes[2:] if isinstance(factor, str)):
            if name not in probabilities:
                raise InputError(f"basic event {name}", "it has no probability")
            chances[name] = float(checked_probability(probabilities[name], f"basic event {name}"))
        costs = {name: -math.log(chance) if chance else _IMPOSSIBLE for name, chance in chances.items()}
        found = islice(self._cheapest_first(costs), max(limit, 0))
        ranked = [(events, math.prod(sorted(chances[name] for name in events), start=1.0)) for events in found]
        return sorted(ranked, key=lambda entry: (-entry[1], len(entry[0]), entry[0]))

    def _cheapest_first(self, costs: Mapping[str, float]) -> Iterator[tuple[str, ...]]:
        """A best-first search that knows each node's cheapest set, so each branch it takes up ends in a result."""
        least, least_with = [math.inf, 0.0], [math.inf, math.inf]
        for factor, low, high in self._nodes[2:]:
            least_with.append(least[high] + (costs[factor] if isinstance(factor, str) else least[factor]))
            least.append(min(least[low], least_with[-1]))

        def then(node: int, todo: _Todo) -> _Todo:
            return todo if node == EMPTY_SET else (node, least[node] + (todo[1] if todo else 0.0), todo)

        def take(node: int, spent: float, todo: _Todo, chosen: _Chosen) -> tuple[float, _Todo, _Chosen]:
            factor, _, high = self._nodes[node]
            if isinstance(factor, str):
                return spent + costs[factor], then(high, todo), (factor, chosen)
            return spent, then(factor, then(high, todo)), chosen

        serial = count()
        heap: list[tuple[float, int, float, _Todo, _Chosen]] = []
        if self._root != NO_SETS:
            heap.append((0.0, next(serial), 0.0, then(self._root, None), None))
        while heap:
            _, _, spent, todo, chosen = heapq.heappop(heap)
            while todo:
                node, _, todo = todo
                low = self._nodes[node][1]
                best, other = take(node, spent, todo, chosen), (spent, then(low, todo), chosen)
                if least[low] < least_with[node]:
                    best, other = other, best
                if low != NO_SETS:
                    heapq.heappush(heap, (other[0] + (other[1][1] if other[1] else 0.0), next(serial), *other))
                spent, todo, chosen = best
            events = []
            while chosen:
                name, chosen = chosen
                events.append(name)
            yield tuple(sorted(events))
