"""The probability of a diagram's roots at many points at once.

A node's value is `p * high + q * low`. That adds and multiplies numbers of one sign and never subtracts, so a result
of 1e-300 is as accurate, relatively, as one of 0.1.
"""

from collections.abc import Sequence

import numpy as np

from .diagram import Diagram, Floats, Indices

Chances = Sequence[tuple[Floats, Floats]]
"""For each variable, the probability that it is false and that it is true: rows of one length, or of length 1."""

WORKING_CELLS = 1 << 19  # 4 MB of values, so that they stay in the processor's cache
MIN_POINTS = 16  # in narrower chunks numpy spends its time finding rows rather than computing
_FEW_NODES = 200


def width(chances: Chances) -> int:
    return max(len(true) for _, true in chances)


def part(row: Floats, points: slice) -> Floats:
    return row if len(row) == 1 else row[points]


class Evaluator:
    """Works up a diagram level by level. A node's row is reused as soon as its last user has been computed."""

    def __init__(self, diagram: Diagram) -> None:
        last_user = np.zeros(len(diagram), dtype=np.intp)
        for index, (_, start, stop) in enumerate(diagram.layers):
            last_user[diagram.low[start:stop]] = last_user[diagram.high[start:stop]] = index
        last_user[[0, 1, *diagram.roots]] = len(diagram.layers)
        by_last_user = np.argsort(last_user, kind="stable")
        ends = np.searchsorted(last_user[by_last_user], np.arange(len(diagram.layers) + 1)).tolist()

        row = np.arange(len(diagram))
        free: list[int] = []
        self._rows = 2
        self._steps: list[tuple[int, Indices, Indices, Indices]] = []
        for index, (variable, start, stop) in enumerate(diagram.layers):
            missing = max(0, stop - start - len(free))
            free.extend(range(self._rows, self._rows + missing))
            self._rows += missing
            row[start:stop] = free[start - stop :]
            del free[start - stop :]
            self._steps.append((variable, row[start:stop], row[diagram.low[start:stop]], row[diagram.high[start:stop]]))
            free.extend(row[by_last_user[ends[index] : ends[index + 1]]].tolist())
        self._roots = row[list(diagram.roots)]
        narrow = len(diagram) <= _FEW_NODES and len(diagram) - 2 <= 2 * len(diagram.layers)
        self._nodes = [
            (variable, int(diagram.low[node]), int(diagram.high[node]), node)
            for variable, start, stop in (diagram.layers if narrow else ())
            for node in range(start, stop)
        ]
        self._root_nodes = list(diagram.roots)

    def __call__(self, chances: Chances, *, outcome: bool = True) -> Floats:
        """One row per root: the probability that it has that outcome."""
        points = width(chances)
        result = np.empty((len(self._roots), points))
        if self._nodes and points * len(self._nodes) <= WORKING_CELLS:
            return self._node_by_node(chances, result, outcome)
        chunk = max(MIN_POINTS, WORKING_CELLS // self._rows)
        for start in range(0, points, chunk):
            span = slice(start, min(start + chunk, points))
            values = np.empty((self._rows, span.stop - start))
            values[0], values[1] = not outcome, outcome
            for variable, rows, low, high in self._steps:
                false, true = chances[variable]
                if len(rows) == 1:
                    value = np.multiply(values[low[0]], part(false, span), out=values[rows[0]])
                    value += values[high[0]] * part(true, span)
                    continue
                value = values.take(low, axis=0)
                value *= part(false, span)
                other = values.take(high, axis=0)
                other *= part(true, span)
                value += other
                values[rows] = value
            result[:, span] = values[self._roots]
        return np.minimum(result, 1.0, out=result)  # rounding may overshoot by one unit in the last place

    def _node_by_node(self, chances: Chances, result: Floats, outcome: bool) -> Floats:
        """Most of a spillway is short chains of ORs, where the time goes on calls and not on arithmetic."""
        never, always = (0, 1) if outcome else (1, 0)
        values: dict[int, Floats | float] = {never: 0.0, always: 1.0}
        for variable, low, high, node in self._nodes:
            false, true = chances[variable]
            if_true = true if high == always else values[high] * true
            values[node] = if_true if low == never else values[low] * false + if_true
        for row, root in enumerate(self._root_nodes):
            result[row] = values[root]
        return np.minimum(result, 1.0, out=result)
