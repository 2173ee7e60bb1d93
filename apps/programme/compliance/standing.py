"""Whether each gate and standby power source has met each rule, and on what evidence. Needs no Django."""

import datetime as dt
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from apps.description.records import GateTest
from apps.description.site import Site
from apps.programme.compliance.equipment import Equipment
from apps.programme.compliance.periods import DAY, add_months, first_of_months_ending
from apps.programme.compliance.rules import Rule, RuleSet

Status = Literal["met", "due", "missed"]
Overall = Literal["met", "due", "missed", "unknown", "exempt"]


@dataclass(frozen=True, kw_only=True)
class Evidence:
    record: GateTest
    test_name: str
    why_not: str = ""  # empty when it counts

    @property
    def counts(self) -> bool:
        return not self.why_not


@dataclass(frozen=True, kw_only=True)
class Gap:
    """A stretch as long as the rule's interval, or longer, without a test that counts."""

    start: dt.date
    end: dt.date


@dataclass(frozen=True, kw_only=True)
class Standing:
    """One gate or standby power source under one rule."""

    rule_set: str
    rule: Rule
    node: str
    label: str
    status: Status
    since: dt.date  # the period's first day, or earlier where the rule's interval is longer than the period
    last: Evidence | None = None  # the latest test that counts, however old
    due_on: dt.date | None = None  # the last day for the next; none when nothing tells
    evidence: tuple[Evidence, ...] = ()  # every gate or power test of it from `since` on, in order of date
    gaps: tuple[Gap, ...] = ()
    failed_since: Evidence | None = None  # a failed test that no test that counts has followed


@dataclass(frozen=True, kw_only=True)
class StandbyIntervals:
    node: str
    label: str
    planned_years: float | None = None  # the shortest interval of the site's load tests
    previous: dt.date | None = None  # the last load test before the period
    dates: tuple[dt.date, ...] = ()  # of the load tests in the period that count

    @property
    def days(self) -> list[int]:
        """From each load test to the next, starting at `previous`."""
        dates = filter(None, [self.previous, *self.dates])
        return [(later - earlier).days for earlier, later in itertools.pairwise(dates)]


@dataclass(frozen=True, kw_only=True)
class Compliance:
    start: dt.date
    end: dt.date
    today: dt.date
    equipment: Equipment
    rule_sets: tuple[RuleSet, ...] = ()
    standings: tuple[Standing, ...] = ()
    standby_intervals: tuple[StandbyIntervals, ...] = ()
    problems: tuple[str, ...] = ()  # what the site has not said, so that some rule could not be checked

    @property
    def status(self) -> Overall:
        found = {each.status for each in self.standings}
        if not self.rule_sets:
            return "exempt"
        if "missed" in found:
            return "missed"
        return "unknown" if self.problems else "due" if "due" in found else "met"

    def under(self, rule_set: RuleSet, rule: Rule) -> list[Standing]:
        return [each for each in self.standings if (each.rule_set, each.rule.code) == (rule_set.code, rule.code)]


def assess(
    site: Site, equipment: Equipment, rule_sets: Iterable[RuleSet], *, start: dt.date, end: dt.date, today: dt.date
) -> Compliance:
    """A rule is met when every stretch of its length within the period holds a test that counts.

    A period that is shorter than the rule's interval is extended backwards. A stretch without such a test is missed
    once it is over, and due until then.
    """
    rule_sets = tuple(rule_sets)
    present = site.hierarchy.in_service(end)
    nodes = [code for code in dict.fromkeys([*equipment.gates, *equipment.standby]) if code in present]
    tests = _tests_by_node(site, nodes, min(end, today))
    standings = []
    for rule_set in rule_sets:
        for rule in rule_set.rules:
            since = min(start, first_of_months_ending(end, rule.every_months))
            for node in (code for code in equipment.nodes_for(rule.test) if code in present):
                evidence = _weigh(site, equipment, rule, tests[node])
                standings.append(_standing(site, rule_set, rule, node, evidence, Gap(start=since, end=end), today))
    return Compliance(
        start=start,
        end=end,
        today=today,
        equipment=equipment,
        rule_sets=rule_sets,
        standings=tuple(standings),
        standby_intervals=tuple(
            _intervals(site, equipment, node, tests[node], start) for node in equipment.standby if node in present
        ),
        problems=tuple(_problems(equipment, rule_sets, present)),
    )


def assess_today(site: Site, equipment: Equipment, rule_sets: Iterable[RuleSet], *, today: dt.date) -> Compliance:
    """As things stand, and looking ahead: a rule whose deadline is near reads as due."""
    found = assess(site, equipment, rule_sets, start=today, end=today, today=today)

    def ahead(each: Standing) -> Standing:
        near = each.due_on and add_months(each.due_on, -each.rule.notice_months) <= today
        return replace(each, status="due") if each.status == "met" and near else each

    return replace(found, standings=tuple(map(ahead, found.standings)))


