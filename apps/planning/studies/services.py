"""Starting and running studies."""

from collections.abc import Iterable

from apps.accounts.models import User
from apps.assets.drafts import Data, create_draft
from apps.assets.models import Site
from apps.description.site import Site as SiteDescription
from apps.description.validation import check_nodes_exist
from apps.errors import InputError
from apps.jobs.models import Job
from apps.jobs.services import start_job
from apps.planning.engine.rehabilitation import first_full_year
from apps.planning.studies.models import StudyDraft
from apps.planning.studies.tasks import REHABILITATION


def create_study(*, site: Site, data: Data, actor: User) -> StudyDraft:
    return create_draft(draft=StudyDraft(site=site), data=data, actor=actor)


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
