"""Asking for a forecast, one part's own forecast, and the appraisal of its replacement."""

from django.http import Http404, HttpResponse
from django.shortcuts import render

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.inspections.selectors import describe
from apps.jobs.views import launch
from apps.planning.analyses.common import page_link
from apps.planning.analyses.forecast import FORECAST, REPLACEMENT
from apps.planning.engine.forecast import ForecastInputs, forecast_condition
from apps.planning.presenting.forecast import node_blocks
from apps.planning.selectors import latest_answer, latest_inputs, runs_of
from apps.web.tables import requested_table

_FIRST_BRANCHES = [{"name": "Repaired in time"}, {"name": "A flood comes first"}]


@site_view("analyse")
def forecast_form(request: Request, site: Site) -> HttpResponse:
    intro = "Projects each rated component at the pace that its own history shows, and the site's availability with it."
    return launch(request, FORECAST, site=site, initial={"node": request.GET.get("node")}, intro=intro, reorder=True)


@site_view()
def node_forecast(request: Request, site: Site, node: str) -> HttpResponse:
    description = describe(site)
    tree = description.hierarchy
    if node not in tree.in_service(site.today):
        raise Http404
    result = forecast_condition(description, site.today, ForecastInputs(node=node, availability=False))
    blocks = list(node_blocks(result, page_link("node-forecast", site))) if result.nodes else []
    context = {
        "code": node,
        "label": tree.labels[node],
        "blocks": blocks,
        "appraisal": latest_answer(runs_of(request.user, REPLACEMENT, site).filter(subject=node)),
    }
    return requested_table(request, blocks) or render(request, "planning/node_forecast.html", context)


@site_view("analyse")
def replacement_form(request: Request, site: Site) -> HttpResponse:
    """A part starts from its own last appraisal, or else from the event tree of the site's last."""
    node, runs = request.GET.get("node", ""), runs_of(request.user, REPLACEMENT, site)
    own = latest_inputs(runs.filter(subject=node)) if node.isprintable() and node else {}
    initial = own or {"node": node, "consequences": latest_inputs(runs).get("consequences", _FIRST_BRANCHES)}
    intro = "Fits a Weibull hazard to a part's condition, and sets the yearly cost of its failures against a new one's."
    return launch(request, REPLACEMENT, site=site, initial=initial, intro=intro, reorder=True)
