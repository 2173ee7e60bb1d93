"""Reading a site, with its records, into the description that the engine takes."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from django.db import transaction

from apps.assets import revisions
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description.records import AnyRecord, GateTest, Inspection, Repair
from apps.description.site import Site as SiteDescription
from apps.inspections.documents import read_record
from apps.inspections.models import Record


class _OvertakenError(Exception):
    """The site changed while it was being read."""


def describe(site: Site, *, drafts: bool = False) -> SiteDescription:
    """The site as it stood at one revision. `site` is refreshed, so its `revision` says which.

    Reading takes no lock unless a write overtakes it.
    """
    site.refresh_from_db()
    try:
        description = _describe(site.pk, site.revision, site.changed_at)
    except _OvertakenError:
        with transaction.atomic():
            revisions.lock(site)
            description = _describe(site.pk, site.revision, site.changed_at)
    if not drafts:
        return description
    unsent = site.records.filter(status=Record.Status.DRAFT).order_by("date", "pk")
    known = {record.id for record in description.records}
    return with_records(description, [*description.records, *(r.description for r in unsent if r.uid not in known)])


def with_records(description: SiteDescription, records: Iterable[AnyRecord]) -> SiteDescription:
    """The description with these records in the place of its own."""
    records = list(records)
    return replace(
        description,
        inspections=tuple(record for record in records if isinstance(record, Inspection)),
        tests_performed=tuple(record for record in records if isinstance(record, GateTest)),
        repairs=tuple(record for record in records if isinstance(record, Repair)),
    )


@lru_cache(maxsize=8)
def _describe(pk: int, revision: int, changed_at: dt.datetime) -> SiteDescription:
    site = Site.objects.get(pk=pk)
    rows = site.records.exclude(status=Record.Status.DRAFT).order_by("date", "pk").values_list("kind", "content")
    description = with_records(structure_of(site), (read_record(*row) for row in rows))
    if not Site.objects.filter(pk=pk, revision=revision).exists():
        raise _OvertakenError
    return description
