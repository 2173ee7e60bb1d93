"""Serving photos to those who may see their site."""

from django.http import FileResponse, Http404
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.cache import get_conditional_response
from django.views.decorators.http import require_safe

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.inspections.field.models import Photo


@require_safe
@site_view()
def photo(request: Request, site: Site, uid: str, thumbnail: bool = False) -> HttpResponseBase:
    found = get_object_or_404(Photo.objects.visible_to(request.user), site=site, uid=uid)
    etag = f'"{found.sha256}"'
    response: HttpResponseBase | None = get_conditional_response(request, etag=etag)
    if response is None:
        try:
            file = (found.thumbnail if thumbnail else found.file).open("rb")
        except FileNotFoundError:
            raise Http404("The photo's file is not in the data folder.") from None
        response = FileResponse(file, content_type="image/jpeg", filename=f"{found.uid}.jpg")
    # The browser asks each time, so a shared tablet does not show the photo to the next person who signs in.
    response["Cache-Control"], response["ETag"] = "private, no-cache", etag
    return response
