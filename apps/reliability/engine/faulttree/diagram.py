"""A finished decision diagram as plain arrays, which any thread or process may read."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .managers import Table

Indices = NDArray[np.intp]
Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Diagram:
    """Node n stands for "if the variable at `level[n]` then `high[n]` else `low[n]`". Nodes 0 and 1 are false and true.

    Level 0 is the top. Nodes are sorted from the bottom level up, so each follows its children.
    """

    level: Indices
    low: Indices
    high: Indices
    roots: tuple[int, ...]
    variables: tuple[int, ...]  # the circuit's variable at each level

    @classmethod
    def from_table(cls, table: Table, variables: Sequence[int]) -> "Diagram":
        """Sort the nodes, and keep those that the roots reach."""
        level, low, high, roots = (np.asarray(column, dtype=np.intp) for column in table)
        order = np.argsort(-level, kind="stable")
        reached = np.zeros(len(level), dtype=bool)
        reached[:2] = reached[roots] = True
        for start, stop in reversed(_runs(level[order])):
            nodes = order[start:stop]
            nodes = nodes[reached[nodes]]
            reached[low[nodes]] = reached[high[nodes]] = True
        order = order[reached[order]]
        number = np.zeros(len(level), dtype=np.intp)
        number[order] = np.arange(len(order))
        return cls(
            level[order], number[low[order]], number[high[order]], tuple(number[roots].tolist()), tuple(variables)
        )

    def __len__(self) -> int:
        return len(self.level)

    def under(self, root: int) -> "Diagram":
        """The diagram of the root at that position alone."""
        if len(self.roots) == 1:
            return self
        return Diagram.from_table((self.level, self.low, self.high, [self.roots[root]]), self.variables)

    @cached_property
    def layers(self) -> list[tuple[int, int, int]]:
        """(variable, first node, end) for each level that has nodes, from the bottom up."""
        return [(self.variables[self.level[start]], start, stop) for start, stop in _runs(self.level)]


def _runs(sorted_levels: Indices) -> list[tuple[int, int]]:
    """The start and end of each run of one level, leaving out the first, which is the two constants."""
    starts = np.flatnonzero(sorted_levels[1:] != sorted_levels[:-1]) + 1
    return list(pairwise([*starts.tolist(), len(sorted_levels)]))
