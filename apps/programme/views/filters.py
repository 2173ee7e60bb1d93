"""What the lists' filters share."""

from collections.abc import Collection
from typing import Any

from django.db.models import Q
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
    offered = sites
    if words and not code:
        found = list(sites.filter(Q(code=words) | Q(name__iexact=words)).values_list("pk", flat=True))
        offered = sites.filter(pk__in=found or sites_matching(sites, words))
    choices = list(offered.values_list("code", "name")[: MOST_SITES_LISTED + 1])
    if words and not code and len(choices) == 1:
        code = choices[0][0]
    context = {"site_code": code, "sites": choices if len(choices) <= MOST_SITES_LISTED else [], "find": words}
    if code:
        request.menu_site = get_object_or_404(sites, code=code)
        return context | ({"sites": [], "find": request.menu_site.name} if words or not context["sites"] else {})
    return context | {"site_problem": _unsettled(words, len(choices)) if words else ""}


def _unsettled(words: str, matches: int) -> str:
    if matches > MOST_SITES_LISTED:
        return f"More than {MOST_SITES_LISTED} sites match “{words}”, so all sites are shown. Type more of the name."
    if matches:
        return f"{matches} sites match “{words}”. All sites are shown until you choose one."
    return f"No site matches “{words}”, so all sites are shown."


def colleagues(user: User) -> list[tuple[str, str]]:
    people = User.objects.visible_to(user).filter(is_active=True).order_by("name", "username")
    return [(each.username, str(each)) for each in people]
