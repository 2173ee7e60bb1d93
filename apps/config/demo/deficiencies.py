"""Synthetic decisions on findings: open ones at the declining site, and closed ones at the repaired site."""

import datetime as dt
from collections.abc import Mapping

from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.assets.models import Site
from apps.description import schema
from apps.inspections.models import Record
from apps.inspections.selectors import describe
from apps.programme.deficiencies.services import Closing, Plan, close_deficiency, plan_deficiency
from apps.programme.deficiencies.tracking import track
from apps.reliability.engine.trend import follow
from apps.reliability.models import Outlook


def add_deficiencies(users: Mapping[str, User]) -> None:
    manager = users[Role.MANAGER]
    sites = Site.objects.visible_to(manager)
    _declining(sites.get(code="birch-rapids"), manager)
    _repaired(sites.get(code="cedar-gorge"), manager)


def _declining(site: Site, manager: User) -> None:
    _track(site, site.today)
    repair = "Synthetic: new seals are on order, to be fitted behind stoplogs at low water."
    monitor = "Synthetic: the leak is measured each month, and has not grown."
    plans = {
        "gate-3-seals": Plan(owner="engineer", due_on=site.today + dt.timedelta(45), decision="repair", reason=repair),
        "gate-1-seals": Plan(
            owner="inspector", due_on=site.today + dt.timedelta(150), decision="monitor", reason=monitor
        ),
    }
    for node, plan in plans.items():
        plan_deficiency(deficiency=site.deficiencies.get(node=node), plan=plan, actor=manager)


def _repaired(site: Site, manager: User) -> None:
    records = Record.objects.filter(site=site)
    failure, repair = records.get(passed=False), records.get(kind=Record.Kind.REPAIR, node="gate-2-hoist")
    _track(site, failure.date)
    _track(site, repair.date + dt.timedelta(1))
    closing = Closing(evidence="Synthetic: the hoist was replaced, and passed a full travel.", record=repair.uid)
    for row in site.deficiencies.all():
        reported_on = failure.date + dt.timedelta(1) if row.kind == row.Kind.FAILED_TEST else None
        reason = "Synthetic: the gearbox is beyond repair, so the whole hoist is to be replaced."
        plan = Plan(owner="engineer", due_on=repair.date, decision="repair", reason=reason, reported_on=reported_on)
        plan_deficiency(deficiency=row, plan=plan, actor=manager)
        close_deficiency(deficiency=row, closing=closing, actor=manager)
    site.deficiencies.update(closed_on=repair.date + dt.timedelta(7))


def _track(site: Site, day: dt.date) -> None:
    """As the recompute of that day would have, without waiting for twenty years of assessments."""
    description = describe(site)
    findings = follow(description, day).findings
    track(Outlook(site=site, as_of=day, stored_findings=schema.dump(findings)), description)
