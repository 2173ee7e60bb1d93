"""The manager's page of a site."""

from django.db.models import Q
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.inspections.models import Record
from apps.presentation.blocks import Block
from apps.reliability import wording
from apps.reliability.bands import current_band
from apps.reliability.models import Failure, Outlook
from apps.reliability.presenting import overview, trends
from apps.reliability.presenting.system.scenarios import scenario_table
from apps.reliability.recompute import sites_behind
from apps.reliability.selectors import node_link, scenario_link, trend_points
from apps.web.tables import requested_table

_MOST_DRIVERS, _MOST_CHANGES, _MOST_PARTS = 6, 12, 40


@site_view()
def site_page(request: Request, site: Site) -> HttpResponse:
    structure = structure_of(site)
    outlook = Outlook.objects.filter(site=site).first()
    context: dict[str, object] = {"structure": structure, "failure": Failure.objects.filter(site=site).first()}
    latest = site.assessments.last()
    if outlook is None or latest is None:
        return render(request, "reliability/site.html", context)

    outlook.site = site
    findings, tree, link = outlook.findings, structure.hierarchy, node_link(site)
    records = Record.objects.filter(site=site).effective()
    actions = records.filter(Q(kind=Record.Kind.REPAIR) | Q(passed=False)).values_list("date", "kind", "node")
    points, band, scenarios = trend_points(site), current_band(site, tree.root), latest.scenarios
    near_the_top = [code for code in tree.order if tree.depth(code) in (1, 2)]
    if len(near_the_top) > _MOST_PARTS:
        near_the_top = tree.children[tree.root]
    shown: list[Block | None] = [
        overview.node_figures(next(iter(latest.nodes.values())), findings.years, headline=False),
        *overview.warnings(findings),
        overview.red_flag_table(findings, link) if findings.red_flags else None,
        trends.availability_chart(
            points,
            outlook.curves["condition"],
            today=outlook.as_of,
            years=findings.years,
            limit=site.availability_limit,
            events=trends.action_events(actions, tree.labels),
            bands=[band.series] if band else [],
        ),
        overview.driver_table(findings.drivers[:_MOST_DRIVERS], link),
        scenario_table(scenarios, scenario_link(site)) if scenarios and scenarios.scenarios else None,
        *overview.changes(findings.last_inspection, link, most=_MOST_CHANGES),
        trends.ci_chart(points, red_flag_ci=structure.assumptions.red_flag_ci),
        overview.hierarchy_table(tree, latest.nodes, near_the_top, link, title="Main parts"),
    ]
    blocks = list(filter(None, shown))
    context |= {
        "outlook": outlook,
        "blocks": blocks,
        "band": band,
        "tone": overview.VERDICT_TONES[outlook.verdict.status],
        "cause": overview.main_cause(findings),
        "effect": overview.effect_sentence(findings.last_inspection) if findings.last_inspection else "",
        "unreviewed": records.filter(status=Record.Status.SUBMITTED).count(),
        "calibration": wording.CALIBRATION_NOTE,
    }
    return requested_table(request, blocks) or render(request, "reliability/site.html", context)


@site_view()
def site_progress(request: Request, site: Site) -> HttpResponse:
    """Whether the recompute that the page waits for has ended, well or not."""
    failed = Failure.objects.filter(site=site, revision=site.revision).exists()
    return JsonResponse({"done": failed or not sites_behind().filter(pk=site.pk).exists()})
