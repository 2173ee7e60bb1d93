"""One row for each site, read in the same few queries however many there are."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from django.db.models import Count, F, Q, QuerySet

from apps.accounts.models import User
from apps.assets.models import Site
from apps.programme.models import Deficiency, DueItem, Summary
from apps.programme.timetable import due_before
from apps.reliability import wording
from apps.reliability.models import CURRENT

LimitStatus = Literal["misses", "qualified", "meets", "no-limit", "pending"]

_OWN = ("id", "code", "name", "dam_class", "synthetic", "assumed", "availability_limit")
_OUTLOOK = ("as_of", "mean_unavailability", "handbook_mean_unavailability", "ci_mean")
_COUNTS = ("red_flags", "failed_tests", "incomplete")
_SUMMARY = ("year_ago", "last_inspection", "compliance", "stale")
_CONCERN = {"misses": 0, "pending": 1, "qualified": 2, "no-limit": 3, "meets": 4}


@dataclass(frozen=True, kw_only=True)
class SiteRow:
    """A site that has not been assessed yet has no figures."""

    id: int
    code: str
    name: str
    dam_class: str
    synthetic: bool
    assumed: str  # what was assumed about its layout, until someone confirms it
    availability_limit: float | None
    as_of: dt.date | None
    mean_unavailability: float | None
    handbook_mean_unavailability: float | None
    year_ago: float | None  # the mean unavailability then
    ci_mean: float | None
    status: LimitStatus
    status_label: str
    red_flags: int
    failed_tests: int
    incomplete: bool
    behind: bool  # the site has changed since these figures
    last_inspection: dt.date | None
    compliance: str  # a key of `compliance.presenting.STATUSES`; empty until it is known
    overdue: int  # inspections and tests
    open_deficiencies: int
    overdue_deficiencies: int

    @property
    def worsening(self) -> float | None:
        """The chance of failure over what it was a year ago."""
        if self.mean_unavailability is None or not self.year_ago:
            return None
        return self.mean_unavailability / self.year_ago


def _concern(row: SiteRow) -> tuple[Any, ...]:
    warned = row.status == "no-limit" and (row.red_flags or row.failed_tests)
    return _CONCERN["qualified" if warned else row.status], -(row.mean_unavailability or 0)


# Each puts the worst first. Sites that tie stay in order of name.
ORDERS: dict[str, Callable[[SiteRow], Any]] = {
    "concern": _concern,
    "name": lambda row: row.name.casefold(),
    "availability": lambda row: -(1 if row.mean_unavailability is None else row.mean_unavailability),
    "trend": lambda row: -(row.worsening or 1),
    "flags": lambda row: -(row.red_flags + row.failed_tests),
    "overdue": lambda row: -(row.overdue + row.overdue_deficiencies),
    "inspected": lambda row: row.last_inspection or dt.date.min,
}
FILTERS: dict[str, Callable[[SiteRow], bool]] = {
    "below": lambda row: row.status == "misses",
    "flags": lambda row: bool(row.red_flags or row.failed_tests),
    "overdue": lambda row: bool(row.overdue or row.overdue_deficiencies),
    "missed": lambda row: row.compliance == "missed",
    "meets": lambda row: row.status == "meets",
}


def site_rows(user: User) -> list[SiteRow]:
    """Every site that the user may see, the one of most concern first."""
    return sorted(rows_of(user, Site.objects.visible_to(user), due_before(user)), key=_concern)


def rows_of(user: User, sites: QuerySet[Site], late: Q) -> list[SiteRow]:
    """In the order of `sites`, which may be a slice. `late` is `due_before(user)`."""
    found = sites.values(
        *_OWN,
        current=CURRENT,
        **{name: F(f"outlook__{name}") for name in (*_OUTLOOK, *_COUNTS)},
        **{name: F(f"summary__{name}") for name in _SUMMARY},
    )
    theirs = Q(site__in=[site["id"] for site in found]) if sites.query.is_sliced else Q()
    items = DueItem.objects.visible_to(user).filter(theirs, late).order_by().values_list("site")
    overdue = dict(items.annotate(Count("pk")))
    still_open = Deficiency.objects.visible_to(user).filter(theirs, closed_on=None).order_by().values_list("site")
    deficiencies = {pk: counts for pk, *counts in still_open.annotate(all=Count("pk"), late=Count("pk", filter=late))}
    return [_row(site, overdue.get(site["id"], 0), *deficiencies.get(site["id"], (0, 0))) for site in found]


def select(rows: Iterable[SiteRow], *, search: str = "", show: str = "", sort: str = "concern") -> list[SiteRow]:
    """Among rows in memory; pages use `selection`. Each word of `search` is looked for in name, code and dam class."""
    words = search.casefold().split()
    found = [
        row
        for row in rows
        if (not show or FILTERS[show](row))
        and all(word in f"{row.name} {row.code} {row.dam_class}".casefold() for word in words)
    ]
    return sorted(sorted(found, key=ORDERS["name"]), key=ORDERS[sort])


def trends(rows: Sequence[SiteRow]) -> dict[int, list[list[float]]]:
    """By site id: [day number, mean unavailability] at even steps over up to ten years, for sparklines."""
    return dict(Summary.objects.filter(site__in=[row.id for row in rows]).values_list("site", "trend"))


def _row(site: dict[str, Any], overdue: int, open_deficiencies: int, overdue_deficiencies: int) -> SiteRow:
    counts: dict[str, Any] = {name: site[name] or 0 for name in _COUNTS} | {"incomplete": bool(site["incomplete"])}
    assessed = site["mean_unavailability"] is not None
    verdict = wording.verdict(site["mean_unavailability"], site["availability_limit"], **counts) if assessed else None
    return SiteRow(
        **{name: site[name] for name in (*_OWN, *_OUTLOOK, "year_ago", "last_inspection")},
        **counts,
        status=verdict.status if verdict else "pending",
        status_label=verdict.label if verdict else "Not assessed yet",
        behind=not site["current"],
        compliance="" if site["stale"] else site["compliance"] or "",
        overdue=overdue,
        open_deficiencies=open_deficiencies,
        overdue_deficiencies=overdue_deficiencies,
    )
