"""The emails that carry a password link."""

import logging

from django.conf import settings
from django.core.mail import send_mail
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse

from apps.accounts.models import User

logger = logging.getLogger(__name__)


def can_send() -> bool:
    """Without a mail server, mail is only written to a folder, where a link would reach nobody."""
    return settings.EMAIL_FILE_PATH is None


def link_address(request: HttpRequest, secret: str) -> str:
    path = reverse("password-link", args=[secret])
    return f"{settings.PUBLIC_URL}{path}" if settings.PUBLIC_URL else request.build_absolute_uri(path)


def send_link(person: User, address: str, *, sender: User | None = None) -> bool:
    """Whether the mail server took it. With a `sender` it is an administrator's link; without, one they asked for."""
    if not (person.email and can_send()):
        return False
    subject = "Choose a new Gatewatch password" if person.has_usable_password() else "Your invitation to Gatewatch"
    body = render_to_string("accounts/link_email.txt", {"person": person, "address": address, "sender": sender})
    try:
        send_mail(subject, body, None, [person.email])
    except (OSError, ValueError) as error:
        logger.error("Could not email a password link to user %s: %s", person.pk, error)
        return False
    return True
