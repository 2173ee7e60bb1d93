"""Reading an organisation's people."""

from typing import Literal

from django.db.models import Prefetch, QuerySet

from apps.accounts.models import User

Status = Literal["active", "invited", "deactivated"]


def people(user: User) -> QuerySet[User]:
    """Each with their second factor, and with those of their sites that `user` may see."""
    sites = Prefetch("sites", user.employer.sites.model.objects.visible_to(user))
    everyone = User.objects.visible_to(user).select_related("second_factor").prefetch_related(sites)
    return everyone.order_by("-is_active", "name", "username")


def status_of(person: User) -> Status:
    if not person.is_active:
        return "deactivated"
    return "active" if person.has_usable_password() else "invited"
