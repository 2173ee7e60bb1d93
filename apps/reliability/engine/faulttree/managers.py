"""Two stores of binary decision diagram nodes behind one interface.

Most modules are tiny, and plain Python builds them before oxidd would have started its threads. oxidd builds the rest.
No manager outlives a compilation, so nothing here is shared between threads or inherited by a forked process.
"""

from collections.abc import Sequence
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

F = TypeVar("F")

Column = Sequence[int] | NDArray[np.intp]
Table = tuple[Column, Column, Column, Column]
"""Each node's level, low child and high child, then the roots. Nodes 0 and 1 are false and true."""


class FullError(Exception):
    """The manager has used up its allowance."""


class Manager(Protocol[F]):
    false: F
    true: F

    def variable(self, level: int) -> F: ...
    def level(self, function: F) -> int: ...
    def choose(self, condition: F, then: F, otherwise: F) -> F: ...
    def table(self, roots: Sequence[F]) -> Table: ...


class PythonManager:
    """Reduced ordered diagrams by memoised if-then-else. `steps` bounds both its time and its memory."""

    false, true = 0, 1

    def __init__(self, variables: int, steps: int) -> None:
        self._nodes = [(variables, 0, 0), (variables, 1, 1)]
        self._unique: dict[tuple[int, int, int], int] = {}
        self._chosen: dict[tuple[int, int, int], int] = {}
        self._steps = steps

    def variable(self, level: int) -> int:
        return self._node((level, 0, 1))

    def level(self, function: int) -> int:
        return self._nodes[function][0]

    def _node(self, node: tuple[int, int, int]) -> int:
        number = self._unique.get(node)
        if number is None:
            number = self._unique[node] = len(self._nodes)
            self._nodes.append(node)
        return number

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if condition <= 1:
            return then if condition else otherwise
        if then == otherwise:
            return then
        if then == 1 and otherwise == 0:
            return condition
        key = (condition, then, otherwise)
        result = self._chosen.get(key)
        if result is None:
            if len(self._chosen) > self._steps:
                raise FullError
            c_level, c_low, c_high = self._nodes[condition]
            t_level, t_low, t_high = self._nodes[then]
            o_level, o_low, o_high = self._nodes[otherwise]
            level = min(c_level, t_level, o_level)
            if c_level > level:
                c_low = c_high = condition
            if t_level > level:
                t_low = t_high = then
            if o_level > level:
                o_low = o_high = otherwise
            low, high = self.choose(c_low, t_low, o_low), self.choose(c_high, t_high, o_high)
            result = self._chosen[key] = low if low == high else self._node((level, low, high))
        return result

    def table(self, roots: Sequence[int]) -> Table:
        levels, lows, highs = map(list, zip(*self._nodes, strict=True))
        return levels, lows, highs, list(roots)


class OxiddManager:
    """oxidd with room for a fixed number of nodes. When that is full it raises, and never grows or aborts."""

    def __init__(self, variables: int, capacity: int, allowance: int) -> None:
        from oxidd.bdd import BDDManager
        from oxidd.util import DDMemoryError

        self._full = DDMemoryError
        self._manager = BDDManager(capacity, capacity // 4, 1)
        self._manager.add_vars(variables)
        self._variables = variables
        self._allowance = allowance
        self._choices = 0
        self.false: Any = self._manager.false()
        self.true: Any = self._manager.true()

    @property
    def used(self) -> int:
        return self._manager.num_inner_nodes()

    def variable(self, level: int) -> Any:
        if self._variables > self._allowance:
            raise FullError
        return self._manager.var(level)

    def level(self, function: Any) -> int:
        level = function.node_level()
        return self._variables if level is None else level

    def choose(self, condition: Any, then: Any, otherwise: Any) -> Any:
        try:
            result = condition.ite(then, otherwise)
        except self._full:
            raise FullError from None
        # Stop before oxidd collects garbage in the background, so that what fits never depends on thread timing.
        # Counting the nodes visits every level, so a wide module counts less often.
        self._choices += 1
        counting = self._choices % (1 + self._variables // 32) == 0
        if (counting and self.used > self._allowance) or self._manager.gc_count():
            raise FullError
        return result

    def table(self, roots: Sequence[Any]) -> Table:
        functions = list(dict.fromkeys([self.false, self.true, *roots]))
        numbers = {function: number for number, function in enumerate(functions)}
        levels, lows, highs = [self._variables] * 2, [0, 1], [0, 1]
        position = 2
        while position < len(functions):
            function = functions[position]
            position += 1
            levels.append(function.node_level())
            for child, column in zip(function.cofactors(), (highs, lows), strict=True):
                number = numbers.setdefault(child, len(functions))
                if number == len(functions):
                    functions.append(child)
                column.append(number)
        return levels, lows, highs, [numbers[root] for root in roots]
