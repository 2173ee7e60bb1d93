"""Telling people of new red flags, failed tests and a crossed limit."""

from collections.abc import Sequence

from apps.assets.models import Site
from apps.presentation.text import day
from apps.programme.compliance.selectors import reporting_notice
from apps.programme.mail.outbox import address, one_line, post
from apps.programme.mail.subscriptions import wants
from apps.programme.models import Deficiency, Topic
from apps.programme.people import people_of
from apps.reliability import wording
from apps.reliability.models import Outlook

_MOST_LISTED = 25


def announce_deficiencies(site: Site, news: Sequence[Deficiency]) -> None:
    """What arrives together goes in one message for each kind, so that one inspection sends one."""
    for topic, noun in ((Topic.FAILED_TEST, "failed test"), (Topic.RED_FLAG, "new red flag")):
        rows = [each for each in news if each.kind == topic]
        if not rows:
            continue
        count = wording.plural(len(rows), noun)
        lines = [f"{one_line(site.name)} has {count}."]
        if topic == Topic.FAILED_TEST and (notice := reporting_notice(site)):
            lines += ["", one_line(notice, 500)]
        for row in rows[:_MOST_LISTED]:
            lines += ["", one_line(str(row)), *([f"  {one_line(row.detail)}"] if row.detail else [])]
            lines.append(f"  Owner: {one_line(str(row.owner or 'nobody yet'))}. Due {day(row.due_on)}.")
            lines.append(f"  {address(row.get_absolute_url())}")
        if len(rows) > _MOST_LISTED:
            lines += ["", f"And {len(rows) - _MOST_LISTED} more."]
        subject = f"{site.name}: {count}" + (f" ({rows[0].title})" if len(rows) == 1 else "")
        _tell(site, topic, f"{rows[0].pk}/{rows[0].sequence}", subject, lines)


def announce_limit(outlook: Outlook) -> None:
    site = outlook.site
    lines = [
        f"{one_line(site.name)} has fallen below its availability limit.",
        "",
        f"Mean over the next {outlook.findings.years:g} years: {wording.both_ways(outlook.mean_unavailability)}.",
        outlook.verdict.sentence,
    ]
    for driver in outlook.findings.drivers[:1]:
        lines.append(f"What costs it most: {one_line(driver.label)} ({one_line(driver.reason)}).")
    lines += ["", address(site.get_absolute_url())]
    # One a day at most, since a history that is entered piece by piece can cross the limit again and again.
    _tell(site, Topic.LIMIT, f"{site.pk}/{outlook.as_of}", f"{site.name}: below its availability limit", lines)


def _tell(site: Site, topic: str, event: str, subject: str, lines: list[str]) -> None:
    for person in people_of(site).select_related("subscription"):
        if wants(person, topic):
            post(person, event=f"{topic}/{event}", topic=topic, sites=[site.pk], subject=subject, lines=lines)
