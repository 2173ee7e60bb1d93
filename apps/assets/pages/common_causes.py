"""Groups of components that can fail together."""

import json
from dataclasses import dataclass
from typing import Annotated, Literal

from django.http import HttpResponse
from django.urls import reverse

from apps.accounts.access import Request
from apps.assets import edits
from apps.assets.access import site_view
from apps.assets.builder.templates import defaults
from apps.assets.codes import code_from
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.nodes import MAX_ALPHA_MEMBERS, CommonCause
from apps.description.scalars import Code, Length, Line, Name, Share
from apps.errors import InputError
from apps.presentation.blocks import Cell, Table
from apps.web.forms import Options, SchemaForm

from . import words
from .editing import CODE, FIXED_CODE, Editor, entry_of, in_old_order, tab_page

_SHOWN_WHEN = json.dumps({"beta": ("model", ["beta"]), "alpha": ("model", ["alpha"])})


@dataclass(frozen=True, kw_only=True)
class CauseInput:
    name: Name
    code: Code | None = None
    members: Annotated[tuple[Code, ...], Length(2, 200)]
    model: Literal["beta", "alpha"] = "beta"
    beta: Share | None = None
    alpha: tuple[Share, ...] = ()
    source: Line = ""


@site_view()
def common_causes(request: Request, site: Site) -> HttpResponse:
    description = structure_of(site)
    rows: list[list[Cell | str]] = [
        [
            Cell(group.name, url=reverse("common-cause-edit", args=[site.code, group.code])),
            words.some(description.hierarchy.labels[code] for code in group.members),
            _factors(group),
            group.source,
        ]
        for group in description.common_causes
    ]
    table = Table(
        title="Common-cause groups",
        columns=["Group", "Members", "Factors", "Source"],
        rows=rows,
        empty="There are none, so like parts are taken to fail independently. Where one gate backs up another, "
        "that flatters the site: add a group for each kind of part that they have in common.",
    )
    return tab_page(request, site, "common-causes", "common_causes", blocks=[table])


@site_view(to_change="design")
def edit_common_cause(request: Request, site: Site, code: str | None = None) -> HttpResponse:
    editor = Editor(request, site, "common-causes")
    old: CommonCause | None = entry_of(editor.base, "common_causes", code) if code else None
    if old and ":remove" in request.POST:
        return editor.remove(old, edits.put("common_causes", old.code, None), "common-causes")
    initial = {"beta": defaults().common_cause_beta}
    if old:
        initial = schema.dump(old) | {"model": "alpha" if old.alpha else "beta"}
    form = SchemaForm(CauseInput, editor.post, initial=initial, options=_options(editor, old))
    if typed := form.value():
        with form.catching():
            new = _group(editor, typed, old)
            change = editor.put("common_causes", old, new)
            if editor.save(form, change, subject=("common_causes", new.code), fields={"": "members"}):
                return editor.done(f"{new.name} is saved.", "common-causes")
    title = f"Edit {old.name}" if old else "Add a common-cause group"
    return editor.page(form, title, removable=old, shown_when=_SHOWN_WHEN)


def _factors(group: CommonCause) -> Cell:
    if group.beta is None:
        return Cell(f"Alpha {'; '.join(map(words.number, group.alpha))}")
    return Cell(f"Beta {words.number(group.beta)}", detail=f"{words.percent(group.beta)} of failures take them all")


def _options(editor: Editor, old: CommonCause | None) -> dict[str, Options]:
    tree = editor.base.hierarchy
    taken = {code for group in editor.base.common_causes for code in group.members}
    free = sorted((code for code in tree.components if code not in taken), key=lambda code: tree.nodes[code].name)
    members = {code: tree.labels[code] for code in (old.members if old else ())} | editor.nodes(free)
    return {
        "code": FIXED_CODE if old else CODE,
        "members": Options(choices=members, help="Two or more. A component can be in one group only."),
        "model": Options(
            choices={"beta": "Beta factor", "alpha": "Alpha factors"},
            help=f"Alpha factors also let only some fail. They serve up to {MAX_ALPHA_MEMBERS} members.",
        ),
        "beta": Options(label="Beta factor", help="The share of a member's failures that take them all, from 0 to 1."),
        "alpha": Options(
            label="Alpha factors",
            help="The shares of failure events that take 1, 2, 3… members, adding up to 1. For three: 0.95; 0.04; 0.01",
        ),
        "source": Options(help="If you change the factors and leave this, your name replaces it."),
    }


def _group(editor: Editor, typed: CauseInput, old: CommonCause | None) -> CommonCause:
    if getattr(typed, typed.model) in (None, ()):
        raise InputError(typed.model, "is required")
    taken = {group.code for group in editor.base.common_causes}
    group = CommonCause(
        code=typed.code or code_from(typed.name, taken, fallback="group"),
        name=typed.name,
        members=in_old_order(typed.members, old.members if old else ()),
        beta=typed.beta if typed.model == "beta" else None,
        alpha=typed.alpha if typed.model == "alpha" else (),
        source=typed.source,
    )
    return schema.load(CommonCause, schema.dump(group))
