"""The product's settings, with the traps installed and passwords that are quick to check."""

from apps.config.settings import *  # noqa: F403
from apps.config.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "tests.survive.traps.Traps"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
