"""Where mail goes when there is no mail server."""

import secrets
from collections.abc import Sequence
from pathlib import Path

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone


class FolderBackend(BaseEmailBackend):
    """One .eml file for each message, which any mail program opens."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        assert settings.EMAIL_FILE_PATH is not None
        folder = Path(settings.EMAIL_FILE_PATH)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # a message can hold a link that sets a password
        for message in email_messages:
            name = f"{timezone.now():%Y%m%d-%H%M%S}-{secrets.token_hex(4)}.eml"
            (folder / name).write_bytes(message.message().as_bytes())
        return len(email_messages)


def mail_notice() -> str:
    """What a page that promises mail must say, or nothing if there is a mail server."""
    if settings.EMAIL_FILE_PATH is None:
        return ""
    return (
        "No mail server is set, so no email is sent. Each message is written to a file in the “mail” folder of "
        "Gatewatch's data folder. Whoever runs Gatewatch can set EMAIL_URL and EMAIL_FROM."
    )
