"""One node's values with their sources, and moving, copying, retiring and restoring it."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from apps.accounts.access import Request
from apps.assets import branches, provenance
from apps.assets.access import site_view
from apps.assets.codes import code_from
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.assets.services import change_site
from apps.description.nodes import Node
from apps.description.scalars import Code, Name
from apps.description.site import Site as SiteDescription
from apps.description.validation import check_not_future
from apps.errors import InputError
from apps.presentation.blocks import Block, Cell, Table
from apps.presentation.text import day
from apps.web.forms import Options, SchemaForm

from . import words
from .editing import CODE, Editor, entry_of, tab_page
from .node_options import parents
from .tables import table_url

Row = tuple[str, Cell | str, str]


@dataclass(frozen=True, kw_only=True)
class Move:
    parent: Code
    before: Code | None = None


@dataclass(frozen=True, kw_only=True)
class Copy:
    original: Code
    name: Name
    code: Code | None = None
    added: dt.date | None = None
    installed: dt.date | None = None


@dataclass(frozen=True, kw_only=True)
class Retirement:
    retired: dt.date


@site_view()
def node_values(request: Request, site: Site, node: str) -> HttpResponse:
    description = structure_of(site)
    found: Node = entry_of(description, "nodes", node)
    tree = description.hierarchy
    present = tree.in_service(site.today)
    rows = [*_place(description, found), *(_component(site, description, found) if tree.is_component(node) else ())]
    blocks: list[Block] = [Table(title="Values and their sources", columns=["What", "Value", "Source"], rows=rows)]
    context = {
        "node": found,
        "label": tree.labels[node],
        "above": [tree.nodes[code] for code in tree.lineage(node)][:0:-1],
        "children": [(tree.nodes[code], code in present) for code in tree.children[node]],
        "in_service": node in present,
        "can_hold": branches.can_hold(tree, node),
    }
    return tab_page(request, site, "structure", "node", blocks=blocks, **context)


@site_view(to_change="design")
def move_node(request: Request, site: Site, node: str) -> HttpResponse:
    editor = Editor(request, site, "structure")
    found: Node = entry_of(editor.base, "nodes", node)
    tree = editor.base.hierarchy
    siblings = editor.nodes(tree.children.get(request.POST.get("parent") or found.parent or "", ()))
    places = {code: f"Before {tree.nodes[code].name}" for code in siblings if code != node}
    options = {
        "parent": Options(label="Part of", choices=parents(editor, found)),
        "before": Options(label="Position", choices=places, blank="Last", help="In a new group, it goes last."),
    }
    form = SchemaForm(Move, editor.post, initial={"parent": found.parent}, options=options)
    if typed := form.value():
        before = typed.before if typed.parent == found.parent or typed.before in places else None
        place = branches.move(node, parent=typed.parent, before=before)
        claim = editor.revise("nodes", {node: {("parent",): typed.parent}})

        def change(latest: SiteDescription) -> SiteDescription:
            claim(latest)  # refuses if someone else has moved it
            return place(latest)

        if editor.save(form, change, subject=("nodes", node), fields={"": "parent"}):
            return editor.done(f"{found.name} is now part of {tree.labels[typed.parent]}.", "structure-node", node)
    intro = "It takes its records and everything under it along. The site's whole history is recomputed."
    back = editor.url("structure-node", node)
    return editor.page(form, f"Move {tree.labels[node]}", intro=intro, submit="Move", back=back)


@site_view(to_change="design")
def copy_node(request: Request, site: Site, node: str) -> HttpResponse:
    editor = Editor(request, site, "structure")
    found: Node = entry_of(editor.base, "nodes", node)
    tree = editor.base.hierarchy
    siblings = editor.nodes(tree.children[found.parent] if found.parent else ()) | {node: tree.labels[node]}
    options = {
        "original": Options(label="Copy of", choices=siblings),
        "name": Options(label="Name of the copy"),
        "code": CODE,
        "added": Options(label="Added to the site on", help="Leave empty if it has always been there."),
        "installed": Options(
            label="Parts installed on", help="If empty, when it was added or the site was commissioned."
        ),
    }
    form = SchemaForm(
        Copy, editor.post, initial={"original": node, "name": branches.next_name(tree, node)}, options=options
    )
    if typed := form.value():
        with form.catching():
            if typed.original not in siblings:
                raise InputError("original", "choose one from the list")
            for name in ("added", "installed"):
                check_not_future(name, getattr(typed, name), site.today)
            code = typed.code or code_from(typed.name, tree.nodes, fallback=typed.original)
            dates = {"added": typed.added, "installed": typed.installed}
            change = branches.copy_branch(typed.original, new_code=code, name=typed.name, **dates)
            if editor.save(form, change, subject=("nodes", code)):
                return _copied(editor, typed.original, code)
    intro = (
        "The copy gets the same parts and values under fresh codes, and no records. "
        "It joins the tests, scenarios and common-cause groups of its original."
    )
    back = editor.url("structure-node", node)
    return editor.page(form, f"Add another like {tree.labels[node]}", intro=intro, submit="Add the copy", back=back)


@site_view(to_change="design")
def retire_node(request: Request, site: Site, node: str) -> HttpResponse:
    editor = Editor(request, site, "structure")
    entry_of(editor.base, "nodes", node)
    label = editor.base.hierarchy.labels[node]
    options = {"retired": Options(label="Out of service from")}
    form = SchemaForm(Retirement, editor.post, initial={"retired": site.today}, options=options)
    if typed := form.value():
        change = editor.revise("nodes", {node: {("retired",): typed.retired.isoformat()}})
        if editor.save(form, change, subject=("nodes", node)):
            return editor.done(f"{label} is retired.", "structure-node", node)
    intro = "From this day it no longer counts, nor does anything under it. Its records stay, and it can be restored."
    return editor.page(form, f"Retire {label}", intro=intro, submit="Retire", back=editor.url("structure-node", node))


@site_view("design")
@require_POST
def restore_node(request: Request, site: Site, node: str) -> HttpResponse:
    editor = Editor(request, site, "structure")
    found: Node = entry_of(editor.base, "nodes", node)
    try:
        change_site(site=site, change=editor.revise("nodes", {node: {("retired",): None}}), actor=request.user)
    except InputError as error:
        messages.error(request, f"{found.name} was not restored: {words.problem(editor.base, error)}.")
        return redirect("structure-node", site.code, node)
    return editor.done(f"{found.name} is restored, as if it had never been retired.", "structure-node", node)


def _copied(editor: Editor, original: str, code: str) -> HttpResponse:
    """Say what a copy cannot decide for itself."""
    site = structure_of(editor.site)
    tree = site.hierarchy
    inside, parent = set(tree.below(original)), tree.nodes[tree.nodes[code].parent or code]
    fixed = [
        each.name for each in site.common_causes if each.alpha and 0 < len(inside & {*each.members}) < len(each.members)
    ]
    if fixed:
        advice = "Alpha factors depend on the number of members, so add the copy to these common causes yourself"
        messages.warning(editor.request, f"{advice}: {words.some(fixed)}.")
    essential = editor.base.hierarchy.in_service(editor.site.today) | {code}
    logic = words.logic(
        parent.needs, sum(tree.nodes[each].essential for each in tree.children[parent.code] if each in essential)
    )
    message = f"{tree.nodes[code].name} is added. {parent.name} now {logic.lower()}; edit it if that is wrong."
    return editor.done(message, "structure-node", code)


def _place(site: SiteDescription, node: Node) -> Iterator[Row]:
    tree, source = site.hierarchy, node.sources.get
    yield "Code", node.code, ""
    if children := tree.children[node.code]:
        essential = sum(tree.nodes[code].essential and not tree.nodes[code].retired for code in children)
        yield (
            "Logic",
            Cell(words.logic(node.needs, essential), detail="Only essential parts count"),
            source("needs", ""),
        )
    if node.parent:
        yield "Weight", words.number(node.weight), source("weight", "")
        yield "Essential", "Yes" if node.essential else "No: it counts in the CI only", source("essential", "")
    if node.depends_on:
        yield "Depends on", ", ".join(tree.labels[code] for code in node.depends_on), source("depends_on", "")
    if node.added:
        yield "Added", day(node.added), ""
    for group in site.common_causes:
        if node.code in group.members:
            yield "Common cause", group.name, group.source


def _component(stored: Site, site: SiteDescription, node: Node) -> Iterator[Row]:
    source = node.sources.get
    if node.table:
        table = site.table_index[node.table]
        url = table_url(table, stored if stored.local_tables.filter(code=table.code).exists() else None)
        yield "Condition table", Cell(f"{table.name}, version {table.version}", url=url), source("table", table.source)
    curve = "Exponential" if node.shape == 1 else f"Weibull, shape {words.number(node.shape)}"
    yield "Distribution", curve, source("shape", "")
    if handbook := node.handbook:
        if handbook.stages:
            stages = (f"{words.number(life)} years (shape {words.number(shape)})" for life, shape in handbook.stages)
            yield "Lives of states 1 to 5", ", ".join(stages), provenance.life_source(node)
            yield "Moves that drop two states", words.percent(handbook.skip), source("skip", "")
            yield "A repair leaves it in", f"State {handbook.repair_to}", source("repair_to", "")
        else:
            yield "Characteristic life", f"{words.number(handbook.life_years or 0)} years", provenance.life_source(node)
        yield "Duty factor", words.percent(handbook.duty), provenance.duty_source(node)
        yield "K-factors", " × ".join(map(words.number, handbook.k)) or "None", source("k", "")
    for test in site.tests:
        share, hours = node.detects.get(test.code, 0), node.test_hours.get(test.code)
        if share or hours:
            finds = Cell(
                f"Finds {words.percent(share)} of its faults", detail=f"Takes {hours:g} hours" if hours else ""
            )
            yield test.name, finds, provenance.efficiency_source(node, test.code)
    inherited = (
        (
            "Reading of an imperfect test",
            "test_reading",
            words.READINGS[node.test_reading or site.assumptions.test_reading],
        ),
        ("Installed", "installed", day(node.installed or site.hierarchy.added_on(node.code) or site.commissioned)),
        ("Design life", "design_life_years", f"{node.design_life_years or site.assumptions.design_life_years:g} years"),
    )
    for label, name, text in inherited:
        yield label, text, source(name, "") if getattr(node, name) else "As the site"
    for label, name in (
        ("Failure to start", "start_failure"),
        ("Repair time (hours)", "repair_hours"),
        ("Replaced at age (years)", "replace_at_age_years"),
        ("Replaced above unavailability", "replace_above"),
    ):
        if value := getattr(node, name):
            yield label, words.value([name], value), source(name, "")
