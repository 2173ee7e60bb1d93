"""Entering and amending records at a desk."""

from dataclasses import dataclass, replace
from typing import Annotated

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.records import AnyRecord, GateTest
from apps.description.scalars import Length
from apps.description.severity import is_red_flag
from apps.description.site import Site as SiteDescription
from apps.description.timeline import look_up
from apps.errors import InputError
from apps.inspections import drafts, services
from apps.inspections.field import images
from apps.inspections.field.findings import recent_findings
from apps.inspections.field.photos import add_photo
from apps.inspections.models import Record
from apps.inspections.pages import presenting
from apps.inspections.pages.forms import RatingsForm, details_form
from apps.inspections.pages.reading import photo_context, stored_record
from apps.inspections.selectors import describe
from apps.web.forms import Options, SchemaForm
from apps.web.responses import uploaded


@dataclass(frozen=True, kw_only=True)
class Correction:
    reason: Annotated[str, Length(1, 20_000)]
    withdraw: bool = False


@site_view("record")
def record_new(request: Request, site: Site, kind: str) -> HttpResponse:
    """The id is in the address, so a second press of the button, or a reload, makes no second record."""
    if kind not in Record.Kind.values:
        raise Http404
    if "id" not in request.GET:
        query = request.GET.copy()
        query["id"] = services.new_uid()
        return redirect(f"{request.path}?{query.urlencode()}")
    initial = {"date": site.today.isoformat(), **{key: request.GET.get(key) for key in ("id", "node", "test")}}
    shown = {key: value for key, value in initial.items() if value}
    form = details_form(structure_of(site), kind, request.POST or None, shown)
    if (record := form.value()) is not None:
        with form.catching():
            if started := site.records.filter(uid=record.id, kind=kind, status=Record.Status.DRAFT).first():
                _revise(started, record, request)
            else:
                started = services.save_draft(site=site, record=record, actor=request.user)
            return redirect("record-draft", site.code, started.uid)
    title = f"New {Record.Kind(kind).label.lower()}"
    context = {"form": form, "title": title, "submit": "Continue", "back": reverse("records", args=[site.code])}
    return render(request, "inspections/new.html", context)


@site_view("record")
def draft_details(request: Request, site: Site, uid: str) -> HttpResponse:
    draft = _own_draft(request, site, uid)
    form = details_form(
        structure_of(site), draft.kind, request.POST or None, schema.dump(draft.description, defaults=True)
    )
    back = reverse("record-draft", args=[site.code, uid])
    if (record := form.value()) is not None:
        with form.catching():
            _revise(draft, record, request)
            return redirect(back)
    return render(request, "web/form_page.html", {"form": form, "title": f"Draft: {draft}", "back": back})


@site_view("record")
def draft_page(request: Request, site: Site, uid: str) -> HttpResponse:
    if stored_record(site, uid).status != Record.Status.DRAFT:
        return redirect("record", site.code, uid)
    draft, structure, error = _own_draft(request, site, uid), structure_of(site), None
    if request.method == "POST":
        try:
            submitted = drafts.submit_draft(stored=draft, actor=request.user)
        except InputError as refusal:
            error = refusal.cause
        else:
            messages.success(request, "Submitted. The site's availability is being recomputed.")
            return redirect(submitted)
    record, tree = draft.description, structure.hierarchy
    ratings = {} if isinstance(record, GateTest) else record.ratings
    query = request.GET.get("q", "").strip()
    components = _components(structure, record)
    groups: dict[str, list[dict[str, object]]] = {}
    for code in (each for each in components if query.casefold() in f"{each} {tree.labels[each]}".casefold()):
        states = [look_up(structure, key, rating)[2] for key, rating in ratings.get(code, {}).items()]
        flagged = any(state and is_red_flag(state, structure.assumptions) for state in states)
        entry = {"code": code, "name": tree.nodes[code].name, "rated": len(states), "flagged": flagged}
        groups.setdefault(tree.labels[tree.nodes[code].parent or code], []).append(entry)
    context = {
        "record": draft,
        "error": error,
        "facts": presenting.record_facts(structure, record),
        "flags": presenting.rating_table(structure, record, title="Red flags", flagged_only=True),
        "groups": groups,
        "rated": len(ratings),
        "total": len(components),
        "q": query,
        **photo_context(structure, draft),
    }
    return render(request, "inspections/draft.html", context)


