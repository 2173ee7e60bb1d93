"""The critical items list, the rankings and the failure modes of ERDC TR-05-3."""

from collections.abc import Iterator, Sequence

from apps.planning.engine.criticality import CriticalityResult
from apps.planning.engine.criticality.analysis import NodeCriticality
from apps.presentation.blocks import Block, Cell, Column, Facts, Figure, Figures, Heading, Note, Table
from apps.reliability import wording
from apps.reliability.presenting import Link

from .common import caveats, number_cell, own_name, percent_cell


def criticality_blocks(result: CriticalityResult, worksheet_link: Link) -> Iterator[Block]:
    by_code = {node.code: node for node in result.nodes}
    ranked = [by_code[code] for code in result.ranking]
    alone = sum(node.criticality_class == "1/1" for node in ranked)
    written = sum(not node.starter for node in ranked)
    yield Note(result.summary)
    figures = [
        Figure("Critical items", str(len(result.critical_items)), f"Of {wording.plural(len(ranked), 'component')}"),
        Figure("Class 1/1", str(alone), "Each alone stops a gate"),
        Figure("Worksheets written", f"{written} of {len(ranked)}", "The rest use starters" * (written < len(ranked))),
    ]
    if result.relative_risk is not None:
        averse = f"With aversion to catastrophe: {wording.number(result.averse_relative_risk)}"
        figures.append(Figure("Relative risk", wording.number(result.relative_risk), averse))
    yield Figures(figures)
    yield from caveats(result.notes)
    yield Heading("Critical items and their ranking")
    yield Facts(sorted({(f"Class {node.criticality_class}", node.class_meaning) for node in result.nodes}))
    yield _ranking("Critical items list", [node for node in ranked if node.critical], ranked, worksheet_link)
    if others := [node for node in ranked if not node.critical]:
        yield _ranking("Other components", others, ranked, worksheet_link)
    yield Heading("Criticality index")
    yield _roll_up(result, worksheet_link)
    yield _modes(result)


def _class(node: NodeCriticality) -> Cell:
    overridden = node.criticality_class != node.proposed_class
    return Cell(node.criticality_class, detail=f"Proposed: {node.proposed_class}" * overridden)


def _ranking(title: str, nodes: Sequence[NodeCriticality], ranked: Sequence[NodeCriticality], link: Link) -> Table:
    rank = {node.code: place for place, node in enumerate(ranked, start=1)}
    return Table(
        title=title,
        columns=[
            Column("Rank", True, 0.6),
            Column("Component, and the source of its rate", width=4),
            Column("Class", width=0.9),
            Column("Failures an hour", True, 1.3),
            Column("Weighted failure", True, 1.3),
        ],
        rows=[
            [
                Cell(str(rank[node.code]), rank[node.code]),
                Cell(node.label, detail=node.rate_source, url=link(node.code)),
                _class(node),
                number_cell(node.rate_per_hour),
                number_cell(node.weighted_failure),
            ]
            for node in nodes
        ],
        note="Ranked by weighted failure: the chance of failing in the hours analysed, times the weight of the class.",
        empty="No component is critical.",
    )


def _roll_up(result: CriticalityResult, link: Link) -> Table:
    return Table(
        title="Roll-up through the hierarchy",
        columns=[
            Column("Part", width=4.5),
            Column("Class", width=0.9),
            Column("Criticality index", True, 1.3),
            Column("Weighted failure", True, 1.3),
        ],
        rows=[
            [
                Cell(
                    own_name(node.label),
                    detail="Incomplete" * node.incomplete,
                    url=link(node.code) if node.is_component else "",
                    indent=node.depth,
                    strong=not node.is_component,
                ),
                _class(node),
                number_cell(node.index),
                number_cell(node.weighted_failure),
            ]
            for node in result.nodes
        ],
        note=f"Over {result.inputs.hours:,g} hours. A group's index is the weighted mean of those of its parts.",
    )


def _modes(result: CriticalityResult) -> Table:
    return Table(
        title="Failure modes",
        columns=[
            Column("Component", width=2),
            Column("Mode, cause and effect", width=4),
            Column("Class", width=0.7),
            Column("Share", True, 0.8),
            Column("Chance of the effect", True, 0.9),
            Column("Index", True, 1.3),
        ],
        rows=[
            [
                mode.label,
                Cell(mode.name, detail="\n".join(filter(None, [mode.cause, mode.effect]))),
                mode.criticality_class,
                *map(percent_cell, (mode.share, mode.effect_probability)),
                number_cell(mode.index),
            ]
            for mode in result.modes
        ],
        note="The index is the share, times the chance of the effect, times the rate, times the hours.",
    )
