"""A whole site into and out of the database."""

from django.db import transaction

from apps.accounts.models import User
from apps.assets.models import Site
from apps.assets.services import create_site
from apps.description.site import Site as SiteDescription
from apps.inspections.services import import_records


@transaction.atomic
def import_site(*, description: SiteDescription, actor: User) -> Site:
    """A new site with its tables and its whole history."""
    site = create_site(description=description, actor=actor)
    import_records(site=site, records=description.records, actor=actor)
    return site
