"""Making a backup while the installation is in use."""

import datetime as dt
import hashlib
import json
import os
import re
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import IO

from django.conf import settings
from django.utils import timezone

from apps.description import schema
from apps.errors import InputError
from apps.operations.backup import rows, schemas
from apps.operations.backup.archive import FORMAT, MANIFEST, Manifest, Table, file_entry, table_entry

_CHUNK_BYTES = 1 << 20
_MOST_SNAPSHOTS = 5
_LAST = "last-backup"  # an empty file in the data folder, whose time is that of the last backup


def write_backup(path: Path, *, with_files: bool = True) -> Manifest:
    """The file appears whole or not at all, and only its owner can read it."""
    try:
        with whole_file(path) as file, zipfile.ZipFile(file, "w") as archive:
            manifest = _fill(archive, with_files)
            _add(archive, MANIFEST, [json.dumps(schema.dump(manifest), indent=1).encode()])
    except OSError as error:
        raise InputError(str(path), f"the backup could not be written: {error.strerror}") from None
    with suppress(OSError):
        (settings.DATA_DIR / _LAST).touch()
    return manifest


def last_backup_time() -> dt.datetime | None:
    path = settings.DATA_DIR / _LAST
    return dt.datetime.fromtimestamp(path.stat().st_mtime, dt.UTC) if path.exists() else None


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that gets its name only once all of it is on the disk."""
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".", suffix=".part")
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)


def _fill(archive: zipfile.ZipFile, with_files: bool) -> Manifest:
    """A file is stored before any row names it, but a draft's file is deleted once no row does.

    So files are copied before the snapshot, and the few new ones again just inside it. If one still got away, a
    new snapshot no longer needs it. One that two snapshots both miss is really lost.
    """
    files: dict[str, str] = {}
    missing: set[str] = set()
    if with_files:
        _add_new_files(archive, files)
    for attempts_left in reversed(range(_MOST_SNAPSHOTS)):
        with schemas.snapshot():
            created_at, migrations = timezone.now(), schemas.applied()
            models = schemas.tables_after(migrations)
            if with_files:
                _add_new_files(archive, files)
                missed_before, missing = missing, schemas.named_files(models) - files.keys()
                if missing - missed_before and attempts_left:
                    continue
            tables = {}
            for name, model in models.items():
                sha256 = _add(archive, table_entry(name), rows.dump_rows(model))
                tables[name] = Table(
                    columns=tuple(rows.columns_of(model)), rows=model._base_manager.count(), sha256=sha256
                )
            break
    damaged = [name for name, sha256 in files.items() if _checksum_in(name) not in (None, sha256)]
    return Manifest(
        format=FORMAT,
        gatewatch=version("gatewatch"),
        created_at=created_at.isoformat(timespec="seconds"),
        migrations=tuple(migrations),
        tables=tables,
        files=files,
        faults=(*(f"{name} is missing" for name in sorted(missing)), *(f"{name} is damaged" for name in damaged)),
    )


def _add_new_files(archive: zipfile.ZipFile, files: dict[str, str]) -> None:
    """A name that starts with a dot is of something still being written."""
    for folder, folders, names in os.walk(settings.MEDIA_ROOT, followlinks=True):
        folders[:] = sorted(each for each in folders if not each.startswith("."))
        for path in (Path(folder, each) for each in sorted(names) if not each.startswith(".")):
            name = path.relative_to(settings.MEDIA_ROOT).as_posix()
            if name not in files:
                with suppress(FileNotFoundError), path.open("rb") as file:
                    chunks = iter(partial(file.read, _CHUNK_BYTES), b"")
                    files[name] = _add(archive, file_entry(name), chunks, zipfile.ZIP_STORED)


def _add(archive: zipfile.ZipFile, name: str, chunks: Iterable[bytes], compression: int = zipfile.ZIP_DEFLATED) -> str:
    entry, digest = zipfile.ZipInfo(name, timezone.now().timetuple()[:6]), hashlib.sha256()
    entry.compress_type = compression
    with archive.open(entry, "w", force_zip64=True) as file:
        for chunk in chunks:
            digest.update(chunk)
            file.write(chunk)
    return digest.hexdigest()


def _checksum_in(name: str) -> str | None:
    return match[1] if (match := re.search(r"/([0-9a-f]{64})\.\w+$", name)) else None
