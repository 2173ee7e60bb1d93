"""A whole site into and out of the database."""

from dataclasses import replace

from django.db import transaction

from apps.accounts.models import User
from apps.assets.models import Site
from apps.assets.services import change_site, create_site
from apps.description.site import Site as SiteDescription
from apps.exchange.sheets.nid import ASSUMED_LABEL
from apps.inspections.services import import_records


@transaction.atomic
def import_site(*, description: SiteDescription, actor: User) -> Site:
    """A new site with its tables and its whole history."""
    site = create_site(description=description, actor=actor)
    import_records(site=site, records=description.records, actor=actor)
    return site


def confirm_layout(*, site: Site, actor: User) -> None:
    """Take the mark off a site whose layout was assumed, now that someone has checked it."""

    def confirmed(structure: SiteDescription) -> SiteDescription:
        lines = (line for line in structure.description.split("\n") if not line.startswith(ASSUMED_LABEL))
        return replace(structure, assumed="", description="\n".join(lines))

    change_site(site=site, change=confirmed, actor=actor)
