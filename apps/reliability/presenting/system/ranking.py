"""Minimal cut sets and importance."""

from collections.abc import Iterator, Sequence

from apps.presentation.blocks import Block, Cell, Column, Figure, Figures, Note, Table, Text
from apps.reliability import wording
from apps.reliability.engine.faulttree import Importance
from apps.reliability.engine.system import CutSetRanking, ImportanceRanking
from apps.reliability.engine.system.ranking import CutSet, Event, EventImportance
from apps.reliability.presenting import Link, no_link
from apps.reliability.presenting.system import words

MEASURES = Text(
    "Fussell-Vesely is the share of the unavailability that goes if the part is made perfect, and risk reduction how "
    "many times better that would be. Risk achievement is how many times worse it is while the part is out. Birnbaum "
    "is how often the part is the one that decides.",
    "small",
)

_CONTRIBUTION = (Column("Probability", True, 2), Column("Share", True, 1.5))
_NAMED = 3
_LARGEST = 10**299  # that a spreadsheet gets


def cut_set_blocks(ranking: CutSetRanking, link: Link = no_link, *, most_single: int | None = None) -> Iterator[Block]:
    if any(not each.events for each in ranking.cut_sets):
        yield Note("The scenario or the logic stops it before any part fails.", "bad", "It cannot work.")
        return
    singles = ranking.single_points
    yield single_point_note([each.events[0].label for each in singles], count=len(singles))
    rows = [(_events(each, link), len(each.events), each.probability, each.share) for each in ranking.cut_sets]
    yield cut_set_table(rows, ranking.count, words.basis(ranking.subject))
    ranked = set(ranking.cut_sets)
    if others := [each for each in singles if each not in ranked]:
        listed = others[:most_single]
        yield Table(
            title="Other single points of failure",
            columns=[Column("Fault", width=6.5), *_CONTRIBUTION],
            rows=[[_events(each, link), words.chance_cell(each.probability), _share(each.share)] for each in listed],
            note=_first(len(listed), len(others)).strip(),
        )


def single_point_note(labels: Sequence[str], *, count: int, likeliest_first: bool = True) -> Note:
    if not count:
        return Note("No one fault is enough to stop it.", "good", "No single point of failure.")
    lead = "This fault alone stops it" if count == 1 else "Any one of these faults alone stops it"
    if count > _NAMED:
        lead = f"Any one of them alone stops it. {'The likeliest' if likeliest_first else 'Among them'}"
    return Note(
        f"{lead}: {'; '.join(labels[:_NAMED])}.", "warning", f"{wording.plural(count, 'single point')} of failure."
    )


def cut_set_table(rows: Sequence[tuple[Cell, int, float, float]], total: int, basis: str) -> Table:
    """From each set's events, their number, its probability and its share."""
    return Table(
        title="Minimal cut sets, by contribution",
        columns=[Column("Faults that together stop it", width=5), Column("Faults", width=1.5), *_CONTRIBUTION],
        rows=[
            [
                events,
                Cell("Single point", 1, tone="warning") if order == 1 else Cell(f"{order} together", order),
                words.chance_cell(probability),
                _share(share),
            ]
            for events, order, probability, share in rows
        ],
        note=f"{_first(len(rows), total)}{basis} Cut sets overlap, so shares can add up to more than 100%.",
        empty="No combination of faults stops it.",
    )


def order_table(counts: Sequence[tuple[int, int]]) -> Table:
    return Table(
        title="Cut sets by size",
        columns=["Faults in the set", Column("Minimal cut sets", True)],
        rows=[[Cell(str(order), order), Cell(count(sets), float(min(sets, _LARGEST)))] for order, sets in counts],
    )


def importance_figures(ranking: ImportanceRanking) -> Figures:
    """The total, and the fault to remove first."""
    figures = [words.unavailability_figure("Mean unavailability", ranking.mean_unavailability)]
    if ranking.events and (first := ranking.events[0]).fussell_vesely > 0:
        figures.append(
            Figure("Most that removing one fault would save", _share(first.fussell_vesely).text, first.event.label)
        )
    return Figures(figures)


def importance_table(ranking: ImportanceRanking, link: Link = no_link, *, most: int | None = None) -> Table:
    rows = [
        (Cell(_label(each.event), url=_address(each.event, link)), each.event.probability, each)
        for each in ranking.events[:most]
    ]
    return measure_table(rows, len(ranking.events))


def measure_table(rows: Sequence[tuple[Cell, float, Importance | EventImportance]], total: int) -> Table:
    """From each event, its probability and its measures."""
    widths = {
        "Probability": 1.2,
        "Fussell-Vesely": 1.4,
        "Risk reduction": 1.1,
        "Risk achievement": 1.3,
        "Birnbaum": 1.2,
    }
    return Table(
        title="Importance",
        columns=[Column("Fault", width=3.6), *(Column(title, True, width) for title, width in widths.items())],
        rows=[
            [
                event,
                words.number_cell(probability),
                _share(each.fussell_vesely),
                *map(words.number_cell, (each.risk_reduction, each.risk_achievement, each.birnbaum)),
            ]
            for event, probability, each in rows
        ],
        note=_first(len(rows), total).strip(),
        empty="No fault bears on it.",
    )


def count(sets: int) -> str:
    if sets > _LARGEST:
        return f"A number of {len(str(sets)):,} digits"
    return f"{sets:,}" if sets < 10**15 else wording.number(float(sets))


def _first(shown: int, total: int) -> str:
    return f"These are the first {shown:,} of {count(total).lower()}. " if shown < total else ""


def _share(share: float) -> Cell:
    text = "<0.01%" if 0 < share < 1e-4 else f"{wording.number(share * 100)}%"
    return Cell(text, share, bar=min(max(share, 0), 1))


def _events(cut_set: CutSet, link: Link) -> Cell:
    address = _address(cut_set.events[0], link) if cut_set.single_point else ""
    return Cell(" + ".join(map(_label, cut_set.events)), url=address)


def _label(event: Event) -> str:
    return event.label + " (no data)" * event.missing


def _address(event: Event, link: Link) -> str:
    return "" if event.common_cause else link(event.nodes[0])
