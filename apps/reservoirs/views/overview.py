"""A site's set-ups and inflow records, and one set-up's overview."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.drafts import Data, change_draft, delete_draft
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.errors import InputError
from apps.jobs.models import Job
from apps.reservoirs import services
from apps.reservoirs.engine.inputs import PLACEHOLDER
from apps.reservoirs.engine.proposal import propose_setup
from apps.reservoirs.engine.setup import labelled_inputs
from apps.reservoirs.models import SetupDraft
from apps.reservoirs.sections import DAM_SECTIONS, SECTIONS, locate
from apps.reservoirs.selectors import sources_of
from apps.reservoirs.tasks import CASCADE, RESERVOIR


def setup_draft(site: Site, setup: int) -> SetupDraft:
    return get_object_or_404(site.reservoir_setups, pk=setup)


def fault_of(draft: SetupDraft, request: Request) -> InputError | None:
    if isinstance(draft.checked, InputError):
        return draft.checked
    try:
        sources_of(draft.checked, request.user)
    except InputError as error:
        return error
    return None


@site_view(to_change="design")
def reservoir_page(request: Request, site: Site) -> HttpResponse:
    if request.method == "POST":
        proposed = propose_setup(structure_of(site), units="us" if request.POST.get("units") == "us" else "si")
        return redirect(services.create_setup(site=site, data=schema.dump(proposed), actor=request.user))
    setups = site.reservoir_setups.select_related("saved_by").defer("text")
    return render(request, "reservoirs/site.html", {"setups": setups, "inflows": site.inflows.defer("content")})


@site_view(to_change="analyse")
def setup_page(request: Request, site: Site, setup: int) -> HttpResponse:
    draft = setup_draft(site, setup)
    fault = fault_of(draft, request)
    if request.method == "POST" and not fault:
        return redirect(services.run_setup(draft=draft, actor=request.user))
    runs = Job.objects.visible_to(request.user).filter(kind__in=[RESERVOIR.name, CASCADE.name], subject=draft.pk)
    dams = draft.data["dams"]
    others = Site.objects.visible_to(request.user).exclude(code__in=[dam["code"] for dam in dams])
    context: dict[str, Any] = {
        "draft": draft,
        "dams": dams,
        "sections": SECTIONS,
        "dam_sections": {key: each for key, each in DAM_SECTIONS.items() if key != "cascade" or len(dams) > 1},
        "other_sites": others.values_list("code", "name"),
        "jobs": runs.select_related("owner", "site").defer("inputs", "result")[:10],
    }
    if not isinstance(draft.checked, InputError):
        context["placeholders"] = [name for name, each in labelled_inputs(draft.checked) if each.source == PLACEHOLDER]
    if fault:
        place = locate(fault)
        context["fault"] = fault
        if place.section:
            route, where = ("setup-dam", [place.dam]) if place.dam else ("setup-section", [])
            context["fault_url"] = reverse(route, args=[site.code, draft.pk, *where, place.section])
    return render(request, "reservoirs/setup.html", context)


@site_view("design")
@require_POST
def setup_change(request: Request, site: Site, setup: int) -> HttpResponse:
    """The buttons of the overview: add a dam downstream or remove the last, copy the set-up, or delete it."""
    draft, post, actor = setup_draft(site, setup), request.POST, request.user
    if "delete" in post:
        delete_draft(draft=draft, actor=actor)
        return redirect("reservoir", site.code)
    if "copy" in post:
        return redirect(services.create_setup(site=site, data=draft.data | {"name": f"Copy of {draft}"}, actor=actor))

    def change(data: Data) -> Data:
        dams = data["dams"]
        if "remove" in post and len(dams) > 1:
            gone = dams.pop()["code"]
            for dam in dams:
                dam |= {way: None for way in ("river", "bypass") if (dam.get(way) or {}).get("dam") == gone}
        elif "add" in post and all(dam["code"] != post["add"] for dam in dams):
            below = get_object_or_404(Site.objects.visible_to(actor), code=post["add"])
            proposed = propose_setup(structure_of(below), units=data.get("units", "si")).dams[0]
            dams[-1]["river"] = dams[-1].get("river") or {"dam": proposed.code, "source": PLACEHOLDER}
            dams.append(schema.dump(proposed))
        return data

    return redirect(change_draft(draft=draft, change=change, actor=actor))
