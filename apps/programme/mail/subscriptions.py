"""What each person is sent."""

from dataclasses import dataclass
from typing import Literal

from django.db import transaction

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.programme.models import Subscription, Topic


@dataclass(frozen=True, kw_only=True)
class Topics:
    topics: tuple[Literal["red-flag", "failed-test", "limit", "digest"], ...] = ()


def topics_of(user: User) -> list[str]:
    """Until they choose, inspectors get the digest of their own work, and everyone else gets everything."""
    chosen = getattr(user, "subscription", Subscription()).topics
    if chosen is not None:
        return chosen
    return Topic.values if user.can("analyse") else [Topic.DIGEST.value]


def wants(user: User, topic: str) -> bool:
    return bool(user.email) and user.can("view") and topic in topics_of(user)


@transaction.atomic
def choose_topics(*, user: User, chosen: Topics) -> None:
    require(user, "view")
    before, after = topics_of(user), [topic for topic in Topic.values if topic in chosen.topics]
    user.subscription = Subscription.objects.update_or_create(user=user, defaults={"topics": after})[0]
    if before != after:
        states = {"before": {"topics": before}, "after": {"topics": after}}
        audit.log(user, "changed", "email choices", key=user.pk, label=user, **states)
