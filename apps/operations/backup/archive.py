"""The backup file: a ZIP with a manifest, one file of JSON lines for each table, and the stored files."""

import datetime as dt
import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from apps.description import schema
from apps.description.scalars import Matches
from apps.errors import InputError, within

FORMAT = 1
MANIFEST = "manifest.json"
_MOST_MANIFEST_BYTES = 2_000_000_000  # ten million files

Checksum = Annotated[str, Matches("[0-9a-f]{64}", "a SHA-256 checksum")]


@dataclass(frozen=True, kw_only=True)
class Table:
    columns: tuple[str, ...]
    rows: int
    sha256: Checksum


@dataclass(frozen=True, kw_only=True)
class Manifest:
    format: int
    gatewatch: str  # the release that wrote it; `migrations` says which release's data it holds
    created_at: str
    migrations: tuple[str, ...]
    tables: Mapping[str, Table]
    files: Mapping[str, Checksum]
    faults: tuple[str, ...] = ()  # files that were already missing or damaged when it was made

    def check(self) -> None:
        for name in self.files:
            if set(name.split("/")) & {"", ".", ".."} or set(name) & set("\\:"):
                raise InputError("files", f"'{name}' is not a path inside the files folder")

    @property
    def summary(self) -> str:
        return f"{sum(table.rows for table in self.tables.values()):,} rows and {len(self.files):,} files"


def table_entry(table: str) -> str:
    return f"tables/{table}.jsonl"


def file_entry(name: str) -> str:
    return f"files/{name}"


def stamp(moment: dt.datetime) -> str:
    """For a file's name, so that names sort by time."""
    return f"{moment:%Y%m%dT%H%M%SZ}"


@contextmanager
def verified(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """The archive, once every entry has been read and found to match its checksum."""
    with within(str(path)):
        with _reading(""):
            archive = zipfile.ZipFile(path)
        with archive:
            manifest = _manifest(archive)
            tables = {table_entry(name): table.sha256 for name, table in manifest.tables.items()}
            for entry, sha256 in (tables | {file_entry(name): each for name, each in manifest.files.items()}).items():
                with _reading(entry), archive.open(entry) as file:
                    found = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
                if found != sha256:
                    raise InputError(entry, "differs from its checksum; the backup is damaged")
            yield archive, manifest


def _manifest(archive: zipfile.ZipFile) -> Manifest:
    if MANIFEST not in archive.NameToInfo:
        raise InputError("", f"is not a Gatewatch backup: it has no {MANIFEST} at its top")
    with _reading(MANIFEST), archive.open(MANIFEST) as file:
        data = json.loads(file.read(min(archive.getinfo(MANIFEST).file_size, _MOST_MANIFEST_BYTES)))
    with within(MANIFEST):
        if isinstance(data, dict) and isinstance(data.get("format"), int) and data["format"] > FORMAT:
            raise InputError("", f"this release reads format {FORMAT}, not {data['format']}; upgrade Gatewatch")
        return schema.load(Manifest, data)


@contextmanager
def _reading(entry: str) -> Iterator[None]:
    try:
        yield
    except KeyError:
        raise InputError(entry, "is missing; the backup is damaged") from None
    except (OSError, zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError) as error:
        if not entry and isinstance(error, OSError):
            raise InputError("", f"cannot be read: {error.strerror}") from None
        cause = f"cannot be read ({error}); the backup is damaged" if entry else "is not a backup, or was cut short"
        raise InputError(entry, cause) from None
