"""Tables of inspections, gate tests and repairs."""

from collections.abc import Iterable, Sequence

from apps.description.records import AnyRecord, GateTest, Inspection, Repair, each_rating
from apps.description.site import Site
from apps.presentation.blocks import Cell, Column, Table
from apps.presentation.text import day
from apps.reliability import wording
from apps.reliability.engine.findings import Findings
from apps.reports.documents.common import signed

_DATE, _BY = Column("Date", width=1.2), Column("Recorded by", width=2.3)


def programme_table(findings: Findings) -> Table:
    rows = []
    for test in findings.tests:
        late = test.due is not None and test.due < findings.as_of
        status = Cell("Overdue", tone="warning") if late else Cell("In date", tone="good") if test.last else Cell("–")
        rows.append(
            [
                Cell(test.name),
                Cell(wording.interval(test.interval_years).capitalize()),
                Cell(day(test.last) if test.last else "Never"),
                Cell(day(test.due)),
                Cell("Lapsed", tone="bad") if test.lapsed_components else status,
            ]
        )
    return Table(
        title=f"The test programme on {day(findings.as_of)}",
        columns=[Column("Test", width=2), "Interval", "Last done", "Next due", "Status"],
        rows=rows,
        empty="The site has no test programme.",
    )


def inspection_table(site: Site, records: Iterable[AnyRecord]) -> Table:
    rows = [
        [
            Cell(day(each.date)),
            Cell(site.hierarchy.labels[each.node] if each.node else "Whole site", detail=each.comment),
            Cell(f"{sum(1 for _ in each_rating(each)):,}"),
            signed(each),
        ]
        for each in records
        if isinstance(each, Inspection)
    ]
    columns = [_DATE, Column("Part and comment", width=5), Column("Ratings", True, 0.9), _BY]
    return Table(title="Inspections", columns=columns, rows=rows, empty="None was recorded in the period.")


def gate_test_table(site: Site, records: Iterable[AnyRecord], title: str = "Tests") -> Table:
    rows = [_test_row(site, each) for each in records if isinstance(each, GateTest)]
    columns = [_DATE, Column("Test", width=2.2), Column("Result and comment", width=4), _BY]
    return Table(title=title, columns=columns, rows=rows, empty="None was recorded in the period.")


def repair_table(site: Site, records: Iterable[AnyRecord]) -> Table:
    rows = [
        [
            Cell(day(each.date)),
            Cell(site.hierarchy.labels[each.node]),
            Cell("Replaced" if each.replaced else "Repaired", detail=each.comment),
            signed(each),
        ]
        for each in records
        if isinstance(each, Repair)
    ]
    columns = [_DATE, Column("Part", width=2.2), Column("Work and comment", width=4), _BY]
    return Table(title="Repairs and replacements", columns=columns, rows=rows, empty="None was recorded in the period.")


def _test_row(site: Site, test: GateTest) -> Sequence[Cell]:
    labels, kind = site.hierarchy.labels, site.test_index[test.test]
    tested = ", ".join(labels[code] for code in test.nodes or kind.scope) or "Whole site"
    measured = [f"Opened {test.opening_percent:g}%"] if test.opening_percent is not None else []
    measured += [f"{test.power_source.capitalize()} power"] if test.power_source else []
    measured += [f"{each.name} {each.value:g} {each.unit}".strip() for each in test.readings]
    result = "Passed" if test.passed else f"Failed: {labels[test.cause]}" if test.cause else "Failed"
    return [
        Cell(day(test.date), detail=f"{test.time:%H:%M}" if test.time else ""),
        Cell(kind.name, detail=tested),
        Cell(result, detail=f"{test.comment}\n{'; '.join(measured)}", tone="good" if test.passed else "bad"),
        signed(test),
    ]