def _tests_by_node(site: Site, nodes: Sequence[str], until: dt.date) -> dict[str, list[GateTest]]:
    """A test is of a node if it names the node or a group above it. A test of one part, or of a gate that merely
    depends on the node, proves nothing, but a failure that is traced to the node is shown."""
    tree = site.hierarchy
    records = [each for each in site.effective_records if isinstance(each, GateTest) and each.date <= until]
    records.sort(key=lambda each: (each.date, each.time or dt.time.min, not each.passed, each.id or ""))
    found = {}
    for node in nodes:
        above, below, added = set(tree.lineage(node)), set(tree.below(node)), tree.added_on(node) or dt.date.min
        found[node] = [
            each
            for each in records
            if each.date >= added
            and (
                not above.isdisjoint(each.nodes or site.test_index[each.test].scope or [tree.root])
                or (not each.passed and not below.isdisjoint([each.cause, *each.nodes]))
            )
        ]
    return found


def _weigh(site: Site, equipment: Equipment, rule: Rule, tests: Sequence[GateTest]) -> list[Evidence]:
    """Test types that serve only the other kind of equipment are left out, unless they failed."""
    gate_tests = {*equipment.spill_tests, *equipment.full_travel_tests}
    own, others = (equipment.load_tests, gate_tests) if rule.test == "load" else (gate_tests, equipment.load_tests)
    return [
        Evidence(record=each, test_name=site.test_index[each.test].name, why_not=_why_not(equipment, rule, each))
        for each in tests
        if each.test in own or each.test not in others or not each.passed
    ]


def _why_not(equipment: Equipment, rule: Rule, test: GateTest) -> str:
    if not test.passed:
        return "The test failed"
    if test.test not in equipment.tests_for(rule.test):
        wanted = {"spill": "that spills water", "full-travel": "of full travel", "load": "under load"}[rule.test]
        return f"Not a test {wanted}"
    if rule.test == "load":
        if test.power_source in ("grid", "manual"):
            return f"Run on {test.power_source} power"
        unloaded = any(each.name.casefold() == "load" and each.value <= 0 for each in test.readings)
        return "No load was carried" if unloaded else ""
    least = 100 if rule.test == "full-travel" else rule.least_opening_percent
    if test.opening_percent == 0:
        return "The gate did not open"
    if test.opening_percent is not None and test.opening_percent < least:
        return f"Opened {test.opening_percent:g}%, less than {least:g}%"
    return ""


def _standing(
    site: Site, rule_set: RuleSet, rule: Rule, node: str, evidence: list[Evidence], period: Gap, today: dt.date
) -> Standing:
    counted = [each for each in evidence if each.counts]
    dates = sorted({each.record.date for each in counted if each.record.date >= period.start})
    in_service = site.hierarchy.added_on(node) or site.commissioned
    first = max(period.start, in_service or period.start)
    stretches = (
        Gap(start=before + DAY, end=after - DAY)
        for before, after in itertools.pairwise([first - DAY, *dates, period.end + DAY])
    )
    gaps = [each for each in stretches if each.start <= first_of_months_ending(each.end, rule.every_months)]
    missed = any(each.start <= first_of_months_ending(today - DAY, rule.every_months) for each in gaps)
    last = counted[-1] if counted else None
    clock = last.record.date if last else in_service
    due_on = add_months(clock, rule.every_months) if clock else None
    if period.end == today and not dates and (due_on is None or due_on < today):
        missed = True
    if last is None and due_on and due_on < period.start:
        due_on = None  # the records do not reach back to the day on which it entered service
    after_last = evidence[evidence.index(last) + 1 :] if last else evidence
    return Standing(
        rule_set=rule_set.code,
        rule=rule,
        node=node,
        label=site.hierarchy.labels[node],
        status="missed" if missed else "due" if gaps or not dates else "met",
        since=period.start,
        last=last,
        due_on=due_on,
        evidence=tuple(each for each in evidence if each.record.date >= period.start),
        gaps=tuple(gaps),
        failed_since=next((each for each in reversed(after_last) if not each.record.passed), None),
    )


def _intervals(site: Site, equipment: Equipment, node: str, tests: list[GateTest], start: dt.date) -> StandbyIntervals:
    rule = Rule(code="load", name="Load test", test="load")
    dates = sorted({each.date for each in tests if not _why_not(equipment, rule, each)})
    return StandbyIntervals(
        node=node,
        label=site.hierarchy.labels[node],
        planned_years=min((site.test_index[code].interval_years for code in equipment.load_tests), default=None),
        previous=max((date for date in dates if date < start), default=None),
        dates=tuple(date for date in dates if date >= start),
    )


def _problems(equipment: Equipment, rule_sets: Sequence[RuleSet], present: frozenset[str]) -> Iterator[str]:
    kinds = {rule.test for each in rule_sets for rule in each.rules}
    if kinds - {"load"} and present.isdisjoint(equipment.gates):
        yield "The site has not said which of its parts are its gates."
    if "load" in kinds and present.isdisjoint(equipment.standby) and not equipment.no_standby:
        yield "The site has not said which part is its standby power, or that it has none."
    for kind in sorted(kinds):
        if equipment.nodes_for(kind) and not equipment.tests_for(kind):
            what = {"spill": "spill water", "full-travel": "are full travel", "load": "are under load"}[kind]
            yield f"The site has not said which of its test types {what}."
