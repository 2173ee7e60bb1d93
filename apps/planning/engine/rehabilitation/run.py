"""Runs a study from its inputs to a result that can be stored and shown."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from apps.errors import within
from apps.planning.engine.common import Progress, stretch

from .charts import Chart
from .component import Component
from .economics import figures, sensitivity
from .economics.comparison import BASE, Alternative, Options, appraise, whole_study
from .economics.inputs import Economics
from .economics.lives import check_by_simulation
from .economics.money import discount_factors
from .economics.plans import plans_of
from .economics.sensitivity import Swing
from .hazards.curve import HazardCurve
from .hazards.sources import HazardResult, hazard_of
from .limit_state.snapshot import Snapshot, outside_taylor_series
from .risk.assessment import Ageing, RiskResult, assess_risk
from .risk.map import RiskMap, risk_map
from .screening import Screened, screen
from .study import Study, map_items, mean_failure_cost


@dataclass(frozen=True, kw_only=True)
class ComponentResult:
    code: str
    name: str
    recommendation: str
    best_replacement_year: int | None = None  # even where replacing does not pay
    mean_failure_cost: float
    hazard: HazardResult
    alternatives: tuple[Alternative, ...]  # fixing it as it fails comes first
    sensitivity: tuple[Swing, ...] = ()  # of the best alternative to that
    charts: tuple[Chart, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class StudyResult:
    headline: str
    currency: str
    years: tuple[int, ...]
    seed: int
    alternatives: tuple[Alternative, ...]  # fixing everything as it fails first, the recommended plan last
    sensitivity: tuple[Swing, ...] = ()  # of the recommended plan
    charts: tuple[Chart, ...]
    components: tuple[ComponentResult, ...]
    screening: tuple[Screened, ...] = ()
    snapshots: tuple[Snapshot, ...] = ()  # of the outside models
    risk: RiskResult | None = None
    risk_map: RiskMap | None = None
    warnings: tuple[str, ...] = ()  # all of them, each after the name of what it concerns


def run_study(
    study: Study,
    *,
    curves: Mapping[str, HazardCurve] | None = None,
    conditions: Mapping[str, float] | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Run a study that `load_study` has checked.

    `curves` holds, by component code, the hazards that come from the site (see `site_curves`). `conditions` holds the
    site's condition index by node, for the risk map. `progress` hears the share done and may raise to cancel.
    """
    economics, steps = study.economics, len(study.components) + 1

    def report(step: int, doing: str, done: float) -> None:
        stretch(progress, step / steps, (step + 0.7) / steps)(done, doing)

    results, options, swings, ageing = [], [], [], {}
    for index, component in enumerate(study.components):
        # Streams of its own, so that editing one component leaves the others' figures as they were.
        for_hazard, for_check = np.random.default_rng([study.seed, zlib.crc32(component.code.encode())]).spawn(2)
        simulating = partial(report, index, f"Hazard of {component.name}")
        simulating(0)
        with study.at(index):
            hazard, shown = hazard_of(component, economics, curves=curves or {}, random=for_hazard, progress=simulating)
        report(index, f"Costs of {component.name}", 1)
        own = Options(plans_of(component, hazard, economics), economics)
        options.append(own)
        swings.append(sensitivity.swings_of(own, own.challenger))
        results.append(_component_result(component, shown, own, swings[-1], for_check))
        ageing[component.code] = Ageing(shown.age_years, hazard)

    report(steps - 1, "Risk and summary", 0)
    with within("risk"):
        risk = assess_risk(study.risk, economics, ageing) if study.risk else None
    alternatives = whole_study(options, economics)
    widest = sensitivity.widest_first(sensitivity.combined(swings, [each.cheapest() != BASE for each in options]))
    tornado = figures.tornado_charts(
        widest, alternatives[-1].net_benefit, of="recommended plan", currency=economics.currency
    )
    items = list(map_items(study, conditions or {}))
    warnings = [f"{each.name}: {text}" for each in results for text in (*each.hazard.warnings, *each.warnings)]
    result = StudyResult(
        headline=_headline(results, alternatives[-1], economics),
        currency=economics.currency,
        years=tuple(economics.years),
        seed=study.seed,
        alternatives=alternatives,
        sensitivity=widest,
        charts=(*figures.comparison_charts(alternatives, economics), *tornado),
        components=tuple(results),
        screening=screen(study.screening) if study.screening else (),
        snapshots=tuple(map(outside_taylor_series, study.outside_models)),
        risk=risk,
        risk_map=risk_map(items, study.map_scales) if items else None,
        warnings=(*warnings, *(f"Risk: {text}" for text in (risk.warnings if risk else ()))),
    )
    stretch(progress)(1, "Done")
    return result


def _component_result(
    component: Component, hazard: HazardResult, options: Options, swings: Sequence[Swing], random: np.random.Generator
) -> ComponentResult:
    economics, best = options.economics, options.cheapest()
    shown = {row: _checked_alternative(options, row, random) for row in options.shown}
    alternatives, challenger = tuple(shown.values()), shown[options.challenger]
    widest = sensitivity.widest_first(swings)
    tornado = figures.tornado_charts(widest, challenger.net_benefit, of=challenger.label, currency=economics.currency)
    warnings = [
        f"The simulated cost of '{each.label}' differs from the exact one by more than its sampling error."
        for each in alternatives
        if each.simulated and not each.simulated.agrees
    ]
    if decisive := [each.label.lower() for each in widest if each.changes_choice]:
        warnings.append(f"Another alternative is best within the range tried for: {', '.join(decisive)}.")
    return ComponentResult(
        code=component.code,
        name=component.name,
        recommendation=shown[best].label,
        best_replacement_year=options.choices[options.cheapest(options.rows("replacement"))].year,
        mean_failure_cost=mean_failure_cost(component, economics),
        hazard=hazard,
        alternatives=alternatives,
        sensitivity=widest,
        charts=(*figures.comparison_charts(alternatives, economics), *figures.sweep_charts(options), *tornado),
        warnings=tuple(warnings),
    )


def _checked_alternative(options: Options, row: int, random: np.random.Generator) -> Alternative:
    economics, choice = options.economics, options.choices[row]
    alternative = appraise(
        options.streams.row(row),
        options.streams.row(BASE),
        economics,
        kind=choice.plan.kind,
        label=choice.label,
        year=choice.year,
        recommended=row == options.cheapest(),
    )
    check = check_by_simulation(
        choice.plan,
        discount_factors(economics),
        alternative.present_value,
        replacement_year=None if choice.year is None else choice.year - economics.first_year,
        runs=economics.check_runs,
        random=random,
    )
    return replace(alternative, simulated=check)


def _headline(components: Sequence[ComponentResult], plan: Alternative, economics: Economics) -> str:
    acting = sum(not each.alternatives[BASE].recommended for each in components)
    if not acting:
        return "No alternative pays for itself: fixing parts as they fail costs least."
    scope = (
        f"Acting on {acting} of {len(components)} components"
        if len(components) > 1
        else f"{components[0].recommendation}: this"
    )
    ratio = "" if plan.benefit_cost_ratio is None else f", at a benefit-cost ratio of {plan.benefit_cost_ratio:.2f}"
    return f"{scope} saves {plan.net_benefit:,.0f} {economics.currency} a year against fixing on failure{ratio}."
