"""Reading what is due. A day ends at each site by its own time zone."""

import datetime as dt
from collections import defaultdict

from django.db.models import Q

from apps.accounts.models import User
from apps.assets.models import Site
from apps.description.site import today_in


def due_before(user: User, *, days_ahead: int = 0) -> Q:
    """Selects due items or deficiencies of the user's sites: those overdue, and those due in under `days_ahead`."""
    zones = defaultdict(list)
    for zone in Site.objects.visible_to(user).order_by().values_list("time_zone", flat=True).distinct():
        zones[today_in(zone) + dt.timedelta(days=days_ahead)].append(zone)
    selected = Q(pk__in=[])
    for date, names in zones.items():
        selected |= Q(site__time_zone__in=names, due_on__lt=date)
    return selected
