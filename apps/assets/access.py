"""Pages that are about one site."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404

from apps.accounts.access import Request, View, requires
from apps.accounts.roles import Capability
from apps.assets.models import Site


def site_view(capability: Capability = "view", *, to_change: Capability | None = None) -> Callable[[View], View]:
    """Like `requires`, and turns the route's `site` code into a site that the user may see, or a 404."""

    def decorate(view: View) -> View:
        @requires(capability, to_change=to_change)
        @wraps(view)
        def with_site(request: Request, site: str, **kwargs: Any) -> HttpResponseBase:
            found = get_object_or_404(Site.objects.visible_to(request.user), code=site)
            request.menu_site = found
            return view(request, found, **kwargs)

        return with_site

    return decorate
