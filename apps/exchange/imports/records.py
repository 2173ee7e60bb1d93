"""Inspections, gate tests and repairs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from apps.accounts.models import User
from apps.assets.models import Site
from apps.description.records import GateTest, Inspection, Rating, Repair, each_rating
from apps.description.site import Site as SiteDescription
from apps.exchange.imports.outcomes import Plan, Source, outcome_of, sample_of
from apps.inspections.selectors import describe
from apps.inspections.services import import_records
from apps.presentation.text import day
from apps.tabular import Progress

Rows = Iterator[Sequence[object]]


def plan(source: Source, progress: Progress) -> Plan:
    site = source.site
    assert site is not None
    held = describe(site, drafts=True)
    preview = source.read_sheet(held, progress)
    columns, rows = _SAMPLES[source.kind]
    total = sum(1 for _ in _each(preview.new)) if source.kind == "inspections" else len(preview.new)

    def store(actor: User) -> list[Site]:
        import_records(site=site, records=preview.new, actor=actor)
        return []

    return Plan(outcome_of(preview, sample=sample_of(columns, rows(held, preview.new), total)), store)


def _each(inspections: Iterable[Inspection]) -> Iterator[tuple[Inspection, str, str, Rating]]:
    return ((record, *rated) for record in inspections for rated in each_rating(record))


def _ratings(site: SiteDescription, inspections: Iterable[Inspection]) -> Rows:
    for record, component, code, rating in _each(inspections):
        indicator = site.table_index[rating.table or site.hierarchy.nodes[component].table or ""].by_code[code]
        state = indicator.by_code.get(rating.state)
        words = state.text or state.code if state else rating.state.replace("-", " ").capitalize()
        score = None if rating.score is None else f"{rating.score:g}"
        label = site.hierarchy.labels[component]
        yield day(record.date), label, indicator.name, words, score, rating.comment, record.author


def _tests(site: SiteDescription, tests: Iterable[GateTest]) -> Rows:
    labels = site.hierarchy.labels
    for test in tests:
        result = "Passed" if test.passed else f"Failed: {labels[test.cause]}" if test.cause else "Failed"
        tested = ", ".join(labels[code] for code in test.nodes) or "Its whole scope"
        yield day(test.date), site.test_index[test.test].name, tested, result, test.comment, test.author


def _repairs(site: SiteDescription, repairs: Iterable[Repair]) -> Rows:
    for repair in repairs:
        work = "Replaced" if repair.replaced else "Repaired"
        yield day(repair.date), site.hierarchy.labels[repair.node], work, repair.comment, repair.author


_SAMPLES: dict[str, tuple[Sequence[str], Callable[[SiteDescription, Any], Rows]]] = {
    "inspections": (("Date", "Component", "Indicator", "State", "Score", "Comment", "Inspector"), _ratings),
    "tests": (("Date", "Test", "Tested", "Result", "Comment", "Tested by"), _tests),
    "repairs": (("Date", "Part", "Work", "Comment", "Repaired by"), _repairs),
}
