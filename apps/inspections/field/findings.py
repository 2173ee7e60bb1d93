"""Last time's ratings and photos, for a device to show."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from apps.assets.models import Site
from apps.description.records import Inspection, Rating, Repair, each_rating
from apps.description.site import Site as SiteDescription
from apps.description.timeline import days, look_up, ratings_beside, repair_ratings, superseded_indicator
from apps.inspections.field.models import Photo


@dataclass(frozen=True, kw_only=True)
class Finding:
    date: dt.date
    rating: Rating
    author: str = ""
    since: dt.date  # when the unbroken run of ratings in this state began, from which its CI drifts
    by: str = "inspection"  # or "repair", or "replacement"


def recent_findings(site: SiteDescription) -> dict[str, dict[str, list[Finding]]]:
    """Per component and indicator, the findings of its latest day and the one before them.

    That is all a device needs to work out the CI as the server will, even when a colleague rated the same part today.
    """
    found: dict[str, dict[str, list[Finding]]] = defaultdict(dict)
    for date, component, ratings, by, authors in _steps(site):
        trails = found[component]
        if by == "replacement":
            trails.clear()
        for code, rating in ratings.items():
            trail = trails.get(code, [])
            unbroken = trail and _state(site, code, trail[-1].rating) == _state(site, code, rating)
            since = trail[-1].since if unbroken else date
            finding = Finding(date=date, rating=rating, author=authors[code], since=since, by=by)
            trails[code] = [*(trail if trail and trail[-1].date == date else trail[-1:]), finding]
        tables = {rating.table: look_up(site, code, rating)[0] for code, rating in ratings.items()}
        for code in trails.keys() - ratings.keys():
            rated_on = look_up(site, code, trails[code][-1].rating)[0]
            if any(superseded_indicator(code, rated_on=rated_on, now=table) for table in tables.values()):
                del trails[code]
    return found


def recent_photos(stored: Site, site: SiteDescription) -> list[tuple[Photo, dt.date]]:
    """For each component and indicator, the photos of the latest day that has any."""
    by_id = {record.id: record for record in site.records}
    dates = {}
    for record in site.effective_records:
        uid = record.id
        while uid:
            dates[uid], uid = record.date, by_id[uid].amends
    photos = Photo.objects.filter(site=stored).exclude(component="")
    dated = [(photo, dates[photo.record_uid]) for photo in photos if photo.record_uid in dates]
    latest = {(photo.component, photo.indicator): date for photo, date in sorted(dated, key=lambda pair: pair[1])}
    return [(photo, date) for photo, date in dated if date == latest[photo.component, photo.indicator]]


def _steps(site: SiteDescription) -> Iterator[tuple[dt.date, str, Mapping[str, Rating], str, Mapping[str, str]]]:
    """(date, component, ratings, by what, each rating's author), in the order in which they apply."""
    inspections = defaultdict(list)
    for record in site.effective_records:
        if isinstance(record, Inspection):
            inspections[record.date].append(record)
    for day in days(site):
        authors: dict[str, dict[str, str]] = defaultdict(dict)
        for inspection in inspections[day.date]:
            for component, code, rating in each_rating(inspection):
                if day.ratings.get(component, {}).get(code) is rating:
                    authors[component][code] = inspection.author
        for component, ratings in day.ratings.items():
            yield day.date, component, ratings, "inspection", authors[component]
        for repair in (action for action in day.actions if isinstance(action, Repair)):
            present = site.hierarchy.in_service(day.date)
            mended = [code for code in site.hierarchy.components_below(repair.node) if code in present]
            rated = {code: repair_ratings(site, repair, code) for code in mended} | ratings_beside(repair, mended)
            for component, ratings in rated.items():
                by = "replacement" if repair.replaced and component in mended else "repair"
                yield day.date, component, ratings, by, dict.fromkeys(ratings, repair.author)


def _state(site: SiteDescription, indicator: str, rating: Rating) -> tuple[object, ...]:
    state = look_up(site, indicator, rating)[2]
    return rating.state, state and state.ci
