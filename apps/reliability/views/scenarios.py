"""The stored results of a site's scenarios."""

from django.http import Http404, HttpResponse
from django.shortcuts import render

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.reliability.engine.dormancy import Model
from apps.reliability.presenting.system import scenarios
from apps.reliability.recompute import sites_behind
from apps.reliability.selectors import scenario_history, scenario_link
from apps.reliability.views.asking import tabs
from apps.web.tables import requested_table


@site_view()
def scenario_list(request: Request, site: Site) -> HttpResponse:
    latest = site.assessments.defer("packed_nodes").last()
    results = latest.scenarios if latest else None
    blocks = [scenarios.scenario_table(results, scenario_link(site))] if results and results.scenarios else []
    context = _context(request, site) | {"blocks": blocks}
    return requested_table(request, blocks) or render(request, "reliability/system/scenarios.html", context)


@site_view()
def scenario_page(request: Request, site: Site, code: str) -> HttpResponse:
    structure = structure_of(site)
    scenario = next((each for each in structure.scenarios if each.code == code), None)
    if scenario is None:
        raise Http404
    model: Model = "handbook" if request.GET.get("model") == "handbook" else "condition"
    history, years = scenario_history(site, code), structure.assumptions.reference_period_years
    blocks = list(scenarios.scenario_blocks(history, years, model)) if history else []
    context = _context(request, site) | {
        "scenario": scenario,
        "demand": scenarios.demand(history[-1][1]) if history else "",
        "model": model,
        "blocks": blocks,
    }
    return requested_table(request, blocks) or render(request, "reliability/system/scenario.html", context)


def _context(request: Request, site: Site) -> dict[str, object]:
    return {
        "tabs": tabs(request, site, "scenario-results"),
        "behind": sites_behind().filter(pk=site.pk).exists(),
        "failure": getattr(site, "failure", None),
    }
