"""Reading and changing a site's failure-mode worksheets."""

from collections.abc import Collection
from dataclasses import replace

from django.db import transaction

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import AuditEvent, User
from apps.assets import revisions
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.errors import InputError
from apps.jobs.models import Job
from apps.planning.engine.common import checked, require_in_service
from apps.planning.engine.criticality import Worksheet, starter_worksheets
from apps.planning.models import StoredWorksheet

_SUBJECT = "failure-mode worksheet"


def worksheets_of(site: Site) -> dict[str, Worksheet]:
    """For each component in service, in outline order: the stored worksheet, or else its starter."""
    stored = {row.component: row.description for row in site.worksheets.all()}
    starters = starter_worksheets(structure_of(site), site.today)
    return {sheet.component: stored.get(sheet.component, sheet) for sheet in starters}


def changed_since(job: Job) -> bool:
    return AuditEvent.objects.filter(site_id=job.site_id, subject=_SUBJECT, time__gt=job.created_at).exists()


@transaction.atomic
def save_worksheet(*, site: Site, worksheet: Worksheet, actor: User, copy_to: Collection[str] = ()) -> None:
    """The components in `copy_to` take its failure modes, and keep their own rates."""
    require(actor, "design")
    worksheet = checked(worksheet)
    revisions.lock(site)
    structure, present = structure_of(site), worksheets_of(site)
    for place, codes in (("component", [worksheet.component]), ("copy_to", copy_to)):
        require_in_service(structure, site.today, place, codes)
        if group := next((code for code in codes if code not in present), None):
            raise InputError(place, f"{structure.hierarchy.labels[group]} is a group; only components have worksheets")
    sheets = {code: replace(present[code], modes=worksheet.modes) for code in copy_to}
    for code, sheet in (sheets | {worksheet.component: worksheet}).items():
        before = site.worksheets.filter(component=code).values_list("definition", flat=True).first()
        after = schema.dump(sheet)
        if before != after:
            StoredWorksheet.objects.update_or_create(
                site=site, component=code, defaults={"definition": after, "author": actor}
            )
            about = {"key": code, "label": structure.hierarchy.labels[code], "site": site}
            audit.log(actor, "changed" if before else "added", _SUBJECT, before=before, after=after, **about)


@transaction.atomic
def reset_worksheet(*, site: Site, component: str, actor: User) -> None:
    """Go back to the starter modes. The audit trail keeps what the worksheet said."""
    require(actor, "design")
    revisions.lock(site)
    if row := site.worksheets.filter(component=component).first():
        label = structure_of(site).hierarchy.labels[component]
        audit.log(actor, "removed", _SUBJECT, key=component, label=label, site=site, before=row.definition)
        row.delete()
