"""The weekly digest of what is overdue. A week starts on Monday, in UTC."""

import datetime as dt

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse

from apps.accounts.models import User
from apps.description.site import today_in
from apps.jobs.celery import enqueue
from apps.presentation.text import day
from apps.programme.deficiencies.selectors import deficiencies_for
from apps.programme.mail.outbox import address, one_line, post
from apps.programme.mail.subscriptions import wants
from apps.programme.models import Deficiency, DueItem, Subscription, Topic
from apps.programme.timetable import due_items

DIGEST_TASK = "gatewatch.digest"
_MOST_LISTED = 40


def this_week() -> dt.date:
    today = today_in("UTC")
    return today - dt.timedelta(days=today.weekday())


def sweep() -> None:
    people = User.objects.filter(is_active=True).exclude(email="").exclude(subscription__digest_week=this_week())
    for pk in people.values_list("pk", flat=True):
        enqueue(DIGEST_TASK, pk, queue="documents")


@transaction.atomic
def write_digest(user_id: int) -> None:
    """Nothing is sent in a week when nothing is overdue. An inspector's digest holds only their own work."""
    user, week = User.objects.get(pk=user_id), this_week()
    Subscription.objects.update_or_create(user=user, defaults={"digest_week": week})
    if not wants(user, Topic.DIGEST):
        return
    only = "" if user.can("analyse") else user.username
    sections: list[tuple[str, str, QuerySet[Deficiency] | QuerySet[DueItem]]] = [
        ("Deficiencies", "deficiencies", deficiencies_for(user, show="overdue", owner=only)),
        ("Inspections and tests", "due", due_items(user, days_ahead=0, assignee=only)),
    ]
    lines, sites, total = [f"Overdue in the week of {day(week)}"], set(), 0
    for title, route, rows in sections:
        if count := rows.count():
            listed: list[Deficiency | DueItem] = list(rows[:_MOST_LISTED])
            lines += ["", f"{title}: {count:,}", *map(_line, listed)]
            lines += [f"- And {count - len(listed):,} more"] if count > len(listed) else []
            lines.append(address(f"{reverse(route)}?show=overdue"))
            sites |= {row.site_id for row in listed}
            total += count
    if total:
        subject = f"Gatewatch: {total:,} overdue this week"
        post(user, event=f"digest/{week}", topic=Topic.DIGEST, sites=sites, subject=subject, lines=lines)


def _line(row: Deficiency | DueItem) -> str:
    person = row.owner if isinstance(row, Deficiency) else row.assignee
    whose = one_line(str(person or "not assigned"))
    return f"- {one_line(row.site.name)}: {one_line(str(row))}, due {day(row.due_on)} ({whose})"
