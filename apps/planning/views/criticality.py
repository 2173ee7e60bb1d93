"""Asking for a criticality analysis, and writing the worksheets that it uses."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.scalars import Code
from apps.jobs.views import launch
from apps.planning.analyses.common import page_link, recast
from apps.planning.analyses.criticality import CLASS_CHOICES, CRITICALITY
from apps.planning.engine.criticality import Worksheet
from apps.planning.presenting.worksheets import worksheet_blocks, worksheets_table
from apps.planning.selectors import latest_inputs, runs_of
from apps.planning.worksheets import reset_worksheet, save_worksheet, worksheets_of
from apps.web.forms import Options, SchemaForm
from apps.web.responses import paginate
from apps.web.tables import requested_table

_OPTIONS = {
    "component": Options(hidden=True),
    "modes": Options(label="Failure modes", entry="a failure mode"),
    "modes.name": Options(label="How it fails"),
    "modes.cause": Options(label="Cause"),
    "modes.effect": Options(label="Effect"),
    "modes.share": Options(label="Share of its failures", percent=True, blank="An equal part of the rest"),
    "modes.effect_probability": Options(label="Chance of the effect", percent=True),
    "modes.criticality_class": Options(label="Class", choices=CLASS_CHOICES, blank="The component's"),
    "rate_per_hour": Options(
        label="Failures an hour",
        blank="From the site's data",
        help="Such as 2.5e-6. Or leave it, and give hours in service.",
        section="Failure rate",
    ),
    "service_hours": Options(label="Hours in service", help="Of this part and others like it. A year has 8,766."),
    "failures": Options(label="Failures in those hours", help="With none, the rate comes from chi-square."),
    "passes_redundancy_screen": Options(
        label="Its redundancy has been screened",
        help="That takes a part with two or more backups off the critical items list.",
    ),
}


@dataclass(frozen=True, kw_only=True)
class _Edit(Worksheet):
    copy_to: tuple[Code, ...] = ()


@site_view("analyse")
def criticality_form(request: Request, site: Site) -> HttpResponse:
    """Classes and weights are judgements that outlast a run, so the form starts from the last."""
    initial = latest_inputs(runs_of(request.user, CRITICALITY, site)) | {"worksheets": None}
    intro = "Classes each part by the site's cut sets, and ranks it by its failure-mode worksheet or the starter modes."
    return launch(request, CRITICALITY, site=site, initial=initial, intro=intro, reorder=True)


@site_view()
def worksheet_list(request: Request, site: Site) -> HttpResponse:
    sheets, labels = list(worksheets_of(site).values()), structure_of(site).hierarchy.labels
    written = {row.component: row for row in site.worksheets.select_related("author").defer("definition")}
    page = paginate(request, sheets, 100)
    table = worksheets_table(sheets if "export" in request.GET else page, written, labels, page_link("worksheet", site))
    return requested_table(request, [table]) or render(
        request, "planning/worksheets.html", {"blocks": [table], "page": page}
    )


@site_view()
def worksheet_page(request: Request, site: Site, node: str) -> HttpResponse:
    blocks = list(worksheet_blocks(_worksheet(site, node)))
    context = {
        "code": node,
        "label": structure_of(site).hierarchy.labels[node],
        "stored": site.worksheets.filter(component=node).first(),
        "blocks": blocks,
    }
    return requested_table(request, blocks) or render(request, "planning/worksheet.html", context)


@site_view("design")
def worksheet_edit(request: Request, site: Site, node: str) -> HttpResponse:
    initial, alike = schema.dump(_worksheet(site, node)), dict(_alike(site, node))
    copying = Options(
        label="Give these failure modes to", choices=alike, hidden=not alike, section="Parts like it" * bool(alike)
    )
    form = SchemaForm(_Edit, request.POST or None, initial=initial, options=_OPTIONS | {"copy_to": copying})
    back = reverse("worksheet", args=[site.code, node])
    if (edit := form.value()) is not None:
        with form.catching():
            save_worksheet(site=site, worksheet=recast(Worksheet, edit), copy_to=edit.copy_to, actor=request.user)
            messages.success(request, "The worksheet is saved. The next criticality analysis will use it.")
            return redirect(back)
    title = f"Failure modes of {structure_of(site).hierarchy.labels[node]}"
    return render(request, "web/form_page.html", {"title": title, "form": form, "back": back})


@site_view("design")
@require_POST
def worksheet_reset(request: Request, site: Site, node: str) -> HttpResponse:
    _worksheet(site, node)
    reset_worksheet(site=site, component=node, actor=request.user)
    return redirect("worksheet", site.code, node)


def _worksheet(site: Site, node: str) -> Worksheet:
    if (found := worksheets_of(site).get(node)) is None:
        raise Http404
    return found


def _alike(site: Site, code: str) -> Iterator[tuple[str, str]]:
    """The other components in service that have its condition table or its name."""
    tree = structure_of(site).hierarchy
    node, present = tree.nodes[code], tree.in_service(site.today)
    for other in (tree.nodes[each] for each in tree.components if each != code and each in present):
        if other.name == node.name or (node.table and other.table == node.table):
            yield other.code, tree.labels[other.code]
