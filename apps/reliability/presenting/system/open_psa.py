"""The analysis of an uploaded Open-PSA model."""

from collections.abc import Iterator
from dataclasses import dataclass

from apps.presentation.blocks import Block, Cell, Column, Facts, Figure, Figures, Note, Table
from apps.presentation.charts import Axis, Chart, Rule, Series
from apps.reliability import wording
from apps.reliability.engine.openpsa import Analysis
from apps.reliability.presenting.system import ranking, words

_NAMED_TOPS = 8


@dataclass(frozen=True, kw_only=True)
class OpenPsaResult:
    """`tops` are the gates that feed no other. Each list stops at 1,000 entries, and the curve at 3,000 points."""

    files: tuple[str, ...]
    tops: tuple[str, ...]
    analysis: Analysis


def open_psa_blocks(result: OpenPsaResult, *, top_was_chosen: bool) -> Iterator[Block]:
    analysis = result.analysis
    if len(result.tops) > 1 and not top_was_chosen:
        others = ", ".join(result.tops[1:_NAMED_TOPS]) + " and more" * (len(result.tops) > _NAMED_TOPS)
        text = f"This is the first, {analysis.top}. Analyse the model again to choose another: {others}."
        yield Note(text, "warning", "The model has several top gates.")
    yield Figures(list(_figures(analysis)))
    yield from (Note(note, "warning") for note in analysis.notes)
    yield Facts(
        [
            ("Top gate", _named(analysis, analysis.top)),
            ("Basic events", f"{analysis.basic_events:,}"),
            ("Files", ", ".join(result.files)),
            ("Method", "Exact, with no cut-off and no rare-event approximation"),
        ]
    )
    if curve := analysis.curve:
        yield Chart(
            title="Probability over time",
            description="The mean and the peak come from the steps, so they miss whatever happens between two.",
            x=Axis("Hours", low=0),
            y=Axis("Probability of the top event", low=0),
            series=[Series(analysis.top, curve.hours, curve.probability, "thin")],
            rules=[Rule(f"Mean {wording.number(curve.mean)}", y=curve.mean)],
        )
    if analysis.cut_sets_by_order is not None:
        yield from _cut_sets(analysis, [(order, int(count)) for order, count in analysis.cut_sets_by_order])
    if measures := analysis.importance:
        rows = [(Cell(_named(analysis, name)), each.probability, each) for name, each in measures]
        yield ranking.MEASURES
        yield ranking.measure_table(rows, analysis.basic_events)


def _figures(analysis: Analysis) -> Iterator[Figure]:
    chances = {f"Probability at {analysis.mission_time_hours:,.10g} hours": analysis.probability}
    if curve := analysis.curve:
        chances |= {"Mean until then": curve.mean, "Peak": curve.peak}
    yield from (Figure(label, wording.number(value, 6), words.chance(value)) for label, value in chances.items())
    if analysis.minimal_cut_sets is not None:
        yield Figure("Minimal cut sets", ranking.count(analysis.minimal_cut_sets))


def _cut_sets(analysis: Analysis, counts: list[tuple[int, int]]) -> Iterator[Block]:
    if dict(counts).get(0):
        yield Note("Its only minimal cut set is the empty one.", "bad", "The top event happens with nothing failed.")
        return
    singles = [_named(analysis, name) for name in analysis.single_points or ()]
    yield ranking.single_point_note(singles, count=dict(counts).get(1, 0), likeliest_first=False)
    negations = "" if analysis.coherent else " The tree has negations: events that must not happen are left out."
    rows = [
        (
            Cell(" + ".join(_named(analysis, name) for name in each.events)),
            len(each.events),
            each.probability,
            each.share,
        )
        for each in analysis.cut_sets
    ]
    yield ranking.cut_set_table(rows, sum(count for _, count in counts), f"At the mission time.{negations}")
    yield ranking.order_table(counts)
    listed = {each.events[0] for each in analysis.cut_sets if len(each.events) == 1}
    if others := [[_named(analysis, name)] for name in analysis.single_points or () if name not in listed]:
        yield Table(title="Other single points of failure", columns=[Column("Fault")], rows=others)


def _named(analysis: Analysis, name: str) -> str:
    return f"{name} ({analysis.labels[name]})" if name in analysis.labels else name
