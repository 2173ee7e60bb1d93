"""Risk by pool level (EC 1110-2-6062, 2-4 and C-8) and over time (ERDC TR-05-3, chapter 5)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from apps.errors import InputError
from apps.reliability.engine.units import Floats

from ..charts import Chart, Series, bars, floats, line
from ..economics.inputs import Economics
from ..economics.money import discount_factors
from ..fields import entry
from ..hazards.curve import scaled
from . import formulas
from .inputs import Cycle, FailureMode, Risk

BASE_LABEL = "No rehabilitation"


class Ageing(NamedTuple):
    """How a component of the study ages."""

    age_years: int
    hazard: Floats  # (existing or renewed, age)


@dataclass(frozen=True, kw_only=True)
class PoolBand:
    label: str
    probability: float  # that the year's peak lies in the band
    fragility: float  # of all modes together
    failure_probability: float
    expected_loss: float


@dataclass(frozen=True, kw_only=True)
class ModeRisk:
    """One mode as if it were the only one. Lafitte's figures weigh each level by its exceedance, so they only rank."""

    name: str
    failure_probability: float
    expected_loss: float
    lafitte_linear: float
    lafitte: float
    lafitte_by_level: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """The base condition or one programme, year by year. Benefits are present values against the base condition."""

    label: str
    rehabilitation_years: tuple[int, ...] = ()
    failure_probability: tuple[float, ...]
    expected_loss: tuple[float, ...]
    lafitte: tuple[float, ...]
    chance_of_any_failure: float
    lafitte_total: float
    loss_present_value: float
    cost_present_value: float
    net_benefit: float
    benefit_cost_ratio: float | None = None


@dataclass(frozen=True, kw_only=True)
class RiskResult:
    """The first figures are annual, for the first year, with the tail above the highest level included."""

    failure_probability: float
    expected_loss: float
    tail_share: float  # of the failure probability
    bands: tuple[PoolBand, ...]
    modes: tuple[ModeRisk, ...]
    outlooks: tuple[Outlook, ...]
    charts: tuple[Chart, ...]
    warnings: tuple[str, ...] = ()


class _Loading:
    def __init__(self, risk: Risk) -> None:
        self.risk = risk
        self.exceedance = np.array([each.exceedance for each in risk.levels])
        self.probability = formulas.band_probabilities(self.exceedance)
        shared = [each.consequence for each in risk.levels]
        # Both are (mode, year, level), with one year so far.
        self.fragility = np.array([[mode.fragility] for mode in risk.modes], dtype=float)
        self.consequence = np.array([[mode.consequences or shared] for mode in risk.modes], dtype=float)

    def in_bands(self, values: Floats) -> Floats:
        return formulas.band_values(values) if self.risk.values_at == "level" else values

    def chance_and_loss(self, fragility: Floats) -> tuple[Floats, Floats]:
        """Of all modes together, given a peak in each band: (year, band)."""
        banded = self.in_bands(fragility)
        return formulas.union(banded), formulas.expected_loss(banded, self.in_bands(self.consequence))

    def lafitte(self, fragility: Floats, exponent: float | None) -> Floats:
        return formulas.lafitte_risk(self.exceedance, fragility, self.consequence, exponent=exponent)


def assess_risk(risk: Risk, economics: Economics, components: Mapping[str, Ageing]) -> RiskResult:
    loading = _Loading(risk)
    bands = _bands(loading)
    total = min(sum(band.failure_probability for band in bands), 1)
    outlooks = [_outlook(BASE_LABEL, (), loading, economics, components, base=None)]
    outlooks += [
        _outlook(each.name, each.cycles, loading, economics, components, base=outlooks[0]) for each in risk.programmes
    ]
    tail_share = bands[-1].failure_probability / total if total else 0
    warnings = {
        f"{tail_share:.0%} of the chance of failure lies above the highest pool level; add higher levels.": (
            tail_share > 0.1 and bands[-1].fragility < 0.99
        ),
        "Failure is possible at the lowest pool level, but years that stay below it are not counted.": (
            (1 - loading.exceedance[0]) * formulas.union(loading.fragility[:, 0, 0]) > 0.05 * total
        ),
    }
    return RiskResult(
        failure_probability=total,
        expected_loss=sum(band.expected_loss for band in bands),
        tail_share=tail_share,
        bands=bands,
        modes=_modes(loading),
        outlooks=tuple(outlooks),
        charts=(*_level_charts(risk, bands, economics), *_time_charts(outlooks, economics)),
        warnings=tuple(text for text, applies in warnings.items() if applies),
    )


def _bands(loading: _Loading) -> tuple[PoolBand, ...]:
    levels, unit = [f"{each.level:g}" for each in loading.risk.levels], loading.risk.level_unit
    labels = [*(f"{low} to {high}" for low, high in pairwise(levels)), f"Above {levels[-1]}"]
    (fragility,), (loss,) = loading.chance_and_loss(loading.fragility)
    return tuple(
        PoolBand(
            label=f"{label} {unit}".strip(),
            probability=chance,
            fragility=float(fragility[band]),
            failure_probability=float(chance * fragility[band]),
            expected_loss=float(chance * loss[band]),
        )
        for band, (label, chance) in enumerate(zip(labels, floats(loading.probability), strict=True))
    )


