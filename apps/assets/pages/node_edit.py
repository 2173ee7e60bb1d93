"""Adding and editing a node."""

import json
from dataclasses import replace

from django.http import HttpResponse

from apps.accounts.access import Request
from apps.assets import branches, edits, merging, provenance
from apps.assets.access import site_view
from apps.assets.codes import code_from
from apps.assets.models import Site
from apps.description import schema
from apps.description.nodes import Node
from apps.web.forms import SchemaForm

from . import library, node_form, words
from .editing import Editor, entry_of
from .node_options import SHOWN_WHEN, node_options, shown_fields

_NEVER_SHARED = ("parent", "depends_on", "added", "note")


@site_view(to_change="design")
def add_node(request: Request, site: Site) -> HttpResponse:
    editor = Editor(request, site, "structure")
    parent = entry_of(editor.base, "nodes", request.GET.get("parent") or editor.base.hierarchy.root)
    component = request.GET.get("kind") != "group"
    blank = Node(code="", name="", parent=parent.code)
    form = _form(editor, blank, component=component)
    if typed := form.value():
        with form.catching():
            wanted = typed.name if typed.parent == editor.base.hierarchy.root else f"{typed.parent} {typed.name}"
            code = typed.code or code_from(wanted, editor.base.hierarchy.nodes, fallback="part")
            node = _node(editor, typed, replace(blank, code=code), component=component)
            if editor.save(form, edits.add("nodes", node), subject=("nodes", code), fields=node_form.FIELDS):
                advice = "" if component else " Now add its parts, or move some into it."
                return editor.done(f"{node.name} is added.{advice}", "structure-node", code)
    return editor.page(form, "Add a component" if component else "Add a group", submit="Add", **_script(editor, form))


@site_view(to_change="design")
def edit_node(request: Request, site: Site, node: str) -> HttpResponse:
    editor = Editor(request, site, "structure")
    old: Node = entry_of(editor.base, "nodes", node)
    tree = editor.base.hierarchy
    component = tree.is_component(node)
    alike = [code for code in branches.like_parts(tree, site.today).get(node, ()) if code != node]
    form = _form(editor, old, component=component)
    if typed := form.value():
        with form.catching():
            new = _node(editor, typed, old, component=component)
            changes = {node: merging.differences(merging.plain(old), merging.plain(new))}
            if ":alike" in request.POST:
                changes |= {code: _shared(changes[node], old, new, tree.nodes[code]) for code in alike}
            blamed = next((name for name in ("parent", "essential", "depends_on") if (name,) in changes[node]), "")
            fields = node_form.FIELDS | {"": blamed}
            if editor.save(form, editor.revise("nodes", changes), subject=("nodes", node), fields=fields):
                others = f", and {words.count(len(alike), 'like part')}" if len(changes) > 1 else ""
                return editor.done(f"Saved {tree.labels[node]}{others}.", "structure-node", node)
    context = {
        "back": editor.url("structure-node", node),
        "alike": alike and f"Make the same changes to {words.count(len(alike), 'like part')}",
        "alike_help": f"{words.some(tree.labels[code] for code in alike)}. Only the values that you changed are passed "
        "on, and never its group, dependencies or note.",
    }
    return editor.page(form, f"Edit {tree.labels[node]}", **context, **_script(editor, form))


def _form(editor: Editor, node: Node, *, component: bool) -> SchemaForm[node_form.NodeInput]:
    return SchemaForm(
        node_form.NodeInput,
        editor.post,
        initial=node_form.initial(editor.base, node),
        options=node_options(editor, node, component=component),
        only=shown_fields(editor, node, component=component),
    )


def _node(editor: Editor, typed: node_form.NodeInput, old: Node, *, component: bool) -> Node:
    filled = editor.request.POST.get(":filled", "")
    new = node_form.component_from(typed, old, filled=filled) if component else node_form.group_from(typed, old)
    signed = provenance.stamp(editor.request.user, editor.site.today)
    return schema.load(Node, schema.dump(node_form.with_sources(editor.base, typed, old, new, signed=signed)))


def _shared(changes: merging.Changes, old: Node, new: Node, other: Node) -> dict[merging.Path, object]:
    """The changes that a like part takes. A value and its source go together, or the source might be untrue there."""
    kept = (*_NEVER_SHARED, *(("name",) if other.name != old.name else ()))
    data = merging.plain(new)
    shared = {path: value for path, value in changes.items() if path[0] not in kept and not merging.is_source(path)}
    life = provenance.life_source(new)
    new_life = life != provenance.life_source(old) or any(path[-1] in ("life_years", "stages") for path in shared)
    if new_life and any(life == pick.source == new.sources.get("shape") for pick in library.picks().values()):
        shared["shape",] = new.shape
    if not other.handbook and (new_life or any(path[0] == "handbook" for path in shared)):
        shared = {path: value for path, value in shared.items() if path[0] != "handbook"}
        shared["handbook",] = data["handbook"]
    elif new_life and new.handbook:
        shared |= {("handbook", name): data["handbook"][name] for name in ("life_years", "stages")}
        shared |= {("handbook", "source"): life, ("sources", "duty"): provenance.duty_source(other) or None}
    for name in {path[-1] for path in shared if not merging.is_source(path)} & new.sources.keys() - {"table"}:
        shared["sources", name] = new.sources[name]
    return shared


def _script(editor: Editor, form: SchemaForm[node_form.NodeInput]) -> dict[str, object]:
    """What the page's script needs to fill in a library part and to hide the fields that do not apply."""
    picks = {code: [pick.life_years, pick.shape, pick.duty * 100] for code, pick in library.picks().items()}
    filled = editor.request.POST.get(":filled", form.initial.get("part") or "")
    return {"shown_when": json.dumps(SHOWN_WHEN), "picks": json.dumps(picks), "filled": filled}
