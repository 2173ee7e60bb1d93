"""Reading the audit trail, and putting its before and after into words."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery

from apps.accounts.models import AuditEvent, User
from apps.assets.models import Site
from apps.description.scalars import Line

# How someone signs in and is reached is their own business, and the administrators'.
_PERSONAL = (
    "user",
    "password",
    "password link",
    "API token",
    "two-step sign-in",
    "recovery code",
    "recovery codes",
    "email choices",
    "calendar address",
)
_NOTHING = "–"


@dataclass(frozen=True, kw_only=True)
class TrailFilter:
    site: Line = field(default="", metadata={"help": "A site's code"})
    subject_id: Line = field(default="", metadata={"help": "A record's id, a node's code, a deficiency's reference…"})
    subject: Line = field(default="", metadata={"help": "The kind of thing, such as inspection"})
    person: Line = field(default="", metadata={"help": "Part of the name of who did it"})
    since: dt.date | None = field(default=None, metadata={"help": "In UTC"})
    until: dt.date | None = field(default=None, metadata={"help": "In UTC, and included"})


@dataclass(frozen=True)
class Difference:
    what: str
    before: str
    after: str

    def __str__(self) -> str:
        if self.before == _NOTHING:
            return f"{self.what}: {self.after}"
        return f"{self.what}: {self.before} → {'nothing' if self.after == _NOTHING else self.after}"


def events_for(user: User, wanted: TrailFilter) -> QuerySet[AuditEvent]:
    """The newest first."""
    events = AuditEvent.objects.visible_to(user)
    if not user.can("administer"):
        events = events.filter(~Q(subject__in=_PERSONAL) | Q(actor=user))
    if wanted.site:
        events = events.filter(site_id__in=Site.objects.visible_to(user).filter(code=wanted.site).values("pk"))
    given = {
        "subject_id": wanted.subject_id,
        "subject": wanted.subject,
        "actor_name__icontains": wanted.person,
        "time__date__gte": wanted.since,
        "time__date__lte": wanted.until,
    }
    return events.filter(**{lookup: value for lookup, value in given.items() if value})


def with_sites(events: QuerySet[AuditEvent]) -> QuerySet[Any]:
    """Each with its `site_code` and `site_name`."""
    site = Site.objects.filter(pk=OuterRef("site_id")).order_by()
    return events.annotate(site_code=Subquery(site.values("code")), site_name=Subquery(site.values("name")))


def differences(event: AuditEvent) -> list[Difference]:
    """Each single value that differs, however deep it lies."""
    before, after = (dict(_leaves(state or {}, ())) for state in (event.before, event.after))
    return [
        Difference(" › ".join(path), before.get(path, _NOTHING), after.get(path, _NOTHING))
        for path in {**before, **after}
        if before.get(path) != after.get(path)
    ]


def _leaves(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(value, Mapping):
        for key, item in value.items():
            name = key.replace("_", " ")
            yield from _leaves(item, (*path, name if path else name[:1].upper() + name[1:]))
    elif isinstance(value, list) and any(isinstance(item, Mapping | list) for item in value):
        # By code where entries have one, so that adding an entry does not show every later one as changed.
        for position, item in enumerate(value, start=1):
            code = item.get("code") if isinstance(item, Mapping) else None
            rest = {key: each for key, each in item.items() if key != "code"} if code else item
            yield from _leaves(rest, (*path, str(code or position)))
    elif value not in (None, "", []):
        yield path, ", ".join(map(_word, value)) if isinstance(value, list) else _word(value)


def _word(value: Any) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)
