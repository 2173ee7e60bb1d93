"""The two searches of Kalantarnia (2013), section 5.6.1. Each starts afresh whenever it stops, while evaluations last.

The thesis gives no population size, rates or step, so those are this project's.
"""

import numpy as np

from apps.reliability.engine.units import Floats

from .problem import Goal

_POPULATION = 60
_BITS = 15  # steps of under a day in 50 years
_CROSSOVER, _MUTATION = 0.85, 0.15
_STALL_GENERATIONS, _STALL_CHANGE = 3, 1e-4
_STARTS = 16
_FAILURES = 12  # steps in a row that find nothing, before the step is halved
_FIRST_STEP, _LAST_STEP = 0.1, 1e-4  # as shares of each interval's range


def genetic(goal: Goal, random: np.random.Generator) -> None:
    """Binary chromosomes, a roulette wheel, one cut in each interval's string, and single flipped bits."""
    count = len(goal.problem.free)
    while True:
        genes = random.integers(0, 1 << _BITS, (_POPULATION, count))  # equations 5-7 and 5-8
        stalled, previous = 0, np.inf
        while stalled < _STALL_GENERATIONS:
            costs = goal.try_plans(_spread(goal, genes / ((1 << _BITS) - 1)))
            typical = float(np.median(costs))
            stalled = stalled + 1 if abs(previous - typical) <= _STALL_CHANGE * typical else 0
            previous = typical
            # Costs differ by a few percent near the optimum, so slices follow the gap to the best, not the cost itself.
            fitness = 1 / (costs - costs.min() + typical - costs.min() + 1e-9 * typical + 1e-300)
            mothers, fathers = genes[random.choice(_POPULATION, (2, _POPULATION // 2), p=fitness / fitness.sum())]
            right = (1 << random.integers(1, _BITS, mothers.shape)) - 1
            swapped = (mothers ^ fathers) & right * (random.random((len(mothers), 1)) < _CROSSOVER)
            fittest = genes[costs.argmin()]
            genes = np.concatenate([mothers ^ swapped, fathers ^ swapped])
            genes ^= (random.random(genes.shape) < _MUTATION / count) << random.integers(0, _BITS, genes.shape)
            genes[0] = fittest


def creeping(goal: Goal, random: np.random.Generator) -> None:
    """From random base points, step in a random direction and move whenever that costs less."""
    shape = (_STARTS, len(goal.problem.free))
    while True:
        bases = random.random(shape)
        costs = goal.try_plans(_spread(goal, bases))
        steps, failures = np.full(_STARTS, _FIRST_STEP), np.zeros(_STARTS, dtype=int)
        while len(live := np.flatnonzero(steps >= _LAST_STEP)):
            directions = random.normal(size=shape)[live]
            moves = steps[live, None] * directions / np.linalg.norm(directions, axis=1, keepdims=True)
            trials = np.clip(bases[live] + moves, 0, 1)
            tried = goal.try_plans(_spread(goal, trials))
            better = tried < costs[live]
            bases[live[better]], costs[live[better]] = trials[better], tried[better]
            failures[live] = np.where(better, 0, failures[live] + 1)
            steps[failures >= _FAILURES] /= 2
            failures %= _FAILURES


def _spread(goal: Goal, shares: Floats) -> Floats:
    return goal.problem.low + shares * (goal.problem.high - goal.problem.low)
