"""Filling an empty installation from a backup, completely or not at all."""

import hashlib
import shutil
import zipfile
from pathlib import Path

from django.core.exceptions import ValidationError
from django.core.management.color import no_style
from django.db import DatabaseError, connection

from apps.errors import InputError
from apps.operations.backup import rows, schemas
from apps.operations.backup.archive import Manifest, file_entry, table_entry, verified
from apps.operations.backup.writing import whole_file
from apps.web.files import stored_path


def restore_backup(path: Path) -> tuple[Manifest, list[str]]:
    """The backup's manifest, and the files that its rows name and that are not here.

    The tables are built as they were when it was made, filled, and then migrated to this release.
    """
    if connection.introspection.table_names():
        place = "GATEWATCH_DATA_DIR" if connection.vendor == "sqlite" else "DATABASE_URL"
        raise InputError(place, "its database is not empty, and a restore never replaces one; give it a new one")
    with verified(path) as (archive, manifest):
        if later := schemas.unknown(manifest.migrations):
            cause = f"was made by a later release ({manifest.gatewatch}, with {later[0]}); upgrade Gatewatch first"
            raise InputError("", cause)
        added: list[Path] = []
        try:
            with schemas.all_or_nothing():
                schemas.migrate(manifest.migrations)
                tables = schemas.tables_after(manifest.migrations)
                _load_tables(archive, manifest, tables)
                _place_files(archive, manifest, added)
                missing = sorted(name for name in schemas.named_files(tables) if not stored_path(name).exists())
                schemas.migrate()
        except BaseException as error:
            for each in added:
                each.unlink(missing_ok=True)
            if isinstance(error, OSError | DatabaseError):
                raise InputError("", f"nothing was restored: {_one_line(error)}") from None
            raise
    return manifest, missing


def _load_tables(archive: zipfile.ZipFile, manifest: Manifest, tables: schemas.Tables) -> None:
    for name in sorted(tables.keys() ^ manifest.tables.keys()):
        raise InputError(table_entry(name), "does not agree with the migrations that the backup lists")
    for name, model in tables.items():
        table, entry = manifest.tables[name], table_entry(name)
        if sorted(table.columns) != sorted(rows.columns_of(model)):
            raise InputError(entry, "has other columns than the migrations that the backup lists")
        try:
            with archive.open(entry) as lines:
                rows.load_rows(model, table.columns, lines)
        except (DatabaseError, ValidationError, ValueError, TypeError, OverflowError) as error:
            raise InputError(entry, f"nothing was restored: {_one_line(error)}") from None
        if model._base_manager.count() != table.rows:
            raise InputError(entry, f"should have {table.rows:,} rows; the backup is damaged")
    connection.check_constraints()
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)
        cursor.execute("ANALYZE")  # or the first pages are planned as if for empty tables


def _place_files(archive: zipfile.ZipFile, manifest: Manifest, added: list[Path]) -> None:
    """The same file may be there already, as when only the database moves."""
    for name, sha256 in manifest.files.items():
        path = stored_path(name)
        if path.exists():
            with path.open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() != sha256:
                    raise InputError(file_entry(name), f"differs from {path}, which a restore never replaces")
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        with archive.open(file_entry(name)) as source, whole_file(path) as target:
            shutil.copyfileobj(source, target)
        added.append(path)


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())[:300]
