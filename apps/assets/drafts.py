"""Documents that an engineer builds over many pages, such as a study. They are kept as typed, right or wrong."""

import json
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

from django.db import models, transaction
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.scoping import Scope

Data = dict[str, Any]


class Draft(models.Model):
    """A subclass adds `site`. Each run of a draft keeps its own copy, as its job's inputs."""

    title = models.CharField(max_length=200)
    text = models.TextField()  # JSON, as text because PostgreSQL's own type refuses some characters
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    site: Any
    scope = Scope()
    noun: ClassVar[str]
    title_key: ClassVar[str]

    class Meta:
        abstract = True
        ordering = ["-saved_at"]

    def __str__(self) -> str:
        return self.title

    @property
    def data(self) -> Data:
        return json.loads(self.text)


D = TypeVar("D", bound=Draft)


@transaction.atomic
def create_draft(*, draft: D, data: Data, actor: User) -> D:
    require(actor, "design")
    _save(draft, data, actor, "created")
    return draft


@transaction.atomic
def change_draft(*, draft: D, change: Callable[[Data], Data], actor: User) -> D:
    """Apply `change` to the draft as it is now, so that two people can work on different parts."""
    require(actor, "design")
    current = type(draft)._default_manager.select_for_update().get(pk=draft.pk)
    before, after = current.data, change(current.data)
    if parts := sorted(key for key in {**before, **after} if before.get(key) != after.get(key)):
        _save(current, after, actor, "changed", after={"parts": parts})
    return current


@transaction.atomic
def delete_draft(*, draft: Draft, actor: User) -> None:
    require(actor, "design")
    audit.log(actor, "deleted", draft.noun, key=draft.pk, label=draft, site=draft.site, before={"text": draft.text})
    draft.delete()


def _save(draft: Draft, data: Data, actor: User, action: str, **states: Data) -> None:
    draft.title = "".join(filter(str.isprintable, str(data.get(draft.title_key) or "")))[:200] or "Untitled"
    draft.text, draft.saved_by, draft.saved_at = json.dumps(data), actor, timezone.now()
    draft.save()
    audit.log(actor, action, draft.noun, key=draft.pk, label=draft, site=draft.site, **states)
