import base64
import datetime as dt
from dataclasses import dataclass
from typing import Annotated

from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.api.endpoints import File, Listing, endpoint
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description.scalars import Length, Name
from apps.errors import InputError
from apps.reliability import questions, uploads
from apps.reliability.engine import system
from apps.reliability.questions import ComponentQuestion, CutSetQuestion, IntervalQuestion, Question, focus_of
from apps.reliability.selectors import scenario_history


@dataclass(frozen=True, kw_only=True)
class ScenarioDay:
    """By default the latest day. Another must be the date of an inspection."""

    date: dt.date | None = None


@dataclass(frozen=True, kw_only=True)
class DatedScenario:
    date: dt.date
    result: system.ScenarioResult


@dataclass(frozen=True, kw_only=True)
class OpenPsaFile:
    name: Name
    content_base64: str


@dataclass(frozen=True, kw_only=True)
class OpenPsaFiles:
    files: Annotated[tuple[OpenPsaFile, ...], Length(1, uploads.MOST_FILES)]


@dataclass(frozen=True, kw_only=True)
class KeptUpload:
    id: str
    kept_until: dt.datetime


@endpoint("GET", "sites/<site>/system/scenarios/")
def get_scenario_results(site: Site, query: ScenarioDay) -> system.ScenarioResults:
    """Every scenario by both models, as stored."""
    stored = site.assessments.defer("packed_nodes")
    found = get_object_or_404(stored, date=query.date) if query.date else stored.last()
    if found is None or found.scenarios is None:
        raise Http404("Scenarios are stored for the dates of inspections and for the latest day.")
    return found.scenarios


@endpoint("GET", "sites/<site>/system/scenarios/<code>/")
def list_scenario_trend(site: Site, code: str) -> Listing[DatedScenario]:
    """One scenario at each inspection and on the latest day."""
    if all(each.code != code for each in structure_of(site).scenarios):
        raise Http404("The site has no such scenario.")
    return Listing([DatedScenario(date=date, result=result) for date, result in scenario_history(site, code)])


@endpoint("GET", "sites/<site>/system/fault-tree/")
def get_fault_tree(site: Site, query: Question) -> system.DrawnTree:
    """The symbols of a node's fault tree, with their probabilities.

    Here and below, the default is the whole site by its own logic, over the reference period from today.
    """
    return system.drawn_tree(focus_of(site, query))


@endpoint("GET", "sites/<site>/system/cut-sets/")
def get_cut_sets(site: Site, query: CutSetQuestion) -> system.CutSetRanking:
    """The minimal cut sets that contribute most, how many there are, and every single point of failure."""
    return system.rank_cut_sets(focus_of(site, query), limit=query.listed)


@endpoint("GET", "sites/<site>/system/importance/")
def get_importance(site: Site, query: Question) -> system.ImportanceRanking:
    """Birnbaum, Fussell-Vesely, risk achievement and risk reduction. A ratio of null is infinite."""
    return system.rank_importance(focus_of(site, query))


@endpoint("GET", "sites/<site>/system/over-time/")
def get_unavailability_over_time(site: Site, query: Question) -> system.Profile:
    """The curve, mean, peak and histogram of unavailability."""
    return system.profile(focus_of(site, query))


@endpoint("GET", "sites/<site>/system/test-interval/")
def get_test_interval_study(site: Site, query: IntervalQuestion) -> system.IntervalStudy:
    """Mean unavailability against one test type's interval, and the longest interval that meets a limit.

    `limit` is of unavailability, and by default what the site's availability limit leaves.
    """
    return questions.interval_study(site, query)


@endpoint("GET", "sites/<site>/system/component/")
def get_component_study(site: Site, query: ComponentQuestion) -> questions.ComponentStudy:
    """One component's PSSD, MTTF and MTBR, a curve against test interval for each efficiency, and its six states.

    `node` is required. Repeat `efficiencies` for each curve. A mean time of null is infinite.
    """
    return questions.component_study(site, query)


@endpoint("GET", "sites/<site>/system/open-psa/")
def export_open_psa(site: Site, query: Question) -> File:
    """The fault tree as Open-PSA XML, with each basic event's probability on `as_of`."""
    focus = focus_of(site, query)
    return File(system.export_open_psa(focus), f"{site.code} {focus.as_of}", "xml")


@endpoint("POST", "open-psa-uploads/", capability="analyse", status=201)
def upload_open_psa(user: User, body: OpenPsaFiles) -> KeptUpload:
    """Keep the files of an Open-PSA model. Give the id as `upload` to `analyses/open-psa/`."""
    upload = uploads.keep_upload(files=[(file.name, _decoded(file)) for file in body.files], actor=user)
    return KeptUpload(id=str(upload.pk), kept_until=upload.created_at + dt.timedelta(days=uploads.KEPT_DAYS))


def _decoded(file: OpenPsaFile) -> bytes:
    try:
        return base64.b64decode("".join(file.content_base64.split()), validate=True)
    except ValueError:
        raise InputError(f"files, {file.name}", "its content is not base64") from None
