"""Checks records against a site, and completes their ratings: each gets its state and its table version."""

import datetime as dt
from dataclasses import replace
from typing import TypeVar

from apps.description.records import AnyRecord, GateTest, Inspection, Rating, Ratings, Repair
from apps.description.scalars import to_number
from apps.description.schema import require_unique, unknown
from apps.description.severity import state_for_score
from apps.description.site import Site
from apps.description.tables import NOT_APPLICABLE, NOT_INSPECTED, Indicator
from apps.description.timeline import repairs_leaving_failures
from apps.description.validation import check_nodes_exist, check_not_future, check_structure
from apps.errors import InputError, within

R = TypeVar("R", bound=AnyRecord)

_NO_STATE = {
    **dict.fromkeys([NOT_APPLICABLE, "not applicable", "not_applicable", "n/a", "na"], NOT_APPLICABLE),
    **dict.fromkeys([NOT_INSPECTED, "not inspected", "not_inspected"], NOT_INSPECTED),
}


def resolve_site(site: Site, *, today: dt.date) -> Site:
    """The site with every record resolved, or `InputError` for its first fault."""
    check_structure(site, today=today)
    changes = {}
    for key in ("inspections", "tests_performed", "repairs"):
        resolved = []
        for position, record in enumerate(getattr(site, key), start=1):
            with within(f"{key}, entry {position} ({record.date})"):
                resolved.append(resolve_record(site, record, today=today))
        changes[key] = tuple(resolved)
    site = replace(site, **changes)  # type: ignore[arg-type]
    _check_amendments(site)
    for repair, component, indicator in repairs_leaving_failures(site):
        if not repair.predates_finding:
            raise InputError(
                f"repairs, {repair.date} ({repair.node}), ratings", unrated_repair(site, component, indicator)
            )
    return site


def unrated_repair(site: Site, component: str, indicator: str) -> str:
    return (
        f"{site.hierarchy.labels[component]} was rated failed on '{indicator}', "
        "so its repair must carry the new rating (or be recorded as a replacement)"
    )


def resolve_record(site: Site, record: R, *, today: dt.date) -> R:
    check_not_future("date", record.date, today)
    check_not_future("reviewed_on", record.reviewed_on, today)
    if isinstance(record, GateTest):
        if record.test not in site.test_index:
            raise InputError("test", unknown("test type", record.test, site.test_index))
        check_nodes_exist(site, "nodes", record.nodes)
        check_nodes_exist(site, "cause", [record.cause])
        with within("nodes"):
            require_unique("node", record.nodes)
        return record
    assert isinstance(record, Inspection | Repair)
    check_nodes_exist(site, "node", [record.node])
    with within("ratings"):
        return replace(record, ratings=_resolve_ratings(site, record.ratings))


def _resolve_ratings(site: Site, ratings: Ratings) -> Ratings:
    check_nodes_exist(site, "", ratings)
    resolved: dict[str, dict[str, Rating]] = {}
    for component, by_indicator in ratings.items():
        with within(component):
            if not site.hierarchy.is_component(component):
                raise InputError("", "is a group; rate the components under it")
            for code, rating in by_indicator.items():
                ref = rating.table or site.hierarchy.nodes[component].table
                if ref is None:
                    raise InputError("", "has no condition table to be rated against")
                if ref not in site.table_index:
                    raise InputError("table", unknown("table", ref, site.table_index))
                table = site.table_index[ref]
                if code not in table.by_code:
                    raise InputError("", unknown("indicator", code, table.by_code))
                with within(code):
                    rating = resolve_rating(site, table.by_code[code], rating)
                resolved.setdefault(component, {})[code] = replace(rating, table=table.ref)
    return resolved


def resolve_rating(site: Site, indicator: Indicator, rating: Rating) -> Rating:
    if rating.state not in indicator.by_code:
        if rating.state.lower() in _NO_STATE:
            if rating.score is not None:
                raise InputError("score", f"an indicator that is {rating.state.replace('-', ' ')} has no score")
            return replace(rating, state=_NO_STATE[rating.state.lower()], from_score=False)
        score = _bare_score(indicator, rating)
        state = state_for_score(indicator, score, site.assumptions)
        if state is None:
            raise InputError("score", f"{score:g} is below every state of this indicator; choose a state")
        return replace(rating, state=state.code, score=score, from_score=True)
    state = indicator.by_code[rating.state]
    # A bare score that falls between two states took the one below, so it may lie above its state's range.
    if rating.score is not None and not state.ci[0] <= rating.score <= (100 if rating.from_score else state.ci[1]):
        raise InputError("score", f"{rating.score:g} is outside the range of '{state.code}', {state.ci_label}")
    return rating


def _bare_score(indicator: Indicator, rating: Rating) -> float:
    if not rating.state:
        if rating.score is None:
            raise InputError("", "give a state or a score")
        return rating.score
    try:
        score = to_number(rating.state)
    except InputError:
        score = None
    if score is None or rating.score is not None:
        raise InputError("", unknown("state", rating.state, indicator.by_code))
    if not 0 <= score <= 100:
        raise InputError("", f"a score must be between 0 and 100, not {score:g}")
    return score


def _check_amendments(site: Site) -> None:
    with within("records"):
        require_unique("id", (record.id for record in site.records if record.id))
        require_unique("the amendment of", (record.amends for record in site.records if record.amends))
    by_id = {record.id: record for record in site.records if record.id}
    for record in site.records:
        place = f"{record.kind} of {record.date}, amends"
        seen, current = {record.id}, record
        while current.amends:
            original = by_id.get(current.amends)
            if original is None or original.kind != record.kind or original.status == "draft":
                raise InputError(place, f"there is no submitted {record.kind} with the id '{current.amends}'")
            if original.id in seen:
                raise InputError(place, "the amendments make a cycle")
            seen.add(original.id)
            current = original
