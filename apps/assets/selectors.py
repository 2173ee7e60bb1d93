"""Reading a site's structure into its description."""

import datetime as dt
from dataclasses import replace
from functools import lru_cache

from django.db.models import QuerySet

from apps.assets.models import Site, Structure
from apps.conditions.models import TableVersion
from apps.description import schema
from apps.description.site import Site as SiteDescription


def structure_of(site: Site, version: int | None = None) -> SiteDescription:
    """The site's description without records: the latest, or an earlier version."""
    structures = site.structures.filter(version=version or site.structure_version)
    return _load(*structures.values_list("pk", "created_at").get())


@lru_cache(maxsize=64)
def _load(pk: int, created_at: dt.datetime) -> SiteDescription:
    """A structure never changes. Its time is in the key because a rolled-back row's id can be used again."""
    structure = Structure.objects.get(pk=pk)
    versions = TableVersion.objects.filter(table__sites=structure.site_id).order_by("table__code", "version")
    description = schema.load(SiteDescription, structure.definition)
    return replace(description, tables=tuple(version.description for version in versions))


def sites_matching(sites: QuerySet[Site], search: str) -> list[int]:
    """The ids of those with each word in their name, code or dam class. SQLite would fold the case of ASCII only."""
    words = search.casefold().split()
    texts = ((pk, " ".join(parts).casefold()) for pk, *parts in sites.values_list("pk", "name", "code", "dam_class"))
    return [pk for pk, text in texts if all(word in text for word in words)]
