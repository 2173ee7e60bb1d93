"""Fits imported records into a site's history: which it holds already, and whether the rest agree with it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from apps.description.records import AnyRecord, Inspection, Repair
from apps.description.resolution import unrated_repair
from apps.description.site import Site
from apps.description.timeline import repairs_leaving_failures
from apps.exchange.sheets.identity import Key, content_key, derived_id, same_author, unheld_ratings
from apps.exchange.sheets.names import folded
from apps.exchange.sheets.preview import Preview, Work
from apps.tabular import Row

_LISTS = {"inspection": "inspections", "test": "tests_performed", "repair": "repairs"}


def reconcile(work: Work, site: Site, kind: str, found: Iterable[tuple[Row, AnyRecord]]) -> Preview[Any]:
    """Sort records into those that the site holds and those that are new, and check the history that results."""
    found = list(found)
    held = _Held(site, kind, named={record.id for _, record in found}, dates={record.date for _, record in found})
    new: dict[str, tuple[Row, AnyRecord]] = {}
    present = []
    for row, record in found:
        key = content_key(site, record)
        if twin := held.by_id.get(record.id or ""):
            if content_key(site, twin) != key and not _is_part_of(record, twin):
                cause = "the site has this record with other content, and records are permanent; amend it on its page"
                work.fail(row, "record id", f"{cause}, or clear this id to add the rows as a further record")
            present.append(twin)
        elif twin := held.take(record, key):
            present.append(twin)
        elif (rest := held.rest_of(work, row, record)) is None:
            present.append(record)
        else:
            name = rest.id or derived_id(rest, key if rest is record else content_key(site, rest))
            if name in held.by_id:
                present.append(held.by_id[name])
            else:
                new.setdefault(name, (row, replace(rest, id=name)))
    records = tuple(record for _, record in new.values())
    after = replace(site, **{_LISTS[kind]: (*getattr(site, _LISTS[kind]), *records)})  # type: ignore[arg-type]
    _check_amendments(work, after, new)
    if kind == "repair":
        for repair, component, indicator in repairs_leaving_failures(after):
            if repair.id in new and not repair.predates_finding:
                work.fail(new[repair.id][0], "state", unrated_repair(site, component, indicator))
    return work.finish(new=records, present=present, site=replace(after, repairs=marked_repairs(after)))


def marked_repairs(site: Site) -> tuple[Repair, ...]:
    """The repairs, with `predates_finding` set on those that a back-dated inspection has overtaken."""
    overtaken = {id(repair) for repair, _, _ in repairs_leaving_failures(site)}
    return tuple(replace(each, predates_finding=True) if id(each) in overtaken else each for each in site.repairs)


class _Held:
    """The site's records. Superseded ones count, or importing an old file again would undo their amendments."""

    def __init__(self, site: Site, kind: str, *, named: set[str | None], dates: set[Any]) -> None:
        self.by_id = {record.id: record for record in site.records if record.id}
        self.by_content: dict[Key, list[AnyRecord]] = defaultdict(list)
        self.inspections: dict[Any, list[Inspection]] = defaultdict(list)
        self.named = named - {None}
        for record in site.records:
            if record.kind == kind and record.date in dates:
                self.by_content[content_key(site, record)].append(record)
                if isinstance(record, Inspection) and record.status != "draft":
                    self.inspections[record.date].append(record)

    def take(self, record: AnyRecord, key: Key) -> AnyRecord | None:
        """A record with the same content. Records with ids of their own are distinct, so no two share a twin."""
        twins = self.by_content.get(key, [])
        for place, twin in enumerate(twins):
            if same_author(record, twin) and (twin.status != "draft" or record.status == "draft"):
                if not record.id:
                    return twin
                if twin.id not in self.named:
                    return twins.pop(place)
        return None

    def rest_of(self, work: Work, row: Row, record: AnyRecord) -> AnyRecord | None:
        """An inspection without the ratings that the site has, so that a file that has grown adds only its new rows."""
        if not isinstance(record, Inspection) or record.id or record.amends or record.date not in self.inspections:
            return record
        held = self.inspections[record.date]
        ratings, contradicts = unheld_ratings(record, held)
        if contradicts:
            work.remark(row, "The site has another rating of an indicator on the same day; the worse one will apply")
        if ratings and ratings != record.ratings:
            work.remark(row, "The site has part of an inspection already; only its other ratings are added")
        said = not record.comment or any(folded(record.comment) == folded(each.comment) for each in held)
        return None if said and not ratings else replace(record, ratings=ratings)


def _is_part_of(record: AnyRecord, twin: AnyRecord) -> bool:
    """Whether these are some of the rows of an exported inspection."""
    if not isinstance(record, Inspection) or not isinstance(twin, Inspection):
        return False
    alike = record.date == twin.date and folded(record.comment) in ("", folded(twin.comment))
    return alike and not unheld_ratings(record, [twin])[0]


def _check_amendments(work: Work, site: Site, new: dict[str, tuple[Row, AnyRecord]]) -> None:
    by_id = {record.id: record for record in site.records}
    amended = {record.amends for record in site.records if record.id not in new}
    for row, record in new.values():
        if not record.amends:
            continue
        original = by_id.get(record.amends)
        if original is None or original.kind != record.kind or original.status == "draft":
            work.fail(row, "amends", f"there is no submitted {record.kind} with the id '{record.amends}'")
        elif record.amends in amended:
            work.fail(row, "amends", f"'{record.amends}' is already amended; amend its amendment instead")
        amended.add(record.amends)
    sound: set[str | None] = set()
    for row, record in new.values():
        chain: set[str | None] = set()
        while record.amends and record.amends in by_id and record.id not in chain and record.id not in sound:
            chain.add(record.id)
            record = by_id[record.amends]
        if record.id in chain:
            work.fail(row, "amends", "the amendments make a cycle")
        sound |= chain
