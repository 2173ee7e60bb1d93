"""What the field app asks of the server. Every answer is JSON, a refusal included."""

import time
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied, RequestDataTooBig
from django.http import Http404, JsonResponse
from django.http.response import HttpResponseBase
from django.middleware.csrf import get_token
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from apps.accounts.access import Request, View, requires
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.description import documents
from apps.errors import ConflictError, InputError
from apps.inspections.field import images, sync
from apps.inspections.field.models import HeldRecord
from apps.inspections.field.packs import site_pack, stamps
from apps.inspections.field.submissions import person_key, read_submission


def _endpoint(method: str) -> Callable[[View], View]:
    """A lapsed sign-in is a 401. A redirect would hand the app the sign-in page as though it were a reply."""

    def decorate(view: View) -> View:
        @login_not_required
        @never_cache
        @require_http_methods([method])
        @wraps(view)
        def answering(request: Request, **kwargs: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                return _refusal(401, "Sign in again.")
            try:
                return view(request, **kwargs)
            except PermissionDenied as error:
                return _refusal(403, str(error))
            except Http404:
                return _refusal(404, "You have no access to this site.")
            except RequestDataTooBig:
                return _refusal(413, "The record is too large to send. Export it to a file instead.")
            except InputError as error:
                return _refusal(409 if isinstance(error, ConflictError) else 400, str(error))

        return answering

    return decorate


def _refusal(status: int, cause: str) -> JsonResponse:
    return JsonResponse({"error": cause}, status=status)


@_endpoint("GET")
@requires("view")
def session(request: Request) -> JsonResponse:
    user = request.user
    sites = [
        {"code": site.code, "name": site.name, "stamp": stamp}
        for site, stamp in stamps(Site.objects.visible_to(user)).items()
    ]
    person = {"key": person_key(user), "username": user.username, "name": str(user)}
    answer = {"person": person, "may_record": user.can("record"), "sites": sites, "csrf": get_token(request)}
    return JsonResponse(answer | {"now": round(time.time() * 1000)})


@_endpoint("GET")
@site_view()
def pack(request: Request, site: Site) -> JsonResponse:
    return JsonResponse(site_pack(site), json_dumps_params={"separators": (",", ":")})


@_endpoint("POST")
@site_view("record")
def record(request: Request, site: Site) -> JsonResponse:
    submission = read_submission(documents.parse(request.body))
    if submission.envelope.author.key != person_key(request.user):
        raise PermissionDenied("This is someone else's work. It is sent when they sign in.")
    if submission.envelope.site != site.code:
        raise InputError("site", "is not the site that it was sent to")
    receipt = sync.receive(site=site, submission=submission, actor=request.user)
    kept = receipt.kept
    return JsonResponse(
        {
            "id": submission.envelope.id,
            "held": {"reason": kept.reason, "cause": kept.cause} if isinstance(kept, HeldRecord) else None,
            "url": kept.get_absolute_url(),
            "missing": receipt.missing,
            "revision": site.revision,
        }
    )


@_endpoint("PUT")
@site_view("record")
def photo(request: Request, site: Site, uid: str) -> JsonResponse:
    stored = sync.receive_photo(site=site, uid=uid, content=request.read(images.MOST_BYTES + 1), actor=request.user)
    return JsonResponse({"id": stored.uid})
