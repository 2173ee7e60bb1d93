"""The owner's yearly statement of gate operation and standby power tests."""

import datetime as dt
from collections.abc import Iterator

from apps.description.site import Site
from apps.presentation.blocks import Block, Bullets, Figure, Figures, Heading, Note, Text
from apps.presentation.pdf import Document, Notary, Signatures, Signer
from apps.presentation.text import day
from apps.programme.compliance.presenting import compliance_blocks
from apps.programme.compliance.standing import Compliance
from apps.reports.documents import notices
from apps.reports.documents.common import Period, records_until, site_facts
from apps.reports.documents.records import gate_test_table

TITLE = "Annual gate operation and standby power statement"
_UNOFFICIAL = Note(
    "The owner made it from its own records. No agency has prescribed or approved it.",
    "",
    "This is not an agency's official form.",
)
_WHAT_COUNTS = (
    "Only a recorded, passed test counts, and only for the gate or the power source that it names.",
    "A dry test, such as one behind stoplogs, does not count as spilling water.",
    "A start without load does not count as a load test.",
)
_OATH = (
    "I have read this statement. Under oath, I declare that it is true and complete as far as I know and believe. "
    "(Sign only before the notary. Where a regulator prescribes the words of the verification, as 18 CFR 12.13 does, "
    "attach them.)"
)


def statement_document(
    site: Site, found: Compliance, *, regulator_inspection: dt.date | None, reporting_notice: str, author: str
) -> Document:
    """`reporting_notice` is what the site's rules say of a failed test."""
    period = Period(found.start, found.end)
    evidence = {id(each.record): each.record for standing in found.standings for each in standing.evidence}
    failed = [
        each for each in records_until(site, period.end) if id(each) in evidence and not evidence[id(each)].passed
    ]
    remarks = [*notices.unreviewed(evidence.values())]
    if found.problems:
        remarks.append(Note(" ".join(found.problems), "warning", "Incomplete data."))
    if found.end > found.today:
        remarks.append(Note(f"Tests are listed up to {day(found.today)}.", "warning", "The period is not over."))
    verdict, *details = compliance_blocks(found)
    blocks = [
        Heading("Statement"),
        *_summary(found, period),
        verdict,
        Bullets(_WHAT_COUNTS),
        *([gate_test_table(site, failed, "Tests that failed")] if failed else []),
        *([Text(reporting_notice, "small")] if failed and reporting_notice else []),
        *details,
        Heading("Verification"),
        Signatures([Signer("Prepared by", author), Signer("Sworn for the owner by (name and title)")], _OATH),
        Notary(),
    ]
    inspection = day(regulator_inspection) if regulator_inspection else "Not given"
    return Document(
        title=TITLE,
        subtitle=site.name,
        date=found.today,
        facts=[*site_facts(site), ("Period", str(period)), ("Regulator's inspection", inspection)],
        notices=[*remarks, *notices.provenance(site), _UNOFFICIAL],
        blocks=blocks,
    )


def _summary(found: Compliance, period: Period) -> Iterator[Block]:
    yield Text(f"The records for {period} show the following.", "lead")
    figures = []
    for rule_set in found.rule_sets:
        for rule in rule_set.rules:
            if standings := found.under(rule_set, rule):
                met = sum(each.status == "met" for each in standings)
                missed = any(each.status == "missed" for each in standings)
                what = "standby power sources" if rule.test == "load" else "gates"
                value, detail = (
                    f"{met} of {len(standings)}",
                    f"{what.capitalize()} that met it. It is required {rule.interval}.",
                )
                figures.append(
                    Figure(
                        rule.name, value, detail, "bad" if missed else "good" if met == len(standings) else "warning"
                    )
                )
    yield Figures(figures)
