"""Ending sessions, and lifting the pause that follows wrong passwords."""

from axes.utils import reset
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session

from apps.accounts.models import User


def end_all(user: User) -> None:
    """A session's user is inside its signed data, so each has to be read."""
    theirs = [each.pk for each in Session.objects.iterator() if each.get_decoded().get(SESSION_KEY) == str(user.pk)]
    Session.objects.filter(pk__in=theirs).delete()


def lift_pause(user: User) -> None:
    reset(username=user.username)
