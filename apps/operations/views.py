from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from apps.accounts.access import Request, requires
from apps.assets.models import Site
from apps.operations.presenting import status_blocks
from apps.operations.status import status_for
from apps.web.tables import requested_table


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    """200 when the database is usable. It reads a table, since a connection alone says nothing of the schema."""
    try:
        Site.objects.exists()
    except Error:
        return HttpResponse("database unavailable\n", status=503, content_type="text/plain")
    return HttpResponse("ok\n", content_type="text/plain")


@requires("administer")
@never_cache
def status_page(request: Request) -> HttpResponse:
    status = status_for(request.user)
    blocks = status_blocks(status)
    context = {"status": status, "blocks": blocks}
    return requested_table(request, blocks) or render(request, "operations/status.html", context)
