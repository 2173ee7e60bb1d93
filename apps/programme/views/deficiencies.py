"""The list of deficiencies, and the page on which a manager deals with one."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from apps.accounts.access import Request, requires
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.inspections.pages.presenting import summary
from apps.presentation.blocks import Cell, Column, Table
from apps.presentation.text import day
from apps.programme.compliance.selectors import reporting_notice
from apps.programme.deficiencies import services
from apps.programme.deficiencies.selectors import deficiencies_for
from apps.programme.models import Deficiency
from apps.programme.people import choices_of
from apps.programme.timetable import when
from apps.programme.views.filters import chosen, colleagues, site_filter, typed
from apps.web.forms import Options, SchemaForm
from apps.web.responses import paginate
from apps.web.tables import requested_table

_SHOWN = {"open": "Open", "undecided": "Awaiting a decision", "overdue": "Overdue", "closed": "Closed", "all": "All"}
_MOST_RECORDS = 200


@requires("view")
def deficiency_list(request: Request) -> HttpResponse:
    context = site_filter(request)
    show, owner = chosen(request, "show", _SHOWN, "open"), typed(request, "owner")
    rows = deficiencies_for(request.user, show=show, site=context["site_code"], owner=owner)
    if "export" in request.GET and (export := requested_table(request, [_spreadsheet(list(rows))])):
        return export
    page = paginate(request, rows)
    table = Table(
        title="Deficiencies",
        columns=[Column("Deficiency", width=3), "Site", "Owner", "Due", "Status"],
        rows=[_row(each) for each in page],
        empty="None matches." if request.GET else "None is open. Each new red flag or failed test will open one here.",
    )
    context |= {"page": page, "table": table, "show": show, "shows": _SHOWN.items(), "owner": owner}
    return render(request, "programme/deficiencies.html", context | {"people": colleagues(request.user)})


@site_view(to_change="manage")
def deficiency_page(request: Request, site: Site, number: int) -> HttpResponse:
    row = get_object_or_404(site.deficiencies, number=number)
    posted = request.POST.get("form") if request.method == "POST" else None
    seen = request.POST.get("sequence", "")
    based_on = int(seen) if seen.isascii() and seen.isdigit() and len(seen) < 10 else None
    notice = reporting_notice(site) if row.kind == Deficiency.Kind.FAILED_TEST else ""
    plan_form = _plan_form(request, row, posted=posted == "plan", reportable=bool(notice))
    closing_form = _closing_form(request, row, posted=posted == "closing")
    if (plan := plan_form.value()) is not None:
        with plan_form.catching():
            services.plan_deficiency(deficiency=row, plan=plan, actor=request.user, based_on=based_on)
            messages.success(request, "Saved.")
            return redirect(row)
    if (closing := closing_form.value()) is not None:
        with closing_form.catching():
            services.close_deficiency(deficiency=row, closing=closing, actor=request.user, based_on=based_on)
            messages.success(request, f"{row.reference} is closed.")
            return redirect(row)
    context = {
        "it": row,
        "status": _status(row),
        "when": when(row.due_on, site.today),
        "notice": notice,
        "obstacle": services.why_not_closable(row),
        "plan_form": plan_form,
        "closing_form": closing_form,
        "refusals": [text for form in (plan_form, closing_form) for _, text in form.errors],
    }
    return render(request, "programme/deficiency.html", context)


@site_view("manage")
@require_POST
def deficiency_reopen(request: Request, site: Site, number: int) -> HttpResponse:
    row = get_object_or_404(site.deficiencies, number=number)
    return redirect(services.reopen_deficiency(deficiency=row, actor=request.user))


def _plan_form(request: Request, row: Deficiency, *, posted: bool, reportable: bool) -> SchemaForm[services.Plan]:
    options = {
        "decision": Options(label="Decision", choices=dict(Deficiency.Decision.choices), blank="Not decided yet"),
        "owner": Options(label="Owner", choices=choices_of(row.site), blank="Nobody"),
        "due_on": Options(label="Due"),
        "reason": Options(label="Reason", help="Needed to accept it. Accepting changes no figure and clears no flag."),
        "reported_on": Options(label="Reported to the regulator on"),
    }
    only = ("decision", "owner", "due_on", *(["reported_on"] if reportable else []), "reason")
    initial = schema.dump(services.plan_of(row))
    return SchemaForm(services.Plan, request.POST if posted else None, initial=initial, options=options, only=only)


def _closing_form(request: Request, row: Deficiency, *, posted: bool) -> SchemaForm[services.Closing]:
    structure, records = structure_of(row.site), {}
    for each in services.possible_evidence(row)[:_MOST_RECORDS]:
        columns = {name: getattr(each, name) for name in ("kind", "node", "test", "passed", "rating_count")}
        records[each.uid] = f"{each}: {summary(structure, **columns)}"
    options = {
        "evidence": Options(label="Closing evidence", help="What was done, and what shows it."),
        "record": Options(label="The record that shows it", choices=records, help="With its photos and readings."),
    }
    return SchemaForm(services.Closing, request.POST if posted else None, options=options)


def _status(row: Deficiency) -> Cell:
    decision = row.get_decision_display()
    if row.closed_on:
        return Cell("Closed", tone="muted", detail=f"{decision}, {day(row.closed_on)}")
    cleared = "No longer in the records" if row.cleared_on else ""
    return Cell(decision, detail=cleared) if decision else Cell("Needs a decision", tone="warning", detail=cleared)


def _row(row: Deficiency) -> list[Cell | str]:
    late = "" if row.closed_on else when(row.due_on, row.site.today)
    return [
        Cell(str(row), url=row.get_absolute_url(), detail=f"{row.get_kind_display()} of {day(row.found_on)}"),
        row.site.name,
        str(row.owner or "Nobody"),
        Cell(day(row.due_on), row.due_on, detail=late, tone="bad" if row.overdue else ""),
        _status(row),
    ]


def _spreadsheet(rows: list[Deficiency]) -> Table:
    columns: dict[str, Any] = {
        "Site code": lambda row: row.site.code,
        "Site": lambda row: row.site.name,
        "Reference": lambda row: row.reference,
        "Kind": lambda row: row.get_kind_display(),
        "Deficiency": lambda row: row.title,
        "Detail": lambda row: row.detail,
        "Found": lambda row: Cell("", row.found_on),
        "Owner": lambda row: str(row.owner or ""),
        "Due": lambda row: Cell("", row.due_on),
        "Decision": lambda row: row.get_decision_display(),
        "Reason": lambda row: row.reason,
        "Reported": lambda row: Cell("", row.reported_on),
        "Cleared from the records": lambda row: Cell("", row.cleared_on),
        "Closed": lambda row: Cell("", row.closed_on),
        "Closed by": lambda row: row.closed_by_name,
        "Closing evidence": lambda row: row.evidence,
    }
    return Table(
        title="Deficiencies", columns=list(columns), rows=[[it(row) for it in columns.values()] for row in rows]
    )
