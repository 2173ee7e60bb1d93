"""What adopting a test plan or a calibration would change."""

from collections.abc import Iterator, Sequence

from apps.planning.adoption.fits import FitPreview
from apps.planning.adoption.plans import PlanPreview, Retiming
from apps.planning.engine.common import listed
from apps.presentation.blocks import Block, Cell, Column, Figures, Note, Table
from apps.presentation.text import day
from apps.reliability import wording

from .common import availability_cell, availability_figure, number_cell


def plan_preview_blocks(preview: PlanPreview) -> Iterator[Block]:
    yield from (Note(warning, "warning") for warning in preview.warnings)
    if lapsing := [test.name for test in preview.tests if test.lapses and not test.lapsed_before]:
        text = "The last one is too long ago for the new interval, so the forecast credits none until one is recorded."
        yield Note(text, "bad", f"Would lapse at once: {listed(lapsing, 20)}.")
    else:
        yield Note("No test would lapse because of this plan.", "good")
    yield Table(
        title="What will change",
        columns=[Column("Test", width=2), "Now", "After", "Now due", "Then due", "Standing"],
        rows=[
            [
                test.name,
                wording.interval(test.interval_years_before).capitalize(),
                Cell(
                    wording.interval(test.interval_years).capitalize(),
                    strong=test.interval_years != test.interval_years_before,
                ),
                Cell(day(test.due_before), test.due_before),
                Cell(day(test.due), test.due, strong=test.due != test.due_before),
                _standing(test),
            ]
            for test in preview.tests
        ],
        note="Changes are in bold. The past stays judged by the intervals that applied then.",
    )
    headlines = (("The site's headline now", preview.before), ("Its headline once adopted", preview.after))
    yield Figures([availability_figure(label, each.condition) for label, each in headlines])


def _standing(test: Retiming) -> Cell:
    if not test.lapses:
        return Cell("In date")
    return Cell("Already lapsed", tone="warning") if test.lapsed_before else Cell("Lapses at once", tone="bad")


def fit_preview_blocks(previews: Sequence[FitPreview]) -> Iterator[Block]:
    assessed = [(each.name, each.before, each.after) for each in previews if each.before and each.after]
    changing = sum(bool(each.changes) for each in previews)
    if assessed:
        yield Table(
            title="Availability before and after",
            columns=["Site", "Model", Column("Now", True), Column("Once adopted", True)],
            rows=[
                [name, model.capitalize(), *(availability_cell(getattr(each, model)) for each in (before, after))]
                for name, before, after in assessed
                for model in ("condition", "handbook")
                if getattr(before, model) != getattr(after, model)
            ],
            empty="No figure moves at the sites that were assessed.",
            note=f"These are the first {len(assessed)} of {changing} sites." * (changing > len(assessed)),
        )
    yield Table(
        title="What will change",
        columns=["Site", Column("Value", width=3), Column("Now", True), Column("Once adopted", True)],
        rows=[
            [each.name, change.what, number_cell(change.before), number_cell(change.after)]
            for each in previews
            for change in each.changes
        ],
        empty="Nothing. These sites already have these values, or have no component of these kinds.",
    )
