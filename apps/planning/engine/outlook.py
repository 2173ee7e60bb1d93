"""One node's unavailability after the as-of date, by the reliability engine, under a test plan that is followed."""

import copy
import datetime as dt
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from apps.description.nodes import TestType
from apps.description.site import Site
from apps.reliability import wording
from apps.reliability.engine.assessment import Assessor
from apps.reliability.engine.dormancy import Model
from apps.reliability.engine.faulttree import compile_tree
from apps.reliability.engine.faulttree.gates import FALSE, inputs_first
from apps.reliability.engine.forecast import Forecast, Forecaster
from apps.reliability.engine.logic import Logic, fault_of
from apps.reliability.engine.schedule import Schedule, schedules
from apps.reliability.engine.units import Floats

from .common import listed, replayed, require_in_service


class Outlook:
    def __init__(self, site: Site, as_of: dt.date, model: Model, node: str | None = None) -> None:
        self.site, self.as_of, self.model = site, as_of, model
        self.node = node or site.hierarchy.root
        require_in_service(site, as_of, "node", [self.node])
        self.history = replayed(site, as_of)
        self.assessor = Assessor(self.history)
        self.logic = self.assessor.logic()

    def schedules(self, tests: Sequence[TestType] | None = None) -> list[Schedule]:
        """The timetables of the site's test types, or of these versions of them. None counts as lapsed."""
        history = self.history
        if tests is not None:
            history = copy.copy(history)
            history.site = replace(self.site, tests=tuple(tests))
        return [replace(each, lapsed=np.zeros_like(each.lapsed)) for each in schedules(history)]

    def forecast(self, years: float, tests: Sequence[TestType] | None = None) -> Forecast:
        return Forecaster(self.history, self.model, self.schedules(tests)).run(years)

    def values(self, forecast: Forecast) -> Floats:
        return self.logic.evaluate(forecast.unavailability, self.history.parts.row)[self.node]

    def mean(self, years: float, tests: Sequence[TestType] | None = None) -> float:
        forecast = self.forecast(years, tests)
        return min(float(self.values(forecast) @ forecast.weights), 1)

    def lapsed(self) -> list[str]:
        return [each.test.name for each in schedules(self.history) if each.lapsed.any()]

    def missing(self) -> list[str]:
        """The labels of the parts under the node that count as working only because nothing is known of them."""
        tree = self.site.hierarchy
        under = tree.reach([self.node])
        return [tree.labels[code] for code in self.assessor.missing(self.model) if code in under]

    def notes(self, *, followed: bool = True) -> list[str]:
        """What a reader must know before trusting the figures."""
        notes = []
        if missing := self.missing():
            notes.append(f"Incomplete. No data, so counted as working: {listed(missing)}.")
        if lapsed := self.lapsed():
            effect = "These figures assume that testing resumes" if followed else "These figures credit none of it"
            notes.append(f"Lapsed: {listed(lapsed)}. {effect}.")
        return [*notes, wording.CALIBRATION_NOTE] if self.model == "condition" else notes


class Blocks:
    """A node's fault tree, with each run of parts in series taken as one event. That is exact, and far smaller.

    `members` lists the parts of each block. Parts named in `apart`, or that share a cause, stay alone.
    """

    def __init__(self, logic: Logic, node: str, apart: Collection[str] = ()) -> None:
        self._logic, self._node = logic, node
        reached = inputs_first(logic.gates, [node])
        uses = Counter(each for name in reached if name in logic.gates for each in logic.gates[name].inputs)
        chain: dict[str, str] = {}  # a gate or event → the highest OR gate that alone decides whether it matters
        for name in reversed(reached):
            gate = logic.gates.get(name)
            if gate and gate.kind == "or":
                chain.update({each: chain.get(name, name) for each in gate.inputs if uses[each] == 1})
        shared = {member for _, members, _ in logic.shared.values() for member in members}
        blocks: dict[str, list[str]] = {}
        for code in logic.faults:
            event = fault_of(code)
            if event in uses or code in shared:
                alone = code in shared or code in apart
                blocks.setdefault(event if alone else chain.get(event, event), []).append(code)
        self.members = list(blocks.values())
        self._row = dict.fromkeys(logic.faults, 0) | {codes[0]: row for row, codes in enumerate(self.members)}
        merged = {fault_of(code): FALSE for codes in self.members for code in codes[1:]}
        self._tree = compile_tree(logic.gates | merged, [node])

    def evaluate(self, unavailability: Floats) -> Floats:
        """The node's unavailability from one row per block."""
        if not self.members:
            return np.zeros(unavailability.shape[1:])
        return self._tree.probabilities(self._logic.events(unavailability, self._row))[self._node]