def _modes(loading: _Loading) -> tuple[ModeRisk, ...]:
    chances = loading.in_bands(loading.fragility) * loading.probability
    losses = chances * loading.in_bands(loading.consequence)
    linear, lafitte = (loading.lafitte(loading.fragility, each) for each in (1, loading.risk.consequence_exponent))
    return tuple(
        ModeRisk(
            name=mode.name,
            failure_probability=float(chances[row].sum()),
            expected_loss=float(losses[row].sum()),
            lafitte_linear=float(linear[row].sum()),
            lafitte=float(lafitte[row].sum()),
            lafitte_by_level=floats(lafitte[row, 0]),
        )
        for row, mode in enumerate(loading.risk.modes)
    )


def _outlook(
    label: str,
    cycles: Sequence[Cycle],
    loading: _Loading,
    economics: Economics,
    components: Mapping[str, Ageing],
    *,
    base: Outlook | None,
) -> Outlook:
    modes, factors = loading.risk.modes, discount_factors(economics)
    renewals, costs = np.zeros((len(modes), len(factors)), dtype=bool), np.zeros(len(factors))
    for cycle in cycles:
        first = cycle.first_year - economics.first_year if cycle.first_year else cycle.every_years
        costs[first :: cycle.every_years] += cycle.cost
        renewals[[not cycle.modes or mode.name in cycle.modes for mode in modes], first :: cycle.every_years] = True
    growth = [_growth(row, mode, renewals[row], economics, components) for row, mode in enumerate(modes)]
    fragility = scaled(loading.fragility, np.array(growth)[..., None])
    chance, loss = (each @ loading.probability for each in loading.chance_and_loss(fragility))
    lafitte = loading.lafitte(fragility, loading.risk.consequence_exponent).sum(axis=(0, 2))
    loss_value, cost_value = float(loss @ factors), float(costs @ factors)
    benefit = base.loss_present_value - loss_value if base else 0
    return Outlook(
        label=label,
        rehabilitation_years=tuple(economics.years[year] for year in np.flatnonzero(renewals.any(axis=0))),
        failure_probability=floats(chance),
        expected_loss=floats(loss),
        lafitte=floats(lafitte),
        chance_of_any_failure=float(formulas.union(np.minimum(chance, 1))),
        lafitte_total=float(lafitte.sum()),
        loss_present_value=loss_value,
        cost_present_value=cost_value,
        net_benefit=benefit - cost_value,
        benefit_cost_ratio=benefit / cost_value if cost_value > 1e-9 else None,
    )


def _growth(
    row: int, mode: FailureMode, renewals: np.ndarray, economics: Economics, components: Mapping[str, Ageing]
) -> Floats:
    """The mode's hazard in each year, as a multiple of the existing part's in the first."""
    years = np.arange(len(renewals))
    last_renewal = np.maximum.accumulate(np.where(renewals, years, -1))
    renewed = last_renewal >= 0
    if mode.component:
        age_now, hazard = components[mode.component]
        rates = -np.log1p(-np.minimum(hazard, 1 - 1e-12))
        if rates[0, age_now] < 1e-100:
            cause = f"'{mode.component}' has no hazard in the first year to scale from; give a doubling time"
            raise InputError(entry("modes", row, "component"), cause)
        return rates[renewed.astype(int), np.where(renewed, years - last_renewal, age_now + years)] / rates[0, age_now]
    if mode.doubling_years and mode.installed_year:
        age_now = economics.first_year - mode.installed_year
        return 2 ** (np.where(renewed, years - last_renewal - age_now, years) / mode.doubling_years)
    return np.ones(len(years))


def _level_charts(risk: Risk, bands: Sequence[PoolBand], economics: Economics) -> list[Chart]:
    levels, x_label = [each.level for each in risk.levels], f"Pool level {risk.level_unit and f'({risk.level_unit})'}"
    exceedance = [each.exceedance for each in risk.levels]
    return [
        Chart(
            code="load-frequency",
            title="How often each pool level is reached",
            x_label=x_label.strip(),
            y_label="Annual chance",
            series=(line("Exceedance", levels, exceedance),),
            log_scale=min(exceedance) > 0,
        ),
        Chart(
            code="fragility",
            title="Chance of failing at each pool level",
            x_label=x_label.strip(),
            y_label="Probability",
            series=tuple(line(mode.name, levels, mode.fragility) for mode in risk.modes),
        ),
        Chart(
            code="risk-by-level",
            title="Expected loss by pool level",
            kind="bars",
            x_label="Pool level",
            y_label=f"{economics.currency} a year",
            categories=tuple(band.label for band in bands),
            series=(bars("Expected loss", [band.expected_loss for band in bands]),),
        ),
    ]


def _time_charts(outlooks: Sequence[Outlook], economics: Economics) -> list[Chart]:
    def lines(name: str) -> tuple[Series, ...]:
        return tuple(line(each.label, economics.years, getattr(each, name)) for each in outlooks)

    return [
        Chart(
            code="risk-over-time",
            title="Expected loss in each year",
            x_label="Year",
            y_label=f"{economics.currency} a year",
            series=lines("expected_loss"),
        ),
        Chart(
            code="lafitte-over-time",
            title="Lafitte's relative risk in each year",
            x_label="Year",
            y_label="Relative risk",
            series=lines("lafitte"),
            log_scale=all(min(each.lafitte) > 0 for each in outlooks),
            note="It ranks programmes. It is neither a probability nor an amount of money.",
        ),
    ]
