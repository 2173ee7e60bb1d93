"""What is due as an iCalendar feed (RFC 5545), at a secret address for each person."""

import datetime as dt
import hashlib
import re
import secrets
from collections.abc import Callable, Iterator

from django.db import transaction
from django.urls import reverse
from django.utils.crypto import salted_hmac

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.programme.deficiencies.selectors import deficiencies_for
from apps.programme.models import Deficiency, DueItem, Subscription
from apps.programme.timetable import due_items

_LINE_OCTETS = 75
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")
# A calendar must hold at least one component (section 3.6), also when nothing is due.
_UTC = (
    "BEGIN:VTIMEZONE TZID:UTC BEGIN:STANDARD DTSTART:19700101T000000 TZOFFSETFROM:+0000 TZOFFSETTO:+0000 "
    "END:STANDARD END:VTIMEZONE"
)


@transaction.atomic
def create_address(*, user: User) -> str:
    """The secret, which takes the place of any earlier one. Only its hash is kept."""
    require(user, "view")
    secret = secrets.token_urlsafe(32)
    Subscription.objects.update_or_create(user=user, defaults={"calendar_digest": _digest(secret)})
    audit.log(user, "created", "calendar address", key=user.pk, label=user)
    return secret


@transaction.atomic
def revoke_address(*, user: User) -> None:
    if Subscription.objects.filter(user=user).exclude(calendar_digest=None).update(calendar_digest=None):
        audit.log(user, "revoked", "calendar address", key=user.pk, label=user)


def has_address(user: User) -> bool:
    return Subscription.objects.filter(user=user).exclude(calendar_digest=None).exists()


def reader_of(secret: str) -> User | None:
    user = User.objects.filter(subscription__calendar_digest=_digest(secret)).first()
    return user if user and user.can("view") else None


def calendar_of(user: User, *, mine: bool, absolute: Callable[[str], str]) -> bytes:
    """A whole-day event for each inspection, test and open deficiency. An event keeps its id as its date moves."""
    only = user.username if mine else ""
    rows: list[DueItem | Deficiency] = [*due_items(user, assignee=only), *deficiencies_for(user, owner=only)]
    installation = salted_hmac("calendar", "", algorithm="sha256").hexdigest()[:16]
    lines = [
        "BEGIN:VCALENDAR",
        "VERSION:2.0",
        "PRODID:-//Gatewatch//What is due//EN",
        f"X-WR-CALNAME:Gatewatch: {'your work' if mine else 'what is due'}",
        *_UTC.split(),
        *(line for row in rows for line in _event(row, installation, absolute)),
        "END:VCALENDAR",
    ]
    return b"".join(map(fold, lines))


def escape(text: str) -> str:
    """A TEXT value, section 3.3.11."""
    lines = (_CONTROLS.sub("", re.sub(r"([\\;,])", r"\\\1", line)) for line in text.splitlines())
    return "\\n".join(lines)


def fold(line: str) -> bytes:
    """Lines of at most 75 octets, section 3.1, never broken inside a character."""
    rest, parts = line.encode(), []
    while len(rest) > _LINE_OCTETS:
        head = rest[:_LINE_OCTETS].decode(errors="ignore").encode()
        parts.append(head)
        rest = b" " + rest[len(head) :]
    return b"\r\n".join([*parts, rest, b""])


def _event(row: DueItem | Deficiency, installation: str, absolute: Callable[[str], str]) -> Iterator[str]:
    assert row.due_on is not None
    if isinstance(row, Deficiency):
        kind, person, path = "deficiency", row.owner, row.get_absolute_url()
        detail = row.get_kind_display()  # comments stay out, since a calendar service keeps its own copy
    else:
        kind, person, path, detail = "due", row.assignee, f"{reverse('due')}?show=all&site={row.site.code}", row.detail
    whose = f"Assigned to {person}" if person else "Not assigned"
    yield "BEGIN:VEVENT"
    yield f"UID:{kind}-{row.pk}-{installation}@gatewatch"
    yield f"DTSTAMP:{row.changed_at.astimezone(dt.UTC):%Y%m%dT%H%M%SZ}"
    yield f"SEQUENCE:{row.sequence}"
    yield f"DTSTART;VALUE=DATE:{row.due_on:%Y%m%d}"
    yield f"DTEND;VALUE=DATE:{row.due_on + dt.timedelta(days=1):%Y%m%d}"
    yield f"SUMMARY:{escape(f'{row.site.name}: {row}')}"
    yield f"DESCRIPTION:{escape(f'{detail}. {whose}.')}"
    yield f"URL:{absolute(path)}"
    yield "TRANSP:TRANSPARENT"
    yield "END:VEVENT"


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
