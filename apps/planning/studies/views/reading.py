"""A site's studies, one study's overview, and the portfolio's map."""

from dataclasses import replace
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from apps.accounts.access import Request, requires
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.errors import InputError
from apps.planning.engine.rehabilitation import SOURCES, write_study
from apps.planning.studies import services
from apps.planning.studies.models import StudyDraft
from apps.planning.studies.portfolio import portfolio_screening
from apps.planning.studies.presenting import tables
from apps.planning.studies.presenting.figures import risk_map_drawing
from apps.planning.studies.sections import SECTIONS, locate
from apps.planning.studies.tasks import REHABILITATION
from apps.presentation.blocks import Block
from apps.programme.selection import Portfolio
from apps.web.responses import download, paginate
from apps.web.tables import requested_table

_MOST_UNMAPPED = 8
_ALTERNATIVES = {"advance_maintenance": "Advance maintenance", "spares": "Spares", "replacement": "Replacement"}


def study_draft(site: Site, study: int) -> StudyDraft:
    return get_object_or_404(site.studies, pk=study)


def component_choices(site: Site) -> dict[str, str]:
    tree = structure_of(site).hierarchy
    present = tree.in_service(site.today)
    return {code: tree.labels[code] for code in tree.components if code in present}


@site_view()
def study_list(request: Request, site: Site) -> HttpResponse:
    page = paginate(request, site.studies.select_related("saved_by").defer("text"))
    return render(request, "studies/list.html", {"page": page})


@site_view(to_change="analyse")
def study_page(request: Request, site: Site, study: int) -> HttpResponse:
    draft = study_draft(site, study)
    fault = draft.checked if isinstance(draft.checked, InputError) else None
    if request.method == "POST" and not fault:
        return redirect(services.run_study(draft=draft, actor=request.user))
    data = draft.data
    components = [_component_row(each) for each in data.get("components") or ()]
    taken = {each["code"] for each in components}
    context: dict[str, Any] = {
        "draft": draft,
        "components": components,
        "choices": {code: label for code, label in component_choices(site).items() if code not in taken},
        "sections": [(key, each, bool(data.get(each.fields[0]))) for key, each in SECTIONS.items()],
        "jobs": site.jobs.filter(kind=REHABILITATION.name, subject=draft.pk)
        .select_related("owner")
        .defer("inputs", "result")[:10],
    }
    if fault:
        kind, key, context["fault"] = locate(fault, data)
        context["fault_url"] = reverse(f"study-{kind}", args=[site.code, draft.pk, key]) if key else ""
        context["fault_in"] = next(
            (each["name"] for each in components if (kind, each["code"]) == ("component", key)), ""
        )
    return render(request, "studies/study.html", context)


@site_view()
def study_file(request: Request, site: Site, study: int) -> HttpResponse:
    draft = study_draft(site, study)
    if isinstance(draft.checked, InputError):
        raise draft.checked
    return download(write_study(draft.checked), draft.title, "yaml")


@requires("view")
def screening_page(request: Request) -> HttpResponse:
    found = portfolio_screening(request.user)
    codes = {point.site for point in found.risk_map.points} | {each.site for each in found.screenings}
    names = dict(Site.objects.visible_to(request.user).filter(code__in=codes).values_list("code", "name"))
    named = replace(
        found.risk_map, points=tuple(replace(each, site=names[each.site]) for each in found.risk_map.points)
    )
    urls = {name: reverse("studies", args=[code]) for code, name in names.items()}
    scores = [(names[each.site], screened) for each in found.screenings for screened in each.screened]
    blocks: list[Block] = [risk_map_drawing(named), tables.map_table(named, lambda item: urls[item.site])]
    blocks.append(tables.screening_table("Screening scores, ranked within each study", scores))
    mapped, every = {point.site for point in found.risk_map.points}, Site.objects.visible_to(request.user)
    others = Portfolio(request.user).select(codes=set(every.values_list("code", flat=True)) - mapped)
    unmapped = {"unmapped": others[:_MOST_UNMAPPED], "unmapped_count": others.count()}
    context = {"found": found, "blocks": blocks if names else (), **unmapped}
    return requested_table(request, blocks) or render(request, "studies/screening.html", context)


def _component_row(data: dict[str, Any]) -> dict[str, Any]:
    branches = (data.get("tree") or {}).get("branches") or ()
    costs = (each.get(name) for each in branches for name in ("repair_cost", "damage_cost", "outage_days"))
    return {
        "code": data["code"],
        "name": data.get("name") or data["code"],
        "source": SOURCES.get(data.get("source", ""), "–"),
        "costed": any(cost not in (None, 0, "0") for cost in costs),
        "alternatives": ", ".join(label for name, label in _ALTERNATIVES.items() if data.get(name)),
    }
