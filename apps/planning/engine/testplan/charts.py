"""The series of Kalantarnia (2013), figures 5-14 and 5-15, and the trade between test cost and unavailability."""

import itertools
import math

import numpy as np

from apps.reliability.engine.units import Floats

from ..common import Progress, rounded, stretch
from .inputs import PlanInputs
from .problem import Goal, Problem
from .results import Point, Surface
from .search import run

_FRONTIER_POINTS = 80
_SURFACE_TESTS = 3
_SURFACE_REACH = 3  # each axis runs from a third of the optimum to three times it
_SWEEP_FACTORS = (0.3, 0.1, 0.03, 0.01, 3, 10, 30, 100)  # outwards, so that each search starts from its neighbour's


def sweep(
    problem: Problem, inputs: PlanInputs, optimum: Point, random: np.random.Generator, progress: Progress
) -> tuple[Point, ...]:
    """The optimum at other costs of failure, each by a short search that starts from every plan tried so far."""
    goals = []
    for step, factor in enumerate(_SWEEP_FACTORS if inputs.failure_cost else ()):
        goal = Goal(
            problem,
            failure_cost=inputs.failure_cost * factor,
            limit=problem.limit,
            evaluations=inputs.evaluations / (30 if problem.quick else 300),
            progress=stretch(progress, step / len(_SWEEP_FACTORS), (step + 1) / len(_SWEEP_FACTORS)),
        )
        run("niches", goal, random)
        goals.append(goal)
    points = [optimum, *(_point(problem, goal.ranked()[0], goal.failure_cost) for goal in goals)]
    return tuple(sorted(points, key=lambda point: point.failure_cost))


def frontier(problem: Problem, failure_cost: float) -> tuple[Point, ...]:
    rows = problem.frontier()
    costs = np.log1p(problem.test_costs[rows])
    spaced = np.unique(np.searchsorted(costs, np.linspace(costs[0], costs[-1], _FRONTIER_POINTS)))
    return tuple(_point(problem, row, failure_cost) for row in rows[spaced])


def surfaces(problem: Problem, optimum: Floats, failure_cost: float, progress: Progress) -> tuple[Surface, ...]:
    """One surface for each pair of the three test types on which the optimum spends most."""
    spending = np.array([test.cost for test in problem.tests]) / optimum
    chosen = sorted(np.argsort(-spending, kind="stable")[:_SURFACE_TESTS].tolist())
    pairs = list(itertools.combinations(chosen, 2)) or [(chosen[0],)]
    points = (19 if problem.quick else 7) * (1 if len(chosen) > 1 else 9)
    found = []
    for step, pair in enumerate(pairs):
        progress(step / len(pairs), "Drawing the cost surface")
        factors = np.geomspace(1 / _SURFACE_REACH, _SURFACE_REACH, points)
        axes = [np.unique(np.clip(optimum[each] * factors, problem.low[each], problem.high[each])) for each in pair]
        plans = np.tile(optimum, (math.prod(map(len, axes)), 1))
        plans[:, pair] = np.column_stack([grid.ravel() for grid in np.meshgrid(*axes)])
        means, test_costs = problem.means(problem.whole(plans)), problem.test_cost(plans)
        cost, test_cost, mean = (
            tuple(map(rounded, values.reshape(-1, len(axes[0]))))
            for values in (test_costs + failure_cost * means, test_costs, means)
        )
        x, y = problem.tests[pair[0]], problem.tests[pair[-1]]
        found.append(
            Surface(
                x_test=x.code,
                x_label=x.name,
                x_years=rounded(axes[0]),
                y_test="" if x is y else y.code,
                y_label="" if x is y else y.name,
                y_years=() if x is y else rounded(axes[-1]),
                cost=cost,
                test_cost=test_cost,
                mean_unavailability=mean,
            )
        )
    return tuple(found)


def _point(problem: Problem, row: int, failure_cost: float) -> Point:
    test_cost, mean = float(problem.test_costs[row]), float(problem.unavailabilities[row])
    return Point(
        failure_cost=failure_cost,
        intervals_years=dict(zip((test.code for test in problem.tests), rounded(problem.plans[row]), strict=True)),
        test_cost=test_cost,
        cost=test_cost + failure_cost * mean,
        mean_unavailability=mean,
    )
