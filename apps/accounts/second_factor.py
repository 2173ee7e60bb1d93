"""The authenticator app as a second step of signing in, with recovery codes for a lost phone."""

import datetime as dt
import math
import re

from django.db import transaction
from django.utils import timezone

from apps.accounts import audit, totp
from apps.accounts.models import SecondFactor, User
from apps.accounts.services import generate_password, require_people_manager
from apps.accounts.tokens import digest_of
from apps.errors import ConflictError, InputError

RECOVERY_CODES = 10
FREE_ATTEMPTS = 5  # then each wrong code doubles a pause, from a minute up to a day
_LONGEST_PAUSE_MINUTES = 24 * 60
_WRONG = "That code is wrong, or has been used. Wait for the next one, and check the clock on your phone."


def is_on(user: User) -> bool:
    return SecondFactor.objects.filter(user=user).exists()


@transaction.atomic
def turn_on(*, user: User, secret: str, code: str) -> list[str]:
    """The recovery codes. `code` proves that the app has the secret, so nobody locks themselves out."""
    step = totp.step_of(secret, _bare(code), unix_seconds=timezone.now().timestamp())
    if step is None:
        raise InputError("code", _WRONG)
    codes, digests = _recovery_codes()
    values = {"secret": secret, "last_step": step, "recovery_digests": digests}
    if not SecondFactor.objects.get_or_create(user=user, defaults=values)[1]:
        raise ConflictError("", "two-step sign-in is already on")
    audit.log(user, "turned on", "two-step sign-in", key=user.pk, label=user)
    return codes


@transaction.atomic
def renew_recovery_codes(*, user: User) -> list[str]:
    codes, digests = _recovery_codes()
    if not SecondFactor.objects.filter(user=user).update(recovery_digests=digests):
        raise ConflictError("", "two-step sign-in is off")
    audit.log(user, "renewed", "recovery codes", key=user.pk, label=user)
    return codes


@transaction.atomic
def turn_off(*, actor: User, person: User) -> None:
    if actor != person:
        require_people_manager(actor, person)
    if SecondFactor.objects.filter(user=person).delete()[0]:
        audit.log(actor, "turned off", "two-step sign-in", key=person.pk, label=person)


def verify(*, user: User, code: str) -> None:
    """Accept a code from the app or a recovery code, once.

    Wrong codes are counted for the user, from whatever address, and the right password does not clear the count.
    """
    with transaction.atomic():
        factor = SecondFactor.objects.select_for_update().filter(user=user).first()
        if factor is None:
            raise ConflictError("", "two-step sign-in has been turned off; sign in again")
        now = timezone.now()
        if factor.paused_until and now < factor.paused_until:
            minutes = math.ceil((factor.paused_until - now).total_seconds() / 60)
            raise InputError("code", f"Too many wrong codes. Try again in {minutes} min, or ask an administrator.")
        accepted = _spend(factor, _bare(code), now)
        factor.failures = 0 if accepted else factor.failures + 1
        if factor.failures >= FREE_ATTEMPTS:
            minutes = min(2 ** (factor.failures - FREE_ATTEMPTS), _LONGEST_PAUSE_MINUTES)
            factor.paused_until = now + dt.timedelta(minutes=minutes)
        factor.save()
    if not accepted:
        raise InputError("code", _WRONG)  # outside the transaction, which keeps the count


def _spend(factor: SecondFactor, code: str, now: dt.datetime) -> bool:
    step = totp.step_of(factor.secret, code, unix_seconds=now.timestamp())
    if step is not None and step > factor.last_step:
        factor.last_step = step
        return True
    if digest_of(code) in factor.recovery_digests:
        factor.recovery_digests.remove(digest_of(code))
        audit.log(factor.user, "used", "recovery code", key=factor.pk, label=factor.user)
        return True
    return False


def _recovery_codes() -> tuple[list[str], list[str]]:
    codes = [generate_password() for _ in range(RECOVERY_CODES)]
    return codes, [digest_of(_bare(code)) for code in codes]


def _bare(code: str) -> str:
    return re.sub(r"[\s-]", "", code).lower()
