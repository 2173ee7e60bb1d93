"""Reports as a table."""

from collections.abc import Iterable

from apps.presentation.blocks import Cell, Table
from apps.presentation.text import day
from apps.reports.models import Report


def report_table(reports: Iterable[Report], *, show_site: bool) -> Table:
    rows = [
        [
            Cell(report.get_kind_display(), detail=report.number, url=report.get_absolute_url()),
            *([Cell(report.site.name if report.site else "All sites")] if show_site else []),
            Cell(report.period),
            Cell(day(report.issued_on or report.drafted_on), report.issued_on or report.drafted_on),
            Cell(report.issued_by_name or report.author_name),
            _status(report),
        ]
        for report in reports
    ]
    return Table(
        title="Reports, the newest first",
        columns=["Report", *(["Site"] if show_site else []), "Covers", "Date", "By", "Status"],
        rows=rows,
        empty="There is none yet. An engineer or a manager can make one on this page.",
    )


def _status(report: Report) -> Cell:
    if report.working:
        return Cell("Being issued" if report.file else "Being drafted", tone="muted")
    if report.status == Report.Status.REQUESTED:
        return Cell("Not made", tone="bad")
    if report.status == Report.Status.SUPERSEDED:
        return Cell(
            "Superseded", detail=f"by {report.superseded_by.number}" if report.superseded_by else "", tone="warning"
        )
    return Cell("Issued", tone="good") if report.number else Cell("Draft")
