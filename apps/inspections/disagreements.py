"""Where two inspections of one day rate the same indicator differently. Both stand, and the worse applies."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from django.db.models import Count

from apps.assets.models import Site
from apps.description.records import Inspection, Rating, each_rating
from apps.description.tables import NOT_INSPECTED
from apps.inspections.models import Record


@dataclass(frozen=True)
class Disagreement:
    component: str
    indicator: str
    own: Rating
    other: Rating
    other_record: Record


def disagreements(site: Site, records: Iterable[Record]) -> dict[int, list[Disagreement]]:
    """By the key of each of these records that has any."""
    wanted = {record.pk: record.date for record in records if record.kind == Record.Kind.INSPECTION}
    inspections = Record.objects.filter(site=site, kind=Record.Kind.INSPECTION, date__in=wanted.values()).effective()
    shared_days = inspections.order_by().values("date").annotate(count=Count("pk")).filter(count__gt=1).values("date")
    rivals = list(inspections.filter(date__in=shared_days).select_related("site"))
    found = {
        record.pk: [each for other in rivals if other.date == record.date for each in _between(record, other)]
        for record in rivals
        if record.pk in wanted
    }
    return {key: each for key, each in found.items() if each}


def _between(record: Record, other: Record) -> Iterator[Disagreement]:
    assert isinstance(other.description, Inspection)
    for component, indicator, own in each_rating(record.description):
        theirs = other.description.ratings.get(component, {}).get(indicator)
        if theirs and theirs.state != own.state and NOT_INSPECTED not in (own.state, theirs.state):
            yield Disagreement(component, indicator, own, theirs, other)
