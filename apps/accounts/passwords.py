"""Setting a password, and the links that let someone choose their own: invitations and resets."""

import datetime as dt
import secrets

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from apps.accounts import audit, sessions
from apps.accounts.models import PasswordLink, User
from apps.accounts.services import require_people_manager
from apps.accounts.tokens import digest_of
from apps.errors import ConflictError, InputError

INVITATION_LIFE = dt.timedelta(days=7)
RESET_LIFE = dt.timedelta(hours=1)
MOST_RESETS = 3  # within `RESET_LIFE`, so that nobody can flood a person's inbox


@transaction.atomic
def set_password(*, user: User, password: str) -> None:
    """It also ends the user's sessions, since each holds a hash of the password."""
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise InputError("password", " ".join(error.messages)) from None
    user.set_password(password)
    user.save(update_fields=["password"])
    user.password_links.all().delete()
    sessions.lift_pause(user)
    audit.log(user, "changed", "password", key=user.pk, label=user)


@transaction.atomic
def invite(*, actor: User, person: User) -> str:
    """The secret of a new link, which takes the place of any earlier one."""
    require_people_manager(actor, person)
    if not person.is_active:
        raise ConflictError("", f"{person} is deactivated; reactivate them first")
    person.password_links.all().delete()
    audit.log(actor, "created", "password link", key=person.pk, label=person)
    return _new_link(person, INVITATION_LIFE)


@transaction.atomic
def request_reset(*, name_or_email: str) -> list[tuple[User, str]]:
    """The people who go by this, each with the secret of a link to send to their own address."""
    named = Q(username__iexact=name_or_email) | Q(email__iexact=name_or_email)
    people = User.objects.filter(named, is_active=True).exclude(email="").select_for_update(no_key=True)
    since = timezone.now() - RESET_LIFE
    due = [each for each in people if each.password_links.filter(created_at__gt=since).count() < MOST_RESETS]
    return [(person, _new_link(person, RESET_LIFE)) for person in due]


def user_of_link(secret: str) -> User | None:
    live = {"password_links__digest": digest_of(secret), "password_links__expires_at__gt": timezone.now()}
    return User.objects.filter(is_active=True, **live).first()


@transaction.atomic
def use_link(*, secret: str, password: str) -> User:
    user = user_of_link(secret)
    # Of two people who use it at once, only one deletes it.
    if user is None or not user.password_links.filter(digest=digest_of(secret)).delete()[0]:
        raise ConflictError("", "this link has been used or has expired")
    set_password(user=user, password=password)
    return user


def _new_link(user: User, life: dt.timedelta) -> str:
    secret = secrets.token_urlsafe(32)
    PasswordLink.objects.create(user=user, digest=digest_of(secret), expires_at=timezone.now() + life)
    return secret
