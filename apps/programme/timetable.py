"""What is due, and whose it is. A day ends at each site by its own time zone."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.assets import revisions
from apps.assets.models import Site
from apps.description.site import today_in
from apps.errors import InputError
from apps.programme.models import DueItem
from apps.programme.people import person_at


def due_before(user: User, *, days_ahead: int = 0) -> Q:
    """Selects due items or deficiencies of the user's sites: those overdue, and those due in under `days_ahead`."""
    zones = defaultdict(list)
    for zone in Site.objects.visible_to(user).order_by().values_list("time_zone", flat=True).distinct():
        zones[today_in(zone) + dt.timedelta(days=days_ahead)].append(zone)
    selected = Q(pk__in=[])
    for date, names in zones.items():
        selected |= Q(site__time_zone__in=names, due_on__lt=date)
    return selected


def due_items(
    user: User, *, days_ahead: int | None = None, site: str = "", assignee: str = "", unassigned: bool = False
) -> QuerySet[DueItem]:
    """The earliest first. `site` is a code and `assignee` a username; no `days_ahead` means however far off."""
    items = DueItem.objects.visible_to(user).exclude(due_on=None).select_related("site", "assignee")
    items = items.filter(**{key: it for key, it in [("site__code", site), ("assignee__username", assignee)] if it})
    items = items.filter(Q(assignee=None) | Q(assignee__is_active=False)) if unassigned else items
    return items if days_ahead is None else items.filter(due_before(user, days_ahead=days_ahead))


@transaction.atomic
def assign(*, ids: Iterable[int], assignee: str, actor: User) -> int:
    """Give items to someone, or with no username to nobody: all of them or none. Returns how many they are."""
    require(actor, "manage")
    wanted = set(ids)
    items = list(due_items(actor).filter(pk__in=wanted).order_by("site_id", "pk"))
    if not wanted or len(items) != len(wanted):
        raise InputError("items", "some of them are no longer listed" if wanted else "tick at least one")
    for item in items:
        revisions.lock(item.site)
        person = person_at(item.site, assignee, "assignee")
        if person != item.assignee:
            before, after = ({"assignee": each.username if each else None} for each in (item.assignee, person))
            changes = {"assignee": person, "sequence": F("sequence") + 1, "changed_at": timezone.now()}
            DueItem.objects.filter(pk=item.pk).update(**changes)
            key = item.code[:100]
            audit.log(actor, "assigned", "due item", key=key, label=item, site=item.site, before=before, after=after)
    return len(items)


def when(due_on: dt.date, today: dt.date) -> str:
    days = abs((due_on - today).days)
    if not days:
        return "Due today"
    count, unit = (days, "day") if days < 90 else (int(days / 30.44), "month") if days < 731 else (days // 365, "year")
    span = f"{count} {unit}{'' if count == 1 else 's'}"
    return f"{span} overdue" if due_on < today else f"In {span}"
