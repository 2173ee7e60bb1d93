"""What a device sends for one record. Devices run old releases for months, so every format stays readable."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from apps.accounts.models import User
from apps.description import schema
from apps.description.records import RECORD_TYPES, AnyRecord
from apps.description.scalars import Between, Code, Length, Line, Matches, show, to_whole_number
from apps.errors import InputError, within
from apps.inspections.field.images import MOST_BYTES
from apps.inspections.field.photos import OptionalCode, checksum

FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class Author:
    key: Line
    username: Line
    name: Line = ""


@dataclass(frozen=True, kw_only=True)
class ManifestLine:
    id: Code
    component: OptionalCode = ""
    indicator: OptionalCode = ""
    caption: Line = ""
    sha256: Annotated[str, Matches("[0-9a-f]{64}", "a SHA-256 checksum")]
    size: Annotated[int, Between(1, MOST_BYTES)]


@dataclass(frozen=True, kw_only=True)
class Envelope:
    """All of a submission but the record itself, which is kept even when it cannot be read."""

    id: Code
    kind: Literal["inspection", "test", "repair"]
    site: Code
    structure_version: Annotated[int, Between(1, 1_000_000_000)]
    author: Author
    draft: bool = False  # only in an exported outbox
    photos: Annotated[tuple[ManifestLine, ...], Length(0, 5000)] = ()

    def check(self) -> None:
        schema.require_unique("photo", (photo.id for photo in self.photos))


@dataclass(frozen=True)
class Submission:
    envelope: Envelope
    content: str  # the record, as JSON

    @property
    def digest(self) -> str:
        return checksum(f"{self.envelope.kind} {self.envelope.draft} {self.content}".encode())


def read_submission(data: object) -> Submission:
    fields = versioned(data, newest=FORMAT)
    record = fields.pop("record", None)
    if not isinstance(record, Mapping):
        raise InputError("record", f"expected keys and values, found {show(record)}")
    return Submission(schema.load(Envelope, fields), json.dumps(record, sort_keys=True))


def versioned(data: object, *, newest: int) -> dict[str, Any]:
    """The other keys of a document whose `format` this release can read."""
    if not isinstance(data, Mapping):
        raise InputError("", f"expected keys and values, found {show(data)}")
    with within("format"):
        if not 1 <= (number := to_whole_number(data.get("format"))) <= newest:
            raise InputError("", f"this release reads formats up to {newest}, not {number}; upgrade the server")
    return {key: value for key, value in data.items() if key != "format"}


def load_record(kind: str, content: str, **changes: object) -> AnyRecord:
    return schema.load(RECORD_TYPES[kind], json.loads(content) | changes)


def person_key(user: User) -> str:
    """Names a person on a device. It survives a change of username, and matches nobody on another installation."""
    return f"{user.pk}-{int(user.date_joined.timestamp())}"
