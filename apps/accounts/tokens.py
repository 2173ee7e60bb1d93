"""API tokens. A secret has 256 random bits, so a fast hash is enough to make the stored value useless."""

import datetime as dt
import hashlib
import secrets

from django.db import transaction
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.models import ApiToken, User
from apps.errors import InputError

MOST_TOKENS = 100
_USE_RESOLUTION = dt.timedelta(minutes=5)  # so that reading through the API seldom writes


@transaction.atomic
def create_token(*, user: User, name: str) -> tuple[ApiToken, str]:
    """The token and its secret, which cannot be had again."""
    if user.tokens.filter(revoked_at=None).count() >= MOST_TOKENS:
        raise InputError("", f"you have {MOST_TOKENS} tokens; revoke one first")
    secret = f"gw_{secrets.token_urlsafe(32)}"
    token = ApiToken.objects.create(user=user, name=name, digest=digest_of(secret), prefix=secret[:9])
    audit.log(user, "created", "API token", key=token.pk, label=name)
    return token, secret


@transaction.atomic
def revoke_token(*, token: ApiToken, actor: User) -> None:
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.log(actor, "revoked", "API token", key=token.pk, label=token.name)


def user_of_token(secret: str) -> User | None:
    live = ApiToken.objects.filter(digest=digest_of(secret), revoked_at=None, user__is_active=True)
    token = live.select_related("user").first()
    if token is None:
        return None
    now = timezone.now()
    if token.used_at is None or now - token.used_at > _USE_RESOLUTION:
        live.update(used_at=now)
    return token.user


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
