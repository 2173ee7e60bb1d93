"""Minimal cut sets and importance."""

from collections.abc import Iterator, Sequence

from apps.presentation.blocks import Block, Cell, Column, Note, Table
from apps.reliability import wording
from apps.reliability.engine.system import CutSetRanking, ImportanceRanking
from apps.reliability.engine.system.ranking import CutSet, Event
from apps.reliability.presenting import Link, no_link
from apps.reliability.presenting.system import words

MEASURES = (
    "Fussell-Vesely: the share of the unavailability that goes if the part is made perfect. Risk reduction: how many "
    "times better that would be. Risk achievement: how many times worse it is while the part is out. Birnbaum: how "
    "often the part is the one that decides."
)
MEASURE_COLUMNS = (
    Column("Fussell-Vesely", True, 1.4),
    Column("Risk reduction", True, 1.1),
    Column("Risk achievement", True, 1.3),
    Column("Birnbaum", True, 1.2),
)
OVERLAP = "Cut sets overlap, so shares can add up to more than 100%."
_NAMED = 3


def single_point_note(labels: Sequence[str]) -> Note:
    """The likeliest comes first."""
    if not labels:
        return Note("No one fault is enough to stop it.", "good", "No single point of failure.")
    title = f"{len(labels):,} single point{'s' * (len(labels) > 1)} of failure."
    lead = "This fault alone stops it" if len(labels) == 1 else "Any one of these faults alone stops it. The likeliest"
    return Note(f"{lead}: {'; '.join(labels[:_NAMED])}.", "warning", title)


def cut_set_blocks(ranking: CutSetRanking, link: Link = no_link, *, most_single: int | None = None) -> Iterator[Block]:
    if any(not each.events for each in ranking.cut_sets):
        yield Note("The scenario or the logic stops it before any part fails.", "bad", "It cannot work.")
        return
    singles = ranking.single_points
    yield single_point_note([each.events[0].label for each in singles])
    shown = f"These are the {len(ranking.cut_sets)} largest of {count(ranking.count)}. " * (
        len(ranking.cut_sets) < ranking.count
    )
    yield Table(
        title="Minimal cut sets, by contribution",
        columns=[Column("Faults that together stop it", width=5), Column("Faults", width=1.5), *_CONTRIBUTION],
        rows=[[_events(each, link), order_cell(len(each.events)), *_contribution(each)] for each in ranking.cut_sets],
        note=f"{shown}{words.basis(ranking.subject)} {OVERLAP}",
        empty="No combination of faults stops it.",
    )
    if others := [each for each in singles if each not in ranking.cut_sets]:
        listed = others[:most_single]
        yield Table(
            title="Other single points of failure",
            columns=[Column("Fault", width=6.5), *_CONTRIBUTION],
            rows=[[_events(each, link), *_contribution(each)] for each in listed],
            note=f"These are the {len(listed)} likeliest of {len(others):,}." * (len(listed) < len(others)),
        )


def order_table(counts: Sequence[tuple[int, int]]) -> Table:
    return Table(
        title="Cut sets by size",
        columns=["Faults in the set", Column("Minimal cut sets", True)],
        rows=[[Cell(str(order), order), Cell(count(sets), float(min(sets, 10**299)))] for order, sets in counts],
    )


def importance_table(ranking: ImportanceRanking, link: Link = no_link, *, most: int | None = None) -> Table:
    listed = ranking.events[:most]
    shown = f"These are the first {len(listed)} of {len(ranking.events):,}. " * (len(listed) < len(ranking.events))
    return Table(
        title="Importance",
        columns=[Column("Fault", width=3.6), Column("Probability", True, 1.2), *MEASURE_COLUMNS],
        rows=[
            [
                Cell(_label(each.event), url=_address(each.event, link)),
                words.number_cell(each.event.probability),
                share_cell(each.fussell_vesely),
                *map(words.number_cell, (each.risk_reduction, each.risk_achievement, each.birnbaum)),
            ]
            for each in listed
        ],
        note=f"{shown}{MEASURES}",
        empty="No fault bears on it.",
    )


def count(sets: int) -> str:
    return f"{sets:,}" if sets < 10**15 else wording.number(float(min(sets, 10**299)))


def order_cell(order: int) -> Cell:
    return Cell("Single point", 1, tone="warning") if order == 1 else Cell(f"{order} together", order)


def share_cell(share: float) -> Cell:
    text = "under 0.01%" if 0 < share < 1e-4 else f"{wording.number(share * 100)}%"
    return Cell(text, share, bar=min(max(share, 0), 1))


_CONTRIBUTION = (Column("Probability", True, 2), Column("Share", True, 1.5))


def _contribution(cut_set: CutSet) -> list[Cell]:
    return [words.chance_cell(cut_set.probability), share_cell(cut_set.share)]


def _events(cut_set: CutSet, link: Link) -> Cell:
    address = _address(cut_set.events[0], link) if cut_set.single_point else ""
    return Cell(" + ".join(map(_label, cut_set.events)), url=address)


def _label(event: Event) -> str:
    return event.label + " (no data)" * event.missing


def _address(event: Event, link: Link) -> str:
    return "" if event.common_cause else link(event.nodes[0])
