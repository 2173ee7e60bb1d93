"""Opening a deficiency for each finding of an outlook, and noting when the records no longer show it."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Max, Q
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.models import User
from apps.description.records import GateTest
from apps.description.site import Site as SiteDescription
from apps.description.timeline import look_up
from apps.programme.models import Deficiency
from apps.programme.people import lead_of
from apps.reliability.models import Outlook

URGENT_DAYS = 30  # to deal with a failed test, or a part that is rated failed
ROUTINE_DAYS = 90  # to deal with any other red flag
NEWS_DAYS = 90  # a finding that is older when it arrives is history


@dataclass(frozen=True, kw_only=True)
class _Finding:
    kind: str
    key: str
    node: str
    title: str
    detail: str
    date: dt.date
    record: str | None
    days: int
    ci_mean: float | None = None  # the middle of the state's range: the flag's own mean drifts down with time
    stands: bool = True


def track(outlook: Outlook, description: SiteDescription) -> list[Deficiency]:
    """The deficiencies that are news: new, back again or worse, and found of late. The site must be locked."""
    site, today = outlook.site, outlook.as_of
    findings = {each.key: each for each in [*_red_flags(outlook, description), *_failed_tests(outlook, description)]}
    stored = site.deficiencies.filter(Q(closed_on=None) | Q(cleared_on=None) | Q(key__in=findings))
    latest = {each.key: each for each in stored.order_by("number")}
    records = dict(site.records.filter(uid__in=[it.record for it in findings.values()]).values_list("uid", "pk"))
    news = []
    for key, finding in findings.items():
        row = latest.get(key)
        if row is None or (row.closed_on and row.cleared_on and finding.stands):
            row, is_news = _open(outlook, finding, records.get(finding.record or "")), True
        else:
            is_news = _follow(row, finding, records.get(finding.record or ""))
        if is_news and (today - finding.date).days <= NEWS_DAYS:
            news.append(row)
    for key, row in latest.items():
        if row.cleared_on is None and not (key in findings and findings[key].stands):
            change(row, "cleared", {"cleared_on": today})
    return news


def change(row: Deficiency, action: str, values: dict[str, object], actor: User | None = None) -> None:
    """Save and audit whatever differs."""
    before = _state(row)
    for name, value in values.items():
        setattr(row, name, value)
    if (after := _state(row)) != before:
        row.sequence, row.changed_at = row.sequence + 1, timezone.now()
        row.save()
        audit.log(actor, action, "deficiency", key=row.reference, label=row, site=row.site, before=before, after=after)


def reopening() -> dict[str, object]:
    """The audit trail keeps how it had been closed."""
    return {"closed_on": None, "closed_by_name": "", "evidence": "", "evidence_record": None}


def _open(outlook: Outlook, finding: _Finding, record: int | None) -> Deficiency:
    site = outlook.site
    row = Deficiency.objects.create(
        site=site,
        number=(site.deficiencies.aggregate(last=Max("number"))["last"] or 0) + 1,
        kind=finding.kind,
        key=finding.key,
        found_on=finding.date,
        cleared_on=None if finding.stands else outlook.as_of,
        owner=lead_of(site),
        due_on=finding.date + dt.timedelta(days=finding.days),
        **_facts(finding, record),
    )
    after = {name: value for name, value in _state(row).items() if value}
    audit.log(None, "opened", "deficiency", key=row.reference, label=row, site=site, after=after)
    return row


def _follow(row: Deficiency, finding: _Finding, record: int | None) -> bool:
    """Whether the finding is back, or worse. A decision was made on the old state, so it has to be made again."""
    back = finding.stands and row.cleared_on is not None
    worse = finding.ci_mean is not None and row.ci_mean is not None and finding.ci_mean < row.ci_mean - 1e-6
    if back or worse:
        due_on = finding.date + dt.timedelta(days=finding.days)
        values = {"cleared_on": None, "due_on": due_on if row.closed_on else min(row.due_on, due_on), "decision": ""}
        action = "reopened" if row.closed_on else "updated"
        change(row, action, _facts(finding, record) | reopening() | values | {"reason": ""})
    elif row.closed_on is None:
        corrected = {"found_on": finding.date} if finding.kind == Deficiency.Kind.FAILED_TEST else {}
        change(row, "updated", _facts(finding, record) | corrected)
    return back or worse


def _facts(finding: _Finding, record: int | None) -> dict[str, object]:
    return {name: getattr(finding, name) for name in ("node", "title", "detail", "ci_mean")} | {"record_id": record}


def _state(row: Deficiency) -> dict[str, object]:
    dates = {name: getattr(row, name) for name in ("found_on", "due_on", "reported_on", "cleared_on", "closed_on")}
    return {
        **{name: getattr(row, name) for name in ("title", "detail", "decision", "reason", "evidence")},
        **{name: date.isoformat() if date else None for name, date in dates.items()},
        "ci": row.ci_mean,
        "owner": row.owner.username if row.owner else None,
        "record": row.record.uid if row.record else None,
        "evidence_record": row.evidence_record.uid if row.evidence_record else None,
    }


def _red_flags(outlook: Outlook, description: SiteDescription) -> Iterator[_Finding]:
    dates = {flag.rated_on for flag in outlook.findings.red_flags}
    rating = [it for it in description.effective_records if it.date in dates and not isinstance(it, GateTest)]
    taken = set()
    for flag in outlook.findings.red_flags:
        # By its code where that can be found, so that renaming an indicator does not open a second deficiency.
        sources = (
            (record.id, code, sum(state.ci) / 2)
            for record in rating
            if record.date == flag.rated_on
            for code, each in record.ratings.get(flag.code, {}).items()
            for _, indicator, state in [look_up(description, code, each)]
            if state
            and (indicator.name, state.label) == (flag.indicator, flag.state)
            and (flag.code, code) not in taken
        )
        record, indicator_code, middle = next(sources, (None, flag.indicator, None))
        taken.add((flag.code, indicator_code))
        yield _Finding(
            kind=Deficiency.Kind.RED_FLAG,
            key=f"{flag.code}/{indicator_code}",
            node=flag.code,
            title=f"{flag.label}: {flag.indicator}",
            detail="\n".join(filter(None, [f"{flag.state} (CI {flag.ci_range})", flag.comment])),
            date=flag.rated_on,
            record=record,
            days=URGENT_DAYS if flag.failed else ROUTINE_DAYS,
            ci_mean=middle,
        )


def _failed_tests(outlook: Outlook, description: SiteDescription) -> Iterator[_Finding]:
    """A recent one counts even if its retest arrived with it: it may have to be reported."""
    unresolved = {each.record for each in outlook.findings.failed_tests}
    amends = {each.id: each.amends for each in description.tests_performed}
    tree = description.hierarchy
    for test in description.effective_records:
        if not isinstance(test, GateTest) or test.passed:
            continue
        if test.id not in unresolved and (outlook.as_of - test.date).days > NEWS_DAYS:
            continue
        original = test.id
        while amends.get(original):
            original = amends[original]
        kind = description.test_index[test.test]
        nodes = test.nodes or kind.scope or (tree.root,)
        more = f" and {len(nodes) - 3} more" if len(nodes) > 3 else ""
        fault = f"At fault: {tree.labels[test.cause]}" if test.cause else ""
        yield _Finding(
            kind=Deficiency.Kind.FAILED_TEST,
            key=f"test:{original}",
            node=test.cause or nodes[0],
            title=f"{', '.join(tree.labels[code] for code in nodes[:3])}{more}: {kind.name} failed",
            detail="\n".join(filter(None, [fault, test.comment])),
            date=test.date,
            record=test.id,
            days=URGENT_DAYS,
            stands=test.id in unresolved,
        )
