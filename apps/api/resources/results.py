import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.api.endpoints import Listing, endpoint
from apps.api.resources.sites import Headline, headline_of
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description.scalars import to_date
from apps.description.site import Assumptions
from apps.errors import within
from apps.reliability.engine.assessment import NodeResult
from apps.reliability.engine.findings import Driver, Findings, drivers
from apps.reliability.models import HEADLINE_FIELDS, Assessment, Outlook
from apps.reliability.selectors import live_outlook, trend_points


@dataclass(frozen=True, kw_only=True)
class Curve:
    """Point unavailability, on days counted from 1970."""

    days: tuple[float, ...]
    unavailability: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class SiteOutlook:
    headline: Headline
    findings: Findings
    curves: Mapping[str, Curve]


@dataclass(frozen=True, kw_only=True)
class TrendPoint:
    date: dt.date
    inspected: bool
    mean_unavailability: float
    handbook_mean_unavailability: float
    ci_mean: float | None = None


@dataclass(frozen=True, kw_only=True)
class AssessmentSummary(TrendPoint):
    unavailability: float
    red_flags: int
    incomplete: bool


@dataclass(frozen=True, kw_only=True)
class AssessmentDetail:
    date: dt.date
    assumptions: Assumptions
    nodes: Mapping[str, NodeResult]


@dataclass(frozen=True, kw_only=True)
class IndicatorStep:
    indicator: str
    state: str
    table: str
    rated_on: dt.date
    ci_mean: float
    ci_sd: float
    beta: float
    failure_probability: float


@dataclass(frozen=True, kw_only=True)
class NodeOutlook:
    as_of: dt.date
    result: NodeResult
    indicators: tuple[IndicatorStep, ...]
    drivers: tuple[Driver, ...]
    trend: tuple[TrendPoint, ...]
    curves: Mapping[str, Curve]


@dataclass(frozen=True, kw_only=True)
class Period:
    since: dt.date = dt.date.min
    until: dt.date = dt.date.max


@endpoint("GET", "sites/<site>/outlook/")
def get_outlook(site: Site) -> SiteOutlook:
    """The headline, what lies behind it, and the curve of each model through the forecast."""
    outlook = get_object_or_404(Outlook.objects.select_related("site"), site=site)
    curves = {model: Curve(**curve) for model, curve in outlook.curves.items()}
    return SiteOutlook(headline=headline_of(outlook), findings=outlook.findings, curves=curves)


@endpoint("GET", "sites/<site>/assessments/")
def list_assessments(site: Site, query: Period) -> Listing[AssessmentSummary]:
    """The trend: the headline on each record's date, and on the latest day."""
    rows = Assessment.objects.filter(site=site, date__range=(query.since, query.until))
    return Listing(rows.values("date", "inspected", *HEADLINE_FIELDS), lambda row: AssessmentSummary(**row))


@endpoint("GET", "sites/<site>/assessments/<date>/")
def get_assessment(site: Site, date: str) -> AssessmentDetail:
    """Every node's results on one of those dates, and the assumptions that were used."""
    with within("date"):
        found = get_object_or_404(site.assessments, date=to_date(date))
    assumptions = structure_of(site, found.structure_version).assumptions
    return AssessmentDetail(date=found.date, assumptions=assumptions, nodes=found.nodes)


@endpoint("GET", "sites/<site>/nodes/<code>/outlook/")
def get_node_outlook(site: Site, code: str) -> NodeOutlook:
    """One node today: its results, the ratings and parts behind them, its trend and its curves."""
    outlook = live_outlook(site)
    if code not in outlook.assessment.nodes:
        raise Http404("The site has no such node in service.")
    history = outlook.assessor.history
    readings = history.condition(code).readings if history.site.hierarchy.is_component(code) else {}
    steps = (
        IndicatorStep(
            indicator=key,
            state=each.track.state.code,
            table=each.track.table.ref,
            rated_on=each.track.rated_on,
            ci_mean=each.mean,
            ci_sd=each.band.sd,
            beta=each.beta,
            failure_probability=each.failure_probability,
        )
        for key, each in readings.items()
    )
    return NodeOutlook(
        as_of=outlook.assessment.as_of,
        result=outlook.assessment.nodes[code],
        indicators=tuple(steps),
        drivers=drivers(outlook.assessor, outlook.assessment, code),
        trend=tuple(TrendPoint(**point._asdict()) for point in trend_points(site, code)),
        curves={
            model: Curve(**{k: tuple(v) for k, v in curve.items()}) for model, curve in outlook.curves(code).items()
        },
    )
