"""Scenarios: the same components under other demands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from django.http import Http404, HttpResponse
from django.urls import reverse

from apps.accounts.access import Request
from apps.assets import branches, edits, provenance
from apps.assets.access import site_view
from apps.assets.codes import code_from
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.scalars import Code
from apps.description.scenarios import Scenario
from apps.description.site import Site as SiteDescription
from apps.presentation.blocks import Cell, Table
from apps.web.forms import Options, SchemaForm

from . import words
from .editing import CODE, FIXED_CODE, Editor, entry_of, in_old_order, tab_page

_CHANGES = ("needs", "essential", "weights", "lost", "note")
_SINCE = "\nThe values have changed since this note. "  # a note is where a scenario names its source

# Each kind's name, what it is, and the fields of its own.
_KINDS = {
    "load-rejection": (
        "Load rejection",
        "The turbines trip and one gate must open at once. In winter, make the heaters essential.",
        ("gate_group", "parked_on", "months"),
    ),
    "flood": (
        "Flood",
        "The gates that work must pass each season's largest flood.",
        ("gate_group", "flow_unit", "design_flow", "capacities", "seasons"),
    ),
    "function": (
        "Dam-safety function",
        "Another duty of the spillway, such as closing or drawdown, with its own logic and weights.",
        ("months",),
    ),
}


@dataclass(frozen=True, kw_only=True)
class ScenarioInput(Scenario):
    code: Code | None = None  # type: ignore[assignment]


@site_view()
def scenarios(request: Request, site: Site) -> HttpResponse:
    description = structure_of(site)
    rows: list[list[Cell | str]] = [
        [
            Cell(each.name, url=reverse("scenario-edit", args=[site.code, each.code]), detail=each.note),
            _KINDS[each.kind][0],
            Cell("", detail="\n".join(_summary(description, each))),
        ]
        for each in description.scenarios
    ]
    table = Table(
        title="Scenarios",
        columns=["Scenario", "Kind", "How it differs"],
        rows=rows,
        empty="There are none yet. Add a load rejection or a flood to see how the site stands up to it.",
    )
    return tab_page(request, site, "scenario-list", "scenarios", blocks=[table])


@site_view(to_change="design")
def edit_scenario(request: Request, site: Site, code: str | None = None) -> HttpResponse:
    editor = Editor(request, site, "scenario-list")
    old: Scenario | None = entry_of(editor.base, "scenarios", code) if code else None
    if old and ":remove" in request.POST:
        return editor.remove(old, edits.put("scenarios", old.code, None), "scenario-list")
    kind = old.kind if old else request.GET.get("kind", "function")
    if kind not in _KINDS:
        raise Http404
    name, intro, own = _KINDS[kind]
    initial = schema.dump(old) if old else _fresh(editor, kind)
    options = _options(editor, old, request.POST.get("gate_group") or initial.get("gate_group"))
    form = SchemaForm(
        ScenarioInput, editor.post, initial=initial, options=options, only=("name", "code", *own, *_CHANGES)
    )
    if typed := form.value():
        new = _scenario(editor, typed, old)
        if editor.save(form, editor.put("scenarios", old, new), subject=("scenarios", new.code)):
            return editor.done(f"{new.name} is saved.", "scenario-list")
    return editor.page(form, f"Edit {old.name}" if old else f"Add a {name.lower()}", intro=intro, removable=old)


def _fresh(editor: Editor, kind: str) -> dict[str, Any]:
    if kind == "function":
        return {"kind": kind}
    fresh: dict[str, Any] = {"kind": kind, "name": _KINDS[kind][0], "gate_group": branches.gate_group(editor.base)}
    gates = branches.gates(editor.base, editor.site.today)
    if kind == "flood":
        return fresh | {"capacities": dict.fromkeys(gates), "seasons": [{"name": "Whole year"}]}
    tree = editor.base.hierarchy
    inside = editor.nodes(code for gate in gates for code in tree.below(gate))
    heaters = (code for code in inside if (tree.nodes[code].table or "").startswith("gate-heating"))
    return fresh | {"essential": dict.fromkeys(heaters, True), "months": [12, 1, 2]}


def _scenario(editor: Editor, typed: ScenarioInput, old: Scenario | None) -> Scenario:
    taken = {each.code for each in editor.base.scenarios}
    code = typed.code or code_from(typed.name, taken, fallback="scenario")
    new = Scenario(**vars(replace(typed, code=code)))
    if not old:
        return new
    months = {season.name: season.months for season in old.seasons}
    seasons = (replace(each, months=in_old_order(each.months, months.get(each.name, ()))) for each in new.seasons)
    new = replace(
        new, lost=in_old_order(new.lost, old.lost), months=in_old_order(new.months, old.months), seasons=tuple(seasons)
    )
    if new.note and new.note == old.note and replace(new, name=old.name) != old:
        signed = provenance.stamp(editor.request.user, editor.site.today)
        return replace(new, note=f"{new.note.partition(_SINCE)[0]}{_SINCE}{signed}.")
    return new


def _options(editor: Editor, old: Scenario | None, group: str | None) -> dict[str, Options]:
    tree, nodes = editor.base.hierarchy, editor.nodes()
    groups = {code: label for code, label in nodes.items() if tree.children[code]}
    gates = {code: tree.labels[code] for code in tree.children.get(group or "", ())}
    lost = {code: tree.labels[code] for code in (old.lost if old else ())}
    return {
        "code": FIXED_CODE if old else CODE,
        "gate_group": Options(label="Group that holds the gates", choices=groups, blank="Choose…"),
        "parked_on": Options(
            label="Crane parked on",
            choices=gates,
            blank="No crane: any gate will do",
            help="With a shared crane, only this gate can open in time.",
        ),
        "months": Options(label="When the demand can come", choices=words.MONTHS, help="Tick none for all year."),
        "flow_unit": Options(label="Unit of flow", help="Of every flow on this page."),
        "design_flow": Options(blank="That of all the gates", help="The flow of its headline and fault tree."),
        "capacities": Options(
            label="Gate capacities", entry="a gate", help="A gate that is not listed passes nothing."
        ),
        "capacities.key": Options(label="Gate", choices=gates),
        "capacities.value": Options(label="Discharge when open"),
        "seasons": Options(entry="a season", help="The Gumbel distribution of each season's largest flood."),
        "seasons.location": Options(label="Gumbel location", help="The mean less 0.45 standard deviations."),
        "seasons.scale": Options(label="Gumbel scale", help="0.78 standard deviations."),
        "seasons.months": Options(choices=words.MONTHS, help="Tick none for all year."),
        "needs": Options(
            section="Logic",
            label="Groups that need more or fewer parts",
            entry="a group",
        ),
        "needs.key": Options(label="Group", choices=groups),
        "needs.value": Options(label="Needs", blank="all, any or a number"),
        "essential": Options(label="Parts that count, or do not, in this scenario", entry="a part"),
        "essential.key": Options(label="Part", choices=nodes),
        "essential.value": Options(label="Essential"),
        "weights": Options(
            section="Weights",
            folded=not (old and old.weights),
            label="Parts with another weight",
            entry="a weight",
            help="These give the scenario its own CI.",
        ),
        "weights.key": Options(label="Part", choices=nodes),
        "weights.value": Options(label="Weight"),
        "lost": Options(
            section="Out of action",
            folded=not lost,
            label="Taken as lost",
            choices=lost | nodes,
            help="Such as the grid.",
        ),
        "note": Options(
            section="Note",
            label="What it assumes, and from which source",
            help="If you change values and leave this, it will say so.",
        ),
    }


def _summary(site: SiteDescription, scenario: Scenario) -> Iterator[str]:
    label = site.hierarchy.labels
    if scenario.capacities:
        total = words.number(sum(scenario.capacities.values()))
        yield f"{words.count(len(scenario.capacities), 'gate')} pass {total} {scenario.flow_unit}"
    if scenario.design_flow:
        yield f"Design flow: {words.number(scenario.design_flow)} {scenario.flow_unit}"
    for season in scenario.seasons:
        gumbel = f"location {words.number(season.location)}, scale {words.number(season.scale)}"
        yield f"{season.name} ({words.months(season.months)}): {gumbel}"
    if scenario.months:
        yield f"In {words.months(scenario.months)}"
    if scenario.parked_on:
        yield f"The crane is parked on {label[scenario.parked_on]}"
    for heading, entries in (
        ("Logic", [f"{label[code]} needs {needs}" for code, needs in scenario.needs.items()]),
        ("Also counts", [label[code] for code, essential in scenario.essential.items() if essential]),
        ("Does not count", [label[code] for code, essential in scenario.essential.items() if not essential]),
        ("Weights", [f"{label[code]} {words.number(weight)}" for code, weight in scenario.weights.items()]),
        ("Out of action", [label[code] for code in scenario.lost]),
    ):
        if entries:
            yield f"{heading}: {words.some(entries, 3)}"