@site_view("record")
def draft_component(request: Request, site: Site, uid: str, node: str) -> HttpResponse:
    draft, structure = _own_draft(request, site, uid), describe(site)
    record, components = draft.description, _components(structure, draft.description)
    if isinstance(record, GateTest) or node not in components:
        raise Http404
    held = record.ratings.get(node, {})
    # An amendment stays on the version of the table that the inspection was made on.
    ref = next((rating.table for rating in held.values()), structure.hierarchy.nodes[node].table)
    findings = recent_findings(structure).get(node, {})
    previous = {key: each[-1].rating.state for key, each in findings.items() if each}
    form = RatingsForm(structure, structure.table_index[ref or ""], request.POST or None, held, previous)
    following = components[components.index(node) + 1 :]
    if request.method == "POST" and (ratings := form.ratings()) is not None:
        others = {key: rating for key, rating in held.items() if key not in form.table.by_code}
        drafts.rate_component(stored=draft, component=node, ratings=others | ratings, actor=request.user)
        if "photo" in request.FILES:
            _add_photo(request, draft, component=node)
            return redirect(request.path)
        if "next" in request.POST and following:
            return redirect("record-component", site.code, uid, following[0])
        return redirect("record-draft", site.code, uid)
    context = {"record": draft, "form": form, "label": structure.hierarchy.labels[node], "more": bool(following)}
    return render(request, "inspections/component.html", context | photo_context(structure, draft, node))


@site_view("record")
@require_POST
def record_photo(request: Request, site: Site, uid: str) -> HttpResponse:
    draft = _own_draft(request, site, uid)
    _add_photo(request, draft)
    return redirect("record-draft", site.code, uid)


@site_view("view")
@require_POST
def draft_discard(request: Request, site: Site, uid: str) -> HttpResponse:
    services.discard_draft(stored=stored_record(site, uid), actor=request.user)
    messages.success(request, "The draft is discarded.")
    return redirect("records", site.code)


@site_view("record")
def record_amend(request: Request, site: Site, uid: str) -> HttpResponse:
    record = stored_record(site, uid)
    options = {
        "reason": Options(label="What was wrong?"),
        "withdraw": Options(label="Withdraw it altogether", help="For a record that should never have been entered."),
    }
    form = SchemaForm(Correction, request.POST or None, options=options)
    if (correction := form.value()) is not None:
        with form.catching():
            correct = services.withdraw_record if correction.withdraw else drafts.start_amendment
            return redirect(correct(stored=record, reason=correction.reason, actor=request.user))
    intro = "A submitted record is permanent. You correct a copy, which takes its place; both stay on file."
    context = {"form": form, "title": f"Amend: {record}", "intro": intro, "submit": "Continue"}
    return render(request, "web/form_page.html", context | {"back": record.get_absolute_url()})


def _own_draft(request: Request, site: Site, uid: str) -> Record:
    draft = stored_record(site, uid)
    if draft.status != Record.Status.DRAFT:
        raise InputError("", "this record has been submitted; amend it instead")
    if draft.entered_by_id != request.user.pk:
        raise PermissionDenied(f"This draft is {draft.entered_by}'s.")
    return draft


def _revise(draft: Record, particulars: AnyRecord, request: Request) -> None:
    """Take the form's particulars, and keep the ratings that the draft has by now."""

    def change(current: AnyRecord) -> AnyRecord:
        if isinstance(particulars, GateTest) or isinstance(current, GateTest):
            return particulars
        return replace(particulars, ratings=current.ratings)

    drafts.revise_draft(stored=draft, change=change, actor=request.user)


def _components(structure: SiteDescription, record: AnyRecord) -> list[str]:
    """Those that a draft can rate, in walking order."""
    if isinstance(record, GateTest):
        return []
    tree = structure.hierarchy
    wanted = tree.in_service(record.date).intersection(tree.below(record.node or tree.root))
    return [code for code in tree.components if code in record.ratings or (code in wanted and tree.nodes[code].table)]


def _add_photo(request: Request, draft: Record, component: str = "") -> None:
    try:
        name, content = uploaded(request, "photo", most_bytes=images.MOST_BYTES)
        details = {"name": name, "component": component, "caption": request.POST.get("caption", "")}
        add_photo(site=draft.site, record_uid=draft.uid, content=content, actor=request.user, **details)
    except InputError as error:
        messages.error(request, f"The photo was not added. {error}")
