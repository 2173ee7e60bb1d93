"""Storing inflow records, and starting and running set-ups."""

import secrets

from django.db import transaction
from django.utils.text import slugify

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.assets.drafts import Data, create_draft
from apps.assets.models import Site
from apps.description import schema
from apps.errors import InputError
from apps.jobs.models import Job
from apps.jobs.services import start_job
from apps.reservoirs.engine.records import InflowRecord
from apps.reservoirs.models import SetupDraft, StoredInflow
from apps.reservoirs.selectors import only_of
from apps.reservoirs.tasks import CASCADE, RESERVOIR


@transaction.atomic
def add_inflow(*, site: Site, record: InflowRecord, actor: User) -> StoredInflow:
    require(actor, "design")
    stored = site.inflows.create(
        code=f"{slugify(record.name).strip('-_')[:60] or 'inflow'}-{secrets.token_hex(6)}",
        name=record.name or "Inflow record",
        summary=" ".join([record.gap_report, *record.notes]),
        synthetic=record.synthetic,
        content=schema.dump(record),
        added_by=actor,
    )
    audit.log(actor, "added", "inflow record", key=stored.code, label=stored, site=site)
    return stored


def create_setup(*, site: Site, data: Data, actor: User) -> SetupDraft:
    return create_draft(draft=SetupDraft(site=site), data=data, actor=actor)


def run_setup(*, draft: SetupDraft, actor: User) -> Job:
    if isinstance(draft.checked, InputError):
        raise draft.checked
    kind, site = (RESERVOIR, draft.site) if only_of(draft.site, draft.checked, actor) else (CASCADE, None)
    return start_job(kind=kind, inputs=draft.checked, actor=actor, site=site, title=draft.title, subject=str(draft.pk))
