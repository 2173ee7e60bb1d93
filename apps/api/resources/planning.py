"""What planning stores and changes. Its analyses are started and read as jobs."""

from dataclasses import dataclass
from uuid import UUID

from django.http import Http404

from apps.accounts.models import User
from apps.api.endpoints import Listing, endpoint
from apps.api.resources.jobs import finished, visible_job
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description.nodes import TestType
from apps.errors import InputError
from apps.planning import worksheets
from apps.planning.adoption import fits, plans
from apps.planning.candidates import RepairCandidate, site_candidates
from apps.planning.engine.criticality import Worksheet
from apps.planning.maxima import MaximumInterval, maximum_intervals


@dataclass(frozen=True, kw_only=True)
class PlanChoice:
    plan: plans.Which = "crew"


@dataclass(frozen=True, kw_only=True)
class AdoptedPlan:
    tests: tuple[TestType, ...]


@dataclass(frozen=True, kw_only=True)
class FitPreviews:
    sites: tuple[fits.FitPreview, ...]


@dataclass(frozen=True, kw_only=True)
class AdoptedFit:
    changed_sites: tuple[str, ...]


@endpoint("GET", "sites/<site>/maximum-intervals/")
def list_maximum_intervals(site: Site) -> Listing[MaximumInterval]:
    """The longest interval that the compliance rules leave each test type in a test plan."""
    return Listing(list(maximum_intervals(site, structure_of(site)).values()))


@endpoint("GET", "analyses/test-plan/<uuid:job>/adoption/")
def preview_test_plan(user: User, job: UUID, query: PlanChoice) -> plans.PlanPreview:
    """What adopting a test plan today would change, and which tests would lapse at once."""
    return plans.preview_plan(finished(visible_job(user, job, kind="test-plan")), query.plan)


@endpoint("POST", "analyses/test-plan/<uuid:job>/adoption/", capability="manage")
def adopt_test_plan(user: User, job: UUID, body: PlanChoice) -> AdoptedPlan:
    """Adopt a test plan, which updates what is due.

    It is refused with 409 if the site's test types have changed since the plan was made.
    """
    run = finished(visible_job(user, job, kind="test-plan"))
    return AdoptedPlan(tests=plans.adopt_plan(job=run, which=body.plan, actor=user).tests)


@endpoint("POST", "analyses/calibration/<uuid:job>/preview/", capability="analyse")
def preview_calibration(user: User, job: UUID, body: fits.FitChoice) -> FitPreviews:
    """What adopting some of a calibration's fits would change. Nothing is stored."""
    return FitPreviews(sites=tuple(fits.preview_fit(finished(visible_job(user, job, kind="calibration")), body, user)))


@endpoint("POST", "analyses/calibration/<uuid:job>/adoption/", capability="design")
def adopt_calibration(user: User, job: UUID, body: fits.FitChoice) -> AdoptedFit:
    """Adopt fits as a new version of the sites' assumptions. All the sites take them, or none does."""
    run = finished(visible_job(user, job, kind="calibration"))
    return AdoptedFit(changed_sites=tuple(fits.adopt_fit(job=run, choice=body, actor=user)))


@endpoint("GET", "sites/<site>/repair-candidates/")
def list_repair_candidates(site: Site) -> Listing[RepairCandidate]:
    """Parts worth costing for a repair budget: failed tests, red flags, and what costs the most availability."""
    return Listing(site_candidates(site))


@endpoint("GET", "sites/<site>/worksheets/")
def list_worksheets(site: Site) -> Listing[Worksheet]:
    """Each component's failure-mode worksheet, or its starter where none is stored."""
    return Listing(list(worksheets.worksheets_of(site).values()))


@endpoint("GET", "sites/<site>/worksheets/<component>/")
def get_worksheet(site: Site, component: str) -> Worksheet:
    """One component's failure-mode worksheet, or its starter."""
    if (found := worksheets.worksheets_of(site).get(component)) is None:
        raise Http404("The site has no such component in service.")
    return found


@endpoint("PUT", "sites/<site>/worksheets/<component>/", capability="design")
def save_worksheet(user: User, site: Site, component: str, body: Worksheet) -> Worksheet:
    """Store a worksheet. Criticality analyses use it from now on."""
    get_worksheet(site, component)
    if body.component != component:
        raise InputError("component", "must be the one in the address")
    worksheets.save_worksheet(site=site, worksheet=body, actor=user)
    return body


@endpoint("DELETE", "sites/<site>/worksheets/<component>/", capability="design")
def reset_worksheet(user: User, site: Site, component: str) -> None:
    """Go back to the starter modes."""
    get_worksheet(site, component)
    worksheets.reset_worksheet(site=site, component=component, actor=user)
