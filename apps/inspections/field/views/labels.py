from django.conf import settings
from django.http import Http404, HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.errors import InputError
from apps.inspections.field.labels import Label, label_address, label_sheet
from apps.web.responses import download

MOST_LABELS = 2500  # more than the builder's largest site has


@require_safe
@site_view()
def labels(request: Request, site: Site) -> HttpResponse:
    """A label for each component that can be rated, or for those under `?node=`."""
    tree = structure_of(site).hierarchy
    top = request.GET.get("node") or tree.root
    if top not in tree.nodes:
        raise Http404
    present = tree.in_service(site.today)
    nodes = [tree.nodes[code] for code in tree.below(top) if code in present and tree.nodes[code].table]
    if not nodes:
        raise InputError("", "no component here has a condition table, so there is nothing to label")
    if len(nodes) > MOST_LABELS:
        raise InputError("", f"that is more than {MOST_LABELS:,} labels; print one branch at a time")
    app = (settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")) + reverse("field-app")
    sheet = []
    for node in nodes:
        place = " › ".join(tree.nodes[code].name for code in list(tree.lineage(node.code))[1:-1][:2][::-1])
        sheet.append(Label(node.name, place, node.code, label_address(app, site.code, node.code)))
    return download(label_sheet(site.name, sheet), f"{site.code} labels", "pdf")
