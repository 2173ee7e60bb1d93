"""A site assessed on a date: every node's condition and unavailability under both models."""

import datetime as dt
import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np

from apps.description.site import Site

from . import formulas
from .condition import Condition
from .dormancy import MODELS, Model
from .forecast import Forecast, forecast
from .history import History
from .logic import Logic, fault_of
from .rollup import Rollup, roll_up
from .units import INSTANT, Floats, to_years

Basis = Literal["group", "rated", "handbook", "missing"]
Rated = tuple[tuple[Any, ...], bool, bool]  # the fields of a result before its unavailability; incomplete by each model


@dataclass(frozen=True)
class NodeResult(Rollup):
    """Unavailability without a prefix is by the condition model. `mean_` and `peak_` cover the years assessed."""

    basis: Basis = "group"
    failure_probability: float | None = None
    weibull_scale_years: float | None = None
    unavailability: float = 0
    mean_unavailability: float = 0
    peak_unavailability: float = 0
    incomplete: bool = False
    handbook_unavailability: float = 0
    handbook_mean_unavailability: float = 0
    handbook_peak_unavailability: float = 0
    handbook_incomplete: bool = False


RESULT_FIELDS = tuple(field.name for field in fields(NodeResult))


@dataclass(frozen=True)
class Assessment:
    as_of: dt.date
    years: float
    nodes: Mapping[str, NodeResult]  # those in service, in outline order
    forecasts: Mapping[Model, Forecast]

    @property
    def root(self) -> NodeResult:
        return next(iter(self.nodes.values()))


def assess(site: Site, as_of: dt.date, *, years: float | None = None) -> Assessment:
    """The site on `as_of`, with means over the `years` after it (the reference period unless given)."""
    return Assessor(History(site, as_of=as_of).advance_to(as_of)).assess(years)


