"""A whole rehabilitation study: everything that the engineer enters."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Annotated

from apps.description import schema
from apps.description.scalars import Between, Code, Length, Name, Text, show
from apps.errors import InputError, within

from .component import Component
from .economics.inputs import Economics
from .economics.plans import branch_chances
from .fields import MAX_AGE_YEARS, about, entry
from .limit_state.snapshot import OutsideModel
from .risk.inputs import Risk
from .risk.map import MapItem, MapScales
from .screening import Screening


@dataclass(frozen=True, kw_only=True)
class Narrative:
    """The sections of the report, in the order of EC 1110-2-6062, chapter 9."""

    project: Text = field(
        default="",
        metadata=about("Project information", "Location, purpose, main features, age and past rehabilitation."),
    )
    problem: Text = field(
        default="", metadata=about("Problem identification", "What has gone wrong so far, and what it has cost.")
    )
    selection: Text = field(
        default="", metadata=about("Critical infrastructure selection", "How the components were ranked and chosen.")
    )
    scenarios: Text = field(
        default="", metadata=about("Scenario description", "The base condition and each alternative to it.")
    )
    analysis: Text = field(
        default="",
        metadata=about(
            "Component reliability, event tree and consequence analysis", "Where the costs and outage times come from."
        ),
    )
    other_costs: Text = field(
        default="",
        metadata=about("Other life-cycle operating costs", "Routine costs, and how the alternatives change them."),
    )
    summary: Text = field(
        default="", metadata=about("Summary of overall results", "The plan that you recommend, its timing, and why.")
    )


@dataclass(frozen=True, kw_only=True)
class Study:
    title: Name
    site: Code | None = None
    synthetic: bool = field(default=False, metadata=about("Synthetic", "The data are invented."))
    narrative: Narrative = field(default_factory=Narrative)
    economics: Economics
    screening: Screening | None = None
    components: Annotated[tuple[Component, ...], Length(1, 100)]
    outside_models: Annotated[tuple[OutsideModel, ...], Length(0, 50)] = field(
        default=(), metadata=about("Results of outside models", "Each gives a reliability index by Taylor series.")
    )
    risk: Risk | None = field(default=None, metadata=about("Risk by pool level"))
    map_scales: MapScales = field(default_factory=MapScales, metadata=about("Scales of the risk map"))
    seed: Annotated[int, Between(0, 2**32 - 1)] = field(
        default=1, metadata=about("Random seed", "The same seed gives the same results.")
    )

    def check(self) -> None:
        codes = [component.code for component in self.components]
        for index, component in enumerate(self.components):
            with self.at(index):
                if component.code in codes[:index]:
                    raise InputError("code", f"'{component.code}' is given twice")
                component.check_against(self.economics)
        if self.risk:
            with within("risk"):
                self._check_risk(self.risk, codes)

    def at(self, index: int) -> AbstractContextManager[None]:
        """Places an error at a component, as `schema.load` would."""
        return within(f"{entry('components', index)} ({show(self.components[index].code)[1:-1]})")

    def _check_risk(self, risk: Risk, codes: list[str]) -> None:
        first_year = self.economics.first_year
        for index, mode in enumerate(risk.modes):
            if mode.component and mode.component not in codes:
                raise InputError(entry("modes", index, "component"), schema.unknown("component", mode.component, codes))
            if mode.installed_year and not 0 <= first_year - mode.installed_year <= MAX_AGE_YEARS:
                cause = f"must be from {first_year - MAX_AGE_YEARS} to {first_year}"
                raise InputError(entry("modes", index, "installed_year"), cause)
        for index, programme in enumerate(risk.programmes):
            for position, cycle in enumerate(programme.cycles):
                place = entry("programmes", index, entry("cycles", position, "first_year"))
                self.economics.require_within(place, cycle.first_year)


def mean_failure_cost(component: Component, economics: Economics) -> float:
    """Repair, damage and outage, averaged over the event tree at the component's age in the first year."""
    tree = component.tree_in_force
    costs = [
        branch.repair_cost + branch.damage_cost + branch.outage_days * economics.day_rate(branch.outage_cost_per_day)
        for branch in tree.branches
    ]
    return float(branch_chances(tree, component.age_in(economics.first_year) + 1)[0, -1] @ costs)


def map_items(study: Study, conditions: Mapping[str, float], *, site: str = "") -> Iterator[MapItem]:
    """The study's components and candidates that have both a condition index and a value at risk.

    `conditions` holds the site's condition index by node. What a screening candidate states comes first.
    """
    costs = {each.code: min(mean_failure_cost(each, study.economics), 1e15) for each in study.components}
    return _items({each.code: each for each in study.components}, costs, study.screening, conditions, site)


def candidate_items(screening: Screening, conditions: Mapping[str, float], *, site: str = "") -> Iterator[MapItem]:
    """`map_items` from a screening alone, which comes before the rest of a study is written."""
    return _items({}, {}, screening, conditions, site)


def _items(
    components: Mapping[str, Component],
    costs: Mapping[str, float],
    screening: Screening | None,
    conditions: Mapping[str, float],
    site: str,
) -> Iterator[MapItem]:
    candidates = {each.code: each for each in screening.candidates} if screening else {}
    for code in {**components, **candidates}:
        component, candidate = components.get(code), candidates.get(code)
        index, value = (candidate.condition_index, candidate.value_at_risk) if candidate else (None, None)
        if index is None:
            index = conditions.get(component.node_code if component else code)
        if value is None:
            value = costs.get(code)
        if index is not None and value is not None:
            name = (component or candidates[code]).name
            yield MapItem(site=site, code=code, name=name, condition_index=index, value_at_risk=value)
