"""Screening across the studies of every site that a user may see."""

from dataclasses import dataclass

from django.db.models import F

from apps.accounts.models import User
from apps.planning.engine.rehabilitation import MapItem, RiskMap, Study, map_items, risk_map
from apps.planning.engine.rehabilitation.screening import Screened, screen
from apps.planning.studies.models import StudyDraft
from apps.reliability.models import Assessment


@dataclass(frozen=True, kw_only=True)
class SiteScreening:
    site: str
    screened: tuple[Screened, ...]


@dataclass(frozen=True, kw_only=True)
class PortfolioScreening:
    """A point's `site` is a site's code. Where two studies have the same component, the one saved later stands."""

    risk_map: RiskMap
    screenings: tuple[SiteScreening, ...]
    currencies: tuple[str, ...]
    unfinished_studies: int


def portfolio_screening(user: User) -> PortfolioScreening:
    """Conditions are today's. The map has the circular's own scales, since each study may set others."""
    drafts = list(StudyDraft.objects.visible_to(user).select_related("site").order_by("saved_at"))
    studies = [(draft.site, draft.checked) for draft in drafts if isinstance(draft.checked, Study)]
    latest = Assessment.objects.filter(site__in={site.pk for site, _ in studies}, date=F("site__outlook__as_of"))
    results = {each.site_id: each.nodes for each in latest}
    items: dict[tuple[str, str], MapItem] = {}
    for site, study in studies:
        nodes = results[site.pk].items() if site.pk in results else ()
        conditions = {code: result.ci_mean for code, result in nodes if result.ci_mean is not None}
        items |= {(site.code, item.code): item for item in map_items(study, conditions, site=site.code)}
    return PortfolioScreening(
        risk_map=risk_map(items.values()),
        screenings=tuple(
            SiteScreening(site=site.code, screened=screen(s.screening)) for site, s in studies if s.screening
        ),
        currencies=tuple(sorted({study.economics.currency for _, study in studies})),
        unfinished_studies=len(drafts) - len(studies),
    )
