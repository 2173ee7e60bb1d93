"""A site's standing as blocks, for its page and for the yearly statement."""

import statistics
from collections.abc import Callable, Sequence

from apps.description.site import Site
from apps.presentation.blocks import Block, Cell, Column, Facts, Heading, Note, Table, Text, Tone
from apps.presentation.text import day
from apps.programme.compliance.equipment import Equipment
from apps.programme.compliance.rules import Rule
from apps.programme.compliance.standing import Compliance, Evidence, StandbyIntervals, Standing
from apps.reliability import wording

Link = Callable[[str], str]  # the address of a record, from its id

STATUSES: dict[str, tuple[str, Tone]] = {
    "missed": ("Missed", "bad"),
    "unknown": ("Not set up", "warning"),
    "due": ("Due", "warning"),
    "met": ("Met", "good"),
    "exempt": ("No rules apply", "muted"),
}


def _no_link(record: str) -> str:
    return ""


def compliance_blocks(found: Compliance, link: Link = _no_link) -> list[Block]:
    blocks: list[Block] = [verdict_note(found), *(Note(each, "warning", "Not set up") for each in found.problems)]
    for rule_set in found.rule_sets:
        blocks += [Heading(rule_set.name), *([Text(rule_set.note, "small")] if rule_set.note else [])]
        blocks += [standing_table(found, rule, found.under(rule_set, rule), link) for rule in rule_set.rules]
    if found.start < found.end and found.standby_intervals:
        blocks += [Heading("Standby power"), intervals_table(found.standby_intervals)]
    return [*blocks, Heading("Evidence"), evidence_table(found.standings, link)] if found.standings else blocks


def verdict_note(found: Compliance) -> Note:
    title, tone = STATUSES[found.status]
    if found.status in ("missed", "due"):
        labels: dict[str, list[str]] = {}
        for each in (each for each in found.standings if each.status == found.status):
            labels.setdefault(each.rule.name, []).append(each.label)
        text = "\n".join(f"{rule}: {', '.join(dict.fromkeys(names))}." for rule, names in labels.items())
    else:
        text = {
            "met": "Every rule is met by a recorded test.",
            "unknown": "Some rules cannot be checked yet.",
            "exempt": "The site is exempt from every set of rules.",
        }[found.status]
    if failed := dict.fromkeys(each.label for each in found.standings if each.failed_since):
        text += f"\nFailed a test, and has passed none that counts since: {', '.join(failed)}."
        tone = "bad" if tone == "bad" else "warning"
    return Note(text, tone, title)


def standing_table(found: Compliance, rule: Rule, standings: Sequence[Standing], link: Link = _no_link) -> Table:
    rows = [
        [
            Cell(each.label, strong=True),
            Cell(STATUSES[each.status][0], tone=STATUSES[each.status][1], detail=_remark(found, each)),
            _test(each.last, link) if each.last else Cell("None on record"),
            Cell(day(each.due_on), value=each.due_on),
        ]
        for each in standings
    ]
    standby = rule.test == "load"
    nothing = "The site has no standby power." if standby and found.equipment.no_standby else "Nothing to check yet."
    return Table(
        title=f"{rule.name}, {rule.interval}" + (f" ({rule.source})" if rule.source else ""),
        columns=["Standby power" if standby else "Gate", "Status", Column("Last test that counts", width=2), "Next by"],
        rows=rows,
        empty=nothing,
    )


def evidence_table(standings: Sequence[Standing], link: Link = _no_link) -> Table:
    """Each test once for each gate, with what it counts for and what it does not. The newest comes first.

    Of the years that only a long rule looks back on, it lists what counts for that rule.
    """
    recent = max((each.since for each in standings), default=None)
    uses: dict[tuple[int, str], list[tuple[Standing, Evidence]]] = {}
    for standing in standings:
        for each in standing.evidence:
            if each.counts or (recent and each.record.date >= recent):
                uses.setdefault((id(each.record), standing.node), []).append((standing, each))
    rows = []
    for pairs in sorted(uses.values(), key=lambda pairs: pairs[0][1].record.date, reverse=True):
        standing, evidence = pairs[0]
        record = evidence.record
        counts = "; ".join(dict.fromkeys(it.rule.name for it, each in pairs if each.counts))
        reasons = "; ".join(dict.fromkeys(each.why_not for _, each in pairs if each.why_not))
        rows.append(
            [
                Cell(day(record.date), value=record.date, url=link(record.id) if record.id else ""),
                Cell(standing.label),
                Cell(evidence.test_name, detail=_particulars(evidence)),
                Cell(counts, detail=reasons)
                if counts
                else Cell("Does not count", detail=reasons, tone="muted" if record.passed else "bad"),
                Cell(record.author or "–", detail="Reviewed" if record.status == "reviewed" else "Not reviewed"),
            ]
        )
    columns: list[Column | str] = ["Date", "Of", Column("Test", width=2), Column("Counts as", width=2), "Recorded by"]
    return Table(title="Tests on record", columns=columns, rows=rows, empty="No test is on record for this period.")


def intervals_table(sources: Sequence[StandbyIntervals]) -> Table:
    rows = [
        [
            Cell(each.label, strong=True),
            Cell(wording.interval(each.planned_years).capitalize() if each.planned_years else "–"),
            Cell(str(len(each.dates)), value=len(each.dates)),
            Cell(_intervals(each.days), detail=", ".join(map(day, each.dates))),
        ]
        for each in sources
    ]
    return Table(
        title="Intervals between load tests",
        columns=["Standby power", "Planned", Column("Load tests", True), Column("Intervals and dates", width=3)],
        rows=rows,
        note="The first interval runs from the last load test before the period, where there is one.",
    )


def equipment_facts(site: Site, equipment: Equipment) -> Facts:
    def nodes(codes: Sequence[str]) -> str:
        return ", ".join(site.hierarchy.labels[code] for code in codes) or "Not named"

    def tests(codes: Sequence[str]) -> str:
        return ", ".join(site.test_index[code].name for code in codes) or "None"

    return Facts(
        [
            ("Gates", nodes(equipment.gates)),
            ("Standby power", "None" if equipment.no_standby else nodes(equipment.standby)),
            ("Tests that spill water", tests(equipment.spill_tests)),
            ("Tests of full travel", tests(equipment.full_travel_tests)),
            ("Tests under load", tests(equipment.load_tests)),
        ]
    )


def _intervals(days: Sequence[int]) -> str:
    if not days:
        return "Too few tests to give an interval"
    if min(days) == max(days):
        return wording.plural(days[0], "day")
    return f"{min(days):,} to {max(days):,} days, with a median of {statistics.median(days):g}"


def _remark(found: Compliance, standing: Standing) -> str:
    remarks = []
    if found.start < found.end:
        remarks += [f"None from {day(gap.start)} to {day(gap.end)}" for gap in standing.gaps[-3:]]
    if standing.failed_since:
        remarks.append(f"Failed a test on {day(standing.failed_since.record.date)}")
    return ". ".join(remarks)


def _test(evidence: Evidence, link: Link) -> Cell:
    record = evidence.record
    detail = ", ".join(filter(None, [evidence.test_name, _particulars(evidence)]))
    return Cell(day(record.date), detail=detail, url=link(record.id) if record.id else "")


def _particulars(evidence: Evidence) -> str:
    record = evidence.record
    opening = "" if record.opening_percent is None else f"opened {record.opening_percent:g}%"
    return ", ".join(filter(None, [opening, record.power_source and f"{record.power_source} power"]))
