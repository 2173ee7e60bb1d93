"""Comparing and settling the work that the server holds for a reviewer."""

import datetime as dt
import json
from collections.abc import Iterator, Mapping
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.assets import revisions
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.records import AnyRecord, GateTest, Repair, each_rating
from apps.description.resolution import resolve_record
from apps.description.scalars import show
from apps.description.site import Site as SiteDescription
from apps.description.timeline import look_up
from apps.errors import ConflictError, InputError
from apps.inspections.field.models import HeldRecord
from apps.inspections.field.submissions import load_record
from apps.inspections.field.sync import move_photos
from apps.inspections.models import Record
from apps.inspections.services import new_uid, submit_record
from apps.presentation.blocks import Cell, Table
from apps.presentation.text import day


def held_records(user: User) -> QuerySet[HeldRecord]:
    """What a user may see of the held work: a reviewer all of it, anyone else their own."""
    rows = HeldRecord.objects.visible_to(user).select_related("site", "author")
    return rows if user.can("review") else rows.filter(author=user)


def counterpart(held: HeldRecord) -> Record | None:
    """The submitted record with the same id, as last amended."""
    submitted = held.site.records.exclude(status=Record.Status.DRAFT).filter(kind=held.kind)
    found = submitted.filter(uid=held.uid).first()
    while found and found.superseded:
        found = submitted.get(amends=found)
    return found


@transaction.atomic
def settle(*, held: HeldRecord, outcome: str, actor: User, note: str = "", date: dt.date | None = None) -> None:
    """Submit held work under its author's name, on another `date` if given, or dismiss it. It stays on file."""
    require(actor, "review")
    revisions.lock(held.site)
    held.refresh_from_db()
    if held.outcome:
        raise ConflictError("", f"this is already settled: {held.get_outcome_display().lower()}")
    if outcome != HeldRecord.Outcome.SEPARATE and not note:
        raise InputError("note", "say why")
    if outcome != HeldRecord.Outcome.DISMISSED:
        key = held.photo_key
        held.record = _submit(held, outcome, actor, note, date)
        move_photos(held.site, Q(record_uid=key), to=held.record.uid)
    held.outcome, held.note, held.settled_by, held.settled_at = outcome, note, actor, timezone.now()
    held.save()
    after = {"outcome": outcome, "note": note, "record": held.record.uid if held.record else None}
    audit.log(actor, "settled", "held record", key=held.uid, label=held, site=held.site, after=after)


def comparison(held: HeldRecord, other: Record | None) -> Table:
    """What the device sent, beside the record with the same id if there is one. Differences come first."""
    structure = structure_of(held.site)
    try:
        sent = dict(_lines(structure, _resolved(structure, held)))
    except InputError:
        sent = dict(_raw_lines(json.loads(held.content)))
    if other is None:
        return Table(title="What the device sent", columns=["Item", "From the device"], rows=list(sent.items()))
    stored = dict(_lines(structure, other.description))
    rows: list[list[Cell | str]] = []
    for item in sorted(stored | sent, key=lambda item: stored.get(item) == sent.get(item)):
        verdict = Cell("Same") if stored.get(item) == sent.get(item) else Cell("Differs", tone="warning", strong=True)
        rows.append([item, stored.get(item, "–"), sent.get(item, "–"), verdict])
    return Table(title="The two versions", columns=["Item", "On the server", "From the device", "Compared"], rows=rows)


def _submit(held: HeldRecord, outcome: str, actor: User, note: str, date: dt.date | None) -> Record:
    site = held.site
    changes: dict[str, object] = {"id": new_uid() if site.records.filter(uid=held.uid).exists() else held.uid}
    if date:
        changes["date"] = date
    if outcome == HeldRecord.Outcome.AMENDMENT:
        if (original := counterpart(held)) is None:
            raise InputError("outcome", "there is no record with the same id to amend")
        changes |= {"amends": original.uid, "reason": note}
    record = load_record(held.kind, held.content, **changes)
    version = min(held.structure_version, site.structure_version)  # a restored backup may lack the device's
    return submit_record(site=site, record=record, actor=actor, author=held.author, structure_version=version)[0]


def _resolved(structure: SiteDescription, held: HeldRecord) -> AnyRecord:
    return resolve_record(structure, load_record(held.kind, held.content), today=dt.date.max)


def _lines(structure: SiteDescription, record: AnyRecord) -> Iterator[tuple[str, str]]:
    labels = structure.hierarchy.labels
    facts: dict[str, object] = {"Date": day(record.date), "Comment": record.comment}
    if isinstance(record, GateTest):
        test = structure.test_index.get(record.test)
        facts |= {
            "Time": record.time,
            "Kind of test": test.name if test else record.test,
            "Tested": ", ".join(labels[code] for code in record.nodes),
            "Outcome": "Passed" if record.passed else "Failed",
            "Part at fault": record.cause and labels[record.cause],
            "Opening (%)": record.opening_percent,
            "Power source": record.power_source,
            "Readings": "; ".join(f"{each.name} {each.value:g} {each.unit}".strip() for each in record.readings),
        }
    if isinstance(record, Repair):
        facts |= {"Time": record.time, "Replaced" if record.replaced else "Repaired": labels[record.node]}
    yield from ((name, str(schema.dump(value))) for name, value in facts.items() if value not in (None, ""))
    for component, code, rating in each_rating(record):
        _, indicator, state = look_up(structure, code, rating)
        parts = [f"{state.label} (CI {state.ci_label})" if state else rating.state.replace("-", " ").capitalize()]
        parts += [f"Score {rating.score:g}"] if rating.score is not None else []
        yield f"{labels[component]}: {indicator.name}", ". ".join(filter(None, [*parts, rating.comment]))


def _raw_lines(data: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """A record that cannot be read against the site, value by value."""
    if isinstance(data, Mapping | list) and len(path) < 5:
        for key, value in data.items() if isinstance(data, Mapping) else enumerate(data, start=1):
            yield from _raw_lines(value, (*path, show(key)[1:-1]))
    else:
        yield " › ".join(path), str(data).encode(errors="replace").decode().replace("\0", "?")
