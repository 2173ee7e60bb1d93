"""A site's failure-mode worksheets, and one of them."""

from collections.abc import Iterable, Iterator, Mapping

from apps.planning.engine.criticality import Worksheet, zero_failure_rate
from apps.planning.engine.criticality.worksheets import shares
from apps.planning.models import StoredWorksheet
from apps.presentation.blocks import Block, Cell, Column, Facts, Table
from apps.presentation.text import day
from apps.reliability import wording
from apps.reliability.presenting import Link

from .common import percent_cell


def worksheets_table(
    sheets: Iterable[Worksheet], written: Mapping[str, StoredWorksheet], labels: Mapping[str, str], link: Link
) -> Table:
    def origin(row: StoredWorksheet | None) -> Cell:
        return Cell(str(row.author), detail=day(row.saved_at)) if row else Cell("Starter", tone="muted")

    return Table(
        title="Worksheets",
        columns=[Column("Component", width=3), Column("Modes", True), Column("Failure rate", width=3), "Written by"],
        rows=[
            [
                Cell(labels[sheet.component], url=link(sheet.component)),
                Cell(str(len(sheet.modes)), len(sheet.modes)) if sheet.modes else "Starters",
                _rate(sheet),
                origin(written.get(sheet.component)),
            ]
            for sheet in sheets
        ],
    )


def worksheet_blocks(sheet: Worksheet) -> Iterator[Block]:
    yield Table(
        title="Failure modes",
        columns=[
            "How it fails",
            "Cause",
            "Effect",
            Column("Share", True),
            Column("Chance of the effect", True),
            "Class",
        ],
        rows=[
            [
                Cell(mode.name, strong=True),
                mode.cause,
                mode.effect,
                *map(percent_cell, (share, mode.effect_probability)),
                mode.criticality_class or "The component's",
            ]
            for mode, share in zip(sheet.modes, shares(sheet.modes), strict=True)
        ],
        empty="It lists no modes, so the analysis uses the starters.",
    )
    yield Facts(
        [("Failure rate", _rate(sheet)), ("Redundancy screened", "Yes" if sheet.passes_redundancy_screen else "No")]
    )


def _rate(sheet: Worksheet) -> str:
    if sheet.rate_per_hour is not None:
        return f"{wording.number(sheet.rate_per_hour)} an hour, as given"
    if not (hours := sheet.service_hours):
        return "From the site's data"
    if sheet.failures:
        rate, basis = sheet.failures / hours, f"{wording.plural(sheet.failures, 'failure')} in {hours:,.0f} hours"
    else:
        rate, basis = zero_failure_rate(hours), f"no failure in {hours:,.0f} hours, by chi-square at 50% confidence"
    return f"{wording.number(rate)} an hour, from {basis}"
