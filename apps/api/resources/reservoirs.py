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
from apps.reservoirs import services
from apps.reservoirs.engine.records import InflowRecord
from apps.reservoirs.engine.setup import Setup
from apps.reservoirs.models import SetupDraft, StoredInflow


@dataclass(frozen=True, kw_only=True)
class InflowSummary:
    """A set-up names the record by its `code`. `summary` gives its span and its gaps."""

    code: str
    name: str
    summary: str
    synthetic: bool


@dataclass(frozen=True, kw_only=True)
class StoredSetup:
    """A draft with a fault in it has no `setup`, and `fault` says what it is."""

    id: int
    saved_at: dt.datetime
    setup: Setup | None = None
    fault: str = ""


@endpoint("GET", "sites/<site>/inflows/")
def list_inflows(site: Site) -> Listing[InflowSummary]:
    """A site's daily inflow records."""
    return Listing(site.inflows.defer("content"), _inflow)


@endpoint("POST", "sites/<site>/inflows/", capability="design", status=201)
def add_inflow(user: User, site: Site, body: InflowRecord) -> InflowSummary:
    """Store a daily inflow record."""
    return _inflow(services.add_inflow(site=site, record=body, actor=user))


@endpoint("GET", "sites/<site>/reservoir-setups/")
def list_setups(site: Site) -> Listing[StoredSetup]:
    """A site's reservoir set-ups."""
    return Listing(site.reservoir_setups.all(), _setup)


@endpoint("POST", "sites/<site>/reservoir-setups/", capability="design", status=201)
def add_setup(user: User, site: Site, body: Setup) -> StoredSetup:
    """Store a set-up."""
    return _setup(services.create_setup(site=site, data=schema.dump(body), actor=user))


@endpoint("PUT", "sites/<site>/reservoir-setups/<int:setup>/", capability="design")
def replace_setup(user: User, site: Site, setup: int, body: Setup) -> StoredSetup:
    """Replace a set-up. Its earlier runs keep their own inputs."""
    return _setup(change_draft(draft=_draft(site, setup), change=lambda _: schema.dump(body), actor=user))


@endpoint("DELETE", "sites/<site>/reservoir-setups/<int:setup>/", capability="design")
def delete_setup(user: User, site: Site, setup: int) -> None:
    """Delete a set-up. Its runs stay."""
    delete_draft(draft=_draft(site, setup), actor=user)


@endpoint("POST", "sites/<site>/reservoir-setups/<int:setup>/runs/", capability="analyse", status=202)
def run_setup(user: User, site: Site, setup: int) -> JobSummary:
    """Run a stored set-up, as a job of the kind `reservoir`, or `cascade` if it draws on other sites."""
    return summary(services.run_setup(draft=_draft(site, setup), actor=user))


def _draft(site: Site, setup: int) -> SetupDraft:
    return get_object_or_404(site.reservoir_setups, pk=setup)


def _inflow(stored: StoredInflow) -> InflowSummary:
    return InflowSummary(code=stored.code, name=stored.name, summary=stored.summary, synthetic=stored.synthetic)


def _setup(draft: SetupDraft) -> StoredSetup:
    if isinstance(draft.checked, InputError):
        return StoredSetup(id=draft.pk, saved_at=draft.saved_at, fault=str(draft.checked))
    return StoredSetup(id=draft.pk, saved_at=draft.saved_at, setup=draft.checked)
