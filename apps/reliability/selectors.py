"""Results for pages and reports: stored ones, and those that are computed when asked for."""

import datetime as dt
from collections.abc import Callable
from functools import lru_cache
from urllib.parse import quote

from django.urls import reverse

from apps.assets.models import Site
from apps.description import schema
from apps.inspections.selectors import describe
from apps.reliability.engine import trend
from apps.reliability.engine.system import ScenarioResult
from apps.reliability.models import Assessment
from apps.reliability.presenting.trends import Point


def live_outlook(site: Site) -> trend.Outlook:
    """The site as it stands today, with its assessor for further questions. It is shared, so never advance it."""
    return _live_outlook(site.pk, site.revision, site.changed_at, site.today)


@lru_cache(maxsize=4)
def _live_outlook(pk: int, revision: int, changed_at: dt.datetime, today: dt.date) -> trend.Outlook:
    return trend.follow(describe(Site(pk=pk)), today)


def trend_points(site: Site, node: str | None = None) -> list[Point]:
    """The stored history of the headline, or of one node while it was in service."""
    assessments = Assessment.objects.filter(site=site)
    if node is None:
        fields = ("date", "inspected", "mean_unavailability", "handbook_mean_unavailability", "ci_mean")
        return [Point(*row) for row in assessments.values_list(*fields)]
    results = ((each, each.nodes.get(node)) for each in assessments.iterator(chunk_size=100))
    return [
        Point(each.date, each.inspected, it.mean_unavailability, it.handbook_mean_unavailability, it.ci_mean)
        for each, it in results
        if it
    ]


def scenario_history(site: Site, code: str) -> list[tuple[dt.date, ScenarioResult]]:
    """One scenario as stored: at each inspection, and on the latest day."""
    stored = Assessment.objects.filter(site=site, stored_scenarios__isnull=False)
    return [
        (date, schema.load(ScenarioResult, each))
        for date, results in stored.values_list("date", "stored_scenarios")
        for each in (results or {}).get("scenarios", ())
        if each["code"] == code
    ]


def node_link(site: Site) -> Callable[[str], str]:
    """Gives the address of a node's page from its code."""
    return _link(reverse("nodes", args=[site.code]))


def scenario_link(site: Site) -> Callable[[str], str]:
    return _link(reverse("scenario-results", args=[site.code]))


def _link(prefix: str) -> Callable[[str], str]:
    return lambda code: f"{prefix}{quote(code)}/"
