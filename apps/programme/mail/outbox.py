"""Sending each message once, however often its task runs.

A task claims the row, and commits, before it speaks to the mail server. A message that the server has not taken is
tried again. One that it may have taken is never sent a second time, and its reader's page says so.
"""

import contextlib
import datetime as dt
import logging
import smtplib
from collections.abc import Iterable
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db.models import F
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from apps.accounts.models import User
from apps.assets.models import Site
from apps.jobs.celery import enqueue
from apps.programme.mail.subscriptions import wants
from apps.programme.models import Message

SEND_TASK = "gatewatch.send_message"
MOST_ATTEMPTS = 20  # over about two and a half days

_LONGEST_WAIT_MINUTES = 360
_ABANDONED = dt.timedelta(minutes=15)
_UNSURE = "It was cut off while it was being handed over, so it may not have arrived."
_SWEEP_BATCH = 200

logger = logging.getLogger(__name__)


def one_line(text: str, most: int = 300) -> str:
    """Users' text as one line of visible characters, so that it can pose as neither a header nor a line of ours."""
    line = " ".join("".join(each if each.isprintable() else " " for each in text).split())
    return line if len(line) <= most else f"{line[: most - 1]}…"


def address(path: str) -> str:
    """One computer has no public address, so there the path has to do."""
    return f"{settings.PUBLIC_URL}{path}"


def post(recipient: User, *, event: str, topic: str, sites: Iterable[int], subject: str, lines: Iterable[str]) -> None:
    """Call it in the transaction of the event. The same event for the same person adds nothing."""
    footer = ["", f"Choose what Gatewatch sends you: {address(reverse('notifications'))}"]
    content = {
        "topic": topic,
        "sites": sorted(sites),
        "subject": one_line(subject.replace("=?", "= ?"), 200),  # "=?" would start an encoded word
        "body": "\n".join([*lines, *footer, ""]),
    }
    message, new = Message.objects.get_or_create(recipient=recipient, event=event, defaults=content)
    if new:
        enqueue(SEND_TASK, message.pk, queue="documents")


def send(message_id: int) -> None:
    now, row = timezone.now(), Message.objects.filter(pk=message_id)
    waiting = row.filter(status=Message.Status.WAITING, next_at__lte=now)
    if not waiting.update(status=Message.Status.SENDING, attempts=F("attempts") + 1, next_at=now):
        return
    message = row.select_related("recipient__subscription").get()
    visible = Site.objects.visible_to(message.recipient).values_list("pk", flat=True)
    if not wants(message.recipient, message.topic) or not set(visible).issuperset(message.sites):
        row.update(status=Message.Status.DROPPED)
        return
    connection, opened = get_connection(), False
    try:
        connection.open()
        opened = True
        connection.send_messages([_email(message)])
    except (OSError, ValueError) as error:
        logger.warning("Could not send message %s: %s", message.pk, error)
        row.update(**_after_failure(message, error, opened=opened))
    else:
        row.update(status=Message.Status.SENT, cause="")
    finally:
        with contextlib.suppress(OSError):
            connection.close()


def sweep() -> None:
    now = timezone.now()
    abandoned = Message.objects.filter(status=Message.Status.SENDING, next_at__lt=now - _ABANDONED)
    abandoned.update(status=Message.Status.FAILED, cause=_UNSURE)
    waiting = Message.objects.filter(status=Message.Status.WAITING, next_at__lte=now).order_by("next_at")
    for pk in waiting.values_list("pk", flat=True)[:_SWEEP_BATCH]:
        enqueue(SEND_TASK, pk, queue="documents")


def _after_failure(message: Message, error: Exception, *, opened: bool) -> dict[str, object]:
    if opened and isinstance(error, smtplib.SMTPServerDisconnected):
        return {"status": Message.Status.FAILED, "cause": _UNSURE}
    hopeless = isinstance(error, ValueError) and opened  # an address that cannot be written
    refused = "The mail server refused it" if opened else "The mail server could not be reached, or refused the sign-in"
    return {
        "status": Message.Status.FAILED if hopeless or message.attempts >= MOST_ATTEMPTS else Message.Status.WAITING,
        "cause": "The address is not valid." if hopeless else f"{refused} ({type(error).__name__}).",
        "next_at": timezone.now() + dt.timedelta(minutes=min(2 ** (message.attempts - 1), _LONGEST_WAIT_MINUTES)),
    }


def _email(message: Message) -> EmailMessage:
    unique = salted_hmac("message", f"{message.recipient_id}/{message.event}", algorithm="sha256").hexdigest()[:32]
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2].encode("idna").decode()
    headers = {"Message-ID": f"<{unique}@{domain}>", "Auto-Submitted": "auto-generated"}
    return EmailMessage(message.subject, message.body, to=[message.recipient.email], headers=headers)
