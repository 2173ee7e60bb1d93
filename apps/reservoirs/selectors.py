"""What a set-up names, as far as a user may see it."""

from apps.accounts.models import User
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.validation import check_nodes_exist
from apps.errors import InputError, within
from apps.reservoirs.engine.setup import Setup
from apps.reservoirs.models import StoredInflow


def sources_of(setup: Setup, user: User) -> tuple[dict[str, Site], StoredInflow | None]:
    """Its sites by code and its inflow record, or `InputError` at the field that names what is not there."""
    codes = {dam.site for dam in setup.dams}
    sites = {site.code: site for site in Site.objects.visible_to(user).filter(code__in=codes)}
    for position, dam in enumerate(setup.dams, start=1):
        with within(f"dams, entry {position} ({dam.code})"):
            if dam.site and dam.site not in sites:
                raise InputError("site", schema.unknown("site", dam.site, ()))
            if dam.site:
                check_nodes_exist(structure_of(sites[dam.site]), "site", dam.nodes)
    if setup.inflow.mode == "floods":
        return sites, None
    inflow = StoredInflow.objects.visible_to(user).filter(code=setup.inflow.record).defer("content").first()
    if inflow is None:
        raise InputError("inflow, record", schema.unknown("record", setup.inflow.record or "", ()))
    return sites, inflow


def only_of(site: Site, setup: Setup, user: User) -> bool:
    """Whether a set-up draws on no other site, so that everyone who sees this one may see its result."""
    sites, inflow = sources_of(setup, user)
    return sites.keys() <= {site.code} and (inflow is None or inflow.site_id == site.pk)
