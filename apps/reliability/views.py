from django.http import HttpResponse
from django.shortcuts import render

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site


@site_view()
def site_page(request: Request, site: Site) -> HttpResponse:
    return render(request, "reliability/site.html", {"site": site})
