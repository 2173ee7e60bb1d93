"""What an analysis looks at: one node, by one model, under the site's own logic or a scenario's, over a horizon."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

from apps.description import schema
from apps.errors import InputError, within

from ..assessment import Assessor
from ..dormancy import Model
from ..faulttree import CompiledTree
from ..faulttree.gates import inputs_first
from ..forecast import forecast
from .checks import check_choice
from .demand import demand_of
from .exposure import Exposure


@dataclass(frozen=True, kw_only=True)
class Subject:
    """What a result is about, for its heading."""

    node: str
    label: str
    model: Model
    as_of: dt.date
    years: float
    scenario: str | None = None
    scenario_name: str = ""
    months: tuple[int, ...] = ()  # to which means and peaks are confined
    incomplete: bool = False  # it relies on a part that counts as working only because nothing is known of it
    notes: tuple[str, ...] = ()


class Focus:
    """By default the whole site over its reference period. Analyses of one focus share its forecast and its tree.

    It holds for the date on which the assessor's history stands. `flow` takes the place of a flood's design flow.
    """

    def __init__(
        self,
        assessor: Assessor,
        node: str | None = None,
        *,
        model: Model = "condition",
        scenario: str | None = None,
        years: float | None = None,
        flow: float | None = None,
    ) -> None:
        site = assessor.site
        self.assessor, self.as_of = assessor, assessor.history.date
        self.node, self.model = node or site.hierarchy.root, model
        self.years = site.assumptions.reference_period_years if years is None else years
        check_choice(site, self.as_of, self.node, model)
        scenarios = {each.code: each for each in site.scenarios}
        if scenario and scenario not in scenarios:
            raise InputError("scenario", schema.unknown("scenario", scenario, scenarios))
        self.scenario = scenarios[scenario] if scenario else None
        if flow is not None:
            if not self.scenario or self.scenario.kind != "flood":
                raise InputError("flow", "applies to a flood scenario only")
            with within("flow"):
                self.scenario = schema.revise(self.scenario, {"design_flow": flow})
        self.demand = demand_of(assessor, self.scenario)

    @cached_property
    def all_year(self) -> Exposure:
        if self.assessor.history.date != self.as_of:
            raise ValueError(f"the history has moved on from {self.as_of}")
        return Exposure(self.assessor, forecast(self.assessor.history, self.model, self.years))

    @property
    def months(self) -> tuple[int, ...]:
        return self.scenario.months if self.scenario else ()

    @property
    def exposure(self) -> Exposure:
        return self.all_year.within(self.months)

    @property
    def tree(self) -> CompiledTree:
        return self.demand.tree(self.node)

    @cached_property
    def reached(self) -> list[str]:
        """The node's gate and every gate and event under it, each after its inputs."""
        return inputs_first(self.demand.gates, [self.node])

    @cached_property
    def missing(self) -> frozenset[str]:
        return frozenset(self.assessor.missing(self.model)).intersection(self.reached) - self.demand.lost

    @cached_property
    def subject(self) -> Subject:
        return Subject(
            node=self.node,
            label=self.demand.label(self.node),
            model=self.model,
            as_of=self.as_of,
            years=self.years,
            scenario=self.scenario.code if self.scenario else None,
            scenario_name=self.scenario.name if self.scenario else "",
            months=self.months,
            incomplete=bool(self.missing),
            notes=tuple(self.demand.notes),
        )
