"""What the lists' filters share."""

from collections.abc import Collection
from typing import Any

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from apps.accounts.access import Request
from apps.accounts.models import User
from apps.assets.models import Site
from apps.assets.selectors import sites_matching
from apps.description.scalars import to_text
from apps.errors import within

MOST_SITES_LISTED = 60


def typed(request: Request, name: str) -> str:
    with within(name):
        return to_text(request.GET.get(name, ""))


def chosen(request: Request, name: str, known: Collection[str], default: str = "") -> str:
    return value if (value := request.GET.get(name, "")) in known else default


def site_filter(request: Request) -> dict[str, Any]:
    """For `programme/site_filter.html`. A list of one site's things shows that site's menu.

    Where there are too many sites to list, words are typed under `find`, and only the sites that match are listed.
    """
    sites, code, words = Site.objects.visible_to(request.user), typed(request, "site"), typed(request, "find")
    searching = bool(words and not code)
    choices = list((_found(sites, words) if searching else sites).values_list("code", "name")[: MOST_SITES_LISTED + 1])
    listed = choices if len(choices) <= MOST_SITES_LISTED else []
    if searching and len(choices) != 1:
        return {"site_code": "", "sites": listed, "find": words, "site_problem": _unsettled(words, len(choices))}
    if searching:
        code = choices[0][0]
    if code:
        request.menu_site = get_object_or_404(sites, code=code)
    return {"site_code": code, "sites": [] if words else listed, "find": request.menu_site.name if code else ""}


def _found(sites: QuerySet[Site], words: str) -> QuerySet[Site]:
    """An exact code or name, or else every site that has the words."""
    exact = sites.filter(Q(code=words) | Q(name__iexact=words))
    return exact if exact.exists() else sites.filter(pk__in=sites_matching(sites, words))


def _unsettled(words: str, matches: int) -> str:
    if matches > MOST_SITES_LISTED:
        return f"More than {MOST_SITES_LISTED} sites match “{words}”, so all sites are shown. Type more of the name."
    if matches:
        return f"{matches} sites match “{words}”. All sites are shown until you choose one."
    return f"No site matches “{words}”, so all sites are shown."


def colleagues(user: User) -> list[tuple[str, str]]:
    people = User.objects.visible_to(user).filter(is_active=True).order_by("name", "username")
    return [(each.username, str(each)) for each in people]
