"""What a set of gates can discharge, counted in whole units so that sums compare exactly."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from ..faulttree import Gate
from ..units import Floats

Counts = NDArray[np.int64]

MOST_LEVELS = 4096
_DIGITS = 12


class Capacity:
    """The gates' capacities, and every amount of capacity that can be lost.

    Forty gates that all differ have up to 2⁴⁰ such amounts. Past `MOST_LEVELS`, what each gate's failure loses is
    rounded up to a whole `step`: the total stays exact, and the error is on the safe side.
    """

    def __init__(self, flows: Mapping[str, float]) -> None:
        self.flows = dict(flows)
        self.total = _tidy(math.fsum(flows.values()))
        self._unit = 10.0 ** max(math.floor(math.log10(self.total)) - _DIGITS + 1, -300)
        self.units = {code: max(round(flow / self._unit), 1) for code, flow in flows.items()}
        self._all = sum(self.units.values())
        self.step: float | None = None
        sums = _sums(self.units.values(), MOST_LEVELS)
        if len(sums) > MOST_LEVELS:
            step = math.ceil(self._all / MOST_LEVELS)
            self.units = {code: math.ceil(units / step) * step for code, units in self.units.items()}
            self.step = _tidy(step * self._unit)
            sums = _sums(self.units.values(), math.inf)
        self.losses: Counts = np.unique(np.minimum(sums, self._all))
        self.equal = len(set(self.units.values())) == 1

    @property
    def levels(self) -> Floats:
        """The discharge that is left after each of the `losses`: from the total down to 0."""
        return np.array([_tidy(left * self._unit) for left in (self._all - self.losses).tolist()])

    def too_much(self, flow: float) -> int:
        """The least loss, in units, after which `flow` can no longer be passed. 0 where it never can be."""
        if flow >= self.total:
            return int(flow == self.total)
        return max(self._all - max(round(flow / self._unit), 1) + 1, 1)

    def shortfall(self, name: str, flow: float) -> dict[str, Gate]:
        """Gates in which `name` is true when the spillway gates that work cannot pass `flow`."""
        codes = sorted(self.units, key=lambda code: -self.units[code])
        loss = self.too_much(flow)
        if loss == 0:
            return {name: Gate("and", ())}
        if loss <= self.units[codes[-1]]:
            return {name: Gate("or", tuple(self.units))}
        if loss > sum(self.units.values()) - self.units[codes[-1]]:
            return {name: Gate("and", tuple(self.units))}
        if self.equal:
            return {name: Gate("atleast", tuple(self.units), math.ceil(loss / self.units[codes[0]]))}
        return self._ladder(name, codes, loss)

    def _ladder(self, name: str, codes: list[str], loss: int) -> dict[str, Gate]:
        """Rung (i, x) says that the gates from the i-th on lose x or more."""
        gates = {name: Gate("or", (f"{name}:0:{loss}",))}
        wanted, left = {loss}, sum(self.units.values())
        for index, code in enumerate(codes):
            left -= self.units[code]
            following = set()
            for amount in sorted(wanted):
                rung, rest = f"{name}:{index}:{amount}", amount - self.units[code]
                inputs = [code]
                if rest > 0:
                    inputs = [f"{rung}:with"]
                    gates[inputs[0]] = Gate("and", (code, f"{name}:{index + 1}:{rest}"))
                    following.add(rest)
                if amount <= left:
                    inputs.append(f"{name}:{index + 1}:{amount}")
                    following.add(amount)
                gates[rung] = Gate("or", tuple(inputs))
            wanted = following
        return gates


def _sums(units: Iterable[int], most: float) -> Counts:
    """Every sum of some of the units, in order; or the first list of them that is longer than `most`."""
    sums = np.zeros(1, dtype=np.int64)
    for each in units:
        sums = np.union1d(sums, sums + each)
        if len(sums) > most:
            break
    return sums


def _tidy(flow: float) -> float:
    return float(f"{flow:.{_DIGITS}g}")
