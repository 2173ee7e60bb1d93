"""Building a site from a few answers."""

import datetime as dt
from dataclasses import dataclass, fields
from typing import Annotated

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.accounts.access import Request, requires
from apps.assets.builder import DEFAULT_AVAILABILITY_LIMIT, Layout, build_site
from apps.assets.codes import code_from
from apps.assets.models import Site
from apps.assets.services import create_site
from apps.description.scalars import Between, Code, Line, Name
from apps.web.forms import Options, SchemaForm

from .editing import CODE
from .facts import fact_options


@dataclass(frozen=True, kw_only=True)
class NewSite(Layout):
    name: Name
    code: Code | None = None
    dam_class: Line = ""
    availability_limit: Annotated[float, Between(0, 1, above=True)] | None = None
    time_zone: Line
    commissioned: dt.date


_ORDER = (
    *("name", "dam_class", "commissioned", "availability_limit", "time_zone", "code"),
    *("gate_type", "gates", "gates_needed", "hoists", "operations", "security"),
)
_OPTIONS = {
    "code": CODE,
    "gate_type": Options(section="The gates", choices={"vertical": "Vertical lift", "radial": "Radial (Tainter)"}),
    "gates": Options(label="Number of gates"),
    "gates_needed": Options(blank="All", help="How many must open to pass the design flood."),
    "hoists": Options(choices={"dedicated": "A hoist on each gate", "shared": "One shared crane"}),
    "operations": Options(
        section="Optional branches", label="Operations", help="Information, decisions, staff and access."
    ),
    "security": Options(help="The perimeter and site presence."),
}


@requires("view", to_change="design")
def new_site(request: Request) -> HttpResponse:
    newest = Site.objects.visible_to(request.user).order_by("pk").last()
    initial = {"availability_limit": DEFAULT_AVAILABILITY_LIMIT, "time_zone": newest.time_zone if newest else "UTC"}
    form = SchemaForm(NewSite, request.POST or None, initial=initial, options=fact_options() | _OPTIONS, only=_ORDER)
    if answers := form.value():
        with form.catching():
            taken = set(request.user.employer.sites.values_list("code", flat=True))
            description = build_site(
                Layout(**{each.name: getattr(answers, each.name) for each in fields(Layout)}),
                code=answers.code or code_from(answers.name, taken, fallback="site"),
                name=answers.name,
                commissioned=answers.commissioned,
                time_zone=answers.time_zone,
                dam_class=answers.dam_class,
                availability_limit=answers.availability_limit,
            )
            site = create_site(description=description, actor=request.user)
            messages.success(
                request,
                f"{site} is built, with {len(description.hierarchy.components):,} components. Check the defaults "
                "below against their sources, then the test programme, and then record a first inspection.",
            )
            return redirect("structure", site.code)
    context = {
        "form": form,
        "title": "New site",
        "intro": "Gatewatch builds the whole hierarchy from these answers, with condition tables, lives and tests. "
        "You can change any of it afterwards.",
        "submit": "Build the site",
        "back": reverse("home"),
    }
    return render(request, "assets/form.html", context)
