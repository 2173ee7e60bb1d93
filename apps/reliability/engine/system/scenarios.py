"""Every scenario of a site on one date, under both models. Kalantarnia (2013), section 5.5."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from apps.description.scenarios import Scenario
from apps.description.site import Site
from apps.errors import InputError

from .. import formulas
from ..assessment import Assessment, Assessor
from ..dormancy import MODELS, Model
from ..findings import Part
from .demand import Demand, demand_of
from .exposure import Exposure, Exposures
from .flood import FloodRisk, flood_risk


@dataclass(frozen=True, kw_only=True)
class ScenarioFigures:
    """By one model. The mean and the peak cover the scenario's months; a flood's refer to its design flow."""

    unavailability: float
    mean_unavailability: float
    peak_unavailability: float
    incomplete: bool = False  # it relies on a part that counts as working only because nothing is known of it
    flood: FloodRisk | None = None


@dataclass(frozen=True, kw_only=True)
class ScenarioResult:
    code: str
    name: str
    kind: Literal["load-rejection", "flood", "function"]
    ci_mean: float | None = None  # of the whole site, by the scenario's weights
    ci_sd: float | None = None
    red_flags: int = 0  # on the components that it relies on
    months: tuple[int, ...] = ()
    lost: tuple[Part, ...] = ()
    parked_on: Part | None = None
    condition: ScenarioFigures | None = None  # neither model has figures where the logic could not be solved
    handbook: ScenarioFigures | None = None
    notes: tuple[str, ...] = ()  # to show beside the figures, or in their place


@dataclass(frozen=True, kw_only=True)
class ScenarioResults:
    """What is stored with an assessment."""

    as_of: dt.date
    years: float
    scenarios: tuple[ScenarioResult, ...] = ()


def scenario_results(assessor: Assessor, assessment: Assessment) -> ScenarioResults:
    scenarios = assess_scenarios(assessor, assessment)
    return ScenarioResults(as_of=assessment.as_of, years=assessment.years, scenarios=scenarios)


def assess_scenarios(assessor: Assessor, assessment: Assessment) -> tuple[ScenarioResult, ...]:
    """The site's scenarios, in its order. The assessor's history must still stand on the assessment's date."""
    if assessor.history.date != assessment.as_of:
        raise ValueError(f"the history is at {assessor.history.date}, and the assessment of {assessment.as_of}")
    if not assessor.site.scenarios:
        return ()
    exposures = Exposures({model: Exposure(assessor, assessment.forecasts[model]) for model in MODELS})
    missing = {model: assessor.missing(model) for model in MODELS}
    return tuple(_assess(assessor, assessment, scenario, exposures, missing) for scenario in assessor.site.scenarios)


def scenario_cis(site: Site, assessment: Assessment, scenario: Scenario) -> dict[str, tuple[float, float]]:
    """Mean and standard deviation of each node's CI by the scenario's weights. ERDC/CERL TR-05-40, section 4.4."""
    tree = site.hierarchy
    cis: dict[str, tuple[float, float]] = {}
    for code, result in reversed(list(assessment.nodes.items())):
        if result.ci_mean is not None and tree.is_component(code):
            cis[code] = result.ci_mean, result.ci_sd or 0
            continue
        rated = [each for each in tree.children[code] if each in cis]
        if ci := formulas.weighted_ci([(scenario.weights.get(e, tree.nodes[e].weight), *cis[e]) for e in rated]):
            cis[code] = ci
    return cis


def _assess(
    assessor: Assessor,
    assessment: Assessment,
    scenario: Scenario,
    exposures: Exposures,
    missing: Mapping[Model, list[str]],
) -> ScenarioResult:
    tree = assessor.site.hierarchy
    demand = demand_of(assessor, scenario)
    figures: dict[Model, ScenarioFigures] = {}
    red_flags = assessment.root.red_flags
    try:
        relied_on = demand.relied_on
        red_flags = sum(assessment.nodes[code].red_flags for code in tree.components if code in relied_on)
        figures = dict(_figures(demand, exposures.within(scenario.months), missing))
        notes = demand.notes
    except InputError as error:  # one scenario that cannot be solved must not cost the site its assessment
        notes = [f"Not assessed: {error}."]
    mean, sd = assessment.root.ci_mean, assessment.root.ci_sd
    if scenario.weights:
        mean, sd = scenario_cis(assessor.site, assessment, scenario).get(tree.root, (None, None))
    return ScenarioResult(
        code=scenario.code,
        name=scenario.name,
        kind=scenario.kind,
        ci_mean=mean,
        ci_sd=sd,
        red_flags=red_flags,
        months=scenario.months,
        lost=tuple(Part(code=code, label=tree.labels[code]) for code in scenario.lost if code in assessment.nodes),
        parked_on=Part(code=scenario.parked_on, label=tree.labels[scenario.parked_on]) if scenario.parked_on else None,
        condition=figures.get("condition"),
        handbook=figures.get("handbook"),
        notes=tuple(notes),
    )


def _figures(
    demand: Demand, exposures: Exposures, missing: Mapping[Model, list[str]]
) -> Iterator[tuple[Model, ScenarioFigures]]:
    curves = {} if demand.capacity else exposures.evaluate(demand.tree(demand.root), demand.root)
    for model, exposure in exposures.each.items():
        flood, values = flood_risk(demand, exposure) if demand.capacity else (None, curves[model])
        figures = ScenarioFigures(
            unavailability=float(values[0]),
            mean_unavailability=exposure.mean(values),
            peak_unavailability=exposure.peak(values),
            incomplete=not demand.relied_on.isdisjoint(set(missing[model]) - demand.lost),
            flood=flood,
        )
        yield model, figures
