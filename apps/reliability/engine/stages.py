"""The six-state model of a structure's decay. Kalantarnia (2013), equations 4-7 to 4-12."""

import copy
import math

import numpy as np

from .parts import Parts, handbook_factor
from .units import Floats, Mask

STATES = 6
_LONGEST_STEP_YEARS = 0.5
_MOST_HAZARD = 1e6  # per step; far beyond this a stage is left at once anyway
_SERIES = np.array([1 / math.factorial(power) for power in range(9)]).reshape(3, 3)


class Stages:
    """The state probabilities of every part that has stages. Masks and vectors passed in cover all parts."""

    def __init__(self, parts: Parts) -> None:
        nodes = [(row, node) for row, node in enumerate(parts.nodes) if node.handbook and node.handbook.stages]
        self.rows = np.array([row for row, _ in nodes], dtype=np.intp)
        self.probabilities = np.zeros((len(nodes), STATES))
        self.probabilities[:, 0] = 1
        self._repair_to = np.zeros(len(nodes), dtype=np.intp)
        self._parameters = np.zeros((len(nodes), 17))  # five lives, five shapes, five factors, skip, installed
        for index, (row, node) in enumerate(nodes):
            assert node.handbook and node.handbook.stages
            lives, shapes = zip(*node.handbook.stages, strict=True)
            factors = [handbook_factor(parts.site, node, shape) for shape in shapes]
            self._parameters[index] = [*lives, *shapes, *factors, node.handbook.skip, parts.installed[row]]
            self._repair_to[index] = node.handbook.repair_to - 1
        self._plan: tuple[Floats, Floats] | None = None
        self._group()

    def copy(self) -> "Stages":
        twin = copy.copy(self)
        twin.probabilities, twin._parameters = self.probabilities.copy(), self._parameters.copy()
        return twin

    def age_until(self, time: float) -> None:
        """Decay from installation, then as a repair leaves it: U is 0, but an old structure is not a new one."""
        self.probabilities[:] = np.eye(STATES)[0]
        if len(self.rows) and (installed := float(self._parameters[:, -1].min())) < time:
            self.run(installed, np.array([time]))
            self.repair(np.ones(self.rows[-1] + 1))

    def plan(self, starts: Floats, shares: Floats) -> None:
        """Have the next `run` take steps from these times, at most half a year apart, each after a row's `repair`."""
        self._plan = starts, shares[:, self.rows]

    def run(self, start: float, times: Floats) -> Floats:
        """Move on to the last of `times`, and give the probabilities at each: (parts, times, states).

        A time that is listed twice gives them before and after the repair planned for it.
        """
        starts = np.append(start, np.arange(start, times[-1], _LONGEST_STEP_YEARS)[1:])
        starts, shares = self._plan or (starts, np.zeros((len(starts), len(self.rows))))
        self._plan = None
        before, after = np.searchsorted(starts, times), np.searchsorted(starts, times, side="right")
        step = np.maximum(np.where(np.append(False, np.diff(times) == 0), after, before) - 1, 0)
        moves = self._transitions(np.append(starts[step], starts[:-1]), np.append(times, starts[1:]))
        changes = np.tile(np.eye(STATES), (len(starts), len(self.rows), 1, 1))
        changes[..., -1, -1] = 1 - shares
        changes[:, np.arange(len(self.rows)), -1, self._repair_to] = shares
        changes[1:] = moves[self._kind, len(times) :].swapaxes(0, 1) @ changes[1:]
        state, repaired = self.probabilities[:, None], np.empty((len(starts), len(self.rows), 1, STATES))
        for change, out in zip(changes, repaired, strict=True):
            state = np.matmul(state, change, out=out)
        path = np.empty((len(self.rows), len(times), STATES))
        for kind, move in enumerate(moves):
            alike = self._kind == kind
            path[alike] = (repaired[:, alike, 0][step] @ move[: len(times)]).swapaxes(0, 1)
        np.minimum(path, 1, out=path)
        self.probabilities = path[:, -1].copy()
        return path

    def repair(self, share: Floats) -> None:
        """Move a share of the failed state to the state that a repair leaves."""
        mended = self.probabilities[:, -1] * share[self.rows]
        self.probabilities[:, -1] *= 1 - share[self.rows]
        self.probabilities[np.arange(len(self.rows)), self._repair_to] += mended

    def renew(self, parts: Mask, time: float) -> None:
        chosen = parts[self.rows]
        if chosen.any():
            self.probabilities[chosen] = np.eye(STATES)[0]
            self._parameters[chosen, -1] = time
            self._group()

    def _group(self) -> None:
        """Identical gates share their transition matrices."""
        self._kinds, kind = np.unique(self._parameters, axis=0, return_inverse=True)
        self._kind = kind.reshape(-1)

    def _transitions(self, starts: Floats, ends: Floats) -> Floats:
        """(kinds, steps, from, to), by the fourth-order commutator-free Magnus method.

        Each stage's hazard is integrated exactly, so the step stays stable for short lives and for shapes below 1.
        """
        life, shape, factor = (self._kinds[:, None, first : first + 5] for first in (0, 5, 10))
        skip, installed = self._kinds[:, 15], self._kinds[:, 16]

        def hazard(times: Floats) -> Floats:
            return factor * (np.maximum(times - installed[:, None], 0)[..., None] / life) ** shape

        middles = hazard((starts + ends) / 2)
        first = np.clip(middles - hazard(starts), 0, _MOST_HAZARD)
        second = np.clip(hazard(ends) - middles, 0, _MOST_HAZARD)
        early = np.clip((7 * first - second) / 6, 0, first + second)
        halves = _exponential(np.stack([early, first + second - early]), skip[:, None, None])
        return halves[0] @ halves[1]


def _exponential(hazard: Floats, skip: Floats) -> Floats:
    """exp of the generator, summed from terms that are never negative, so that tiny probabilities keep their digits."""
    generator = np.zeros((*hazard.shape[:-1], STATES, STATES))
    stage, state = np.arange(5), np.arange(STATES)
    generator[..., stage, stage] = -hazard
    generator[..., stage[:4], stage[:4] + 1] = hazard[..., :4] * (1 - skip)
    generator[..., stage[:4], stage[:4] + 2] = hazard[..., :4] * skip
    generator[..., 4, 5] = hazard[..., 4]
    rate = float(hazard.max(initial=0))
    squarings = max(0, int(np.ceil(np.log2(rate / 0.1)))) if rate > 0 else 0
    generator[..., state, state] += rate
    generator /= 2**squarings
    # Horner's rule in the generator's cube: the series to its eighth power in four products.
    square = generator @ generator
    powers = np.empty((3, *generator.shape))
    powers[0], powers[1], powers[2] = np.eye(STATES), generator, square
    low, middle, high = (_SERIES @ powers.reshape(3, -1)).reshape(powers.shape)
    cube = square @ generator
    result = low + cube @ (middle + cube @ high)
    result /= result[..., -1:, -1:].copy()  # undoes the shift by `rate`: the failed state is never left
    for _ in range(squarings):
        result = result @ result
    return result
