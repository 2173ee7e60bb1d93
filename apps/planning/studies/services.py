"""Creating, changing and running studies."""

import json
from collections.abc import Callable, Iterable
from typing import Any

from django.db import transaction
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.assets.models import Site
from apps.description.site import Site as SiteDescription
from apps.description.validation import check_nodes_exist
from apps.errors import InputError
from apps.jobs.models import Job
from apps.jobs.services import start_job
from apps.planning.engine.rehabilitation import first_full_year
from apps.planning.studies.models import StudyDraft
from apps.planning.studies.tasks import REHABILITATION

Data = dict[str, Any]


@transaction.atomic
def create_study(*, site: Site, data: Data, actor: User) -> StudyDraft:
    require(actor, "design")
    draft = _save(StudyDraft(site=site), data | {"site": site.code}, actor)
    audit.log(actor, "created", "study", key=draft.pk, label=draft, site=site)
    return draft


@transaction.atomic
def change_study(*, draft: StudyDraft, change: Callable[[Data], Data], actor: User) -> StudyDraft:
    """Apply `change` to the draft as it is now, so that two people can work on different parts."""
    require(actor, "design")
    current = StudyDraft.objects.select_for_update().get(pk=draft.pk)
    before = current.data
    after = change(current.data) | {"site": draft.site.code}
    if after != before:
        _save(current, after, actor)
        parts = sorted(key for key in {**before, **after} if before.get(key) != after.get(key))
        audit.log(actor, "changed", "study", key=draft.pk, label=current, site=draft.site, after={"parts": parts})
    return current


@transaction.atomic
def delete_study(*, draft: StudyDraft, actor: User) -> None:
    """Its runs stay, each with the study as it was."""
    require(actor, "design")
    audit.log(actor, "deleted", "study", key=draft.pk, label=draft, site=draft.site, before={"text": draft.text})
    draft.delete()


def run_study(*, draft: StudyDraft, actor: User) -> Job:
    if isinstance(draft.checked, InputError):
        raise draft.checked
    options = {"site": draft.site, "title": draft.title, "subject": str(draft.pk)}
    return start_job(kind=REHABILITATION, inputs=draft.checked, actor=actor, **options)  # type: ignore[arg-type]


def starting_components(site: Site, description: SiteDescription, codes: Iterable[str]) -> list[Data]:
    """What the site knows of each. Costs are the owner's to give, so the one branch of the event tree has none."""
    codes, tree = list(codes), description.hierarchy
    check_nodes_exist(description, "components", codes)
    rated = {code for record in description.inspections for code in record.ratings}
    return [
        {
            "code": code,
            "name": tree.labels[code],
            "installed_year": first_full_year(description, code, site.today),
            "source": "condition" if code in rated else "handbook",
            "tree": {"branches": [{"name": "Repair", "probability": 1}]},
        }
        for code in codes
    ]


def _save(draft: StudyDraft, data: Data, actor: User) -> StudyDraft:
    title = str(data.get("title") or "")
    draft.title = "".join(filter(str.isprintable, title))[:200] or "Untitled study"
    draft.text, draft.saved_by, draft.saved_at = json.dumps(data), actor, timezone.now()
    draft.save()
    return draft
