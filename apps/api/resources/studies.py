import datetime as dt
from dataclasses import dataclass

from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.api.endpoints import Listing, endpoint
from apps.api.resources.jobs import JobSummary, summary
from apps.assets.drafts import change_draft, delete_draft
from apps.assets.models import Site
from apps.description import schema
from apps.errors import InputError
from apps.planning.engine.rehabilitation import Study
from apps.planning.studies import services
from apps.planning.studies.models import StudyDraft
from apps.planning.studies.portfolio import PortfolioScreening, portfolio_screening


@dataclass(frozen=True, kw_only=True)
class StoredStudy:
    """A draft with a fault in it has no `study`, and `fault` says what it is."""

    id: int
    title: str
    saved_at: dt.datetime
    study: Study | None = None
    fault: str = ""


@endpoint("GET", "sites/<site>/studies/")
def list_studies(site: Site) -> Listing[StoredStudy]:
    """A site's rehabilitation studies."""
    return Listing(site.studies.all(), _shown)


@endpoint("POST", "sites/<site>/studies/", capability="design", status=201)
def add_study(user: User, site: Site, body: Study) -> StoredStudy:
    """Store a study."""
    return _shown(services.create_study(site=site, data=schema.dump(body), actor=user))


@endpoint("GET", "sites/<site>/studies/<int:study>/")
def get_study(site: Site, study: int) -> StoredStudy:
    """One study."""
    return _shown(get_object_or_404(site.studies, pk=study))


@endpoint("PUT", "sites/<site>/studies/<int:study>/", capability="design")
def replace_study(user: User, site: Site, study: int, body: Study) -> StoredStudy:
    """Replace a study. Its earlier runs keep their own inputs."""
    draft = get_object_or_404(site.studies, pk=study)
    return _shown(change_draft(draft=draft, change=lambda _: schema.dump(body), actor=user))


@endpoint("DELETE", "sites/<site>/studies/<int:study>/", capability="design")
def delete_study(user: User, site: Site, study: int) -> None:
    """Delete a study. Its runs stay."""
    delete_draft(draft=get_object_or_404(site.studies, pk=study), actor=user)


@endpoint("POST", "sites/<site>/studies/<int:study>/runs/", capability="analyse", status=202)
def run_study(user: User, site: Site, study: int) -> JobSummary:
    """Run a stored study, as a job of the kind `rehabilitation`."""
    return summary(services.run_study(draft=get_object_or_404(site.studies, pk=study), actor=user))


@endpoint("GET", "screening/")
def get_screening(user: User) -> PortfolioScreening:
    """The map of condition against consequence, and the screening scores, across all studies."""
    return portfolio_screening(user)


def _shown(draft: StudyDraft) -> StoredStudy:
    study, fault = (None, str(draft.checked)) if isinstance(draft.checked, InputError) else (draft.checked, "")
    return StoredStudy(id=draft.pk, title=draft.title, saved_at=draft.saved_at, study=study, fault=fault)
