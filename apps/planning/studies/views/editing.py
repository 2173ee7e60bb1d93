"""Building a study. Whatever is posted is saved first and checked afterwards, so a mistake loses nothing."""

from dataclasses import dataclass
from typing import Annotated, Any

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.drafts import Data, change_draft, delete_draft
from apps.assets.models import Site
from apps.description import documents, schema
from apps.description.scalars import Between, Code, Length, Name
from apps.errors import InputError, within
from apps.inspections.selectors import describe
from apps.planning.engine.common import Money
from apps.planning.engine.rehabilitation import Component, limit_state_templates, read_study
from apps.planning.engine.rehabilitation.economics.inputs import Economics
from apps.planning.studies import services
from apps.planning.studies.options import COMPONENT_OPTIONS, STUDY_OPTIONS
from apps.planning.studies.sections import SECTIONS, component_fields, locate
from apps.planning.studies.views.reading import component_choices, study_draft
from apps.web.forms import Options, SchemaForm
from apps.web.forms.drafts import draft_page
from apps.web.responses import uploaded


@dataclass(frozen=True, kw_only=True)
class NewStudy:
    title: Name
    discount_percent: Annotated[float, Between(0, 30)]
    currency: Annotated[str, Length(1, 12)] = "USD"
    outage_cost_per_day: Money = 0
    components: Annotated[tuple[Code, ...], Length(1, 100)]


@site_view("design")
def study_new(request: Request, site: Site) -> HttpResponse:
    options = {
        "discount_percent": Options(label="Discount rate (%)", help="Net of inflation."),
        "outage_cost_per_day": Options(label="Cost of a day out of service"),
        "components": Options(choices=component_choices(site), help="You can add others later."),
    }
    form = SchemaForm(NewStudy, request.POST or None, options=options)
    if (new := form.value()) is not None:
        with form.catching():
            economics = {name: getattr(new, name) for name in ("discount_percent", "currency", "outage_cost_per_day")}
            data = {
                "title": new.title,
                "synthetic": site.synthetic,
                "economics": economics | {"first_year": site.today.year + 1},
                "components": services.starting_components(site, describe(site), dict.fromkeys(new.components)),
            }
            return redirect(services.create_study(site=site, data=data, actor=request.user))
    context = {"title": "New study", "form": form, "submit": "Start", "back": reverse("studies", args=[site.code])}
    return render(request, "web/form_page.html", context)


@site_view("design")
@require_POST
def study_upload(request: Request, site: Site) -> HttpResponse:
    name, content = uploaded(request, most_bytes=documents.MAX_BYTES)
    with within(name):
        study = read_study(content)
    return redirect(services.create_study(site=site, data=schema.dump(study), actor=request.user))


@site_view("design")
@require_POST
def study_change(request: Request, site: Site, study: int) -> HttpResponse:
    """The buttons of the overview: add or remove a component, copy the study, or delete it."""
    draft, post, actor = study_draft(site, study), request.POST, request.user
    if "delete" in post:
        delete_draft(draft=draft, actor=actor)
        return redirect("studies", site.code)
    if "copy" in post:
        return redirect(services.create_study(site=site, data=draft.data | {"title": f"Copy of {draft}"}, actor=actor))
    added = services.starting_components(site, describe(site), filter(None, [post.get("add")]))

    def change(data: Data) -> Data:
        kept = [each for each in data["components"] if each["code"] != post.get("remove")]
        return data | {"components": kept + [new for new in added if all(new["code"] != old["code"] for old in kept)]}

    change_draft(draft=draft, change=change, actor=actor)
    return redirect("study-component", site.code, study, added[0]["code"]) if added else redirect(draft)


@site_view("design")
def study_section(request: Request, site: Site, study: int, key: str) -> HttpResponse:
    draft, section = study_draft(site, study), SECTIONS.get(key)
    if section is None:
        raise Http404
    initial = section.part_of(draft.data)
    form: SchemaForm[Any] = SchemaForm(section.form_class, request.POST or None, initial=initial, options=STUDY_OPTIONS)
    if request.POST:
        draft = change_draft(draft=draft, change=lambda data: data | form.data(), actor=request.user)

    def check(_: object) -> None:
        if isinstance(draft.checked, InputError) and locate(draft.checked, draft.data)[:2] == ("section", key):
            raise draft.checked

    return draft_page(request, form, check, {"draft": draft, "title": section.title, "intro": section.intro})


@site_view("design")
def study_component(request: Request, site: Site, study: int, code: str) -> HttpResponse:
    draft = study_draft(site, study)
    initial = next((each for each in draft.data["components"] if each["code"] == code), None)
    if initial is None:
        raise Http404
    options = COMPONENT_OPTIONS | {"node": Options(choices=component_choices(site), blank="The one with its code")}
    # The posted fields are those of the source that the page was drawn for, which the person may just have changed.
    shown = component_fields(request.POST.get(":source", initial.get("source")))
    form = SchemaForm(Component, request.POST or None, initial=initial, options=options, only=shown)
    typed = form.data()
    template = next((each for each in limit_state_templates() if each.code == request.POST.get(":template")), None)
    if template:
        typed["limit_state"] = schema.dump(template.limit_state)

    def change(data: Data) -> Data:
        return data | {"components": [typed if each["code"] == code else each for each in data["components"]]}

    def check(component: Component) -> None:
        try:
            economics = schema.load(Economics, draft.data["economics"])
        except InputError:
            return  # the overview points at that fault
        component.check_against(economics)

    if request.POST:
        change_draft(draft=draft, change=change, actor=request.user)
        if template or component_fields(typed.get("source")) != shown:
            return redirect(request.path)
    templates = limit_state_templates() if typed.get("source") == "limit-state" else ()
    context = {"title": typed.get("name") or code, "source": typed.get("source"), "templates": templates}
    return draft_page(request, form, check, context | {"draft": draft}, "studies/component.html")
