"""A manager's part: deciding on a deficiency, closing it on evidence, and opening it again."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from django.db import transaction
from django.db.models import QuerySet

from apps.accounts.access import require
from apps.accounts.models import User
from apps.assets import revisions
from apps.description.scalars import Code, Line, Text
from apps.errors import ConflictError, InputError
from apps.inspections.models import Record
from apps.programme.deficiencies.tracking import change, reopening
from apps.programme.models import Deficiency
from apps.programme.people import person_at


@dataclass(frozen=True, kw_only=True)
class Plan:
    owner: Line = ""  # a username
    due_on: dt.date
    decision: Literal["", "repair", "monitor", "accept"] = ""
    reason: Text = ""
    reported_on: dt.date | None = None

    def check(self) -> None:
        if self.decision == "accept" and not self.reason:
            raise InputError("reason", "say why it is acceptable")


@dataclass(frozen=True, kw_only=True)
class Closing:
    evidence: Text
    record: Code | None = None  # the repair, test or inspection that bears it out

    def check(self) -> None:
        if not self.evidence:
            raise InputError("evidence", "say what shows that it can be closed")


def plan_of(row: Deficiency) -> Plan:
    given = {name: getattr(row, name) for name in ("due_on", "decision", "reason", "reported_on")}
    return Plan(owner=row.owner.username if row.owner else "", **given)


def possible_evidence(row: Deficiency) -> QuerySet[Record]:
    later = Record.objects.filter(site=row.site, date__gte=row.found_on).effective()
    return later.exclude(passed=False).defer("content")


@transaction.atomic
def plan_deficiency(*, deficiency: Deficiency, plan: Plan, actor: User, based_on: int | None = None) -> Deficiency:
    """`based_on` is the `sequence` that the actor saw, so that nobody decides on a finding that has since changed."""
    row = _locked(deficiency, actor, based_on)
    plan.check()
    if plan.reported_on and not row.found_on <= plan.reported_on <= row.site.today:
        raise InputError("reported_on", f"must be between {row.found_on}, when it was found, and today")
    owner = person_at(row.site, plan.owner, "owner")
    change(row, "changed", vars(plan) | {"owner": owner}, actor)
    return row


@transaction.atomic
def close_deficiency(
    *, deficiency: Deficiency, closing: Closing, actor: User, based_on: int | None = None
) -> Deficiency:
    row = _locked(deficiency, actor, based_on)
    closing.check()
    if obstacle := why_not_closable(row):
        raise ConflictError("", obstacle)
    record = possible_evidence(row).filter(uid=closing.record).first() if closing.record else None
    if closing.record and record is None:
        raise InputError("record", "choose a record of this site that counts, is no failure, and is not from before")
    values = {"closed_on": row.site.today, "closed_by_name": str(actor), "evidence": closing.evidence}
    change(row, "closed", values | {"evidence_record": record}, actor)
    return row


@transaction.atomic
def reopen_deficiency(*, deficiency: Deficiency, actor: User) -> Deficiency:
    row = _locked(deficiency, actor, None, closed=True)
    if later := row.site.deficiencies.filter(key=row.key, number__gt=row.number).last():
        raise ConflictError("", f"the same finding has since been followed as {later.reference}")
    change(row, "reopened", reopening(), actor)
    return row


def why_not_closable(row: Deficiency) -> str:
    if not row.decision:
        return "it needs a decision first"
    if row.cleared_on is None and row.decision != Deficiency.Decision.ACCEPT:
        remedy = (
            "a repair or a better rating" if row.kind == Deficiency.Kind.RED_FLAG else "a repair or a passed retest"
        )
        return f"the records still show it; it needs {remedy} on record, or a decision to accept it"
    return ""


def _locked(deficiency: Deficiency, actor: User, based_on: int | None, *, closed: bool = False) -> Deficiency:
    require(actor, "manage")
    revisions.lock(deficiency.site)
    row = deficiency.site.deficiencies.get(pk=deficiency.pk)
    if bool(row.closed_on) != closed:
        raise ConflictError("", f"{row.reference} is {'closed' if row.closed_on else 'open'} already")
    if based_on is not None and based_on != row.sequence:
        raise ConflictError("", f"{row.reference} has changed meanwhile; read it again, then save")
    return row
