"""The charts of the economics."""

from collections.abc import Sequence

import numpy as np

from ..charts import Chart, bars, line, points
from .comparison import BASE, Alternative, Options
from .inputs import KINDS, Economics
from .money import capital_recovery, discount_factors
from .sensitivity import Swing


def comparison_charts(alternatives: Sequence[Alternative], economics: Economics) -> list[Chart]:
    parts = zip(*(each.annual_costs for each in alternatives), strict=True)
    factors, years = discount_factors(economics), economics.years
    return [
        Chart(
            code="annual-cost",
            title="Average annual cost of each alternative",
            kind="stacked-bars",
            y_label=f"{economics.currency} a year",
            categories=tuple(each.label for each in alternatives),
            series=tuple(
                bars(part[0].label, [fact.value for fact in part]) for part in parts if any(fact.value for fact in part)
            ),
        ),
        Chart(
            code="cumulative-cost",
            title="Present value of the costs so far",
            x_label="Year",
            y_label=economics.currency,
            series=tuple(line(each.label, years, np.cumsum(factors * each.cost_by_year)) for each in alternatives),
            note="An alternative has paid for itself where its line drops below that of fixing it as it fails.",
        ),
        Chart(
            code="failures",
            title="Expected failures in each year",
            x_label="Year",
            y_label="Failures a year",
            series=tuple(line(each.label, years, each.failures_by_year) for each in alternatives),
        ),
    ]


def sweep_charts(options: Options) -> list[Chart]:
    rows = options.rows("replacement")
    if not rows:
        return []
    annual = options.present_values * capital_recovery(options.economics)
    years, best = [options.choices[row].year or 0 for row in rows], options.cheapest(rows)
    chart = Chart(
        code="replacement-year",
        title="Average annual cost by year of replacement",
        x_label="Year of replacement",
        y_label=f"{options.economics.currency} a year",
        series=(
            line("Replace in that year", years, annual[rows]),
            line(KINDS["fix-as-fails"], years, [annual[BASE]] * len(rows)),
            points("Best year", [years[rows.index(best)]], [annual[best]]),
        ),
    )
    return [chart]


def tornado_charts(swings: Sequence[Swing], net_benefit: float, *, of: str, currency: str) -> list[Chart]:
    if not swings:
        return []
    chart = Chart(
        code="sensitivity",
        title=f"Sensitivity of the net benefit: {of}",
        kind="tornado",
        y_label=f"Net benefit, {currency} a year",
        categories=tuple(f"{each.label} ({each.low_label} to {each.high_label})" for each in swings),
        series=(
            bars("Input lower", [each.low_net_benefit for each in swings]),
            bars("Input higher", [each.high_net_benefit for each in swings]),
        ),
        baseline=net_benefit,
        note="The plan pays wherever its net benefit stays above 0.",
    )
    return [chart]
