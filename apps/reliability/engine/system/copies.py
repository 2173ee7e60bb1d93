"""One component taken out of its site with its history, in as many variants as a study needs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from apps.description.nodes import Node, TestType
from apps.description.records import AnyRecord, GateTest, Inspection, Repair

from ..history import History

_ROOT = "copies"


def copies_of(
    history: History,
    code: str,
    variants: Sequence[Mapping[str, Any]] = ({},),
    *,
    trial: TestType | None = None,
    new: bool = False,
) -> History:
    """A history on the same date with one row for each variant, which gives the fields of the node that it changes.

    A variant's `detects` and `test_hours` add to the component's. `trial` is one more test type, the last.
    A `new` copy is installed on that date and has no records.
    """
    site, parts, row = history.site, history.parts, history.parts.row[code]
    tree, node = site.hierarchy, parts.nodes[row]
    in_scope = {test.code for test in site.tests if parts.exercised_by(test.scope or (tree.root,))[row]}
    plain = replace(node, parent=_ROOT, depends_on=(), essential=True, added=tree.added_on(code), retired=None)
    if new:
        plain = replace(plain, installed=history.date, added=None)
    nodes = []
    for index, changes in enumerate(variants):
        fields = {"code": f"copy-{index}", **changes}
        for name in ("detects", "test_hours"):
            own = {test: value for test, value in getattr(node, name).items() if test in in_scope}
            fields[name] = own | dict(changes.get(name, {}))
        nodes.append(replace(plain, **fields))
    tests = []
    for test in site.tests:
        first = next((test.first_dates[e] for e in tree.lineage(code) if e in test.first_dates), test.first_date)
        tests.append(replace(test, scope=(), first_date=first, first_dates={}))
    records = [] if new else list(_records(history, code, [each.code for each in nodes]))
    alone = replace(
        site,
        nodes=(Node(code=_ROOT, name=node.name), *nodes),
        tests=(*tests, *([trial] if trial else [])),
        common_causes=(),
        scenarios=(),
        inspections=tuple(each for each in records if isinstance(each, Inspection)),
        tests_performed=tuple(each for each in records if isinstance(each, GateTest)),
        repairs=tuple(each for each in records if isinstance(each, Repair)),
    )
    twin = History(alone, as_of=history.date).advance_to(history.date)
    if not new:
        # All that a failed test leaves behind is its date and the part that it holds out of action.
        twin.last_tested[: len(tests)] = history.last_tested[:, row, None]
        for model, dormancy in twin.models.items():
            dormancy.held[:] = history.models[model].held[row]
    return twin


def _records(history: History, code: str, copies: list[str]) -> Iterator[AnyRecord]:
    tree, parts = history.site.hierarchy, history.parts
    yield Inspection(date=history.start)  # where the site's clocks start
    for record in history.site.effective_records:
        if isinstance(record, GateTest):
            if record.passed and parts.exercised_by(parts.tested(record))[parts.row[code]]:
                yield GateTest(date=record.date, time=record.time, test=record.test)
            continue
        ratings = dict.fromkeys(copies, record.ratings[code]) if code in record.ratings else {}
        if isinstance(record, Repair) and record.node in tree.lineage(code) and code in tree.in_service(record.date):
            yield Repair(date=record.date, time=record.time, node=_ROOT, replaced=record.replaced, ratings=ratings)
        elif ratings:
            yield Inspection(date=record.date, ratings=ratings)
