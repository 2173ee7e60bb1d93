"""Replays a site's records, day by day, under both models."""

import copy
import datetime as dt
import math
import operator
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from apps.description.records import GateTest, Rating, Repair
from apps.description.site import Site
from apps.description.timeline import Day, days, ratings_beside, repair_ratings

from .condition import Condition, Rater
from .dormancy import MODELS, Dormancy, Model
from .drift import Drift
from .parts import Parts
from .units import Floats, to_years

_TRACE_STEP_YEARS = 0.2

Trace = list[tuple[Floats, Floats]]  # times, and the unavailability of every part at them


class History:
    """The state of a site after all records up to and including `date`. It only moves forward.

    Give `as_of` the first date that will be asked for: a site with no record by then starts on that day. With `trace`
    the past unavailability is kept, for charts.
    """

    def __init__(
        self, site: Site, *, as_of: dt.date, trace: bool = False, errors: Mapping[tuple[str, str], float] | None = None
    ) -> None:
        self.site = site
        self.parts = Parts(site)
        self.rater = Rater(site, errors)
        self._pending = deque(days(site))
        self.start = self.date = min(self._pending[0].date, as_of) if self._pending else as_of
        self.models = {model: Dormancy(self.parts, to_years(self.start)) for model in MODELS}
        self.conditions = [Condition()] * len(self.parts)
        self.last_tested = np.full(self.parts.efficiency.shape, -np.inf)
        self.failed_tests: tuple[tuple[str, GateTest], ...] = ()  # (node out of action, the test that showed it)
        self.traces: dict[Model, Trace] | None = {model: [] for model in MODELS} if trace else None
        self._drift: tuple[list[Condition], Drift] | None = None

    def advance_to(self, date: dt.date) -> "History":
        if date < self.date:
            raise ValueError(f"the history is at {self.date} and cannot go back to {date}")
        while self._pending and self._pending[0].date <= date:
            self._apply(self._pending.popleft())
        self._wait_until(date)
        return self

    def without_inspections_of(self, date: dt.date) -> "History":
        """A separate history at `date`, as if nobody had inspected on that day. This one stops short of it."""
        while self._pending and self._pending[0].date < date:
            self._apply(self._pending.popleft())
        return self._branch([replace(day, ratings={}) for day in self._pending if day.date == date]).advance_to(date)

    def with_replaced(self, code: str) -> "History":
        """A separate history in which the node is replaced today, after all of today's records."""
        repair = Repair(date=self.date, node=code, replaced=True)
        return self._branch([Day(self.date, False, {}, (repair,))]).advance_to(self.date)

    def condition(self, code: str) -> Condition:
        return self.conditions[self.parts.row[code]]

    def drift(self) -> Drift:
        """What later inspections will find, for one forecast to use. It is built again only after new ratings."""
        if self._drift is None or self.rated_since(self._drift[0]):
            self._drift = list(self.conditions), Drift(self.rater, self.parts.nodes, self.conditions)
        return self._drift[1].copy()

    def rated_since(self, conditions: Sequence[Condition]) -> bool:
        """Whether any component's condition has changed since this copy of `conditions` was taken."""
        return len(conditions) != len(self.conditions) or any(map(operator.is_not, conditions, self.conditions))

    def _branch(self, pending: Sequence[Day]) -> "History":
        twin = copy.copy(self)
        twin.models = {model: dormancy.copy() for model, dormancy in self.models.items()}
        twin.conditions, twin.last_tested, twin.traces = list(self.conditions), self.last_tested.copy(), None
        twin._pending = deque(pending)
        return twin

    def _wait_until(self, date: dt.date) -> None:
        if date == self.date:
            return
        start, end = to_years(self.date), to_years(date)
        for model, dormancy in self.models.items():
            if self.traces is None:
                dormancy.run(np.array([end]))
            else:
                times = np.linspace(start, end, 1 + math.ceil((end - start) / _TRACE_STEP_YEARS))
                self.traces[model].append((times, dormancy.on_demand(dormancy.run(times))))
        self.date = date

    def _apply(self, day: Day) -> None:
        self._wait_until(day.date)
        self._rate(day.ratings)
        for action in day.actions:
            if isinstance(action, GateTest):
                self._test(action)
            else:
                self._repair(action)
        held = self.parts.mask(code for code, _ in self.failed_tests)
        held |= np.array([condition.failed for condition in self.conditions])
        for dormancy in self.models.values():
            dormancy.held = held.copy()

    def _rate(self, ratings: Mapping[str, Mapping[str, Rating]]) -> None:
        if not ratings:
            return
        hazard, found = np.zeros((2, len(self.parts)))
        rated, unrated, lifted = np.zeros((3, len(self.parts)), dtype=bool)
        # Like parts of different gates mostly have the same history, and so share one condition. Objects are told
        # apart by identity, which is quick; `earlier` keeps them alive, so that no id is used twice.
        earlier, outcomes = list(self.conditions), {}
        for code, by_indicator in ratings.items():
            row = self.parts.row[code]
            node, before = self.parts.nodes[row], earlier[row]
            own = node.design_life_years if self.rater.errors is None else code
            key = (own, id(before), *by_indicator, *map(id, by_indicator.values()))
            if key not in outcomes:
                outcomes[key] = self.rater.rate(node, before, by_indicator, self.date)
            after, found[row] = outcomes[key]
            self.conditions[row] = after
            hazard[row] = after.hazard
            (rated if after.readings else unrated)[row] = True
            lifted[row] = before.failed and not after.failed
        by_condition = self.models["condition"]
        by_condition.rate(rated, hazard)
        by_condition.unrate(unrated)
        for dormancy in self.models.values():
            dormancy.repair(lifted)
        by_condition.raise_to(np.where(lifted, hazard, found))

    def _test(self, test: GateTest) -> None:
        row = self.parts.test_row[test.test]
        exercised = self.parts.exercised_by(self.parts.tested(test))
        self.last_tested[row, exercised] = to_years(self.date)
        if not test.passed:
            self.failed_tests += tuple((code, test) for code in self.parts.blamed(test))
            return
        for dormancy in self.models.values():
            dormancy.test(self.parts.efficiency[row] * exercised)
        self.failed_tests = tuple(
            (code, failed) for code, failed in self.failed_tests if not self._is_retest(test, failed, code)
        )

    def _is_retest(self, test: GateTest, failed: GateTest, code: str) -> bool:
        """A retest repeats the failed test, or is at least as searching, on the node that was put out of action."""
        tested = self.site.hierarchy.reach(self.parts.tested(test))
        present = self.site.hierarchy.in_service(self.date)
        repeated = test.test == failed.test and tested.issuperset(self.parts.tested(failed))
        if repeated or code not in tested:
            return repeated
        rows = self.parts.mask(present.intersection(self.site.hierarchy.components_below(code)))
        new, old = (self.parts.efficiency[self.parts.test_row[each.test], rows] for each in (test, failed))
        return test.test == failed.test or bool((new >= old).all() and new.any())

    def _repair(self, repair: Repair) -> None:
        tree = self.site.hierarchy
        present = tree.in_service(self.date)
        components = [code for code in tree.components_below(repair.node) if code in present]
        chosen = self.parts.mask(components)
        if repair.replaced:
            for code in components:
                self.conditions[self.parts.row[code]] = Condition()
            for dormancy in self.models.values():
                dormancy.renew(chosen)
        ratings = {code: repair_ratings(self.site, repair, code) for code in components}
        ratings |= ratings_beside(repair, components)
        self._rate({code: by_indicator for code, by_indicator in ratings.items() if by_indicator})
        for dormancy in self.models.values():
            dormancy.repair(chosen)
        mended = {*tree.below(repair.node), *tree.lineage(repair.node)}
        self.failed_tests = tuple((code, test) for code, test in self.failed_tests if code not in mended)
