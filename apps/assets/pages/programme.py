"""The test programme: which tests there are, when they fall and what they cost."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from django.http import HttpResponse
from django.urls import reverse

from apps.accounts.access import Request
from apps.assets import branches, edits
from apps.assets.access import site_view
from apps.assets.codes import code_from
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.nodes import TestType
from apps.description.scalars import Between, Code, Line, Name, Share
from apps.errors import InputError
from apps.presentation.blocks import Cell, Column, Table
from apps.presentation.text import day
from apps.web.forms import Options, SchemaForm

from . import words
from .editing import CODE, FIXED_CODE, Editor, entry_of, in_old_order, tab_page


@dataclass(frozen=True, kw_only=True)
class TestInput:
    name: Name
    cost: Annotated[float, Between(0, 1e15)] = 0
    every: Annotated[float, Between(0, 1e6, above=True)]
    unit: Literal["years", "months", "weeks", "days"] = "years"
    efficiency: Share | None = None
    source: Line = ""
    code: Code | None = None
    scope: tuple[Code, ...] = ()
    first_date: dt.date | None = None
    stagger_days: Annotated[int, Between(1, 3660)] | None = None
    first_dates: Mapping[Code, dt.date] = field(default_factory=dict)


@site_view()
def test_types(request: Request, site: Site) -> HttpResponse:
    description = structure_of(site)
    tree = description.hierarchy
    present = tree.in_service(site.today)
    rows: list[list[Cell | str]] = []
    for test in description.tests:
        served = sum(
            bool(tree.nodes[code].detects.get(test.code)) for code in tree.reach(test.scope or [tree.root]) & present
        )
        staggered = words.some(f"{tree.labels[code]}: {day(date)}" for code, date in test.first_dates.items())
        earlier = (f"{words.interval(past.interval_years)} until {day(past.until)}" for past in test.past_intervals)
        rows.append(
            [
                Cell(test.name, url=reverse("test-type-edit", args=[site.code, test.code]), detail=test.source),
                Cell(words.interval(test.interval_years), detail="\n".join(earlier)),
                Cell(words.number(test.cost), value=test.cost),
                words.some(tree.labels[code] for code in test.scope) or "The whole site",
                Cell(day(test.first_date), value=test.first_date, detail=staggered),
                Cell(words.count(served, "component"), tone="" if served else "warning"),
            ]
        )
    yearly = sum(test.cost / test.interval_years for test in description.tests)
    table = Table(
        title="Test types",
        columns=["Test and source", "Every", Column("Cost", numeric=True), "Scope", "First date", "Finds faults in"],
        rows=rows,
        note=f"The programme costs {yearly:,.0f} a year. A test that goes unrecorded for "
        f"{description.assumptions.lapse_intervals:g} intervals lapses, and earns no credit.",
        empty="There are no tests, so hidden faults are never found. Add the tests that the site really does.",
    )
    return tab_page(request, site, "test-types", "programme", blocks=[table])


@site_view(to_change="design")
def edit_test_type(request: Request, site: Site, code: str | None = None) -> HttpResponse:
    editor = Editor(request, site, "test-types")
    old: TestType | None = entry_of(editor.base, "tests", code) if code else None
    if old and ":remove" in request.POST:
        return editor.remove(old, edits.remove_test(old.code), "test-types")
    initial = {"every": 1, "efficiency": 1}
    if old:
        every, unit = words.split_interval(old.interval_years)
        initial = schema.dump(replace(old, past_intervals=())) | {"every": schema.dump(every), "unit": unit}
        del initial["interval_years"]
    form = SchemaForm(TestInput, editor.post, initial=initial, options=_options(editor, old))
    if typed := form.value():
        with form.catching():
            new = _test(editor, typed, old)
            change = editor.put("tests", old, new) if old else edits.add_test(new, efficiency=typed.efficiency)
            if editor.save(form, change, subject=("tests", new.code), fields={"interval_years": "every"}):
                return editor.done(f"{new.name} is saved.", "test-types")
    intro = "A new interval applies from today, so it does not undo a lapse." if old else ""
    return editor.page(form, f"Edit {old.name}" if old else "Add a test type", intro=intro, removable=old)


def _options(editor: Editor, old: TestType | None) -> dict[str, Options]:
    tree, nodes = editor.base.hierarchy, editor.nodes()
    gates = editor.nodes(branches.gates(editor.base, editor.site.today))
    chosen = {code: tree.labels[code] for code in (old.scope if old else ())}
    return {
        "unit": Options(label="Unit"),
        "cost": Options(label="Cost of one test"),
        "efficiency": Options(
            label="Faults found",
            percent=True,
            hidden=bool(old),
            help="In each component that it operates. Refine it in the grid of efficiencies.",
        ),
        "source": Options(help="Of the interval and cost. If you change them and leave this, your name replaces it."),
        "code": FIXED_CODE if old else CODE,
        "scope": Options(
            section="Scope",
            label="What it operates",
            choices=chosen | nodes,
            help="With everything under them and all that they depend on. Tick nothing for the whole site.",
        ),
        "first_date": Options(
            section="When it is first planned",
            help="Such as just before the flood season. If empty, one interval after the last one recorded.",
        ),
        "stagger_days": Options(
            label="Stagger the gates by (days)",
            blank="Together",
            hidden=len(gates) < 2,
            help="Gives each gate its own first date, this many days after the gate before.",
        ),
        "first_dates": Options(label="Own first dates", entry="a gate's own date"),
        "first_dates.key": Options(label="Gate or part", choices=gates | nodes),
        "first_dates.value": Options(label="First date"),
    }


def _test(editor: Editor, typed: TestInput, old: TestType | None) -> TestType:
    years = typed.every / words.UNITS_A_YEAR[typed.unit]
    if old and (typed.every, typed.unit) == words.split_interval(old.interval_years):
        years = old.interval_years
    if not 0.002 <= years <= 1000:
        raise InputError("every", "must be between 1 day and 1,000 years")
    first_dates = dict(typed.first_dates)
    if typed.stagger_days:
        if not typed.first_date:
            raise InputError("first_date", "is required to stagger the gates: it is the first gate's date")
        for position, gate in enumerate(branches.gates(editor.base, editor.site.today)):
            first_dates[gate] = typed.first_date + dt.timedelta(days=position * typed.stagger_days)
    return TestType(
        code=typed.code or code_from(typed.name, editor.base.test_index, fallback="test"),
        name=typed.name,
        interval_years=years,
        cost=typed.cost,
        scope=in_old_order(typed.scope, old.scope if old else ()),
        first_date=typed.first_date,
        first_dates=first_dates,
        past_intervals=old.past_intervals if old else (),
        source=typed.source,
    )
