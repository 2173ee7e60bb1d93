"""An installation in the benchmark's own process."""

import contextlib
import os
import tempfile
import time

import django


@contextlib.contextmanager
def one_computer():
    """An empty data folder, on SQLite. Models can be imported inside."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name in ("DATABASE_URL", "CELERY_BROKER_URL", "GATEWATCH_URL", "EMAIL_URL"):
            os.environ.pop(name, None)
        start_django({"GATEWATCH_DATA_DIR": folder})
        yield folder


def start_django(environment):
    os.environ.update(environment, DJANGO_SETTINGS_MODULE="apps.config.settings")
    django.setup()


def administrator():
    """Prepare the database, with one organisation and its administrator."""
    from django.core.management import call_command

    from apps.accounts.models import Organisation
    from apps.accounts.services import create_user

    call_command("migrate", verbosity=0)
    owner = Organisation.objects.create(name="Benchmark")
    return create_user(organisation=owner, username="bench", role="administrator", name="Bench", password=None)


def signed_in(user):
    from django.test import Client

    client = Client(headers={"host": "localhost"})
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    return client


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start
