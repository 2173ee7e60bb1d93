"""The audit trail, and one of its events."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import astuple, fields
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from apps.accounts.access import Request, requires
from apps.description import schema
from apps.errors import InputError
from apps.inspections.models import Record
from apps.presentation.blocks import Cell, Column, Table
from apps.programme.trail import TrailFilter, differences, events_for, with_sites
from apps.programme.views.filters import site_filter
from apps.web.responses import paginate
from apps.web.tables import requested_table
from apps.web.tags import moment

MOST_EXPORTED = 200_000  # events in one file
_LISTED_CHANGES, _LISTED_LENGTH = 4, 140


@requires("view")
def audit_page(request: Request) -> HttpResponse:
    context = site_filter(request)
    asked = {each.name: request.GET.get(each.name) or None for each in fields(TrailFilter)}
    wanted = schema.load(TrailFilter, asked | {"site": context["site_code"] or None})
    events = events_for(request.user, wanted)
    if "export" in request.GET:
        if events.count() > MOST_EXPORTED:
            raise InputError("export", f"one file holds up to {MOST_EXPORTED:,} events; choose a site or some dates")
        if export := requested_table(request, [_spreadsheet(with_sites(events).iterator())]):
            return export
    page = paginate(request, with_sites(events))
    table = Table(
        title="Audit trail",
        columns=["When", "Who", Column("What", width=2), Column("Changes", width=3)],
        rows=[_row(each) for each in page],
        empty="Nothing matches. Widen the filter.",
    )
    kinds = events_for(request.user, TrailFilter(site=wanted.site)).order_by("subject").values_list("subject")
    context |= {"page": page, "table": table, "wanted": wanted, "subjects": [kind for (kind,) in kinds.distinct()]}
    return render(request, "programme/audit.html", context)


@requires("view")
def event_page(request: Request, event: int) -> HttpResponse:
    found = get_object_or_404(with_sites(events_for(request.user, TrailFilter())), pk=event)
    table = Table(
        title="Before and after",
        columns=["What", "Before", "After"],
        rows=[astuple(each) for each in differences(found)],
        empty="The event carries no values.",
    )
    record = Record.objects.filter(site=found.site_id, uid=found.subject_id).first()
    context = {"event": found, "table": table, "link": record.get_absolute_url() if record else ""}
    return requested_table(request, [table]) or render(request, "programme/audit_event.html", context)


def _row(event: Any) -> list[Cell | str]:
    changes = [str(each) for each in differences(event)]
    lines = [each if len(each) <= _LISTED_LENGTH else f"{each[:_LISTED_LENGTH]}…" for each in changes[:_LISTED_CHANGES]]
    lines += [f"and {len(changes) - len(lines):,} more"] if len(changes) > len(lines) else []
    what = f"{event.action.capitalize()} {event.subject}"
    about = "\n".join(dict.fromkeys(filter(None, [event.label, event.site_name])))
    date, _, time = moment(event.time).partition(", ")
    return [
        Cell(date, event.time.date(), detail=time),
        event.actor_name,
        Cell(what, detail=about, url=reverse("audit-event", args=[event.pk])),
        Cell("", detail="\n".join(lines)),
    ]


def _spreadsheet(events: Iterable[Any]) -> Table:
    """A row for each value that changed, so that nothing is cut short to fit a cell."""
    rows: list[list[Cell | str]] = []
    for event in events:
        time = f"{event.time.astimezone(dt.UTC):%Y-%m-%d %H:%M:%S}"
        facts = [time, event.actor_name, event.site_code or "", event.action, event.subject, event.subject_id]
        rows += [
            [Cell("", event.pk), *facts, event.label, *change]
            for change in [*map(astuple, differences(event))] or [("", "", "")]
        ]
    columns = ["Event", "Time (UTC)", "Who", "Site", "Action", "Kind", "Id", "Name", "What", "Before", "After"]
    return Table(title="Audit trail", columns=columns, rows=rows)
