"""The portfolio counted, filtered and sorted by the database, so that a page of it costs only its own rows.

It chooses as `portfolio.select` does among rows in memory.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from django.db.models import Case, Count, F, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.functions import Coalesce, Lower

from apps.accounts.models import User
from apps.assets.models import Site
from apps.assets.selectors import sites_matching
from apps.programme.models import Deficiency, DueItem
from apps.programme.portfolio import SiteRow, rows_of
from apps.programme.timetable import due_before
from apps.reliability.models import CURRENT

_CHANCE = F("outlook__mean_unavailability")
_BELOW = Q(outlook__mean_unavailability__gt=1 - F("availability_limit"))
_WITHIN = Q(outlook__mean_unavailability__lte=1 - F("availability_limit"))
_FLAGGED = Q(outlook__red_flags__gt=0) | Q(outlook__failed_tests__gt=0)
_CLEAR = _WITHIN & Q(outlook__red_flags=0, outlook__failed_tests=0, outlook__incomplete=False)
_CONCERN = Case(
    When(_BELOW, then=0),
    When(outlook__isnull=True, then=1),
    When(_CLEAR, then=4),
    When(_WITHIN | _FLAGGED, then=2),
    default=3,
)
_COMPARABLE = Q(outlook__mean_unavailability__gt=0, summary__year_ago__gt=1e-300)  # PostgreSQL refuses to overflow
_ORDERS: dict[str, list[Any]] = {
    "concern": [_CONCERN, _CHANCE.desc()],
    "name": [],
    "availability": [Coalesce(_CHANCE, 1.0).desc()],
    "trend": [Case(When(_COMPARABLE, then=_CHANCE / F("summary__year_ago")), default=1.0).desc()],
    "flags": [Coalesce(F("outlook__red_flags") + F("outlook__failed_tests"), 0).desc()],
    "inspected": [F("summary__last_inspection").asc(nulls_first=True)],
}


class Portfolio:
    """The sites that a user may see."""

    def __init__(self, user: User) -> None:
        self._user, self._late = user, due_before(user)
        self._sites = Site.objects.visible_to(user)
        self._items = DueItem.objects.visible_to(user).filter(self._late)
        self._deficiencies = Deficiency.objects.visible_to(user).filter(self._late, closed_on=None)
        self._filters = {
            "below": _BELOW,
            "flags": _FLAGGED,
            "overdue": Q(pk__in=self._items.values("site")) | Q(pk__in=self._deficiencies.values("site")),
            "missed": Q(summary__compliance="missed", summary__stale=False),
            "meets": _CLEAR,
        }

    def counts(self) -> dict[str, int]:
        """How many sites there are in "total", how many are "behind", and how many each `show` gives."""
        wanted = {**self._filters, "current": CURRENT, "total": None}
        counts = self._sites.aggregate(**{key: Count("pk", filter=each) for key, each in wanted.items()})
        return counts | {"behind": counts["total"] - counts["current"]}

    def select(
        self, *, search: str = "", show: str = "", sort: str = "concern", codes: Collection[str] | None = None
    ) -> "Selection":
        sites = self._sites if codes is None else self._sites.filter(code__in=codes)
        if search.split():
            sites = sites.filter(pk__in=sites_matching(sites, search))
        if show:
            sites = sites.filter(self._filters[show])
        order = [(_number(self._items) + _number(self._deficiencies)).desc()] if sort == "overdue" else _ORDERS[sort]
        return Selection(self._user, self._late, sites.order_by(*order, Lower("name"), "pk"))


@dataclass(frozen=True)
class Selection:
    """Rows that are read when asked for: a slice by a paginator, or all by iterating."""

    user: User
    late: Q
    sites: QuerySet[Site]

    def count(self) -> int:
        return self.sites.count()

    def __getitem__(self, part: slice) -> list[SiteRow]:
        return rows_of(self.user, self.sites[part], self.late)

    def __iter__(self) -> Iterator[SiteRow]:
        return iter(rows_of(self.user, self.sites, self.late))


def _number(rows: QuerySet[Any]) -> Coalesce:
    """How many of the rows are the outer query's site's."""
    own = rows.filter(site=OuterRef("pk")).order_by().values("site")
    return Coalesce(Subquery(own.annotate(count=Count("pk")).values("count")), 0)
