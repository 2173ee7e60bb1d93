"""The one path by which a site's structure is created and changed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from django.db import IntegrityError, transaction

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import AuditEvent, User
from apps.accounts.roles import Capability
from apps.assets import provenance, revisions
from apps.assets.models import LISTED_FIELDS, Site
from apps.assets.selectors import structure_of
from apps.conditions.models import ConditionTable
from apps.conditions.services import store_version
from apps.description import schema
from apps.description.nodes import PastInterval
from apps.description.site import Site as SiteDescription
from apps.description.site import today_in
from apps.description.validation import check_structure
from apps.errors import ConflictError, InputError

Change = Callable[[SiteDescription], SiteDescription]

# The lists in a structure, and what the audit trail calls their entries.
LISTS = {"nodes": "node", "tests": "test type", "common_causes": "common cause", "scenarios": "scenario"}


@transaction.atomic
def create_site(*, description: SiteDescription, actor: User) -> Site:
    """A site with the description's structure. Its tables become the site's own; its records are not stored here."""
    require(actor, "design")
    try:
        with transaction.atomic():
            site = Site.objects.create(organisation=actor.employer, code=description.code)
    except IntegrityError:
        raise ConflictError("code", f"there is already a site with the code '{description.code}'") from None
    if not actor.all_sites:
        site.members.add(actor)
    for table in description.tables:
        stored, _ = site.local_tables.get_or_create(organisation_id=site.organisation_id, code=table.code)
        store_version(stored, table, actor)
        site.tables.add(stored)
    _save(site, _with_shared_tables(site, description), actor)
    audit.log(actor, "created", "site", key=site.code, label=site, site=site)
    return site


@transaction.atomic
def change_site(*, site: Site, change: Change, actor: User, capability: Capability = "design") -> SiteDescription:
    """Apply `change` to the latest structure, so that two people's edits of different things both stand."""
    require(actor, capability)
    revisions.lock(site)
    old = structure_of(site)
    new = change(old)
    if _definition(new) == _definition(old):
        return old
    new = _keep_past_intervals(site, old, _with_shared_tables(site, new))
    _check_permanence(site, old, new)
    new = provenance.restate(old, new, provenance.stamp(actor, site.today))
    _save(site, new, actor)
    AuditEvent.objects.bulk_create(_differences(site, old, new, actor))
    return new


def _save(site: Site, description: SiteDescription, actor: User) -> None:
    definition = _definition(description)
    schema.load(SiteDescription, definition)  # a description made with `replace` has not had its values checked
    check_structure(description, today=today_in(description.time_zone))
    site.structure_version += 1
    site.structures.create(version=site.structure_version, definition=definition, author=actor)
    for name in LISTED_FIELDS:
        setattr(site, name, getattr(description, name))
    revisions.mark_changed(site)


def _definition(description: SiteDescription) -> dict[str, Any]:
    return schema.dump(replace(description, tables=(), inspections=(), tests_performed=(), repairs=()))


def _with_shared_tables(site: Site, description: SiteDescription) -> SiteDescription:
    """Attach the organisation's tables that nodes name for the first time, and take in every table's new versions."""
    named = {node.table.partition("@")[0] for node in description.nodes if node.table}
    if unknown := named - description.table_index.keys():
        site.tables.add(*ConditionTable.objects.filter(organisation=site.organisation, site=None, code__in=unknown))
    stored = site.tables.prefetch_related("versions")
    return replace(description, tables=tuple(each.description for table in stored for each in table.versions.all()))


def _keep_past_intervals(site: Site, old: SiteDescription, new: SiteDescription) -> SiteDescription:
    """A new test interval applies from today: the past was planned, and may have lapsed, under the old one."""
    tests = []
    for test in new.tests:
        was = old.test_index.get(test.code)
        changed = was and was.interval_years != test.interval_years and was.past_intervals == test.past_intervals
        if was and changed and site.records.exists() and all(past.until < site.today for past in was.past_intervals):
            past = PastInterval(until=site.today, interval_years=was.interval_years)
            test = replace(test, past_intervals=(*was.past_intervals, past))
        tests.append(test)
    return replace(new, tests=tuple(tests))


def _check_permanence(site: Site, old: SiteDescription, new: SiteDescription) -> None:
    """Whatever a record can name stays, since a tablet may hold such a record that the server has not seen."""
    if new.code != old.code:
        raise InputError("code", "cannot change: addresses, labels and reports use it")
    nodes = {node.code: node for node in new.nodes}
    parents = {node.parent for node in new.nodes}
    for node in old.nodes:
        place = f"node '{node.code}'"
        if node.code not in nodes:
            raise InputError(place, "cannot be deleted or given another code; retire it instead")
        if node.table and node.code in parents:
            raise InputError(f"{place}, parent", "is a component with a condition table, so nothing can go under it")
        if node.table and not nodes[node.code].table:
            raise InputError(f"{place}, table", "can be exchanged for another but not removed; retire the component")
    for code in old.test_index.keys() - new.test_index.keys():
        if site.records.filter(test=code).exists():
            raise InputError(f"test type '{code}'", "has records, so it cannot be removed")


def _differences(site: Site, old: SiteDescription, new: SiteDescription, actor: User) -> Iterator[AuditEvent]:
    before, after = _definition(old), _definition(new)
    for name, subject in LISTS.items():
        was, now = ({each["code"]: each for each in state.pop(name, ())} for state in (before, after))
        for code, entry in {**was, **now}.items():
            if was.get(code) != now.get(code):
                action = "added" if code not in was else "changed" if code in now else "removed"
                states = {"before": was.get(code), "after": now.get(code)}
                yield audit.event(actor, action, subject, key=code, label=entry["name"], site=site, **states)
    if before != after:
        yield audit.event(actor, "changed", "site", key=site.code, label=site, site=site, before=before, after=after)
