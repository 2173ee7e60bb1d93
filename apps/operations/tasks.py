from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone

from apps.accounts.models import PasswordLink
from apps.jobs.sweeps import every


@every(seconds=86_400)
def forget_expired_sign_ins() -> None:
    SessionStore.clear_expired()
    PasswordLink.objects.filter(expires_at__lt=timezone.now()).delete()