class Assessor:
    """Assesses a history wherever it stands, and keeps the compiled fault trees from one date to the next."""

    def __init__(self, history: History) -> None:
        self.history = history
        self.site = history.site
        self._logics: dict[tuple[frozenset[str], bool], Logic] = {}
        self._rated: tuple[Logic, list[Condition], list[Rated]] | None = None

    def logic(self, day: dt.date | None = None) -> Logic:
        return self._logic(self.site.hierarchy.in_service(day or self.history.date), whole=True)

    def assess(self, years: float | None = None) -> Assessment:
        years = self.site.assumptions.reference_period_years if years is None else years
        logic = self.logic()
        forecasts = {model: forecast(self.history, model, years) for model in MODELS}
        summaries = zip(logic.codes, self._ratings(logic), *self._summaries(logic, forecasts.values()), strict=True)
        nodes = {
            code: NodeResult(*rated, *(*condition, incomplete), *(*handbook, handbook_incomplete))
            for code, (rated, incomplete, handbook_incomplete), condition, handbook in summaries
        }
        return Assessment(self.history.date, years, nodes, forecasts)

    def weibull_scale(self, code: str) -> float | None:
        """α of a rated component, in years. There is none where its Pf is too small for a float."""
        row, dormancy = self.history.parts.row[code], self.history.models["condition"]
        horizon, shape = float(dormancy.span[row]), self.site.hierarchy.nodes[code].shape
        scale = formulas.weibull_scale(float(dormancy.factor[row]), horizon_years=horizon, shape=shape)
        return scale if math.isfinite(scale) else None

    def missing(self, model: Model) -> list[str]:
        """What counts as working only because nothing is known: components without data, and emptied groups."""
        tree = self.site.hierarchy
        present = tree.in_service(self.history.date)
        leaves = (code for code in tree.order if code in present and present.isdisjoint(tree.children[code]))
        return [
            code
            for code in leaves
            if tree.nodes[code].handbook is None
            and not (model == "condition" and tree.is_component(code) and self.history.condition(code).readings)
        ]

    def costs(self, outlook: Forecast, target: str | None = None) -> tuple[float, dict[str, float]]:
        """The target's mean unavailability, and for each part by how much it would fall were the part perfect.

        The fall is P(part) × Birnbaum, averaged over time.
        """
        logic, target = self.logic(), target or self.site.hierarchy.root
        events = logic.events(outlook.unavailability, self.history.parts.row)
        given = logic.tree.conditionals(target, events)
        costs = {
            event: float((events[event] * (if_failed - if_sound)) @ outlook.weights)
            for event, (if_sound, if_failed) in given.items()
        }
        total = logic.evaluate(outlook.unavailability, self.history.parts.row)[target] @ outlook.weights
        by_code = {code: costs.pop(fault_of(code)) for code in logic.faults if fault_of(code) in costs}
        return float(total), by_code | costs

    def curve(self, model: Model, code: str, outlook: Forecast) -> tuple[Floats, Floats]:
        """One node's point unavailability through the traced past and the forecast. NaN where it was not in service."""
        assert self.history.traces is not None, "the history must be made with trace=True"
        pieces = [*self.history.traces[model], (outlook.times, outlook.unavailability)]
        times, parts = (np.concatenate(each, axis=-1) for each in zip(*pieces, strict=True))
        first, last = self.history.start, self.history.date
        starts = [first, *(day for day in self.site.hierarchy.changes if first < day <= last)]
        era = np.searchsorted([to_years(day) for day in starts], times + INSTANT) - 1
        values = np.full(len(times), np.nan)
        for index, day in enumerate(starts):
            logic = self.logic(day)
            if code in logic.gates:
                values[era == index] = logic.evaluate(parts[:, era == index], self.history.parts.row)[code]
        return times, values

    def _logic(self, codes: frozenset[str], *, whole: bool) -> Logic:
        if (codes, whole) not in self._logics:
            groups = self.history.parts.failed_groups if whole else ()
            self._logics[codes, whole] = Logic(self.site, codes, failed_groups=groups, common_causes=whole)
        return self._logics[codes, whole]

    def _ratings(self, logic: Logic) -> list[Rated]:
        """What each node's result owes to ratings alone. Most record dates bring a test and no new rating."""
        if self._rated is None or self._rated[0] is not logic or self.history.rated_since(self._rated[1]):
            self._rated = logic, list(self.history.conditions), list(self._rate(logic))
        return self._rated[2]

    def _rate(self, logic: Logic) -> Iterator[Rated]:
        present = frozenset(logic.codes)
        rollups = roll_up(self.history, present, lambda codes: self._logic(codes, whole=False))
        missing = {model: set(self.missing(model)) for model in MODELS}
        incomplete, handbook_incomplete = (self._above(missing[model], present) for model in MODELS)
        for code in logic.codes:
            rollup = rollups.get(code, Rollup())
            basis: Basis = "missing" if code in missing["condition"] else "group"
            probability, scale = rollup.pf_independent, None
            if self.site.hierarchy.is_component(code) and basis != "missing":
                basis = "rated" if code in rollups else "handbook"
            if basis == "rated":
                probability, scale = self.history.condition(code).failure_probability, self.weibull_scale(code)
            yield (*vars(rollup).values(), basis, probability, scale), code in incomplete, code in handbook_incomplete

    def _summaries(self, logic: Logic, outlooks: Collection[Forecast]) -> Iterator[list[Any]]:
        """Point, mean and peak of each node. The mean averages the node's own curve, never its parts' means."""
        together = np.concatenate([outlook.unavailability for outlook in outlooks], axis=1)
        rest = logic.table(together, self.history.parts.row)
        for outlook in outlooks:
            values, rest = np.split(rest, [len(outlook.times)], axis=1)
            peak = values.max(axis=1)
            mean = np.clip(values @ outlook.weights, values.min(axis=1), peak)
            yield np.column_stack([values[:, 0], mean, peak]).tolist()

    def _above(self, codes: Iterable[str], present: frozenset[str]) -> set[str]:
        """The nodes, their ancestors, and whatever depends on any of those."""
        tree = self.site.hierarchy
        dependants: dict[str, list[str]] = {}
        for code in present:
            for other in tree.nodes[code].depends_on:
                dependants.setdefault(other, []).append(code)
        found: set[str] = set()
        stack = list(codes)
        while stack:
            code = stack.pop()
            if code not in found:
                found.add(code)
                stack += [*filter(None, [tree.nodes[code].parent]), *dependants.get(code, ())]
        return found
