"""The home page, and sites side by side."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.accounts.access import Request, requires
from apps.assets.models import Site
from apps.description.scalars import to_text
from apps.errors import within
from apps.presentation.blocks import Block, Cell, Column, Table, Tone
from apps.presentation.charts import COLOURS, Axis, Chart, Rule, Series, day_number
from apps.presentation.text import day
from apps.programme import portfolio
from apps.programme.compliance.presenting import STATUSES
from apps.programme.portfolio import SiteRow
from apps.programme.selection import Portfolio
from apps.programme.sparklines import direction, sparkline
from apps.programme.views.filters import chosen, typed
from apps.reliability import wording
from apps.reliability.selectors import trend_points
from apps.web.responses import paginate
from apps.web.tables import requested_table

MOST_COMPARED = len(COLOURS)

_TONES: dict[str, Tone] = {"misses": "bad", "qualified": "warning", "meets": "good"}
_SHOWN = {
    "below": "Below the limit",
    "flags": "Red flags or failed tests",
    "overdue": "Work overdue",
    "missed": "A rule missed",
    "meets": "Meets the limit",
}
_SORTS = {
    "concern": "Most concern",
    "availability": "Lowest availability",
    "trend": "Worsening fastest",
    "flags": "Most red flags",
    "overdue": "Most overdue",
    "inspected": "Longest since inspection",
    "name": "Name",
}


@requires("view")
def home(request: Request) -> HttpResponse:
    everything = Portfolio(request.user)
    asked = {
        "search": typed(request, "q"),
        "show": chosen(request, "show", _SHOWN),
        "sort": chosen(request, "sort", _SORTS, "concern"),
    }
    rows = everything.select(**asked)
    if "export" in request.GET and (export := requested_table(request, [_spreadsheet(rows)])):
        return export
    page = paginate(request, rows)
    trends = portfolio.trends(list(page))
    counts = everything.counts()
    context = {
        "total": counts["total"],
        "behind": counts["behind"],
        "counts": [(key, _SHOWN[key], counts[key]) for key in ("below", "flags", "overdue", "missed")],
        "page": page,
        "lines": [_line(row, trends.get(row.id, [])) for row in page],
        "shows": _SHOWN.items(),
        "sorts": _SORTS.items(),
        "most_compared": MOST_COMPARED,
        "calibration": wording.CALIBRATION_NOTE,
    }
    return render(request, "programme/portfolio.html", context | asked)


@requires("view")
def compare(request: Request) -> HttpResponse:
    with within("site"):
        codes = set(map(to_text, request.GET.getlist("site")))
    rows = Portfolio(request.user).select(codes=codes)[: MOST_COMPARED + 1]
    if not 1 <= len(rows) <= MOST_COMPARED:
        messages.warning(request, f"Tick the sites to compare: up to {MOST_COMPARED}.")
        return redirect("home")
    blocks: list[Block] = [*_charts(rows), _side_by_side(rows)]
    context = {"blocks": blocks, "calibration": wording.CALIBRATION_NOTE}
    return requested_table(request, blocks) or render(request, "programme/compare.html", context)


def _line(row: SiteRow, trend: list[list[float]]) -> dict[str, Any]:
    return {
        "row": row,
        "tone": _TONES.get(row.status, "muted"),
        "spark": sparkline(trend, row.availability_limit),
        "direction": direction(row.worsening),
        "compliance": STATUSES.get(row.compliance),
    }


def _charts(rows: list[SiteRow]) -> Iterable[Chart]:
    histories = [(row.name, trend_points(Site(pk=row.id))) for row in rows]

    def series(field: str) -> list[Series]:
        found = []
        for colour, (name, points) in enumerate(histories):
            if known := [each for each in points if getattr(each, field) is not None]:
                days, values = [day_number(it.date) for it in known], [getattr(it, field) for it in known]
                found.append(Series(name, days, values, "step" if len(known) > 1 else "points", colour=colour))
        return found

    limits = sorted({row.availability_limit for row in rows if row.availability_limit and row.availability_limit < 1})
    if availability := series("mean_unavailability"):
        yield Chart(
            title="Availability",
            description="Each site's headline as it was assessed on each date. Higher is better. The table below "
            "gives today's figures, and which limit is whose.",
            x=Axis(scale="date"),
            y=Axis(scale="availability"),
            series=availability,
            rules=[Rule(f"Limit {wording.limit(limit)}", y=1 - limit, limit=True) for limit in limits],
        )
    if condition := series("ci_mean"):
        yield Chart(
            title="Condition index",
            description="Each site's weighted average, from 100, as new, to 0, failed.",
            x=Axis(scale="date"),
            y=Axis(low=0, high=100),
            series=condition,
            short=True,
        )


def _side_by_side(rows: list[SiteRow]) -> Table:
    def cells(row: SiteRow) -> list[Cell | str]:
        chance, limit = row.mean_unavailability, row.availability_limit
        return [
            Cell(row.name, url=reverse("site", args=[row.code]), strong=True),
            "–" if chance is None else Cell(wording.availability(chance), detail=wording.odds(chance)),
            Cell(row.status_label, tone=_TONES.get(row.status, "muted"), detail=wording.limit(limit) if limit else ""),
            direction(row.worsening) or "–",
            "–" if row.ci_mean is None else Cell(f"{row.ci_mean:.0f}", row.ci_mean),
            Cell(str(row.red_flags), row.red_flags),
            Cell(day(row.last_inspection), row.last_inspection),
        ]

    numbers = [Column("CI", True), Column("Red flags", True)]
    columns: list[Column | str] = ["Site", "Availability", "Limit", "Trend", *numbers, "Inspected"]
    return Table(title="Today", columns=columns, rows=list(map(cells, rows)))


def _spreadsheet(rows: Iterable[SiteRow]) -> Table:
    """One plain value in each cell, which is what a spreadsheet can sort and add up."""

    def available(unavailability: float | None) -> float | None:
        return None if unavailability is None else 1 - unavailability

    columns: dict[str, Any] = {
        "Code": lambda row: row.code,
        "Site": lambda row: row.name,
        "Dam class": lambda row: row.dam_class,
        "Availability": lambda row: available(row.mean_unavailability),
        "Chance of failure on demand": lambda row: row.mean_unavailability,
        "Availability a year ago": lambda row: available(row.year_ago),
        "Availability, handbook model": lambda row: available(row.handbook_mean_unavailability),
        "Limit": lambda row: row.availability_limit,
        "Status": lambda row: row.status_label,
        "Condition index": lambda row: row.ci_mean,
        "Red flags": lambda row: row.red_flags,
        "Unresolved failed tests": lambda row: row.failed_tests,
        "Overdue inspections and tests": lambda row: row.overdue,
        "Open deficiencies": lambda row: row.open_deficiencies,
        "Overdue deficiencies": lambda row: row.overdue_deficiencies,
        "Compliance": lambda row: STATUSES[row.compliance][0] if row.compliance else "",
        "Last inspection": lambda row: row.last_inspection,
        "Assessed": lambda row: row.as_of,
        "Remarks": lambda row: ", ".join(_remarks(row)),
    }
    values = ((value(row) for value in columns.values()) for row in rows)
    cells: list[list[Cell | str]] = [[it if isinstance(it, str) else Cell("", it) for it in row] for row in values]
    return Table(title="Sites", columns=list(columns), rows=cells)


def _remarks(row: SiteRow) -> list[str]:
    marks = {"synthetic data": row.synthetic, "incomplete result": row.incomplete, "being recomputed": row.behind}
    marks["assumed layout"] = bool(row.assumed)
    return [text for text, applies in marks.items() if applies]
