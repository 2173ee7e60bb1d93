import datetime as dt
from dataclasses import dataclass, field, fields
from typing import Annotated, Literal

from apps.accounts.models import User
from apps.api.endpoints import Changes, File, Listing, endpoint
from apps.assets import builder
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.assets.services import change_site, create_site
from apps.description import schema
from apps.description.scalars import Between, Code, Line, Name
from apps.description.site import Assumptions
from apps.errors import InputError
from apps.exchange.services import import_site
from apps.exchange.sitefile import site_from_data, write_site
from apps.inspections.selectors import describe
from apps.reliability.models import HEADLINE_FIELDS, Outlook


@dataclass(frozen=True, kw_only=True)
class Me:
    username: str
    name: str
    role: str
    organisation: str
    capabilities: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Headline:
    """`mean_unavailability` is the headline, by the condition model. While `behind`, a recompute is on its way."""

    as_of: dt.date
    behind: bool
    status: Literal["misses", "qualified", "meets", "no-limit"]
    verdict: str
    mean_unavailability: float
    unavailability: float
    handbook_mean_unavailability: float
    ci_mean: float | None = None
    red_flags: int
    incomplete: bool


@dataclass(frozen=True, kw_only=True)
class SiteSummary:
    code: str
    name: str
    synthetic: bool
    assumed: str
    dam_class: str
    availability_limit: float | None = None
    time_zone: str
    revision: int
    structure_version: int
    headline: Headline | None = None


@dataclass(frozen=True, kw_only=True)
class SiteDetail(SiteSummary):
    description: str
    credit: str
    commissioned: dt.date | None = None
    inspection_interval_years: float
    assumptions: Assumptions


@dataclass(frozen=True, kw_only=True)
class NewSite:
    code: Code
    name: Name
    commissioned: dt.date
    layout: builder.Layout
    time_zone: Line = "UTC"
    dam_class: Line = ""
    availability_limit: Annotated[float, Between(0, 1, above=True)] = builder.DEFAULT_AVAILABILITY_LIMIT


@dataclass(frozen=True, kw_only=True)
class SiteFilter:
    search: Line = field(default="", metadata={"help": "Part of the name"})
    dam_class: Line = ""
    synthetic: bool | None = None
    red_flags: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Syntax:
    syntax: Literal["json", "yaml"] = "json"


_COMPUTED = ("revision", "structure_version", "headline")
_EDITABLE = [each.name for each in fields(SiteDetail) if each.name not in _COMPUTED]


@endpoint("GET", "me/")
def get_me(user: User) -> Me:
    """Who the token acts as."""
    capabilities = tuple(sorted(user.capabilities))
    return Me(
        username=user.username,
        name=str(user),
        role=user.role,
        organisation=user.employer.name,
        capabilities=capabilities,
    )


@endpoint("GET", "sites/")
def list_sites(user: User, query: SiteFilter) -> Listing[SiteSummary]:
    """Sites, each with its headline."""
    sites = Site.objects.visible_to(user).filter(name__icontains=query.search)
    if query.dam_class:
        sites = sites.filter(dam_class__iexact=query.dam_class)
    if query.synthetic is not None:
        sites = sites.filter(synthetic=query.synthetic)
    if query.red_flags is not None:
        sites = (sites.filter if query.red_flags else sites.exclude)(outlook__red_flags__gt=0)
    return Listing(sites.select_related("outlook").defer("outlook__curves", "outlook__stored_findings"), _summary)


@endpoint("POST", "sites/", capability="design", status=201)
def build_site(user: User, body: NewSite) -> SiteDetail:
    """Build a site's whole hierarchy from its layout."""
    return get_site(create_site(description=builder.build_site(**vars(body)), actor=user))


@endpoint("GET", "sites/<site>/")
def get_site(site: Site) -> SiteDetail:
    """A site's facts, assumptions and headline."""
    structure = structure_of(site)
    return SiteDetail(**vars(_summary(site)) | {name: getattr(structure, name) for name in _EDITABLE})


@endpoint("PATCH", "sites/<site>/", capability="design")
def change_site_facts(user: User, site: Site, body: Changes) -> SiteDetail:
    """Change some of a site's facts, or its assumptions.

    Give `assumptions` whole: those that are left out go back to their defaults.
    """
    for key in body.keys() - _EDITABLE:
        raise InputError("", schema.unknown("key", key, _EDITABLE))
    change_site(site=site, change=lambda structure: schema.revise(structure, body), actor=user)
    return get_site(site)


@endpoint("GET", "sites/<site>/file/")
def export_site_file(site: Site, query: Syntax) -> File:
    """The site file, with the whole history."""
    return File(write_site(describe(site, drafts=True), syntax=query.syntax), site.code, query.syntax)


@endpoint("POST", "site-files/", capability="design", status=201)
def import_site_file(user: User, body: Changes) -> SiteDetail:
    """Load a site file, as JSON, as a new site."""
    return get_site(import_site(description=site_from_data(body), actor=user))


def headline_of(outlook: Outlook) -> Headline:
    verdict = outlook.verdict
    figures = {name: getattr(outlook, name) for name in HEADLINE_FIELDS}
    return Headline(
        as_of=outlook.as_of, behind=outlook.behind, status=verdict.status, verdict=verdict.sentence, **figures
    )


def _summary(site: Site) -> SiteSummary:
    values = {each.name: getattr(site, each.name) for each in fields(SiteSummary) if each.name != "headline"}
    return SiteSummary(**values, headline=headline_of(site.outlook) if hasattr(site, "outlook") else None)
