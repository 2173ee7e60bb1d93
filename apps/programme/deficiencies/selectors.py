from typing import Literal

from django.db.models import QuerySet

from apps.accounts.models import User
from apps.programme.models import Deficiency
from apps.programme.timetable import due_before

Show = Literal["open", "undecided", "overdue", "closed", "all"]


def deficiencies_for(user: User, *, show: str = "open", site: str = "", owner: str = "") -> QuerySet[Deficiency]:
    """`site` is a code and `owner` a username. Open ones come in order of due date, others the newest first."""
    rows = Deficiency.objects.visible_to(user).select_related("site", "owner")
    rows = rows.filter(**{key: each for key, each in [("site__code", site), ("owner__username", owner)] if each})
    if show in ("all", "closed"):
        return (rows if show == "all" else rows.exclude(closed_on=None)).order_by("-pk")
    rows = rows.filter(closed_on=None)
    if show == "overdue":
        return rows.filter(due_before(user))
    return rows.filter(decision="") if show == "undecided" else rows
