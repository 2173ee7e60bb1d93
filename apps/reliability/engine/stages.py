"""The six-state model of a structure's decay. Kalantarnia (2013), equations 4-7 to 4-12."""

import copy

import numpy as np

from .parts import Parts, handbook_factor
from .units import Floats, Mask

STATES = 6
_LONGEST_STEP_YEARS = 0.5
_MOST_HAZARD = 1e6  # per step; far beyond this a stage is left at once anyway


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
        self._group()

    def copy(self) -> "Stages":
        twin = copy.copy(self)
        twin.probabilities, twin._parameters = self.probabilities.copy(), self._parameters.copy()
        return twin

    def age_until(self, time: float) -> None:
        """Decay from installation to the first record, then as a repair leaves it: U is 0, but old is not new."""
        if len(self.rows) and (installed := float(self._parameters[:, -1].min())) < time:
            self.run(installed, np.array([time]))
            self.repair(np.ones(self.rows[-1] + 1))

    def run(self, start: float, times: Floats) -> Floats:
        """Move on to the last of `times`, and give the probabilities at each: (parts, times, states)."""
        grid = np.union1d(np.arange(start, times[-1], _LONGEST_STEP_YEARS), [start, *times])
        steps = self._transitions(grid)[self._kind]
        path = np.empty((len(self.rows), len(grid), STATES))
        path[:, 0] = self.probabilities
        for step in range(len(grid) - 1):
            path[:, step + 1] = np.einsum("ps,pst->pt", path[:, step], steps[:, step])
        np.minimum(path, 1, out=path)
        self.probabilities = path[:, -1].copy()
        return path[:, np.searchsorted(grid, times)]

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

    def _transitions(self, grid: Floats) -> Floats:
        """(kinds, steps, from, to), by the fourth-order commutator-free Magnus method.

        Each stage's hazard is integrated exactly, so the step stays stable for short lives and for shapes below 1.
        """
        life, shape, factor = (self._kinds[:, None, first : first + 5] for first in (0, 5, 10))
        skip, installed = self._kinds[:, 15], self._kinds[:, 16]

        def hazard(times: Floats) -> Floats:
            return factor * (np.maximum(times - installed[:, None], 0)[..., None] / life) ** shape

        ends, middles = hazard(grid), hazard((grid[:-1] + grid[1:]) / 2)
        first = np.clip(middles - ends[:, :-1], 0, _MOST_HAZARD)
        second = np.clip(ends[:, 1:] - middles, 0, _MOST_HAZARD)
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
    result = np.broadcast_to(np.eye(STATES), generator.shape)
    for term in range(9, 0, -1):
        result = np.eye(STATES) + generator @ result / term
    result = result / result.sum(axis=-1, keepdims=True)
    for _ in range(squarings):
        result = result @ result
    return result
