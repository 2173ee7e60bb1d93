"""The pages of a site's parts."""

from django.http import Http404, HttpResponse
from django.shortcuts import render

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description.records import GateTest, Repair
from apps.presentation.blocks import Block
from apps.reliability.bands import CurrentBand, current_band
from apps.reliability.engine.findings import drivers
from apps.reliability.engine.trend import Outlook
from apps.reliability.presenting import overview, trends
from apps.reliability.presenting.derivation import derivation
from apps.reliability.presenting.ratings import rating_history
from apps.reliability.selectors import live_outlook, node_link, trend_points
from apps.web.tables import requested_table


@site_view()
def node_list(request: Request, site: Site) -> HttpResponse:
    tree, latest = structure_of(site).hierarchy, site.assessments.last()
    query = request.GET.get("q", "").strip()
    found = (code for code in tree.order if query.casefold() in f"{code} {tree.labels[code]}".casefold())
    wanted = {each for code in found for each in tree.lineage(code)}
    codes = (code for code in tree.order if code in wanted)
    table = overview.hierarchy_table(tree, latest.nodes if latest else {}, codes, node_link(site), title="All parts")
    return requested_table(request, [table]) or render(request, "reliability/nodes.html", {"table": table, "q": query})


@site_view()
def node_page(request: Request, site: Site, node: str) -> HttpResponse:
    outlook = live_outlook(site)
    tree, link = outlook.assessor.site.hierarchy, node_link(site)
    if node not in tree.nodes:
        raise Http404
    result = outlook.assessment.nodes.get(node)
    band = current_band(site, node)
    blocks = _blocks(site, outlook, node, band)
    context = {
        "node": tree.nodes[node],
        "label": tree.labels[node],
        "result": result,
        "above": [(tree.nodes[each].name, link(each)) for each in tree.lineage(node)][:0:-1],
        "blocks": blocks,
        "band": band,
        "component": tree.is_component(node),
    }
    return requested_table(request, blocks) or render(request, "reliability/node.html", context)


def _blocks(site: Site, outlook: Outlook, node: str, band: CurrentBand | None) -> list[Block]:
    description, assessment, link = outlook.assessor.site, outlook.assessment, node_link(site)
    tree = description.hierarchy
    points = trend_points(site, node)
    related = {*tree.below(node), *tree.lineage(node)}
    actions = [
        (each.date, each.kind, code)
        for each in description.effective_records
        if isinstance(each, Repair) or (isinstance(each, GateTest) and not each.passed)
        if (code := each.node if isinstance(each, Repair) else each.cause) in related and code
    ]
    trend = trends.availability_chart(
        points,
        outlook.curves(node)["condition"],
        today=assessment.as_of,
        years=assessment.years,
        limit=site.availability_limit if node == tree.root else None,
        events=trends.action_events(actions, tree.labels),
        bands=[band.series] if band else [],
    )
    ci = trends.ci_chart(points, red_flag_ci=description.assumptions.red_flag_ci)
    shown: list[Block | None] = [trend, ci]
    if node in assessment.nodes:
        shown = [overview.node_figures(assessment.nodes[node], assessment.years), trend]
        if not tree.is_component(node):
            shown += [
                overview.driver_table(drivers(outlook.assessor, assessment, node), link),
                overview.hierarchy_table(tree, assessment.nodes, tree.children[node], link, title="Its parts"),
            ]
        shown += [ci, *derivation(outlook, node)]
    if tree.is_component(node):
        shown.append(rating_history(description, node, f"{site.get_absolute_url()}records/"))
    return list(filter(None, shown))
