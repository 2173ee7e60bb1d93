"""What the lists' filters share."""

from collections.abc import Collection
from typing import Any

from django.shortcuts import get_object_or_404

from apps.accounts.access import Request
from apps.accounts.models import User
from apps.assets.models import Site
from apps.description.scalars import to_text
from apps.errors import within


def typed(request: Request, name: str) -> str:
    with within(name):
        return to_text(request.GET.get(name, ""))


def chosen(request: Request, name: str, known: Collection[str], default: str = "") -> str:
    return value if (value := request.GET.get(name, "")) in known else default


def site_filter(request: Request) -> dict[str, Any]:
    """For `programme/site_filter.html`. A list of one site's things shows that site's menu."""
    sites, code = Site.objects.visible_to(request.user), typed(request, "site")
    if code:
        request.menu_site = get_object_or_404(sites, code=code)
    return {"sites": list(sites.values_list("code", "name")), "site_code": code}


def colleagues(user: User) -> list[tuple[str, str]]:
    people = User.objects.visible_to(user).filter(is_active=True).order_by("name", "username")
    return [(each.username, str(each)) for each in people]
