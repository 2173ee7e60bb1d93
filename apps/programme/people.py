"""Who can be given a site's work, or be told of it."""

from django.db.models import Q, QuerySet

from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.assets.models import Site
from apps.description.scalars import show
from apps.errors import InputError
from apps.programme.models import Setup


def people_of(site: Site) -> QuerySet[User]:
    """Those who may see the site."""
    access = Q(all_sites=True) | Q(pk__in=site.members.values("pk"))
    return User.objects.filter(access, organisation=site.organisation_id, is_active=True).order_by("name", "username")


def choices_of(site: Site) -> dict[str, str]:
    return {each.username: str(each) for each in people_of(site)}


def person_at(site: Site, username: str, place: str) -> User | None:
    """No username means nobody."""
    found = people_of(site).filter(username=username).first() if username else None
    if username and found is None:
        raise InputError(place, f"{show(username)} is not someone who may see {site.name}")
    return found


def named_lead(site: Site) -> User | None:
    return people_of(site).filter(pk__in=Setup.objects.filter(site=site).values("lead")).first()


def lead_of(site: Site) -> User | None:
    """Who owns a new deficiency: the named lead; else a manager, the site's own first; else an administrator."""
    deciders = people_of(site).filter(role__in=[Role.MANAGER, Role.ADMINISTRATOR])
    return named_lead(site) or min(
        deciders, key=lambda each: (each.role != Role.MANAGER, each.all_sites, each.pk), default=None
    )
