from django.http import HttpResponse
from django.shortcuts import render

from apps.accounts.access import Request, requires
from apps.assets.models import Site


@requires("view")
def portfolio(request: Request) -> HttpResponse:
    sites = Site.objects.visible_to(request.user).select_related("outlook")
    return render(request, "programme/portfolio.html", {"sites": sites})
