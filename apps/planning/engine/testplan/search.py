"""Runs a search, and holds its answer to the reliability engine."""

from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from apps.reliability.engine.units import Floats

from ..common import Progress, stretch
from .inputs import Method, PlanInputs
from .niches import niches
from .problem import Goal, Problem, Spent
from .thesis import creeping, genetic

SEARCHES: Mapping[Method, Callable[[Goal, np.random.Generator], None]] = {
    "niches": niches,
    "genetic": genetic,
    "creeping": creeping,
}

_AGREEMENT = 0.01  # beyond this gap to the engine, the fast evaluator lacks something that matters at this site
_SLOW_SHARE = 1 / 8
_CHECKS = 8


def run(method: Method, goal: Goal, random: np.random.Generator) -> None:
    with suppress(Spent):
        SEARCHES[method](goal, random)


def survey(goal: Goal, random: np.random.Generator) -> None:
    """Try today's plan, then ever more frequent testing until that can no longer pay, then a scatter of plans."""
    problem = goal.problem
    today = np.clip(problem.today[problem.free], problem.low, problem.high)
    costs = np.array([max(test.cost, 1e-9) for test in problem.tests])
    # With one test for each part, the best intervals would go as the square roots of the costs.
    shapes = np.array([today / today.min(), np.sqrt(costs / costs.min()), np.ones(len(today))])
    problem.evaluate(np.array([today, problem.high]))
    shortest = problem.high.max()
    while shortest * shapes.max() > problem.low.min():
        shortest /= 1.6
        plans = np.clip(shortest * shapes, problem.low, problem.high)
        plans = plans[problem.test_cost(plans) < goal.best_cost()]
        if not len(plans) or (problem.plans[-1] == problem.low).all():
            break
        problem.evaluate(np.unique(plans, axis=0)[::-1])
    if np.isfinite(goal.best_cost()):
        floor = np.clip(problem.years * costs / max(goal.best_cost(), 1e-9), problem.low, problem.high)
        plans = np.exp(random.uniform(np.log(floor), np.log(problem.high), (int(goal.evaluations / 25), len(floor))))
        plans = np.clip(plans, problem.low, problem.high)
        goal.try_plans(plans[problem.test_cost(plans) < goal.best_cost()])


def cheapest(problem: Problem, inputs: PlanInputs, random: np.random.Generator, progress: Progress) -> Floats:
    """The cheapest plan within the limit, or else the one nearest to it."""

    def goal_of(share: float, start: float, end: float) -> Goal:
        return Goal(
            problem,
            failure_cost=inputs.failure_cost,
            limit=problem.limit,
            evaluations=inputs.evaluations * share,
            progress=stretch(progress, start, end),
        )

    goal = goal_of(1, 0, 0.8)
    survey(goal, random)
    if problem.unavailabilities.min() > 1.5 * problem.limit:
        goal.evaluations /= 10  # far out of reach, and plans of frequent tests are slow to evaluate
    run(inputs.method, goal, random)
    best = goal.ranked()[0]
    exact = problem.outlook.mean(problem.years, problem.as_tests(problem.plans[best]))
    if abs(problem.unavailabilities[best] - exact) > _AGREEMENT * exact + 1e-15:
        frontier = problem.frontier()
        spread = frontier[np.linspace(0, len(frontier) - 1, 12).astype(np.intp)]
        known = np.unique(problem.plans[[best, *spread]], axis=0)
        problem.start_afresh(quick=False)
        goal = goal_of(_SLOW_SHARE, 0.8, 1)
        problem.evaluate(np.vstack([known, np.clip(problem.today[problem.free], problem.low, problem.high)]))
        run(inputs.method, goal, random)
    return _confirmed(goal)


def _confirmed(goal: Goal) -> Floats:
    """The best plan that the engine, too, finds within the limit. Each miss tightens the limit by the gap it shows."""
    problem = goal.problem
    for _ in range(_CHECKS):
        best = goal.ranked()[0]
        mean = problem.unavailabilities[best]
        exact = problem.outlook.mean(problem.years, problem.as_tests(problem.plans[best]))
        if exact <= problem.limit or mean > goal.limit:
            break
        goal.limit = problem.limit * mean / exact * (1 - 1e-9)
    return problem.plans[best]
