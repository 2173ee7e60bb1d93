"""A site as it is, beside the same site with some changes."""

from collections.abc import Iterator

from apps.planning.engine.whatif import WhatIfResult
from apps.presentation.blocks import Block, Figure, Figures, Note
from apps.presentation.charts import Axis, Chart
from apps.reliability import wording

from .common import availability_figure, caveats, limit_rules, line, money


def whatif_blocks(result: WhatIfResult) -> Iterator[Block]:
    before, after = result.before, result.after
    span = f"next {result.years:g} years"
    yield Note(f"{'; '.join(result.changes)}. The site's records are untouched.", title="Tried on a copy:")
    figures = [
        availability_figure(f"As it is, {span}", before.mean_unavailability, before.meets_limit),
        availability_figure(f"With the changes, {span}", after.mean_unavailability, after.meets_limit),
        _effect(before.mean_unavailability, after.mean_unavailability),
    ]
    if before.yearly_test_cost != after.yearly_test_cost:
        was = f"Now {money(before.yearly_test_cost)}"
        figures.append(Figure("Tests would cost, a year", money(after.yearly_test_cost), was))
    yield Figures(figures)
    yield Chart(
        title="Availability with and without the changes",
        description="Higher is better. Both curves take the test plan as followed.",
        x=Axis(scale="date"),
        y=Axis(scale="availability"),
        series=[line(before.curve, "thin", 6), line(after.curve, "line", 0)],
        rules=limit_rules(result.limit),
    )
    yield from caveats(result.notes)


def _effect(before: float, after: float) -> Figure:
    label, change = "Failures on demand", after - before
    if abs(change) <= before * 5e-4:
        return Figure(label, "No change", "to speak of")
    detail = f"{wording.points(change)} of availability {'lost' if change > 0 else 'gained'}"
    if change > 0:
        return Figure(label, f"{wording.number(change / before * 100, 2)}% more" if before else "More", detail, "bad")
    share = "Over 99" if 0 < after < before / 100 else wording.number(-change / before * 100, 2)
    return Figure(label, f"{share}% fewer", detail, "good")
