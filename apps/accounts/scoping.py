"""The one restriction of rows to those that a user may see."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self, TypeVar

from django.db import models
from django.db.models import Q

if TYPE_CHECKING:
    from apps.accounts.models import User

M = TypeVar("M", bound=models.Model)


@dataclass(frozen=True)
class Scope:
    """A model's `scope`: the lookups that lead from it to its organisation and its site.

    A row without a site may describe any of them, so a user who is limited to some sites sees it only if it is
    `shared` or if they are its `owner`.
    """

    organisation: str = "site__organisation"
    site: str | None = "site"
    shared: bool = False
    owner: str | None = None


class ScopedQuerySet(models.QuerySet[M]):
    def visible_to(self, user: "User") -> Self:
        scope: Scope = self.model.scope  # type: ignore[attr-defined]
        if not user.can("view"):
            return self.none()
        rows = self.filter(**{scope.organisation: user.organisation_id})
        if user.all_sites or scope.site is None:
            return rows
        allowed = Q(**{f"{scope.site}__in": user.sites.values("pk")})
        siteless = Q(**{f"{scope.site}__isnull": True})
        if scope.shared:
            allowed |= siteless
        elif scope.owner:
            allowed |= siteless & Q(**{scope.owner: user.pk})
        return rows.filter(allowed)
