"""A record as blocks."""

from collections.abc import Iterable, Iterator

from apps.description.records import AnyRecord, GateTest, Inspection, Rating, each_rating
from apps.description.severity import is_red_flag
from apps.description.site import Site
from apps.description.timeline import look_up, rating_order
from apps.inspections.disagreements import Disagreement
from apps.presentation.blocks import Cell, Column, Facts, Table
from apps.presentation.text import day

POWER_SOURCES = {"grid": "Grid", "standby": "Standby generator", "manual": "By hand"}


def summary(site: Site, *, kind: str, node: str, test: str, passed: bool | None, rating_count: int) -> str:
    """One line on a record, from its row's columns."""
    part = site.hierarchy.labels.get(node, "")
    if kind == GateTest.kind:
        name = site.test_index[test].name if test in site.test_index else test
        return name if passed else f"{name}, failed{f': {part}' if part else ''}"
    ratings = f"{rating_count:,} rating{'s' * (rating_count != 1)}"
    return ", ".join(filter(None, [part, ratings])) if kind == Inspection.kind else part


def record_facts(site: Site, record: AnyRecord) -> Facts:
    facts = [("Recorded by", record.author), *_particulars(site, record), ("Comment", record.comment)]
    facts.append(("Reason for the amendment", record.reason))
    if record.status == "reviewed":
        facts.append(("Reviewed", ", ".join(filter(None, [record.reviewer, day(record.reviewed_on)]))))
        facts.append(("Reviewer's comment", record.review_comment))
    return Facts([(name, value) for name, value in facts if value])


def rating_table(site: Site, record: AnyRecord, *, title: str = "Ratings", flagged_only: bool = False) -> Table:
    position = {code: index for index, code in enumerate(site.hierarchy.order)}
    rows = []
    for component, key, rating in sorted(each_rating(record), key=lambda each: position[each[0]]):
        _, indicator, state = look_up(site, key, rating)
        cell = state_cell(site, key, rating)
        if cell.tone == "bad" or not flagged_only:
            score = "" if rating.score is None else f"score {rating.score:g}" + " alone" * rating.from_score
            ci = Cell(state.ci_label if state else "–", detail=score)
            rows.append([Cell(site.hierarchy.labels[component]), Cell(indicator.name), cell, ci])
    columns = ["Component", "Indicator", Column("State and comment", width=3), Column("CI", True, 0.6)]
    return Table(title=title, columns=columns, rows=rows, empty="Nothing is rated.")  # type: ignore[arg-type]


def state_cell(site: Site, indicator: str, rating: Rating) -> Cell:
    state = look_up(site, indicator, rating)[2]
    if state is None:
        return Cell(rating.state.replace("-", " ").capitalize(), detail=rating.comment, tone="muted")
    return Cell(state.label, detail=rating.comment, tone="bad" if is_red_flag(state, site.assumptions) else "")


def disagreement_table(site: Site, found: Iterable[Disagreement]) -> Table:
    rows = []
    for each in found:
        own, other = (rating_order(site, each.indicator, rating) for rating in (each.own, each.other))
        rows.append(
            [
                Cell(site.hierarchy.labels[each.component], detail=look_up(site, each.indicator, each.own)[1].name),
                state_cell(site, each.indicator, each.own),
                state_cell(site, each.indicator, each.other),
                Cell(each.other_record.author_name or "Unnamed", url=each.other_record.get_absolute_url()),
                Cell("This one" if own > other else "The other"),
            ]
        )
    return Table(
        title="Rated differently on the same day",
        columns=["Component", "This inspection", "The other", "By", "Applies"],
        rows=rows,
        note="Both ratings are kept, and the worse applies. If one is wrong, amend its inspection.",
    )


def _particulars(site: Site, record: AnyRecord) -> Iterator[tuple[str, str]]:
    labels = site.hierarchy.labels
    if isinstance(record, Inspection):
        yield "Part inspected", labels[record.node] if record.node else "The whole site"
        return
    yield "Time", f"{record.time:%H:%M}" if record.time else ""
    if not isinstance(record, GateTest):
        yield "Part", labels[record.node]
        yield "Work", "Replaced with a new part" if record.replaced else "Repaired"
        return
    yield "Test", site.test_index[record.test].name if record.test in site.test_index else record.test
    yield "Tested", ", ".join(labels[code] for code in record.nodes) or "All that this test covers"
    yield "Outcome", "Passed" if record.passed else "Failed"
    yield "Part at fault", labels[record.cause] if record.cause else ""
    yield "Opening", "" if record.opening_percent is None else f"{record.opening_percent:g}%"
    yield "Power", POWER_SOURCES.get(record.power_source, "")
    for reading in record.readings:
        yield reading.name, f"{reading.value:g} {reading.unit}"
