"""Writing the audit trail. Every service calls this inside the transaction of its change."""

from collections.abc import Mapping
from typing import Any, Protocol

from apps.accounts.models import AuditEvent, User


class _Site(Protocol):
    pk: Any
    organisation_id: int


def event(
    actor: User | None,
    action: str,
    subject: str,
    *,
    key: object,
    label: object,
    site: _Site | None = None,
    before: Mapping[str, Any] | None = None,
    after: Mapping[str, Any] | None = None,
) -> AuditEvent:
    """An unsaved event, for `bulk_create`. Given both states, it keeps the keys that differ.

    Without an actor it is Gatewatch itself that acted, and then there must be a site.
    """
    if before is not None and after is not None:
        changed = [name for name in {**before, **after} if before.get(name) != after.get(name)]
        before, after = ({name: state.get(name) for name in changed} for state in (before, after))
    owner = site or actor
    assert owner is not None
    return AuditEvent(
        organisation_id=owner.organisation_id,
        site_id=site.pk if site else None,
        actor=actor,
        actor_name=str(actor or "Gatewatch"),
        action=action,
        subject=subject,
        subject_id=str(key),
        label=str(label)[:300],
        before=before,
        after=after,
    )


def log(actor: User | None, action: str, subject: str, **details: Any) -> None:
    """Save an `event`."""
    event(actor, action, subject, **details).save()
