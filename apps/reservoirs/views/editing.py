"""Editing a set-up. Whatever is posted is saved first and checked afterwards, so a mistake loses nothing."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.http import Http404, HttpResponse

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.drafts import Data, change_draft
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.reservoirs.models import SetupDraft, StoredInflow
from apps.reservoirs.options import Choices, setup_options
from apps.reservoirs.sections import DAM_SECTIONS, SECTIONS, locate
from apps.reservoirs.views.overview import fault_of, setup_draft
from apps.web.forms import SchemaForm
from apps.web.forms.drafts import draft_page

_MOST_ROWS_TO_TYPE = 60


@site_view("design")
def setup_section(request: Request, site: Site, setup: int, key: str, dam: str = "") -> HttpResponse:
    draft, section = setup_draft(site, setup), (DAM_SECTIONS if dam else SECTIONS).get(key)
    if section is None:
        raise Http404

    def holder(data: Data) -> Data:
        found = next((each for each in data["dams"] if each["code"] == dam), None) if dam else data
        if found is None:
            raise Http404
        return found

    data = draft.data
    initial = section.part_of(holder(data))
    refers = _choices(request, draft, [holder(data)] if dam else data["dams"])
    options = setup_options(section.form_class, units=data.get("units", "si"), refers=refers)
    long_tables = set(_long_tables(initial, ""))
    options |= {path: replace(options[path], hidden=True) for path in long_tables}
    form: SchemaForm[Any] = SchemaForm(section.form_class, request.POST or None, initial=initial, options=options)

    def change(current: Data) -> Data:
        holder(current).update(form.data())
        return current

    if request.POST:
        draft = change_draft(draft=draft, change=change, actor=request.user)

    def check(_: object) -> None:
        if (fault := fault_of(draft, request)) and (place := locate(fault))[:2] == (dam, key):
            raise place.error

    title = f"{holder(data).get('name') or dam}: {section.title.lower()}" if dam else section.title
    intro = section.intro + " Long tables are not shown here; load a file to replace one." * bool(long_tables)
    return draft_page(request, form, check, {"draft": draft, "title": title, "intro": intro})


def _choices(request: Request, draft: SetupDraft, dams: list[Data]) -> dict[str, Choices]:
    visible = Site.objects.visible_to(request.user)
    sites = visible.filter(code__in=[dam.get("site") for dam in dams])
    trees = [structure_of(site).hierarchy for site in sites]
    inflows = StoredInflow.objects.visible_to(request.user).filter(site__in=[draft.site, *sites])
    return {
        "site": dict(visible.values_list("code", "name")),
        "node": {code: tree.labels[code] for tree in trees for code in tree.order},
        "dam": {dam["code"]: dam.get("name") or dam["code"] for dam in draft.data["dams"]},
        "group": {each["code"]: each["name"] for dam in dams for each in dam.get("groups") or () if each.get("code")},
        "record": dict(inflows.values_list("code", "name")),
    }


def _long_tables(data: Any, path: str) -> Iterator[str]:
    if isinstance(data, dict):
        for key, value in data.items():
            yield from _long_tables(value, f"{path}.{key}".lstrip("."))
    elif isinstance(data, list) and path.endswith("points") and len(data) > _MOST_ROWS_TO_TYPE:
        yield path
    elif isinstance(data, list):
        for each in data:
            yield from _long_tables(each, path)
