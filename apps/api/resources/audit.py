from dataclasses import dataclass
from typing import Any

from apps.accounts.models import User
from apps.api.endpoints import Listing, endpoint
from apps.programme.trail import Difference, TrailFilter, differences, events_for, with_sites


@dataclass(frozen=True, kw_only=True)
class AuditEvent:
    id: int
    time: str  # ISO 8601
    actor: str
    site: str | None
    action: str
    subject: str
    subject_id: str
    label: str
    changes: tuple[Difference, ...]


@endpoint("GET", "audit/")
def list_audit_events(user: User, query: TrailFilter) -> Listing[AuditEvent]:
    """Who changed what and when, the newest first."""
    return Listing(with_sites(events_for(user, query)), _event)


def _event(row: Any) -> AuditEvent:
    return AuditEvent(
        **{name: getattr(row, name) for name in ("id", "action", "subject", "subject_id", "label")},
        time=row.time.isoformat(),
        actor=row.actor_name,
        site=row.site_code,
        changes=tuple(differences(row)),
    )
