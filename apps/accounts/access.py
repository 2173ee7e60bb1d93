"""Who may open a page."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from apps.accounts.models import User
from apps.accounts.roles import Capability, roles_with

View = Callable[..., HttpResponseBase]


class Request(HttpRequest):
    """The type of a request that has passed the sign-in."""

    user: User
    menu_site: Any  # the site whose menu the page shows


def require(user: User, capability: Capability) -> None:
    if not user.can(capability):
        raise PermissionDenied(f"This needs the role of {' or '.join(roles_with(capability))}.")


def requires(capability: Capability, *, to_change: Capability | None = None) -> Callable[[View], View]:
    """Guard a view with a capability, and its POST with `to_change` where that differs."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: Request, *args: Any, **kwargs: Any) -> HttpResponseBase:
            require(request.user, capability if request.method in ("GET", "HEAD") else to_change or capability)
            return view(request, *args, **kwargs)

        guarded.capabilities = (capability, to_change or capability)  # type: ignore[attr-defined]
        return guarded

    return decorate
