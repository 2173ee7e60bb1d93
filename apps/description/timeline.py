"""The order in which records apply, whatever the order in which they were entered."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from apps.description.records import AnyRecord, GateTest, Inspection, Rating, Repair, each_rating
from apps.description.severity import best_state, is_failed, severity
from apps.description.site import Site
from apps.description.tables import NOT_APPLICABLE, NOT_INSPECTED, Indicator, State, Table

Merged = dict[str, dict[str, Rating]]


@dataclass(frozen=True)
class Day:
    """One day's records: first the ratings of all its inspections, then tests and repairs in order."""

    date: dt.date
    inspected: bool
    ratings: Merged
    actions: tuple[GateTest | Repair, ...]


def days(site: Site) -> list[Day]:
    by_date: dict[dt.date, list[AnyRecord]] = defaultdict(list)
    for record in site.effective_records:
        by_date[record.date].append(record)
    result = []
    for date, records in sorted(by_date.items()):
        inspections = [record for record in records if isinstance(record, Inspection)]
        actions = [record for record in records if not isinstance(record, Inspection)]
        actions.sort(key=lambda action: _action_order(site, action))
        result.append(Day(date, bool(inspections), merge_ratings(site, inspections), tuple(actions)))
    return result


def look_up(site: Site, indicator: str, rating: Rating) -> tuple[Table, Indicator, State | None]:
    """What a resolved rating points at. There is no state when it is not applicable or not inspected."""
    table = site.table_index[rating.table or ""]
    found = table.by_code[indicator]
    return table, found, found.by_code.get(rating.state)


def rating_order(site: Site, indicator: str, rating: Rating) -> tuple[object, ...]:
    """Rises as the rating gets worse. Ties break on content alone, so that the order of entry never matters."""
    state = look_up(site, indicator, rating)[2]
    rank = severity(state, site.assumptions) if state else (False, float("-inf"))
    return (*rank, -(101 if rating.score is None else rating.score), rating.state, rating.table, rating.comment)


def merge_ratings(site: Site, inspections: Iterable[Inspection]) -> Merged:
    """Where two inspections of one day rate the same indicator, the worse rating applies."""
    merged: Merged = {}
    for inspection in inspections:
        for component, indicator, rating in each_rating(inspection):
            if rating.state == NOT_INSPECTED:
                continue
            held = merged.setdefault(component, {}).setdefault(indicator, rating)
            if held is not rating and rating_order(site, indicator, rating) > rating_order(site, indicator, held):
                merged[component][indicator] = rating
    return merged


def repair_ratings(site: Site, repair: Repair, component: str) -> dict[str, Rating]:
    """What a repair rates on one component. A new part is in its best states, unless the record says otherwise."""
    given = {code: each for code, each in repair.ratings.get(component, {}).items() if each.state != NOT_INSPECTED}
    ref = next((rating.table for rating in given.values()), site.hierarchy.nodes[component].table)
    if not repair.replaced or ref is None:
        return given
    table = site.table_index[ref]
    new = {
        each.code: Rating(state=best_state(each, site.assumptions).code, table=table.ref) for each in table.indicators
    }
    return new | given


def ratings_beside(repair: Repair, mended: Collection[str]) -> Merged:
    """What a repair rates on components that it did not mend. These count as an inspection's ratings do."""
    beside: Merged = {}
    for component, indicator, rating in each_rating(repair):
        if component not in mended and rating.state != NOT_INSPECTED:
            beside.setdefault(component, {})[indicator] = rating
    return beside


def superseded_indicator(indicator: str, *, rated_on: Table, now: Table) -> bool:
    """Whether a rating ends because its component has moved on to a table, or a version, without that indicator."""
    return indicator not in now.by_code and (now.code != rated_on.code or now.version > rated_on.version)


def repairs_leaving_failures(site: Site) -> Iterator[tuple[Repair, str, str]]:
    """(repair, component, indicator) wherever a repair of a part rated failed does not rate that indicator again."""
    failed: dict[str, dict[str, Table]] = defaultdict(dict)

    def apply(component: str, ratings: dict[str, Rating]) -> None:
        for indicator, rating in ratings.items():
            table, _, state = look_up(site, indicator, rating)
            open_faults = failed[component]
            for other in [
                each for each, old in open_faults.items() if superseded_indicator(each, rated_on=old, now=table)
            ]:
                del open_faults[other]
            if state and is_failed(state, site.assumptions):
                open_faults[indicator] = table
            elif state or rating.state == NOT_APPLICABLE:
                open_faults.pop(indicator, None)

    for day in days(site) if site.repairs else []:
        for component, ratings in day.ratings.items():
            apply(component, ratings)
        present = site.hierarchy.in_service(day.date) if day.actions else frozenset()
        for repair in (action for action in day.actions if isinstance(action, Repair)):
            mended = [each for each in site.hierarchy.components_below(repair.node) if each in present]
            for component, ratings in ratings_beside(repair, mended).items():
                apply(component, ratings)
            for component in mended:
                if repair.replaced:
                    failed[component].clear()
                ratings = repair_ratings(site, repair, component)
                apply(component, ratings)
                yield from ((repair, component, each) for each in failed[component] if each not in ratings)


def _action_order(site: Site, action: GateTest | Repair) -> tuple[object, ...]:
    """By time. Without one, tests open the day and repairs close it. At a tie, the less favourable record stands."""
    if isinstance(action, GateTest):
        content = (action.test, action.nodes, action.cause or "", action.comment, action.id or "")
        return (action.time or dt.time.min, 0, not action.passed, *content)
    ratings = sorted((component, code, rating_order(site, code, each)) for component, code, each in each_rating(action))
    return (action.time or dt.time.max, 1, not action.replaced, ratings, action.node)
