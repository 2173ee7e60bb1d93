"""Screening across the studies of every site that a user may see."""

from dataclasses import dataclass

from django.db.models import F

from apps.accounts.models import User
from apps.description import schema
from apps.errors import InputError
from apps.planning.engine.rehabilitation import MapItem, RiskMap, Study, map_items, risk_map
from apps.planning.engine.rehabilitation.economics.inputs import Economics
from apps.planning.engine.rehabilitation.screening import Screened, Screening, screen
from apps.planning.engine.rehabilitation.study import candidate_items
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
    """Conditions are today's. The map has the circular's own scales, since each study may set others.

    A study that cannot run yet counts by its screening alone, so a site can be screened before anything is costed.
    """
    drafts = list(StudyDraft.objects.visible_to(user).select_related("site").order_by("saved_at"))
    latest = Assessment.objects.filter(site__in={draft.site_id for draft in drafts}, date=F("site__outlook__as_of"))
    results = {each.site_id: each.nodes for each in latest}
    items: dict[tuple[str, str], MapItem] = {}
    screenings, currencies, left_out = [], set(), 0
    for draft in drafts:
        nodes, code = results[draft.site_id].items() if draft.site_id in results else (), draft.site.code
        conditions = {node: result.ci_mean for node, result in nodes if result.ci_mean is not None}
        if isinstance(study := draft.checked, Study):
            screening, found = study.screening, map_items(study, conditions, site=code)
            currencies.add(study.economics.currency)
        elif screening := _screening_of(draft):
            found = candidate_items(screening, conditions, site=code)
            currencies.add(_currency_of(draft))
        else:
            left_out += 1
            continue
        items |= {(code, item.code): item for item in found}
        screenings += [SiteScreening(site=code, screened=screen(screening))] if screening else []
    return PortfolioScreening(
        risk_map=risk_map(items.values()),
        screenings=tuple(screenings),
        currencies=tuple(sorted(currencies)),
        unfinished_studies=left_out,
    )


def _currency_of(draft: StudyDraft) -> str:
    economics = draft.data.get("economics")
    return str((isinstance(economics, dict) and economics.get("currency")) or Economics.currency)


def _screening_of(draft: StudyDraft) -> Screening | None:
    try:
        return schema.load(Screening, draft.data.get("screening"))
    except InputError:
        return None
