"""Scenario results: all of a site's in brief, and one in full."""

from collections.abc import Iterator, Sequence

from apps.presentation.blocks import Block, Cell, Column, Figure, Figures, Table
from apps.presentation.charts import Axis, Chart, Rule, Series
from apps.reliability import wording
from apps.reliability.engine.system import ScenarioResult, ScenarioResults
from apps.reliability.engine.system.flood import FloodRisk
from apps.reliability.engine.system.scenarios import ScenarioFigures
from apps.reliability.presenting import Link, no_link
from apps.reliability.presenting.system import words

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
                Cell("–" if each.ci_mean is None else f"{each.ci_mean:.0f}", each.ci_mean),
                _warnings(each),
            ]
            for each in results.scenarios
        ],
        note=f"Means over the next {words.years(results.years)}. The CI is by each scenario's own weights.",
        empty="No scenario is defined.",
    )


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


def flow(value: float, flood: FloodRisk) -> str:
    return f"{wording.number(value, 6)} {flood.flow_unit}".rstrip()


def flood_blocks(flood: FloodRisk, *, name: str = "", charts: bool = True) -> Iterator[Block]:
    """A `name` sets the titles apart where there are several floods."""

    def titled(title: str) -> str:
        return f"{name}: {title[0].lower()}{title[1:]}" if name else title

    yield Figures(
        [
            _yearly("Failed gates meet a flood, in a year", flood.annual_failure_probability),
            _yearly("Flood beyond all the gates, in a year", flood.annual_beyond_capacity),
            Figure(
                "Expected discharge",
                flow(float(f"{flood.expected_discharge:.4g}"), flood),
                f"of {flow(flood.capacity, flood)} with every gate working",
            ),
        ]
    )
    yield Table(
        title=titled("By season"),
        columns=["Season", Column("Failed gates meet a flood", True), Column("Flood beyond all the gates", True)],
        rows=[
            [each.name, *map(words.chance_cell, (each.failure_probability, each.beyond_capacity))]
            for each in flood.seasons
        ],
        note="The first is a flood that all the gates could pass, when too few of them work. The second overwhelms the "
        "gates even if all work, and is not included in the first.",
    )
    yield _discharge_table(flood, titled("Available discharge"))
    if charts:
        yield from _flood_charts(flood)
        yield _season_table(flood)


def _discharge_table(flood: FloodRisk, title: str) -> Table:
    return Table(
        title=title,
        columns=[
            "Discharge",
            Column("Chance that this is what is available", True),
            Column("Cannot be passed, mean", True),
            Column("Cannot be passed, at worst", True),
        ],
        rows=[
            [
                Cell(
                    flow(level.flow, flood),
                    level.flow,
                    detail="" if level.gates is None else wording.plural(level.gates, "gate"),
                ),
                *map(words.chance_cell, (level.probability, level.mean_unavailability, level.peak_unavailability)),
            ]
            for level in flood.levels
        ],
        note="A row takes in any discharge above the row before.",
    )


def _season_table(flood: FloodRisk) -> Table:
    return Table(
        title="Floods by size and season",
        columns=["Season", "Flood up to", Column("It comes", True), Column("It comes and is not passed", True)],
        rows=[
            [season.name, Cell(flow(level.flow, flood), level.flow), *map(words.chance_cell, chances)]
            for season in flood.seasons
            for level, *chances in zip(
                flood.levels, season.flood_probabilities, season.joint_probabilities, strict=True
            )
            if level.flow
        ],
        note="The season's largest flood, above the row before. The last column adds up to the season's figure.",
    )


def _flood_charts(flood: FloodRisk) -> Iterator[Chart]:
    flows, levels = [level.flow for level in flood.levels], flood.levels
    axis = Axis(f"Discharge, {flood.flow_unit}".rstrip(", "))
    yield Chart(
        title="Distribution of the available discharge",
        description="The chance that the gates that work can give each discharge, and that they give less.",
        x=axis,
        y=Axis("Probability", "log"),
        series=[
            Series("Just this", flows, _positive([level.probability for level in levels]), "points"),
            Series("Less than this", flows, _positive([level.mean_unavailability for level in levels]), "line-points"),
        ],
        rules=[Rule("Design flow", x=flood.design_flow)],
    )
    yield Chart(
        title="Which floods carry the risk",
        description="The chance that the season's largest flood is of each size, and that too few gates work for it.",
        x=axis,
        y=Axis("Probability", low=0),
        series=[Series(each.name, flows, each.joint_probabilities, "line-points") for each in flood.seasons],
        short=True,
    )


def _positive(values: Sequence[float]) -> list[float | None]:
    return [value or None for value in values]


def _yearly(label: str, probability: float) -> Figure:
    return Figure(label, wording.number(probability), words.chance(probability))


def _availability(figures: ScenarioFigures | None) -> Cell:
    if figures is None:
        return Cell("Not assessed", tone="warning")
    mean = figures.mean_unavailability
    return Cell(wording.availability(mean), 1 - mean, wording.odds(mean) + "; incomplete" * figures.incomplete)


def _warnings(result: ScenarioResult) -> Cell:
    return Cell(wording.plural(result.red_flags, "red flag"), tone="bad") if result.red_flags else Cell("")
