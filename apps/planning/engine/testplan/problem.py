"""The cost to be minimised, and every plan tried so far. Kalantarnia (2013), equations 5-5 and 5-6."""

import numpy as np

from apps.description.nodes import TestType
from apps.errors import InputError
from apps.reliability.engine.schedule import interval_on
from apps.reliability.engine.units import Floats, to_date, to_years

from ..common import Progress, require_tests
from ..outlook import Outlook
from .fast import FastEvaluator
from .inputs import PlanInputs
from .timetable import retimed

_USUAL_EVENTS = 400  # a plan with more events counts as more than one evaluation


class Spent(Exception):
    """The search has used its evaluations."""


class Problem:
    """A plan is a row of intervals in years, one for each of the test types being planned."""

    def __init__(self, outlook: Outlook, inputs: PlanInputs) -> None:
        site = outlook.site
        self.outlook, self.years = outlook, inputs.years
        require_tests(site, "tests", inputs.tests)
        require_tests(site, "max_intervals_years", inputs.max_intervals_years)
        maxima = inputs.max_intervals_years
        self.free = [
            row for row, test in enumerate(site.tests) if (test.code in inputs.tests if inputs.tests else test.cost > 0)
        ]
        if not self.free:
            cause = "no test type has a cost; give each the cost of one test" if site.tests else "the site has none"
            raise InputError("tests", cause)
        self.tests = [site.tests[row] for row in self.free]
        self.today = np.array([interval_on(test, outlook.as_of) for test in site.tests])
        self._kept = np.minimum(self.today, [maxima.get(test.code, np.inf) for test in site.tests])
        self._costs = np.array([test.cost for test in site.tests])
        longest = np.maximum(self.today[self.free], inputs.years)
        self.high = np.minimum(longest, [maxima.get(test.code, np.inf) for test in self.tests])
        self.low = np.minimum(np.minimum(self.today[self.free], inputs.min_interval_years), self.high)
        whole_site = outlook.node == site.hierarchy.root
        self.limit = inputs.limit or (1 - (site.availability_limit or 0) if whole_site else 1)
        self.fast = FastEvaluator(outlook, inputs.years)
        self.start_afresh(quick=True)

    def start_afresh(self, *, quick: bool) -> None:
        """Forget the plans tried. From now on use the fast evaluator, or else the reliability engine itself."""
        self.quick = quick
        self.plans, self.test_costs, self.unavailabilities = np.zeros((0, len(self.free))), np.zeros(0), np.zeros(0)

    def means(self, intervals: Floats, firsts: Floats | None = None) -> Floats:
        """As `FastEvaluator.means`."""
        if self.quick:
            return self.fast.means(intervals, firsts)
        outlook, now = self.outlook, to_years(self.outlook.as_of)
        means = np.zeros(len(intervals))
        for row, plan in enumerate(intervals):
            waits = np.full(len(plan), np.nan) if firsts is None else firsts[row]
            dates = [None if np.isnan(wait) else to_date(now + wait) for wait in waits]
            means[row] = outlook.mean(self.years, list(map(retimed, outlook.site.tests, plan.tolist(), dates)))
        return means

    def whole(self, plans: Floats) -> Floats:
        """The intervals of all the site's test types. Those not being planned keep theirs, within any maximum."""
        intervals = np.tile(self._kept, (len(plans), 1))
        intervals[:, self.free] = plans
        return intervals

    def test_cost(self, plans: Floats) -> Floats:
        return self.years * (self._costs / self.whole(plans)).sum(axis=1)

    def as_tests(self, plan: Floats) -> list[TestType]:
        return list(map(retimed, self.outlook.site.tests, self.whole(plan[None])[0].tolist()))

    def evaluate(self, plans: Floats) -> Floats:
        """The plans' mean unavailabilities, which are kept."""
        means = self.means(self.whole(plans))
        self.plans = np.concatenate([self.plans, plans])
        self.test_costs = np.append(self.test_costs, self.test_cost(plans))
        self.unavailabilities = np.append(self.unavailabilities, means)
        return means

    def effort(self, plans: Floats) -> float:
        return float(np.maximum(self.fast.events(self.whole(plans)) / _USUAL_EVENTS, 1).sum())

    def frontier(self) -> np.ndarray:
        """The plans tried that no other beats on both test cost and unavailability, cheapest first."""
        order = np.lexsort((self.unavailabilities, self.test_costs))
        least = np.minimum.accumulate(self.unavailabilities[order])
        return order[np.append(True, least[1:] < least[:-1])]


class Goal:
    """One search: a cost of failure, a limit, and the evaluations that it may use."""

    def __init__(
        self, problem: Problem, *, failure_cost: float, limit: float, evaluations: float, progress: Progress
    ) -> None:
        self.problem, self.failure_cost, self.limit = problem, failure_cost, limit
        self.evaluations, self.used, self._progress = evaluations, 0.0, progress

    @property
    def share_used(self) -> float:
        return self.used / self.evaluations

    @property
    def costs(self) -> Floats:
        """Of every plan tried."""
        return self.problem.test_costs + self.failure_cost * self.problem.unavailabilities

    def ranked(self) -> np.ndarray:
        """The plans tried: those within the limit by their cost, then the others by their unavailability."""
        return np.lexsort((self.costs, np.maximum(self.problem.unavailabilities, self.limit)))

    def best_cost(self) -> float:
        return float(self.costs[self.problem.unavailabilities <= self.limit].min(initial=np.inf))

    def try_plans(self, plans: Floats) -> Floats:
        """Each plan's cost. One above the limit is priced over any that meets it. Raises `Spent`."""
        if self.used >= self.evaluations:
            raise Spent
        self._progress(self.share_used, f"Searching plans for a failure cost of {self.failure_cost:,.0f}")
        problem = self.problem
        self.used += max(problem.effort(plans), 1)
        means = problem.evaluate(plans)
        dearest = problem.test_cost(problem.low[None])[0] + self.failure_cost + 1
        costs = problem.test_cost(plans) + self.failure_cost * means
        return np.where(means <= self.limit, costs, dearest * means / max(self.limit, 1e-200))
