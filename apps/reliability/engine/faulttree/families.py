"""Families of sets as a zero-suppressed decision diagram (Minato 1993), and a diagram's minimal sets (Rauzy 1993)."""

from collections.abc import Sequence

from .diagram import Diagram
from .gates import TooLargeError

NO_SETS, EMPTY_SET = 0, 1

MAX_REMEMBERED = 2_000_000  # about 200 MB of remembered results, which are dropped when they outgrow it
MAX_NODES = 2_000_000
MAX_STEPS = 60_000_000

Family = list[tuple[int, int, int]]
"""(variable, low, high) for nodes 2, 3...: the sets of `low`, and those of `high` with the variable added."""


def minimal_sets(diagram: Diagram, at_rest: Sequence[bool], *, monotone: bool) -> tuple[bool, Family]:
    """The value of a one-root diagram with its variables at rest, and the minimal sets of changes that reverse it.

    The family's root is its last node. It has no nodes when nothing reverses the value.
    """
    level, low, high = diagram.level.tolist(), diagram.low.tolist(), diagram.high.tolist()
    for variable, start, stop in diagram.layers:
        if at_rest[variable]:
            low[start:stop], high[start:stop] = high[start:stop], low[start:stop]
    rest = diagram.roots[0]
    while rest > 1:
        rest = low[rest]

    store = _Store(len(diagram.variables), monotone)
    sets = [EMPTY_SET, NO_SETS] if rest else [NO_SETS, EMPTY_SET]
    for node in range(2, len(level)):
        without = sets[low[node]]
        sets.append(store.node(level[node], without, store.not_covered(sets[high[node]], without)))
    kept = Diagram.from_table((store.level, store.low, store.high, [sets[diagram.roots[0]]]), diagram.variables)
    variables = [diagram.variables[depth] for depth in kept.level[2:].tolist()]
    return bool(rest), list(zip(variables, kept.low[2:].tolist(), kept.high[2:].tolist(), strict=True))


class _Store:
    def __init__(self, levels: int, monotone: bool) -> None:
        self.level, self.low, self.high = [levels, levels], [0, 1], [0, 1]
        self._monotone = monotone
        self._unique: dict[tuple[int, int, int], int] = {}
        self._remembered: dict[int, int] = {}
        self._steps = 0

    def node(self, level: int, low: int, high: int) -> int:
        if high == NO_SETS:
            return low
        number = self._unique.setdefault((level, low, high), len(self.level))
        if number == len(self.level):
            self.level.append(level)
            self.low.append(low)
            self.high.append(high)
        return number

    def not_covered(self, sets: int, covers: int) -> int:
        """Those of `sets` that contain none of `covers`. Both families are minimal.

        In a monotone function a set can only contain a cover by being it, which saves one of the three branches.
        This is a recursion with its own stack: a frame is (stage, pair, first, second, the low branch's result).
        """
        level, low, high, remembered = self.level, self.low, self.high, self._remembered
        stack: list[tuple[int, int, int, int, int]] = []
        while True:
            while sets > EMPTY_SET and level[covers] < level[sets]:
                covers = low[covers]
            if covers == NO_SETS:
                result = sets
            elif sets in (NO_SETS, covers) or covers == EMPTY_SET:
                result = NO_SETS
            elif sets == EMPTY_SET:
                result = sets
            elif (result := remembered.get(pair := sets << 32 | covers, -1)) < 0:
                self._spend()
                stack.append((0, pair, sets, covers, 0))
                sets, covers = low[sets], low[covers] if level[covers] == level[sets] else covers
                continue
            while stack:
                stage, pair, first, second, kept_low = stack.pop()
                same_level = level[first] == level[second]
                if stage == 0 and (same_level or not self._monotone):
                    stack.append((1 if same_level and not self._monotone else 2, pair, first, second, result))
                    sets, covers = high[first], high[second] if same_level else second
                    break
                if stage == 1:
                    stack.append((2, pair, first, second, kept_low))
                    sets, covers = result, low[second]
                    break
                branches = (result, high[first]) if stage == 0 else (kept_low, result)
                result = remembered[pair] = self.node(level[first], *branches)
            else:
                return result

    def _spend(self) -> None:
        self._steps += 1
        if self._steps % 4096 == 0:
            if self._steps > MAX_STEPS or len(self.level) > MAX_NODES:
                raise TooLargeError("", "the tree has too tangled a set of minimal cut sets to work out in memory")
            if len(self._remembered) > MAX_REMEMBERED:
                self._remembered.clear()
