"""What is due, as a page and as a calendar."""

from collections.abc import Iterable

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from apps.accounts.access import Request, requires
from apps.description.scalars import to_text
from apps.errors import InputError
from apps.presentation.blocks import Cell, Table
from apps.programme import feed, timetable
from apps.programme.models import DueItem
from apps.programme.views.filters import chosen, colleagues, site_filter, typed
from apps.reliability.wording import plural
from apps.web.responses import download, paginate
from apps.web.tables import requested_table

_NOBODY = ":nobody"  # no username has a colon
_HORIZONS = {
    "overdue": ("Overdue only", 0),
    "month": ("Within 30 days", 31),
    "quarter": ("Within 90 days", 91),
    "year": ("Within a year", 366),
    "all": ("At any time", None),
}


@requires("view", to_change="manage")
def due_page(request: Request) -> HttpResponse:
    if request.method == "POST":
        return _assign(request)
    context = site_filter(request)
    show, person = chosen(request, "show", _HORIZONS, "quarter"), typed(request, "assignee")
    items = timetable.due_items(
        request.user,
        days_ahead=_HORIZONS[show][1],
        site=context["site_code"],
        assignee="" if person == _NOBODY else person,
        unassigned=person == _NOBODY,
    )
    if "export" in request.GET and (export := requested_table(request, [_spreadsheet(items)])):
        return export
    page = paginate(request, items)
    context |= {
        "page": page,
        "lines": [(it, timetable.when(it.due_on, it.site.today), it.due_on < it.site.today) for it in page],
        "overdue": items.filter(timetable.due_before(request.user)).count(),
        "show": show,
        "horizons": [(key, label) for key, (label, _) in _HORIZONS.items()],
        "assignee": person,
        "people": colleagues(request.user),
        "nobody": _NOBODY,
    }
    return render(request, "programme/due.html", context)


@login_not_required
@require_safe
def calendar_feed(request: HttpRequest, secret: str) -> HttpResponse:
    """A calendar program cannot sign in, so the address is the key."""
    user = feed.reader_of(secret)
    if user is None:
        raise Http404
    content = feed.calendar_of(user, mine="mine" in request.GET, absolute=lambda path: absolute(request, path))
    return download(content, "gatewatch", "ics")


def absolute(request: HttpRequest, path: str) -> str:
    return f"{settings.PUBLIC_URL}{path}" if settings.PUBLIC_URL else request.build_absolute_uri(path)


def _assign(request: Request) -> HttpResponse:
    ids = [int(each) for each in request.POST.getlist("item") if each.isascii() and each.isdigit() and len(each) < 18]
    person = request.POST.get("assignee", "")
    try:
        if not person:
            raise InputError("assignee", "choose who is to do it")
        count = timetable.assign(ids=ids, assignee="" if person == _NOBODY else to_text(person), actor=request.user)
        messages.success(request, f"{plural(count, 'item')} {'unassigned' if person == _NOBODY else 'assigned'}.")
    except InputError as error:
        messages.error(request, f"Nothing was assigned: {error.cause}.")
    return redirect(request.get_full_path())


def _spreadsheet(items: Iterable[DueItem]) -> Table:
    rows: list[list[Cell | str]] = [
        [
            Cell("", item.due_on),
            "Yes" if item.due_on and item.due_on < item.site.today else "No",
            item.site.code,
            item.site.name,
            item.get_kind_display(),
            item.name,
            item.detail,
            Cell("", item.last_done),
            str(item.assignee or ""),
        ]
        for item in items
    ]
    columns = ["Due", "Overdue", "Site code", "Site", "Kind", "What", "Interval", "Last done", "Assignee"]
    return Table(title="Due", columns=columns, rows=rows)
