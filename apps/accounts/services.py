"""Creating people."""

import secrets

from django.core.exceptions import ValidationError
from django.db import transaction

from apps.accounts import audit
from apps.accounts.models import Organisation, User
from apps.errors import InputError

_PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that look alike, as people type these on tablets


def generate_password() -> str:
    """Four groups of four letters: 79 bits."""
    return "-".join("".join(secrets.choice(_PASSWORD_LETTERS) for _ in range(4)) for _ in range(4))


@transaction.atomic
def create_user(
    *,
    organisation: Organisation,
    username: str,
    role: str,
    password: str | None,
    name: str = "",
    email: str = "",
    actor: User | None = None,
) -> User:
    """Without a password the account cannot be used until one is set."""
    user = User(organisation=organisation, username=username, role=role, name=name, email=email)
    user.set_password(password)
    try:
        user.full_clean()
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise InputError(field, messages[0]) from None
    user.save()
    audit.log(actor or user, "created", "user", key=user.pk, label=user, after={"username": username, "role": role})
    return user
