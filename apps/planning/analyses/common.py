"""What the planning jobs share: their sites, and the fields that several forms have."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable
from dataclasses import fields
from typing import Any, TypeVar
from urllib.parse import quote

from django.urls import reverse

from apps.accounts.models import User
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.site import Site as SiteDescription
from apps.errors import InputError
from apps.inspections.selectors import describe
from apps.jobs.kinds import Progress
from apps.jobs.models import Job
from apps.web.forms import Options

T = TypeVar("T")

ACTIONS = "planning/job_actions.html"
MODEL = Options(
    label="Model",
    choices={"condition": "Condition: from the ratings", "handbook": "Handbook: from ages and published lives"},
)


def site_of(job: Job) -> Site:
    assert job.site
    return job.site


def recast(cls: type[T], value: Any, **changes: Any) -> T:
    """A `cls` with the fields that it shares with `value`."""
    shared = {field.name for field in fields(cls)} & vars(value).keys()  # type: ignore[arg-type]
    return cls(**{name: getattr(value, name) for name in shared} | changes)


def node_choices(site: Site, *, root: bool = False) -> dict[str, str]:
    """The nodes in service, in outline order."""
    tree = structure_of(site).hierarchy
    present = tree.in_service(site.today)
    return {code: tree.labels[code] for code in tree.order if code in present and (root or code != tree.root)}


def test_choices(site: Site) -> dict[str, str]:
    return {test.code: test.name for test in structure_of(site).tests}


def page_link(route: str, site: Site) -> Callable[[str], str]:
    """Gives the address of a node's page under a route, without resolving the route for each of thousands."""
    prefix = reverse(route, args=[site.code, "-"]).removesuffix("-/")
    return lambda code: f"{prefix}{quote(code)}/"


def visible_sites(user: User, codes: Collection[str], place: str) -> list[Site]:
    """A site that the user may not see is as unknown as one that does not exist."""
    sites = {site.code: site for site in Site.objects.visible_to(user)}
    for code in codes:
        if code not in sites:
            raise InputError(place, schema.unknown("site", code, sites))
    return [site for code, site in sites.items() if code in codes]


def latest_day(sites: Iterable[Site]) -> dt.date:
    """Today at the most easterly site, so that no site's records of today are left out."""
    return max(site.today for site in sites)


def describe_all(sites: Iterable[Site], progress: Progress) -> list[SiteDescription]:
    described = []
    for site in sites:
        progress(0, f"Reading the records of {site.name}")
        described.append(describe(site))
    return described
