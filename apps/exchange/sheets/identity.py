"""When two records are the same, and the id that a record gets from its content."""

import hashlib
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from apps.description.records import AnyRecord, GateTest, Inspection, Rating, Repair, each_rating
from apps.description.site import Site
from apps.description.timeline import repair_ratings
from apps.exchange.sheets.names import folded

Key = tuple[Any, ...]


def content_key(site: Site, record: AnyRecord) -> Key:
    """What was seen or done. It leaves out who entered it and what has happened to it since, such as a review."""
    key: Key = (record.kind, str(record.date), _words(record.comment), record.amends or "", record.withdrawn)
    if isinstance(record, GateTest):
        readings = sorted((folded(each.name), float(each.value), folded(each.unit)) for each in record.readings)
        opening = None if record.opening_percent is None else float(record.opening_percent)
        how = (str(record.time), record.test, tuple(sorted(record.nodes)), opening, record.power_source)
        return (*key, *how, record.passed, record.cause, tuple(readings))
    if isinstance(record, Repair):
        key = (*key, str(record.time), record.replaced)
        if record.replaced:  # the best states that it implies may or may not be spelled out
            parts = site.hierarchy.in_service(record.date).intersection(site.hierarchy.components_below(record.node))
            record = replace(record, ratings={**record.ratings, **{p: repair_ratings(site, record, p) for p in parts}})
    return (*key, record.node, tuple(sorted(rating_key(*each) for each in each_rating(record))))


def rating_key(component: str, indicator: str, rating: Rating) -> Key:
    """Without the table's version, which moves on while an owner's spreadsheet stays as it is."""
    score = -1.0 if rating.score is None else float(rating.score)
    return (component, indicator, "" if rating.from_score else rating.state, score, _words(rating.comment))


def derived_id(record: AnyRecord, key: Key) -> str:
    digest = hashlib.sha256(ascii((key, folded(record.author))).encode()).hexdigest()
    return f"{record.kind}-{record.date}-{digest[:16]}"


def with_ids(site: Site, records: Iterable[Any]) -> list[Any]:
    """Records in order of date, each with an id, which is what holds its rows together in an export."""
    taken = {record.id for record in site.records}
    result = []
    for record in sorted(records, key=lambda record: record.date):
        if not record.id:
            first = name = derived_id(record, content_key(site, record))
            while name in taken:
                name = f"{first}-{len(taken)}"
            taken.add(name)
            record = replace(record, id=name)
        result.append(record)
    return result


def same_author(one: AnyRecord, other: AnyRecord) -> bool:
    return not one.author or not other.author or folded(one.author) == folded(other.author)


def unheld_ratings(record: Inspection, held: Iterable[Inspection]) -> tuple[dict[str, dict[str, Rating]], bool]:
    """The ratings that none of that day's inspections has, and whether any of them contradicts one that it has."""
    keys = {rating_key(*each) for other in held if same_author(record, other) for each in each_rating(other)}
    rated = {key[:2] for key in keys}
    fresh: dict[str, dict[str, Rating]] = {}
    for component, indicator, rating in each_rating(record):
        if rating_key(component, indicator, rating) not in keys:
            fresh.setdefault(component, {})[indicator] = rating
    return fresh, any((component, code) in rated for component, ratings in fresh.items() for code in ratings)


def _words(text: str) -> str:
    """Saving a file again may change its line ends, its spaces and the way its accents are encoded."""
    return " ".join(unicodedata.normalize("NFC", text).split()) if text else ""
