"""A whole site with its photos as one ZIP file. docs/spreadsheets.md gives its layout and limits."""

import datetime as dt
import io
import json
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from apps.description import documents, schema
from apps.description.scalars import Code, Length, Line, Matches, show
from apps.description.site import Site
from apps.errors import InputError, within
from apps.exchange.sheets import KINDS, export_sheet, write_sheets
from apps.exchange.sitefile import read_site, site_to_data
from apps.inspections.field import images
from apps.inspections.field.photos import OptionalCode
from apps.web.files import checksum

MOST_PHOTOS = 20_000
SITE_FILE, MANIFEST = "site.json", "photos.json"

_MOST_READ = 40_000_000  # at once, which bounds the list of the ZIP file's own contents
_MOST_GROWTH = 200_000_000  # in unzipping; photos do not compress

Checksum = Annotated[str, Matches("[0-9a-f]{64}", "a SHA-256 checksum")]


@dataclass(frozen=True, kw_only=True)
class ArchivedPhoto:
    id: Code
    file: Line
    record: Code
    component: OptionalCode = ""
    indicator: OptionalCode = ""
    caption: Line = ""
    sha256: Checksum
    sent_sha256: Checksum
    added_by: Line = ""
    added_at: Line

    def check(self) -> None:
        try:
            self.moment.astimezone(dt.UTC)
        except (ValueError, OverflowError):
            raise InputError("added_at", f"{show(self.added_at)} is not a date and time") from None

    @property
    def moment(self) -> dt.datetime:
        moment = dt.datetime.fromisoformat(self.added_at)
        return moment if moment.tzinfo else moment.replace(tzinfo=dt.UTC)


@dataclass(frozen=True, kw_only=True)
class Manifest:
    format: Literal["gatewatch-archive/1"]
    photos: Annotated[tuple[ArchivedPhoto, ...], Length(0, MOST_PHOTOS)] = ()
    missing: tuple[ArchivedPhoto, ...] = ()  # whose files were lost or damaged before the archive was made


def write_archive(site: Site, photos: Iterable[tuple[ArchivedPhoto, Path]]) -> Iterator[bytes]:
    """The archive in pieces. It never holds more than one photo in memory."""
    pipe = _Pipe()
    kept: list[ArchivedPhoto] = []
    missing: list[ArchivedPhoto] = []
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED) as archive:  # type: ignore[call-overload]
        archive.writestr(SITE_FILE, json.dumps(site_to_data(site), ensure_ascii=False, separators=(",", ":")))
        for kind in (kind for kind in KINDS if kind != "nid"):
            yield pipe.drain()
            archive.writestr(f"spreadsheets/{kind}.csv", write_sheets([export_sheet(kind, site)], "csv"))
        for photo, path in photos:
            content = path.read_bytes() if path.is_file() else b""
            if checksum(content) != photo.sha256:
                missing.append(photo)
                continue
            archive.writestr(photo.file, content, compresslevel=0)
            kept.append(photo)
            yield pipe.drain()
        manifest = Manifest(format="gatewatch-archive/1", photos=tuple(kept), missing=tuple(missing))
        archive.writestr(MANIFEST, json.dumps(schema.dump(manifest), ensure_ascii=False, indent=1))
    yield pipe.drain()


def is_archive(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"PK"


class Archive:
    """An open archive. Its members are read by name and never unpacked, so a name cannot reach the disk."""

    def __init__(self, members: zipfile.ZipFile, size: int) -> None:
        self._members = members
        self._room = size + _MOST_GROWTH
        # Unzipping and zipping again may have put it all in a folder.
        found = [name for name in members.namelist() if name.rpartition("/")[2] == SITE_FILE]
        if len(found) != 1:
            amount = "more than one" if found else "no"
            raise InputError("", f"this is not a site's archive: it has {amount} {SITE_FILE}")
        self._folder = found[0].removesuffix(SITE_FILE)

    def site(self) -> Site:
        with within(SITE_FILE):
            return read_site(self._read(SITE_FILE, documents.MAX_BYTES))

    def manifest(self) -> Manifest:
        with within(MANIFEST):
            manifest = schema.load(Manifest, documents.parse(self._read(MANIFEST, documents.MAX_BYTES)))
            schema.require_unique("photo", (photo.id for photo in manifest.photos))
        return manifest

    def photo(self, photo: ArchivedPhoto) -> bytes:
        with within(photo.file):
            content = self._read(photo.file, images.MOST_BYTES)
            if checksum(content) != photo.sha256:
                raise InputError("", f"has changed since the archive was made: its checksum is not that in {MANIFEST}")
        return content

    def _read(self, name: str, most_bytes: int) -> bytes:
        try:
            member = self._members.getinfo(self._folder + name)
        except KeyError:
            raise InputError("", "is missing from the archive") from None
        self._room -= member.file_size
        if member.file_size > most_bytes:
            raise InputError("", f"is larger than the limit of {most_bytes / 1e6:g} MB")
        if self._room < 0:
            raise InputError("", f"the archive grows by more than {_MOST_GROWTH / 1e6:g} MB when it is unzipped")
        if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("", "has a password or an unusual compression; zip it again without")
        with _undamaged(), self._members.open(member) as file:
            return file.read(member.file_size + 1)


@contextmanager
def open_archive(path: Path) -> Iterator[Archive]:
    with _BoundedFile(path) as file:
        with _undamaged():
            members = zipfile.ZipFile(file)
        yield Archive(members, path.stat().st_size)


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # zipfile and zlib raise many kinds of error on a damaged file
        raise InputError("", "the archive is damaged or cut short; download it again") from None


class _BoundedFile(io.FileIO):
    def read(self, size: int | None = -1, /) -> bytes:
        if size and size > _MOST_READ:
            raise InputError("", f"the archive lists too many files; the limit is {MOST_PHOTOS:,} photos")
        return super().read(size)


class _Pipe:
    """Cannot seek, so `zipfile` writes each member once and in order."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, data: Any) -> int:
        self._pieces.append(bytes(data))
        return len(data)

    def flush(self) -> None:
        pass

    def drain(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)
