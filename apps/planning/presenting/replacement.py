"""One part's hazard, what its failure would cost, and when replacing it pays."""

import textwrap
from collections.abc import Iterator, Sequence

from apps.planning.engine.forecast import Consequence, ReplacementResult
from apps.presentation.blocks import Block, Cell, Column, Facts, Figure, Figures, Heading, Note, Table
from apps.presentation.charts import Axis, Chart, Rule, day_number
from apps.presentation.drawings import Drawing, Label, Shape
from apps.reliability import wording

from .common import caveats, line, money, money_cell, percent, percent_cell

_ROOT, _BRANCH, _END, _ROW = 50, 165, 100, 38  # of the event tree, in points


def replacement_blocks(result: ReplacementResult) -> Iterator[Block]:
    year = str(result.justified_year or f"Not in {result.inputs.years:g} years")
    yield Note(result.summary)
    yield Figures(
        [
            Figure("Replacement pays from", year, f"It is {result.age_years:.0f} years old"),
            Figure("Benefit this year", money(result.benefit.values[0]), "Expected cost of failure avoided"),
            Figure("Annualised cost", money(result.annualised_cost), f"Of {money(result.inputs.replacement_cost)}"),
            Figure("Cost if it fails", money(result.expected_failure_cost), "Expected, over the event tree"),
        ]
    )
    yield Chart(
        title="Yearly benefit against annualised cost",
        description="Replacement pays once the failures that it would prevent in a year cost more than it does.",
        x=Axis(scale="date"),
        y=Axis("A year", low=0),
        series=[line(result.benefit)],
        rules=[Rule(f"Annualised cost {money(result.annualised_cost)}", y=result.annualised_cost, limit=True)],
    )
    yield from caveats([*result.notes, wording.CALIBRATION_NOTE])
    yield Heading("How likely it is to fail")
    yield from _hazard(result)
    yield Heading("What a failure would cost")
    yield event_tree(result.inputs.consequences)
    paths = [
        [Cell(path.label), percent_cell(path.probability), money_cell(path.cost), money_cell(path.expected_cost)]
        for path in result.outcomes
    ]
    yield Table(
        title="Outcomes of a failure",
        columns=[Column("Outcome", width=4), *(Column(name, True) for name in ("Chance", "Cost", "Expected cost"))],
        rows=[*paths, [Cell("All", strong=True), "", "", money_cell(result.expected_failure_cost, strong=True)]],
        note="ERDC/CERL TR-05-40, equation 4.20. The benefit and the annualised cost follow its 4.21 and 4.22.",
    )


def _hazard(result: ReplacementResult) -> Iterator[Block]:
    today = day_number(result.as_of)
    yield Chart(
        title="Probability of failure",
        description="From its ratings until today, and from its projected condition after that.",
        x=Axis(scale="date"),
        y=Axis(scale="percent", low=0),
        series=[line(result.failure_probability)],
        forecast_from=today,
        short=True,
    )
    yield Chart(
        title="Hazard and its Weibull fit",
        description="The rate at which it fails, given that it has lasted so far. The hazard jumps at each change of "
        "state, so the benefit uses the smooth fit.",
        x=Axis(scale="date"),
        y=Axis("Failures a year", low=0),
        series=[line(result.hazard, "thin", 6), *([line(result.fitted_hazard, "line", 0)] if result.weibull else [])],
        forecast_from=today,
    )
    if fit := result.weibull:
        yield Facts(
            [
                ("Weibull shape", wording.number(fit.shape)),
                ("Weibull scale", f"{wording.number(fit.scale_years)} years"),
                ("Goodness of fit, R²", f"{fit.r_squared:.2f}"),
            ]
        )


def event_tree(branches: Sequence[Consequence]) -> Drawing:
    """Each branch comes after its parent, as `hazard.outcomes` has checked."""
    following: dict[str | None, list[Consequence]] = {}
    for branch in branches:
        following.setdefault(branch.after, []).append(branch)
    shapes: list[Shape] = []
    labels: list[Label] = []
    ends: list[tuple[float, float, str]] = []

    def fork(parent: str | None, x: float, probability: float, cost: float) -> float:
        """Draws all that follows a branch, and gives the height at which the branch itself runs."""
        if parent not in following:
            ends.append((x, (len(ends) + 0.5) * _ROW, f"{percent(probability)}: {money(cost)}"))
            return ends[-1][1]
        heights = []
        for branch in following[parent]:
            y = fork(branch.name, x + _BRANCH, probability * branch.probability, cost + branch.cost)
            heights.append(y)
            shapes.append(Shape([(x, y), (x + _BRANCH, y)]))
            labels.append(Label(x + 5, y - 4, textwrap.shorten(branch.name, 35, placeholder="…"), 9))
            adds = f", costs {money(branch.cost)}" if branch.cost else ""
            labels.append(Label(x + 5, y + 11, percent(branch.probability) + adds, 8, colour="#4a5868"))
        shapes.append(Shape([(x, heights[0]), (x, heights[-1])]))
        return (heights[0] + heights[-1]) / 2

    middle = fork(None, _ROOT, 1, 0)
    right = max(x for x, _, _ in ends)
    shapes += [Shape([(0, middle), (_ROOT, middle)]), *(Shape([(x, y), (right, y)]) for x, y, _ in ends)]
    labels += [Label(0, middle - 4, "It fails", 9, bold=True)]
    labels += [Label(right + 6, y + 3, text, 9, bold=True) for _, y, text in ends]
    return Drawing(
        title="Event tree",
        description="What can follow a failure. Each path ends with its chance and its whole cost.",
        width=right + _END + 20,
        height=len(ends) * _ROW,
        shapes=shapes,
        labels=labels,
    )
