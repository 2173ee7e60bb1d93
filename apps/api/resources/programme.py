import datetime as dt
from dataclasses import dataclass
from typing import Annotated, Literal

from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.api.endpoints import Listing, endpoint
from apps.assets.models import Site
from apps.description.scalars import Between, Length, Line
from apps.programme import timetable
from apps.programme.deficiencies import services
from apps.programme.deficiencies.selectors import Show, deficiencies_for
from apps.programme.mail.subscriptions import Topics, choose_topics, topics_of
from apps.programme.models import Deficiency as StoredDeficiency
from apps.programme.models import DueItem as StoredDueItem
from apps.programme.portfolio import SiteRow
from apps.programme.selection import Portfolio


@dataclass(frozen=True, kw_only=True)
class PortfolioFilter:
    search: Line = ""
    show: Literal["", "below", "flags", "overdue", "missed", "meets"] = ""
    sort: Literal["concern", "availability", "trend", "flags", "overdue", "inspected", "name"] = "concern"


@dataclass(frozen=True, kw_only=True)
class DueFilter:
    site: Line = ""
    assignee: Line = ""
    overdue: bool = False
    until: dt.date | None = None


@dataclass(frozen=True, kw_only=True)
class DueItem:
    id: int
    site: str
    kind: str
    code: str
    name: str
    detail: str
    last_done: dt.date | None
    due_on: dt.date
    overdue: bool
    assignee: str


@dataclass(frozen=True, kw_only=True)
class Assignment:
    items: Annotated[tuple[Annotated[int, Between(1, 1e15)], ...], Length(1, 500)]
    assignee: Line = ""


@dataclass(frozen=True, kw_only=True)
class DeficiencyFilter:
    site: Line = ""
    owner: Line = ""
    show: Show = "open"


@dataclass(frozen=True, kw_only=True)
class Deficiency:
    site: str
    number: int
    kind: str
    node: str
    title: str
    detail: str
    found_on: dt.date
    record: str | None
    cleared_on: dt.date | None
    plan: services.Plan
    overdue: bool
    closed_on: dt.date | None
    closed_by: str
    closing: services.Closing | None


@endpoint("GET", "portfolio/")
def list_portfolio(user: User, query: PortfolioFilter) -> Listing[SiteRow]:
    """Each site's headline, warnings, compliance and overdue work."""
    return Listing(Portfolio(user).select(**vars(query)))


@endpoint("GET", "due/")
def list_due(user: User, query: DueFilter) -> Listing[DueItem]:
    """The next inspection and the next test of each type at each site, the earliest first."""
    items = timetable.due_items(user, days_ahead=0 if query.overdue else None, site=query.site, assignee=query.assignee)
    return Listing(items.filter(due_on__lte=query.until) if query.until else items, _due_item)


@endpoint("POST", "due/assign/", capability="manage")
def assign_due(user: User, body: Assignment) -> None:
    """Give items to someone, by username, or to nobody."""
    timetable.assign(ids=body.items, assignee=body.assignee, actor=user)


@endpoint("GET", "deficiencies/")
def list_deficiencies(user: User, query: DeficiencyFilter) -> Listing[Deficiency]:
    """Red flags and failed tests, with their owners and decisions."""
    return Listing(deficiencies_for(user, **vars(query)).select_related("record", "evidence_record"), _deficiency)


@endpoint("GET", "sites/<site>/deficiencies/<number>/")
def get_deficiency(site: Site, number: str) -> Deficiency:
    """One deficiency."""
    return _deficiency(_stored(site, number))


@endpoint("PUT", "sites/<site>/deficiencies/<number>/plan/", capability="manage")
def plan_deficiency(user: User, site: Site, number: str, body: services.Plan) -> Deficiency:
    """Set its owner, due date and decision. Accepting it needs a reason."""
    return _deficiency(services.plan_deficiency(deficiency=_stored(site, number), plan=body, actor=user))


@endpoint("POST", "sites/<site>/deficiencies/<number>/close/", capability="manage")
def close_deficiency(user: User, site: Site, number: str, body: services.Closing) -> Deficiency:
    """Close it on evidence.

    It needs a decision. While the records still show the finding, that must be to accept it.
    """
    return _deficiency(services.close_deficiency(deficiency=_stored(site, number), closing=body, actor=user))


@endpoint("POST", "sites/<site>/deficiencies/<number>/reopen/", capability="manage")
def reopen_deficiency(user: User, site: Site, number: str) -> Deficiency:
    """Open it again."""
    return _deficiency(services.reopen_deficiency(deficiency=_stored(site, number), actor=user))


@endpoint("GET", "notifications/")
def get_notifications(user: User) -> Topics:
    """What you are emailed about."""
    return Topics(topics=tuple(topics_of(user)))  # type: ignore[arg-type]


@endpoint("PUT", "notifications/")
def set_notifications(user: User, body: Topics) -> Topics:
    """Choose what you are emailed about."""
    choose_topics(user=user, chosen=body)
    return get_notifications(user)


def _stored(site: Site, number: str) -> StoredDeficiency:
    if not (number.isascii() and number.isdigit() and len(number) < 10):
        raise Http404("There is no such deficiency.")
    return get_object_or_404(site.deficiencies, number=number)


def _due_item(row: StoredDueItem) -> DueItem:
    assert row.due_on is not None
    return DueItem(
        **{name: getattr(row, name) for name in ("id", "kind", "code", "name", "detail", "last_done", "due_on")},
        site=row.site.code,
        overdue=row.due_on < row.site.today,
        assignee=row.assignee.username if row.assignee else "",
    )


def _deficiency(row: StoredDeficiency) -> Deficiency:
    same = ("number", "kind", "node", "title", "detail", "found_on", "cleared_on", "overdue", "closed_on")
    shown_by = row.evidence_record.uid if row.evidence_record else None
    return Deficiency(
        **{name: getattr(row, name) for name in same},
        site=row.site.code,
        record=row.record.uid if row.record else None,
        plan=services.plan_of(row),
        closed_by=row.closed_by_name,
        closing=services.Closing(evidence=row.evidence, record=shown_by) if row.closed_on else None,
    )
