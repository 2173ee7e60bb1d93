"""What the commands that use the database share."""

import os

import django
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from apps.errors import InputError


def start_django() -> None:
    """Load the settings and reach the database. Models can be imported only after this."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "apps.config.settings")
    django.setup()
    try:
        connection.ensure_connection()
    except OperationalError as error:
        place = "GATEWATCH_DATA_DIR" if connection.vendor == "sqlite" else "DATABASE_URL"
        raise InputError(place, f"cannot open the database: {' '.join(str(error).split())}") from None


def needs_migration() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def require_prepared() -> None:
    start_django()
    if needs_migration():
        raise InputError("", "the database is not prepared for this release: run `gatewatch serve` or `init` first")


def prepare_database() -> None:
    """Create the database, or bring it up to this release."""
    start_django()
    if needs_migration():
        print("Preparing the database…", flush=True)
        call_command("migrate", verbosity=0)
