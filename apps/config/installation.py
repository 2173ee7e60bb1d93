"""What the commands that use the database share."""

import hashlib
import os
from pathlib import Path

import django
from django.conf import settings
from django.db import DatabaseError, connection
from django.utils import timezone

from apps.errors import InputError
from apps.operations.backup import schemas

_UPGRADE_LOCK = 0x6761746577617463  # any number that is ours: "gatewatc"


def start_django() -> None:
    """Load the settings and reach the database. Models can be imported only after this."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "apps.config.settings")
    django.setup()
    try:
        connection.ensure_connection()
    except DatabaseError as error:
        raise _database_error("cannot open the database", error) from None


def require_installed() -> None:
    """There is a database, of this release or an earlier one."""
    start_django()
    if not _applied():
        raise InputError("", "nothing is installed yet: run `gatewatch init` first, or `gatewatch demo` to look around")


def require_prepared() -> None:
    require_installed()
    if schemas.pending():
        raise InputError("", "the database is of an earlier release: run `gatewatch upgrade` first")


def prepare_database(*, with_files: bool = True) -> None:
    """Create the database, or back it up and bring it up to this release. If that fails, it stays as it was."""
    start_django()
    try:
        if connection.vendor == "postgresql":  # of several processes that start together, one does it
            connection.cursor().execute("SELECT pg_advisory_lock(%s)", [_UPGRADE_LOCK])
        applied = _applied()
        if schemas.pending():
            if applied:
                _back_up(applied, with_files)
            print("Preparing the database…", flush=True)
            with schemas.all_or_nothing():
                schemas.migrate()
    except DatabaseError as error:
        raise _database_error("the database could not be prepared, and is unchanged", error) from None
    finally:
        connection.close()  # which gives up the lock


def backups_folder() -> Path:
    folder = settings.DATA_DIR / "backups"
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(str(folder), f"cannot be made: {error.strerror}") from None
    return folder


def _back_up(applied: list[str], with_files: bool) -> None:
    """Named by the day and the schema, so that a service that keeps failing to upgrade does not fill the disk."""
    from apps.operations.backup.archive import verified
    from apps.operations.backup.writing import write_backup

    schema = hashlib.sha256(" ".join(applied).encode()).hexdigest()[:8]
    path = backups_folder() / f"before-upgrade-{timezone.now():%Y%m%d}-{schema}.zip"
    print(f"Backing up to {path}…", flush=True)
    write_backup(path, with_files=with_files)
    with verified(path) as (_, manifest):
        for fault in manifest.faults:
            print(f"Warning: {fault}")


def _applied() -> list[str]:
    applied = schemas.applied()
    if later := schemas.unknown(applied):
        cause = f"the database is of a later release (it has {later[0]}): install that release, or restore a backup"
        raise InputError("", cause)
    return applied


def _database_error(what: str, error: DatabaseError) -> InputError:
    place = "GATEWATCH_DATA_DIR" if connection.vendor == "sqlite" else "DATABASE_URL"
    return InputError(place, f"{what}: {' '.join(str(error).split())}")
