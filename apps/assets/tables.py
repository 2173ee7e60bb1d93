"""Editing and copying tables that sites use."""

from collections.abc import Iterable

from django.core.exceptions import PermissionDenied
from django.db import transaction

from apps.accounts.models import User
from apps.assets import edits
from apps.assets.models import Site
from apps.assets.services import change_site
from apps.conditions.models import ConditionTable, TableVersion
from apps.conditions.services import add_version, create_table
from apps.description.tables import Table
from apps.errors import ConflictError


@transaction.atomic
def edit_table(*, stored: ConditionTable, table: Table, actor: User, based_on: int | None = None) -> TableVersion:
    """Save the next version, and rate against it from now on wherever the table is used."""
    if stored.sites.count() != stored.sites.visible_to(actor).count():
        raise PermissionDenied("This table is also used at sites that you cannot see. Copy it instead.")
    version = add_version(stored=stored, table=table, actor=actor, based_on=based_on)
    for site in stored.sites.order_by("pk"):
        change_site(site=site, change=edits.use_table(version.description.ref, instead_of=stored.code), actor=actor)
    return version


@transaction.atomic
def adopt_table(*, table: Table, instead_of: str, sites: Iterable[Site], actor: User) -> ConditionTable:
    """Create a table, and move on to it the components of `sites` that are on the table `instead_of`."""
    stored = create_table(table=table, actor=actor)
    for site in sorted(sites, key=lambda site: site.pk):
        if site.local_tables.filter(code=table.code).exists():
            raise ConflictError("code", f"{site} has a table of its own with the code '{table.code}'; choose another")
        change_site(site=site, change=edits.use_table(table.code, instead_of=instead_of), actor=actor)
    return stored
