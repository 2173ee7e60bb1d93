"""Scenario results: all of a site's in brief, and one in full."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence

from apps.presentation.blocks import Block, Cell, Column, Figure, Figures, Heading, Note, Table
from apps.presentation.charts import Axis, Chart, Series, day_number
from apps.presentation.text import day
from apps.reliability import wording
from apps.reliability.engine.dormancy import Model
from apps.reliability.engine.system import ScenarioResult, ScenarioResults
from apps.reliability.engine.system.scenarios import ScenarioFigures
from apps.reliability.presenting import Link, no_link
from apps.reliability.presenting.system import words
from apps.reliability.presenting.system.floods import flood_blocks, flow

History = Sequence[tuple[dt.date, ScenarioResult]]

KINDS = {"load-rejection": "Load rejection", "flood": "Flood", "function": "Dam-safety function"}


def scenario_table(results: ScenarioResults, link: Link = no_link) -> Table:
    return Table(
        title="Scenarios",
        columns=[
            Column("Scenario", width=3.4),
            Column("Available, condition", True, 2.2),
            Column("Available, handbook", True, 2.2),
            Column("CI", True, 0.5),
            Column("Warnings", width=1.3),
        ],
        rows=[
            [
                Cell(each.name, detail=" ".join([demand(each), *each.notes]), url=link(each.code)),
                *map(_availability, (each.condition, each.handbook)),
                _ci(each),
                _warnings(each),
            ]
            for each in results.scenarios
        ],
        note=f"Means over the next {words.years(results.years)}. The CI is by each scenario's own weights.",
        empty="No scenario is defined.",
    )


def scenario_blocks(history: History, years: float, model: Model) -> Iterator[Block]:
    """The latest result and the trend that leads to it. A flood is given in full by one `model`."""
    date, result = history[-1]
    yield from (Note(note, "warning") for note in result.notes)
    if not result.condition or not result.handbook:
        return
    condition, handbook, period = result.condition, result.handbook, f"Next {words.years(years)}"
    shown = [
        (f"{period}, condition model", condition.mean_unavailability),
        ("At its worst in that time", condition.peak_unavailability),
        (f"{period}, handbook model", handbook.mean_unavailability),
    ]
    figures = [Figure(label, wording.availability(value), wording.odds(value)) for label, value in shown]
    ci = "Not rated" if result.ci_mean is None else f"{result.ci_mean:.0f}"
    yield Figures([*figures, Figure("Condition index", ci, "by this scenario's weights")])
    if result.red_flags:
        yield Note("They are on parts that it relies on.", "bad", f"{wording.plural(result.red_flags, 'red flag')}.")
    if incomplete := [name for key, name in words.MODELS.items() if getattr(result, key).incomplete]:
        yield Note(
            f"{' and '.join(incomplete).capitalize()}. {words.INCOMPLETE}", "warning", "The result is incomplete."
        )
    solved = [(date, each) for date, each in history if each.condition]
    if len(solved) > 1:
        yield from _trend_charts(solved, years)
    if flood := getattr(result, model).flood:
        yield Heading(f"Floods on {day(date)}, by the {words.MODELS[model].lower()}")
        yield from flood_blocks(flood)
    yield Heading("At each inspection")
    yield _trend_table(history)


def demand(result: ScenarioResult) -> str:
    """What the scenario asks of the site."""
    said = []
    if flood := result.condition and result.condition.flood:
        said += [f"Passing {flow(flood.design_flow, flood)}."]
        said += [f"Chance in a year that failed gates meet a flood: {words.chance(flood.annual_failure_probability)}."]
    said += [f"In {words.months(result.months)}."] if result.months else []
    said += [f"Only {result.parked_on.label} counts."] if result.parked_on else []
    said += [f"Lost: {', '.join(part.label for part in result.lost)}."] if result.lost else []
    return " ".join(said) or f"{KINDS[result.kind]}."


def _trend_charts(history: History, years: float) -> Iterator[Chart]:
    days = [day_number(date) for date, _ in history]

    def series(read: Callable[[ScenarioFigures], float | None]) -> list[Series]:
        return [
            Series(name, days, [read(getattr(result, model)) for _, result in history], "line-points")
            for model, name in words.MODELS.items()
        ]

    yield Chart(
        title="Availability in this scenario",
        description=f"Higher is better. The mean over the {words.years(years)} ahead, as assessed at each inspection "
        "and on the latest day.",
        x=Axis(scale="date"),
        y=Axis(scale="availability"),
        series=series(lambda figures: figures.mean_unavailability),
    )
    if _annual(history[-1][1].condition):
        yield Chart(
            title="Failed gates meet a flood, in a year",
            description="Lower is better. It leaves out the floods beyond all the gates.",
            x=Axis(scale="date"),
            y=Axis("Probability", "log"),
            series=series(lambda figures: _annual(figures) or None),
            short=True,
        )


def _trend_table(history: History) -> Table:
    flood = history[-1][1].kind == "flood"
    titles = ["Available, condition", "Available, handbook", *["Failed gates meet a flood"] * flood, "CI"]
    return Table(
        title="Results by date",
        columns=["Date", *(Column(title, True) for title in titles), "Warnings"],
        rows=[
            [
                Cell(day(date), date),
                *map(_availability, (each.condition, each.handbook)),
                *[words.chance_cell(it) if (it := _annual(each.condition)) is not None else Cell("–")] * flood,
                _ci(each),
                _warnings(each),
            ]
            for date, each in reversed(history)
        ],
    )


def _annual(figures: ScenarioFigures | None) -> float | None:
    return figures.flood.annual_failure_probability if figures and figures.flood else None


def _ci(result: ScenarioResult) -> Cell:
    return Cell("–" if result.ci_mean is None else f"{result.ci_mean:.0f}", result.ci_mean)


def _availability(figures: ScenarioFigures | None) -> Cell:
    if figures is None:
        return Cell("Not assessed", tone="warning")
    mean = figures.mean_unavailability
    return Cell(wording.availability(mean), 1 - mean, wording.odds(mean) + "; incomplete" * figures.incomplete)


def _warnings(result: ScenarioResult) -> Cell:
    return Cell(wording.plural(result.red_flags, "red flag"), tone="bad") if result.red_flags else Cell("")
