"""A flood scenario: the discharge that is available, against the floods of each season."""

from collections.abc import Iterator, Sequence

from apps.presentation.blocks import Block, Cell, Column, Figure, Figures, Table
from apps.presentation.charts import Axis, Chart, Rule, Series
from apps.reliability import wording
from apps.reliability.engine.system.flood import FloodRisk
from apps.reliability.presenting.system import words


def flow(value: float, flood: FloodRisk) -> str:
    return f"{wording.number(value, 6)} {flood.flow_unit}".rstrip()


def flood_blocks(flood: FloodRisk, *, brief: bool = False) -> Iterator[Block]:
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
        title="By season",
        columns=["Season", Column("Failed gates meet a flood", True), Column("Flood beyond all the gates", True)],
        rows=[
            [each.name, *map(words.chance_cell, (each.failure_probability, each.beyond_capacity))]
            for each in flood.seasons
        ],
        note="The first is a flood that all the gates could pass, when too few of them work. The second overwhelms the "
        "gates even if all work, and is not included in the first.",
    )
    yield _discharge_table(flood)
    if not brief:
        yield from _flood_charts(flood)
        yield _season_table(flood)


def _discharge_table(flood: FloodRisk) -> Table:
    return Table(
        title="Available discharge",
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
