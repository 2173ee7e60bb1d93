"""A component's hazard from whichever source it names, with the evidence to show beside it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from apps.errors import InputError, within
from apps.reliability.engine.units import Floats

from ..charts import Chart, Fact, Series, bars, floats, line, points
from ..component import SOURCES, Component, Source
from ..economics.inputs import Economics
from ..limit_state.inputs import LimitState
from ..limit_state.simulation import Z_95, Influence, Simulation, simulate
from ..limit_state.snapshot import Snapshot, point_estimates, taylor_series
from .curve import HazardCurve, extended, scaled
from .elicitation import Round, elicited_curve
from .history import history_curve, survivor_curve
from .machinery import machinery_curve

_FEW_TRIALS = 100
_FEW_FAILURES = 30


@dataclass(frozen=True, kw_only=True)
class HazardResult:
    source: Source
    source_label: str
    description: str
    age_years: int  # at the start of the study
    annual_probability: tuple[float, ...]  # in each year of the study, if the part has lasted untouched until then
    facts: tuple[Fact, ...] = ()
    influences: tuple[Influence, ...] = ()
    snapshots: tuple[Snapshot, ...] = ()
    rounds: tuple[Round, ...] = ()
    charts: tuple[Chart, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Evidence:
    curve: HazardCurve
    survival: tuple[Series, ...] = ()  # what the curve was drawn from, as shares surviving by age
    charts: tuple[Chart, ...] = ()
    influences: tuple[Influence, ...] = ()
    snapshots: tuple[Snapshot, ...] = ()
    rounds: tuple[Round, ...] = ()


def hazard_of(
    component: Component,
    economics: Economics,
    *,
    curves: Mapping[str, HazardCurve],
    random: np.random.Generator,
    progress: Callable[[float], None],
) -> tuple[Floats, HazardResult]:
    """The annual probability by (existing or renewed, age), and the same as it is shown."""
    ages, age_now, years = component.ages(economics), component.age_in(economics.first_year), economics.years
    evidence = _evidence(component, ages, age_now, curves, random, progress)
    curve = evidence.curve
    unadjusted = curve.by_age(ages)
    hazard = scaled(unadjusted, np.array([[component.hazard_factor], [component.hazard_factor_when_new]]))
    ahead = hazard[0, age_now : age_now + len(years)]
    factors = {"the existing part": component.hazard_factor, "a replacement": component.hazard_factor_when_new}
    stated = [Fact(label=f"Hazard factor of {part}", value=factor) for part, factor in factors.items() if factor != 1]
    charts = [
        Chart(
            code="hazard",
            title="Chance of failing in each year, having lasted until then",
            x_label="Year",
            y_label="Annual probability",
            series=(line("Existing part", years, ahead), line(f"New in {years[0]}", years, hazard[1, : len(years)])),
            note=f"{SOURCES[component.source]}. {curve.description}",
        )
    ]
    if evidence.survival:
        used = line("Curve used", range(ages + 1), np.cumprod([1, *(1 - unadjusted[0])]))
        charts.append(
            Chart(
                code="survival",
                title="Share of parts that reach each age",
                x_label="Age (years)",
                y_label="Reliability",
                series=(used, *evidence.survival),
            )
        )
    return hazard, HazardResult(
        source=component.source,
        source_label=SOURCES[component.source],
        description=curve.description,
        age_years=age_now,
        annual_probability=floats(ahead),
        facts=(*curve.facts, *stated),
        influences=evidence.influences,
        snapshots=evidence.snapshots,
        rounds=evidence.rounds,
        charts=(*charts, *evidence.charts),
        warnings=curve.warnings,
    )


def _evidence(
    component: Component,
    ages: int,
    age_now: int,
    curves: Mapping[str, HazardCurve],
    random: np.random.Generator,
    progress: Callable[[float], None],
) -> _Evidence:
    source = component.source
    if source == "machinery" and component.machinery and component.operation:
        year = component.installed_year
        return _Evidence(machinery_curve(component.machinery, component.operation, installed_year=year, ages=ages))
    if source == "limit-state" and component.limit_state:
        with within("limit_state"):
            simulation = simulate(component.limit_state, years=ages, random=random, progress=progress)
        return _simulated(component.limit_state, simulation, age_now)
    if source == "elicitation" and component.elicitation:
        rounds = component.elicitation.rounds
        return _Evidence(elicited_curve(component.elicitation, ages=ages), tuple(map(_spread, rounds)), rounds=rounds)
    if source == "history" and component.history:
        lives = component.history.lives
        observed = (points("Observed (Kaplan-Meier)", *survivor_curve(lives)),) if lives else ()
        return _Evidence(history_curve(component.history, ages=ages), observed)
    if component.code not in curves:
        raise InputError("source", f"the site gave no {SOURCES[source].lower()} for '{component.node_code}'")
    return _Evidence(curves[component.code])


def _spread(answers: Round) -> Series:
    median, low, high = 1 - np.array([answers.median, answers.upper_quartile, answers.lower_quartile])
    return replace(
        line(f"{answers.label}: median and quartiles", answers.ages_years, median, low, high), style="points"
    )


def _simulated(limit_state: LimitState, simulation: Simulation, age_now: int) -> _Evidence:
    survival, error = simulation.survival, simulation.reliability_error
    reliability, ages = survival.reliability, np.arange(1, len(error) + 1)
    smoothed = survival.smoothed_hazard() if limit_state.smooth else None
    hazard = smoothed[0] if smoothed else survival.hazard
    snapshots, warnings = _snapshots(limit_state, limit_state.snapshot_age_years or age_now + 1)
    if limit_state.smooth and not smoothed:
        warnings.append("No polynomial fits the reliability with R² above 0.98, so the hazard is not smoothed.")
    if survival.failures[age_now:].sum() < _FEW_FAILURES and survival.survivors[-1] > 0:
        warnings.append(f"Fewer than {_FEW_FAILURES} trials fail within the study, so its hazard is rough; add trials.")
    if survival.survivors[-1] == 0:
        warnings.append(f"No trial reaches the age of {len(hazard)}; from there on a failure is taken as certain.")
    elif survival.at_risk[-1] < _FEW_TRIALS:
        age = int(np.argmax(survival.at_risk < _FEW_TRIALS))
        warnings.append(f"Fewer than {_FEW_TRIALS} trials reach the age of {age}, so the hazard beyond it is rough.")
    method = "Latin hypercube" if limit_state.sampling == "latin-hypercube" else "Monte Carlo"
    curve = HazardCurve(
        description=f"{survival.trials:,} {method} trials of {limit_state.demand} against {limit_state.capacity}.",
        existing=floats(extended(hazard, len(ages))),
        facts=(
            Fact(label="Trials that fail", value=float(survival.failures.sum())),
            Fact(label=f"Reliability at the age of {ages[-1]}", value=float(reliability[-1])),
            Fact(label="Its standard error", value=float(error[-1])),
            *([Fact(label="R² of the smoothing", value=smoothed[1])] if smoothed else []),
        ),
        warnings=tuple(warnings),
    )
    band = np.clip([reliability - Z_95 * error, reliability + Z_95 * error], 0, 1)
    counted = line("Simulated, with its 95% sampling band", ages, reliability, *band)
    return _Evidence(curve, (counted,), _simulation_charts(simulation), simulation.influences, snapshots)


def _snapshots(limit_state: LimitState, age_years: int) -> tuple[tuple[Snapshot, ...], list[str]]:
    """A snapshot that cannot be taken does not stop the study, which rests on the simulation."""
    snapshots, warnings = [], []
    for name, method in (("Taylor series", taylor_series), ("point estimates", point_estimates)):
        try:
            snapshots.append(method(limit_state, age_years=age_years))
        except InputError as error:
            warnings.append(f"There is no reliability index by {name}: {error}.")
    return tuple(snapshots), warnings


def _simulation_charts(simulation: Simulation) -> tuple[Chart, ...]:
    survival, influences = simulation.survival, simulation.influences
    counted = line(
        "Simulated, with its 95% band", range(len(survival.hazard)), survival.hazard, *survival.hazard_band()
    )
    return (
        Chart(
            code="simulated-hazard",
            title="Simulated hazard and its sampling error",
            x_label="Age at the start of the year",
            y_label="Annual probability",
            series=(counted,),
        ),
        Chart(
            code="influences",
            title="Which variables decide the life",
            kind="bars",
            y_label="Correlation",
            categories=tuple(f"{each.variable} (with {each.against})" for each in influences),
            series=(bars("Correlation", [each.correlation for each in influences]),),
            note="Below 0, high values shorten the life. Compare yearly variables only with each other.",
        ),
    )
