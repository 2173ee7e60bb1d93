"""Storing condition tables. `apps.assets.tables` moves components on to a new version."""

from dataclasses import replace

from django.db import transaction

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Organisation, User
from apps.conditions.models import ConditionTable, TableVersion
from apps.description import schema
from apps.description.tables import Table, builtin_tables
from apps.errors import ConflictError, InputError


@transaction.atomic
def create_table(*, table: Table, actor: User) -> ConditionTable:
    """A table for any of the organisation's sites."""
    require(actor, "design")
    organisation = Organisation.objects.select_for_update(no_key=True).get(users=actor)
    if any(table.code == builtin.code for builtin in builtin_tables()):
        raise ConflictError("code", f"'{table.code}' is the code of a built-in table; choose another")
    stored, created = ConditionTable.objects.get_or_create(organisation=organisation, site=None, code=table.code)
    if not created:
        raise ConflictError("code", f"there is already a table with the code '{table.code}'")
    store_version(stored, replace(table, version=1), actor)
    return stored


@transaction.atomic
def add_version(*, stored: ConditionTable, table: Table, actor: User, based_on: int | None = None) -> TableVersion:
    """The next version, or the latest if nothing differs. `based_on` is the version that the editor started from."""
    require(actor, "design")
    latest = ConditionTable.objects.select_for_update(no_key=True).get(pk=stored.pk).latest
    if table.code != stored.code:
        raise InputError("code", "cannot change; copy the table instead")
    if replace(table, version=latest.version) == latest.description:
        return latest
    if based_on not in (None, latest.version):
        raise ConflictError("", f"version {latest.version} was saved while you edited version {based_on}")
    return store_version(stored, replace(table, version=latest.version + 1), actor, before=latest)


def store_version(
    stored: ConditionTable, table: Table, actor: User, *, before: TableVersion | None = None
) -> TableVersion:
    """Save a version under the number that it carries, as a site file needs."""
    version = stored.versions.create(version=table.version, definition=schema.dump(table), author=actor)
    audit.log(
        actor,
        "changed" if before else "created",
        "table",
        key=stored.pk,
        label=f"{table.name}, version {table.version}",
        site=stored.site,
        before=before.definition if before else None,
        after=version.definition,
    )
    return version
