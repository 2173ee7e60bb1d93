"""Every site on a few pages, the one of most concern first."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence

from apps.presentation.blocks import Bullets, Cell, Column, Figure, Figures, Heading, Note, Table, Text, Tone
from apps.presentation.charts import Axis, Chart, Series
from apps.presentation.pdf import Document, Signer
from apps.presentation.text import day
from apps.programme.compliance.presenting import STATUSES
from apps.programme.portfolio import FILTERS, SiteRow
from apps.reliability import wording
from apps.reliability.presenting.overview import VERDICT_TONES
from apps.reports.documents import notices
from apps.reports.documents.common import signing

TITLE = "Portfolio summary"
MOST_FEATURED = 10
_READING = (
    "Availability is the chance that a site's gates work when called on. Each figure is the mean over the site's "
    "reference period from the day of its assessment, by the condition model.",
    "A red flag is an indicator in a poor state. A site that has one never reads as simply meeting its limit.",
    "A site's own condition and availability report gives its ratings, method and assumptions.",
    wording.CALIBRATION_NOTE,
)


def portfolio_document(
    rows: Sequence[SiteRow], causes: Mapping[int, str], *, unreviewed: int, author: str, date: dt.date
) -> Document:
    """`causes` says, by site id, what costs the first few sites most. `unreviewed` counts records."""
    counts = {name: sum(map(test, rows)) for name, test in FILTERS.items()}
    figures = [
        Figure("Below their limit", f"{counts['below']:,}", tone="bad" if counts["below"] else ""),
        Figure("Red flags or failed tests", f"{counts['flags']:,}", tone="bad" if counts["flags"] else ""),
        Figure("With work overdue", f"{counts['overdue']:,}", tone="warning" if counts["overdue"] else ""),
        Figure("Meet their limit", f"{counts['meets']:,}", tone="good" if counts["meets"] else ""),
    ]
    blocks = [
        Heading("Findings"),
        Text(f"Of {wording.plural(len(rows), 'site')} on {day(date)}:", "lead"),
        Figures(figures),
        _concern_table([row for row in rows[:MOST_FEATURED] if row.status != "meets"], causes),
        *_chart([row for row in rows if row.mean_unavailability is not None][:MOST_FEATURED]),
        Heading("Every site"),
        _site_table(rows),
        Heading("How to read it"),
        Bullets(_READING),
        *signing("This summary states each site's latest assessment.", Signer("Prepared by", author)),
    ]
    facts = [("Sites", f"{len(rows):,}"), ("As of", day(date))]
    return Document(title=TITLE, date=date, facts=facts, notices=list(_notices(rows, unreviewed, date)), blocks=blocks)


def _notices(rows: Sequence[SiteRow], unreviewed: int, date: dt.date) -> Iterator[Note]:
    if unreviewed:
        text = f"It rests on {wording.plural(unreviewed, 'record')} that nobody has reviewed."
        yield Note(text, "warning", "Unreviewed data.")
    assessed = [row for row in rows if row.as_of]
    yesterday = date - dt.timedelta(days=1)  # which is still today in some time zone
    yield from notices.incomplete(
        [
            (len(rows) - len(assessed), "site", "not assessed yet"),
            (sum(row.behind for row in assessed), "site", "changed since the figures shown"),
            (sum((row.as_of or date) < yesterday for row in assessed), "site", "last assessed some days ago"),
            (sum(row.incomplete for row in assessed), "site", "with components that have no data"),
            (sum(row.last_inspection is None for row in assessed), "site", "never inspected"),
        ]
    )
    if synthetic := sum(row.synthetic for row in rows):
        yield Note(f"Invented, and marked so: {wording.plural(synthetic, 'site')}.", "warning", "Synthetic data.")
    if assumed := sum(bool(row.assumed) for row in rows):
        yield Note(
            f"Not yet confirmed, and marked so: {wording.plural(assumed, 'site')}.", "warning", "Assumed layouts."
        )


def _name(row: SiteRow) -> Cell:
    marks = [row.dam_class, "synthetic" * row.synthetic, "assumed layout" * bool(row.assumed)]
    return Cell(row.name, detail=", ".join(filter(None, marks)), strong=True)


def _availability(row: SiteRow) -> Cell:
    if row.mean_unavailability is None:
        return Cell("–")
    odds = wording.odds(row.mean_unavailability).replace(" demand in ", "\u00a0demand\u00a0in\u00a0")
    remarks = [odds, "incomplete" * row.incomplete, "out of date" * row.behind]
    return Cell(wording.availability(row.mean_unavailability), detail="; ".join(filter(None, remarks)))


def _status(row: SiteRow) -> Cell:
    limit = f"Limit {wording.limit(row.availability_limit)}" if row.availability_limit else ""
    return Cell(row.status_label, detail=limit, tone=VERDICT_TONES.get(row.status, "muted"))


def _concern_table(rows: Sequence[SiteRow], causes: Mapping[int, str]) -> Table:
    return Table(
        title="The sites of most concern",
        columns=[
            Column("Site", width=2),
            Column("Available", width=2.3),
            Column("Status", width=1.8),
            Column("Why", width=4),
        ],
        rows=[[_name(row), _availability(row), _status(row), causes.get(row.id, "")] for row in rows],
        empty="Every site meets its limit, without a red flag.",
    )


def _chart(rows: Sequence[SiteRow]) -> Iterator[Chart]:
    places = list(range(len(rows)))
    limits = [1 - row.availability_limit if row.availability_limit else None for row in rows]
    series = [
        Series("Available", places, [row.mean_unavailability for row in rows], "bars"),
        Series("Its limit", places, limits, "points"),
    ]
    if rows:
        yield Chart(
            title="Availability against the limit, from the site of most concern",
            description="Higher is better, and each further 9 means ten times fewer failures.",
            x=Axis(scale="category", categories=[row.name for row in rows], low=-0.5, high=len(rows) - 0.5),
            y=Axis(scale="availability"),
            series=series,
            short=True,
        )


def _open_items(row: SiteRow) -> Cell:
    counts = [(row.red_flags, "red flag"), (row.failed_tests, "failed test"), (row.overdue, "overdue item")]
    listed = "\n".join(wording.plural(count, noun) for count, noun in counts if count)
    deficiencies = f"Deficiencies: {row.open_deficiencies} open, {row.overdue_deficiencies} overdue"
    tone: Tone = "bad" if row.red_flags or row.failed_tests else "warning" if listed else "muted"
    return Cell(listed or "–", detail=deficiencies if row.open_deficiencies else "", tone=tone)


def _site_table(rows: Sequence[SiteRow]) -> Table:
    def cells(row: SiteRow) -> list[Cell | str]:
        rules, tone = STATUSES.get(row.compliance, ("–", "muted"))
        year_ago = "–" if row.year_ago is None else wording.availability(row.year_ago)
        inspected = Cell(
            day(row.last_inspection) if row.last_inspection else "Never",
            detail="" if row.ci_mean is None else f"CI {row.ci_mean:.0f}",
        )
        return [
            _name(row),
            _availability(row),
            year_ago,
            _status(row),
            _open_items(row),
            Cell(rules, tone=tone),
            inspected,
        ]

    widths = {
        "Site": 2,
        "Available": 1.9,
        "A year ago": 1,
        "Status": 1.9,
        "Open items": 2,
        "Test rules": 1,
        "Inspected": 1,
    }
    columns = [Column(title, width=width) for title, width in widths.items()]
    return Table(title="The one of most concern first", columns=columns, rows=[cells(row) for row in rows])
