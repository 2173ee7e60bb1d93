"""Alternatives side by side. EC 1110-2-6062, 5-7, B-20 and D-4."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from apps.reliability.engine.units import Floats

from ..charts import Fact, floats
from .inputs import KINDS, Economics, Kind
from .lives import SimulationCheck
from .money import capital_recovery, discount_factors, least_cost
from .plans import Plan
from .propagation import Streams, propagate

BASE = 0  # the row of fixing it as it fails
COST_LABELS = {
    "investment": "Investment",
    "repair": "Repairs",
    "outage": "Unplanned outages",
    "damage": "Other damage",
    "maintenance": "Maintenance and other costs",
}


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """Amounts are expected values. Benefit, net benefit and the investment are per year, against fixing on failure."""

    kind: Literal["fix-as-fails", "advance-maintenance", "spares", "replacement", "best-mix"]
    label: str
    year: int | None = None  # of replacement
    recommended: bool = False
    present_value: float
    average_annual_cost: float
    annual_investment: float
    annual_benefit: float
    net_benefit: float
    benefit_cost_ratio: float | None = None  # none without an investment
    expected_failures: float
    expected_outage_days: float
    annual_costs: tuple[Fact, ...]  # the parts of the average annual cost; a gain is negative
    cost_by_year: tuple[float, ...]  # undiscounted, with the investment
    investment_by_year: tuple[float, ...]
    failures_by_year: tuple[float, ...]
    outage_days_by_year: tuple[float, ...]
    simulated: SimulationCheck | None = None


class Choice(NamedTuple):
    plan: Plan
    year: int | None

    @property
    def label(self) -> str:
        return KINDS[self.plan.kind] if self.year is None else f"Replace in {self.year}"


class Options:
    """Everything that could be done about one component: a row for each alternative and each year of replacement."""

    def __init__(self, plans: Sequence[Plan], economics: Economics) -> None:
        self.plans, self.economics = plans, economics
        self.choices: list[Choice] = []
        parts = []
        for plan in plans:
            earliest = (plan.replacement.earliest_year or economics.first_year) if plan.replacement else None
            years = range(earliest, economics.years.stop) if earliest else range(0)
            parts.append(propagate(plan, [year - economics.first_year for year in years]))
            self.choices += [Choice(plan, year) for year in years] or [Choice(plan, None)]
        self.streams = Streams.stacked(parts)
        self.present_values: Floats = self.streams.total @ discount_factors(economics)

    def with_hazard_times(self, factor: float) -> "Options":
        return Options([plan.with_hazard_times(factor) for plan in self.plans], self.economics)

    def rows(self, kind: Kind) -> list[int]:
        return [row for row, choice in enumerate(self.choices) if choice.plan.kind == kind]

    def cheapest(self, rows: Sequence[int] | None = None) -> int:
        """The best of these rows, or of all. With none to choose from, the base."""
        rows = range(len(self.choices)) if rows is None else rows
        return least_cost({row: self.present_values[row] for row in rows}) if rows else BASE

    def proposed(self, kind: Kind) -> int:
        """The row that stands for an alternative: for replacement the proposed year, or else the best."""
        for row in self.rows(kind):
            plan, year = self.choices[row]
            if plan.replacement and plan.replacement.year == year:
                return row
        return self.cheapest(self.rows(kind))

    @property
    def shown(self) -> list[int]:
        return sorted({*map(self.proposed, KINDS), self.cheapest(self.rows("replacement"))})

    @property
    def challenger(self) -> int:
        """The best alternative to the base, whether or not it pays."""
        return self.cheapest(range(BASE + 1, len(self.choices)))


def appraise(
    streams: Streams,
    base: Streams,
    economics: Economics,
    *,
    kind: Kind | Literal["best-mix"],
    label: str,
    year: int | None = None,
    recommended: bool = False,
) -> Alternative:
    factors = discount_factors(economics)
    annual = factors * capital_recovery(economics)
    investment, benefit = float(streams.investment @ annual), float((base.running - streams.running) @ annual)
    parts = {text: float(getattr(streams, name) @ annual) for name, text in COST_LABELS.items()}
    parts["Gain from new parts"] = 0.0 - float(streams.gain @ annual)
    return Alternative(
        kind=kind,
        label=label,
        year=year,
        recommended=recommended,
        present_value=float(streams.total @ factors),
        average_annual_cost=float(streams.total @ annual),
        annual_investment=investment,
        annual_benefit=benefit,
        net_benefit=benefit - investment,
        benefit_cost_ratio=benefit / investment if investment > 1e-9 else None,
        expected_failures=float(streams.failures.sum()),
        expected_outage_days=float(streams.outage_days.sum()),
        annual_costs=tuple(Fact(label=text, value=value, unit=economics.currency) for text, value in parts.items()),
        cost_by_year=floats(streams.total),
        investment_by_year=floats(streams.investment),
        failures_by_year=floats(streams.failures),
        outage_days_by_year=floats(streams.outage_days),
    )


def other_costs(economics: Economics) -> Streams:
    nothing, costs = np.zeros((2, economics.horizon_years))
    for other in economics.other_costs:
        costs[(other.first_year or economics.first_year) - economics.first_year :: other.every_years] += other.cost
    return Streams(nothing, nothing, nothing, costs, nothing, nothing, nothing, nothing)


def whole_study(components: Sequence[Options], economics: Economics) -> tuple[Alternative, ...]:
    """Each alternative for every component that has it, and last the mix of each component's best.

    Components fail independently, so each item of that mix pays for itself when added last, as D-4 requires.
    """

    def together(rows: Sequence[int]) -> Streams:
        own = [options.streams.row(row) for options, row in zip(components, rows, strict=True)]
        return Streams.added([other_costs(economics), *own])

    base = together([BASE] * len(components))
    alternatives = [
        appraise(together([each.proposed(kind) for each in components]), base, economics, kind=kind, label=label)
        for kind, label in KINDS.items()
        if any(each.rows(kind) for each in components)
    ]
    best = together([each.cheapest() for each in components])
    return (*alternatives, appraise(best, base, economics, kind="best-mix", label="Recommended plan", recommended=True))
