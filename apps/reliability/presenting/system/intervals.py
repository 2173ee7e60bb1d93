"""Unavailability against test interval."""

from collections.abc import Iterator

from apps.presentation.blocks import Block, Cell, Column, Figure, Figures, Note, Table
from apps.presentation.charts import Axis, Chart, Rule, Series
from apps.reliability import wording
from apps.reliability.engine.system import IntervalStudy
from apps.reliability.engine.system.intervals import IntervalCurve
from apps.reliability.presenting.system import words

_NO_LIMIT = Note("Give an unavailability limit to find the longest interval that meets it.")


def node_interval_blocks(study: IntervalStudy) -> Iterator[Block]:
    """One test type varied, and the others kept."""
    (curve,), present = study.curves, study.present_interval_years
    assert present
    now = curve.mean_unavailability[study.intervals_years.index(present)]
    figures = [words.unavailability_figure(f"Unavailability as planned, {wording.interval(present)}", now)]
    if study.limit:
        longest = _longest(curve)
        title = f"Longest interval that meets {wording.number(study.limit)}"
        figures.insert(0, Figure(title, longest.text, longest.detail, longest.tone))
    yield Figures(figures)
    if not study.limit:
        yield _NO_LIMIT
    if max(curve.mean_unavailability) <= min(curve.mean_unavailability) * (1 + 1e-6):
        yield Note(f"How often “{curve.label}” is done makes no difference to {study.subject.label}.")
    yield _chart(study, "The other tests keep their intervals, and every test is taken to be done on time.")
    yield _table(study)


def component_interval_blocks(study: IntervalStudy) -> Iterator[Block]:
    """One test in the place of all that a component gets, at several efficiencies."""
    yield _chart(study, "One test takes the place of all that the part now gets.")
    if study.limit:
        yield Table(
            title=f"Longest interval that meets {wording.number(study.limit)}",
            columns=["Test", "Longest interval"],
            rows=[[curve.label, _longest(curve)] for curve in study.curves],
        )
    else:
        yield _NO_LIMIT
    yield _table(study)


def length(years: float) -> str:
    count, unit = (years, "year") if years >= 1 else (years * 12, "month") if years > 0.08 else (years * 365.25, "day")
    text = wording.number(count)
    return f"{text} {unit}{'s' * (text != '1')}"


def _longest(curve: IntervalCurve) -> Cell:
    years = curve.longest_interval_years
    if years is None:
        return Cell("None", detail="No interval that was tried meets the limit.", tone="bad")
    if curve.meets == "all":
        return Cell(f"At least {length(years)}", years, "Every interval that was tried meets the limit.", tone="good")
    return Cell(length(years), years)


def _chart(study: IntervalStudy, assumption: str) -> Chart:
    rules = [Rule(f"Limit {wording.number(study.limit)}", y=study.limit, limit=True)] if study.limit else []
    rules += [Rule("As planned", x=study.present_interval_years)] if study.present_interval_years else []
    positive = all(min(curve.mean_unavailability) > 0 for curve in study.curves)
    return Chart(
        title="Unavailability against test interval",
        description=f"The mean over {words.years(study.subject.years)}. Lower is better. {assumption}",
        x=Axis("Years between tests", low=0),
        y=Axis("Mean unavailability", "log" if positive else "linear"),
        series=[
            Series(each.label, study.intervals_years, each.mean_unavailability, "line-points") for each in study.curves
        ],
        rules=rules,
    )


def _table(study: IntervalStudy) -> Table:
    def cell(value: float) -> Cell:
        return Cell(wording.number(value), value, tone="warning" if study.limit and value > study.limit else "")

    return Table(
        title="Mean unavailability at each interval",
        columns=["Interval", *(Column(curve.label, True) for curve in study.curves)],
        rows=[
            [Cell(length(years), years), *(cell(curve.mean_unavailability[index]) for curve in study.curves)]
            for index, years in enumerate(study.intervals_years)
        ],
        note="A triangle marks a figure above the limit. " * bool(study.limit) + "Downloads give intervals in years.",
    )
