"""Editing a table that sites use."""

from django.core.exceptions import PermissionDenied
from django.db import transaction

from apps.accounts.models import User
from apps.assets import edits
from apps.assets.services import change_site
from apps.conditions.models import ConditionTable, TableVersion
from apps.conditions.services import add_version
from apps.description.tables import Table


@transaction.atomic
def edit_table(*, stored: ConditionTable, table: Table, actor: User, based_on: int | None = None) -> TableVersion:
    """Save the next version, and rate against it from now on wherever the table is used."""
    if stored.sites.count() != stored.sites.visible_to(actor).count():
        raise PermissionDenied("This table is also used at sites that you cannot see. Copy it instead.")
    version = add_version(stored=stored, table=table, actor=actor, based_on=based_on)
    for site in stored.sites.order_by("pk"):
        change_site(site=site, change=edits.use_table(version.description.ref, instead_of=stored.code), actor=actor)
    return version
