"""The value of a diagram given each of its variables, for all of them in one pass up and one down.

Every path from the root either meets a node of the variable or jumps over its level. Fixing the variable redirects the
first kind and leaves the second alone. Both are sums of positive terms. The usual shortcut, P - p * dP/dp, subtracts,
and so returns noise when an event is in nearly every cut set, which is when its importance matters most.
"""

import numpy as np
from scipy.sparse import csr_array

from .diagram import Diagram, Floats, Indices
from .evaluation import Chances, part, width

WORKING_CELLS = 1 << 20


def _adder(sums: Indices, terms: Indices, shape: tuple[int, int]) -> csr_array:
    """The matrix that adds row `terms[i]` into row `sums[i]`, for every i."""
    return csr_array((np.ones(len(sums)), (sums, terms)), shape=shape)


class Conditioner:
    """For a diagram with one root. Edge n leaves node n for its low child, and edge `len(diagram) + n` for its high."""

    def __init__(self, diagram: Diagram) -> None:
        self._diagram = diagram
        nodes, levels = len(diagram), len(diagram.variables)
        self._child = np.concatenate([diagram.low, diagram.high])
        edges = np.flatnonzero(np.arange(2 * nodes) % nodes > 1)
        arriving = _adder(self._child[edges], edges, (nodes, 2 * nodes))
        self._arriving = [arriving[start:stop] for _, start, stop in diagram.layers]

        # An edge jumps a range of levels. Ranges are cut into aligned blocks of 1, 2, 4... levels, as in a segment
        # tree, because a running total that adds at the start of a range and subtracts at its end would cancel.
        leaves = 1 << levels.bit_length()
        first = diagram.level[edges % nodes] + 1 + leaves
        end = diagram.level[self._child[edges]] + leaves
        ranges, range_of_edge = np.unique(first * 2 * leaves + end, return_inverse=True)
        self._into_ranges = _adder(range_of_edge, edges, (len(ranges), 2 * nodes))
        first, end = np.divmod(ranges, 2 * leaves)
        blocks, terms = [], []
        for _ in range(leaves.bit_length()):
            left, right = (first < end) & (first % 2 == 1), (first < end) & (end % 2 == 1)
            blocks += [first[left], end[right] - 1]
            terms += [np.flatnonzero(left), np.flatnonzero(right)]
            first, end = (first + 1) // 2, end // 2
        self._into_blocks = _adder(np.concatenate(blocks), np.concatenate(terms), (2 * leaves, len(ranges)))
        level_of_variable = np.argsort(diagram.variables)
        covering = (level_of_variable[:, None] + leaves) >> np.arange(leaves.bit_length())
        variables = np.repeat(np.arange(levels), covering.shape[1])
        self._into_variables = _adder(variables, covering.ravel(), (levels, 2 * leaves))

    def __call__(self, chances: Chances, if_false: Floats, if_true: Floats) -> Floats:
        """An array indexed by variable, the state it is fixed in, and point.

        `if_false` and `if_true` are what the root's two outcomes are worth. With the probability of the top event
        given each state of this module, the result is that probability given each state of each of its inputs.
        """
        points = max(width(chances), len(if_true))
        result = np.empty((len(chances), 2, points))
        chunk = max(1, WORKING_CELLS // len(self._diagram))
        for start in range(0, points, chunk):
            span = slice(start, min(start + chunk, points))
            narrowed = [(part(false, span), part(true, span)) for false, true in chances]
            self._fill(result[:, :, span], narrowed, part(if_false, span), part(if_true, span))
        return np.minimum(result, 1.0, out=result)

    def _fill(self, result: Floats, chances: Chances, if_false: Floats, if_true: Floats) -> None:
        diagram, points = self._diagram, result.shape[2]
        nodes, root = len(diagram), diagram.roots[0]
        values = np.empty((nodes, points))
        values[0], values[1] = if_false, if_true
        below = np.zeros((2, nodes, points))  # the value at the end of each edge
        for variable, start, stop in diagram.layers:
            false, true = chances[variable]
            low, high = below[:, start:stop]
            low[:], high[:] = values[diagram.low[start:stop]], values[diagram.high[start:stop]]
            values[start:stop] = low * false + high * true

        result[:] = 0.0
        flow = np.zeros((2, nodes, points))  # the probability of taking each edge
        flow_by_edge = flow.reshape(2 * nodes, points)
        for (variable, start, stop), arriving in zip(reversed(diagram.layers), reversed(self._arriving), strict=True):
            reach = np.ones((1, points)) if start == root else arriving @ flow_by_edge
            for state in (0, 1):
                np.multiply(reach, chances[variable][state], out=flow[state, start:stop])
            result[variable] = np.einsum("np,snp->sp", reach, below[:, start:stop])

        flow *= below
        jumping = self._into_variables @ (self._into_blocks @ (self._into_ranges @ flow_by_edge))
        jumping[list(diagram.variables[: diagram.level[root]])] = values[root]
        result += jumping[:, None]
