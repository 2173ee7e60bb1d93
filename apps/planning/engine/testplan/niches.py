"""The default search.

The cost is a smooth bowl cut by narrow grooves, which lie where one interval is a simple multiple of another, so that
their tests keep out of each other's way. The search keeps the best plan of many grooves at once, and its moves follow
the grooves as well as cross them. Fewer are kept as the evaluations run out. It works on the intervals' logarithms.
"""

import numpy as np

from apps.reliability.engine.units import Floats

from .problem import Goal

_BATCH = 96
_MOST_NICHES, _FEWEST_NICHES = 48, 2
_WIDEST_NICHE, _NARROWEST_NICHE = 0.1, 0.01
_SHORTLIST = 1200


def niches(goal: Goal, random: np.random.Generator) -> None:
    problem = goal.problem
    size = int(np.clip(goal.evaluations / 25, 8, _BATCH))
    if not len(problem.plans):
        goal.try_plans(problem.high[None])
    while True:
        late = min(goal.share_used, 1)
        count = round(_MOST_NICHES * size / _BATCH * (1 - late) ** 2) + _FEWEST_NICHES
        parents = _leaders(goal, count, _WIDEST_NICHE * (_NARROWEST_NICHE / _WIDEST_NICHE) ** late)
        chosen = parents[(len(parents) * random.random(size) ** 1.5).astype(np.intp)]
        plans = np.clip(np.exp(_moved(chosen, parents, late, random)).round(9), problem.low, problem.high)
        plans = np.unique(plans, axis=0)
        goal.try_plans(plans[problem.test_cost(plans) <= goal.best_cost() * 1.05])


def _leaders(goal: Goal, count: int, width: float) -> Floats:
    """The best plan tried, and the most promising of each neighbourhood."""
    problem = goal.problem
    best = goal.ranked()[0]
    if problem.unavailabilities[best] > goal.limit:
        scores = problem.unavailabilities
    else:
        scores = goal.costs + _price_of_limit(goal) * np.maximum(problem.unavailabilities - goal.limit, 0)
    left = np.log(problem.plans[np.argsort(scores, kind="stable")[:_SHORTLIST]])
    leaders = [np.log(problem.plans[best])]
    while len(left) and len(leaders) <= count:
        leaders.append(left[0])
        left = left[np.abs(left - left[0]).max(axis=1) > width]
    return np.array(leaders)


def _price_of_limit(goal: Goal) -> float:
    """A little more than it costs to lower unavailability at the limit, so that plans just above it still compete."""
    excess = goal.problem.unavailabilities - goal.limit
    well_above = excess > 0.03 * goal.limit
    savings = (goal.best_cost() - goal.costs[well_above]) / excess[well_above]
    return 1.3 * float(savings.max(initial=0))


def _moved(plans: Floats, parents: Floats, late: float, random: np.random.Generator) -> Floats:
    size, count = plans.shape
    rows = np.arange(size)
    one, other = random.integers(0, count, (2, size))
    longest = 0.6 * 0.3**late
    steps = np.exp(random.uniform(np.log(longest * 0.1 * 0.02**late), np.log(longest), (size, 1)))
    normal = random.normal(size=(size, count))
    subset = random.random((size, count)) < 0.7
    subset[rows, one] = True
    alone = np.eye(count)[one]

    jumped = plans + alone * normal * longest
    ratio = np.exp(jumped[rows, one] - plans[rows, other])
    halves = np.where(random.random(size) < 0.6, 1, 2)
    multiple = np.round(np.maximum(ratio, 1 / ratio) * halves) / halves
    snapped = plans.copy()
    snapped[rows, one] = plans[rows, other] + np.sign(np.log(ratio)) * np.log(multiple)
    first, second = parents[random.integers(0, len(parents), (2, size))]
    moves = np.array(
        [
            plans + steps * normal,
            plans + steps * normal * alone,
            plans + steps * normal[:, :1] * subset,  # along a groove: the ratios stay
            jumped,
            snapped,
            plans + (first - second) * subset * random.uniform(0.3, 1, (size, 1)),
        ]
    )
    return moves[random.choice(len(moves), size, p=[0.15, 0.2, 0.25, 0.15, 0.15, 0.1]), rows]
