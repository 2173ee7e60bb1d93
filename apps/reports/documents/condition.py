"""The condition and availability report. All of it is computed from one description of the site."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from apps.description.records import AnyRecord, GateTest, Repair
from apps.description.site import Site
from apps.presentation.blocks import Block, Cell, Column, Figures, Heading, Table, Text
from apps.presentation.pdf import Document, Signer
from apps.presentation.text import day
from apps.reliability import wording
from apps.reliability.engine.assessment import Assessment
from apps.reliability.engine.trend import Outlook, follow
from apps.reliability.presenting import overview, trends
from apps.reliability.presenting.system import report_blocks
from apps.reports.documents import notices, ratings, records
from apps.reports.documents.common import Period, records_until, signing, site_facts
from apps.reports.documents.findings import findings_blocks
from apps.reports.documents.method import method_blocks

TITLE = "Condition and availability report"
_MOST_TREND_DATES, _LATEST_TREND_DATES = 40, 10
_LISTED_INSPECTIONS = 6
_STATEMENT = "This report states the records of the site and the results computed from them, within the limits above."


def condition_document(site: Site, period: Period, *, author: str, date: dt.date) -> Document:
    """The site as it stood at the end of the period."""
    used = records_until(site, period.end)
    recent = [record for record in used if record.date in period]
    outlook, points = _follow(site, used, period.end)
    findings, tree, results = outlook.findings, site.hierarchy, outlook.assessment.nodes
    blocks = [
        *findings_blocks(outlook),
        *_availability(outlook, points, used),
        *report_blocks(outlook),
        Heading("Condition of the parts"),
        *([Text(site.description)] if site.description else []),
        *filter(None, [trends.ci_chart(points, red_flag_ci=site.assumptions.red_flag_ci)]),
        replace(
            overview.hierarchy_table(tree, results, tree.order, title=f"Every part on {day(period.end)}"),
            note=f"Availability is the mean over the next {findings.years:g} years, by each model.",
        ),
        Heading("Ratings"),
        ratings.of_period(site, used, period),
        ratings.in_force(outlook.assessor.history, used),
        Heading("Inspections, tests and repairs"),
        records.programme_table(findings),
        records.inspection_table(site, recent),
        records.gate_test_table(site, recent),
        records.repair_table(site, recent),
        *method_blocks(site),
        *signing(_STATEMENT, Signer("Prepared by", author)),
    ]
    gaps = [
        (len(findings.missing), "component", "with neither a rating nor handbook data, counted as working"),
        (len(findings.unrated), "component", "not yet rated, assessed by handbook curves"),
        (findings.indicators_never_rated, "indicator", "never rated"),
    ]
    last = findings.last_inspection
    return Document(
        title=TITLE,
        subtitle=site.name,
        date=date,
        facts=[*site_facts(site), ("Period", str(period)), ("Last inspection", day(last.date) if last else "None")],
        notices=[*notices.unreviewed(used), *notices.incomplete(gaps), *notices.provenance(site)],
        blocks=blocks,
    )


def _follow(site: Site, used: Sequence[AnyRecord], end: dt.date) -> tuple[Outlook, list[trends.Point]]:
    inspected = {record.date for record in used if record.kind == "inspection"}
    points = []

    def keep(assessment: Assessment) -> None:
        root, date = assessment.root, assessment.as_of
        means = root.mean_unavailability, root.handbook_mean_unavailability
        points.append(trends.Point(date, date in inspected, *means, root.ci_mean))

    outlook = follow(site, end, keep=keep, only=_trend_dates(used))
    keep(outlook.assessment)
    return outlook, points


def _trend_dates(used: Sequence[AnyRecord]) -> set[dt.date]:
    """Each date costs an assessment. A long history drops passed tests, then old repairs, then some older dates."""
    telling = [record for record in used if not (isinstance(record, GateTest) and record.passed)]
    for records_kept in (used, telling):
        if len(dates := sorted({record.date for record in records_kept})) <= _MOST_TREND_DATES:
            return set(dates)
    inspected = sorted({record.date for record in used if record.kind == "inspection"})
    latest = {*dates[-_LATEST_TREND_DATES:], *inspected[-_LISTED_INSPECTIONS:]}
    older = sorted({record.date for record in telling if record.kind != "repair"} - latest)
    return latest.union(older[:: math.ceil(len(older) / (_MOST_TREND_DATES - len(latest))) or 1])


def _availability(outlook: Outlook, points: Sequence[trends.Point], used: Sequence[AnyRecord]) -> Iterator[Block]:
    site, findings = outlook.assessor.site, outlook.findings
    failed = [(each.date, each.kind, "") for each in used if isinstance(each, GateTest) and not each.passed]
    repaired = [(each.date, each.kind, "") for each in used if isinstance(each, Repair)]
    chart = trends.availability_chart(
        points,
        outlook.curves()["condition"],
        today=findings.as_of,
        years=findings.years,
        limit=site.availability_limit,
        events=trends.action_events([*repaired, *failed], {}),
    )
    assessed = len({record.date for record in used} | {findings.as_of})
    thinned = f" The heavy lines use {len(points)} of {assessed:,} dates." if len(points) < assessed else ""
    yield Heading("Availability against the limit")
    figures = overview.node_figures(outlook.assessment.root, findings.years).items[:3]
    on_the_day = replace(figures[1], label=f"On {day(findings.as_of)}, condition model")
    yield Figures([figures[0], on_the_day, figures[2]])
    yield replace(chart, description=chart.description + thinned)
    yield _inspection_history([point for point in points if point.inspected][-_LISTED_INSPECTIONS:], site)


def _inspection_history(points: Sequence[trends.Point], site: Site) -> Table:
    def against_limit(unavailability: float) -> Cell:
        if site.availability_limit is None:
            return Cell("No limit set", tone="muted")
        return Cell("Below", tone="bad") if unavailability > 1 - site.availability_limit else Cell("Within")

    rows = [
        [
            Cell(day(point.date)),
            Cell(wording.both_ways(point.mean_unavailability)),
            against_limit(point.mean_unavailability),
            Cell(wording.availability(point.handbook_mean_unavailability)),
            Cell("–" if point.ci_mean is None else f"{point.ci_mean:.0f}"),
        ]
        for point in reversed(points)
    ]
    return Table(
        title="After the latest inspections",
        columns=[
            "Date",
            Column("Condition model", width=3),
            "Limit",
            Column("Handbook model", True),
            Column("CI", True),
        ],
        rows=rows,
        empty="Nothing has been inspected.",
    )
