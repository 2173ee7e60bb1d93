"""The file to which a device exports its outbox, and its import.

It is JSON, since a browser can write that with no library: {"gatewatch": "outbox", "format": 1, "submissions": [...],
"photos": {id: base64}}. Each submission is what the device would have sent.
"""

import base64
import json
from collections.abc import Mapping
from dataclasses import dataclass

from apps.accounts.models import User
from apps.assets.models import Site
from apps.errors import InputError, within
from apps.inspections.field.photos import checksum
from apps.inspections.field.submissions import Author, Submission, person_key, read_submission, versioned
from apps.inspections.field.sync import Receipt, receive, receive_photo

FORMAT = 1
MOST_BYTES = 200_000_000  # a device splits its export into files of half this


@dataclass(frozen=True)
class Outbox:
    submissions: list[Submission]
    photos: Mapping[str, bytes]


@dataclass(frozen=True)
class Imported:
    submission: Submission
    receipt: Receipt | None = None
    photos: int = 0  # of its manifest that the server now has
    problem: str = ""


def read_outbox(content: bytes) -> Outbox:
    """The whole file, checked before any of it is stored."""
    try:
        # Numbers stay text, as `documents.parse` leaves them, so a submission has one digest by either road.
        data = json.loads(content, parse_int=str, parse_float=str)
    except UnicodeDecodeError:  # the app writes UTF-8, and guessing at anything else would garble comments
        raise InputError("", "this is not UTF-8 text; export the file from the field app again") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(place, "this is not a whole outbox file; export it from the field app again") from None
    except RecursionError:
        data = None
    if not isinstance(data, dict) or data.get("gatewatch") != "outbox":
        raise InputError("", "this is not an outbox file; in the field app, open Outbox and choose Export to a file")
    data = versioned(data, newest=FORMAT)
    listed, encoded = data.get("submissions"), data.get("photos", {})
    if not isinstance(listed, list) or not isinstance(encoded, dict):
        raise InputError("", "expected a list of submissions, and photos by their ids")
    submissions, photos = [], {}
    for position, each in enumerate(listed, start=1):
        with within(f"submission {position}"):
            submissions.append(read_submission(each))
            for line in submissions[-1].envelope.photos:
                if line.id in encoded:
                    with within(f"photo {line.id}"):
                        photos[line.id] = _photo(encoded[line.id], line.sha256)
    return Outbox(submissions, photos)


def import_outbox(*, outbox: Outbox, actor: User) -> list[Imported]:
    """Receive each submission under its author's name. One that is refused does not stop the others."""
    return [_import(submission, outbox.photos, actor) for submission in outbox.submissions]


def _photo(encoded: object, sha256: str) -> bytes:
    try:
        content = base64.b64decode(encoded) if isinstance(encoded, str) else b""
    except ValueError:
        content = b""
    if checksum(content) != sha256:
        raise InputError("", "is damaged: it differs from the record's manifest; export the outbox again")
    return content


def _import(submission: Submission, photos: Mapping[str, bytes], actor: User) -> Imported:
    envelope = submission.envelope
    try:
        site = Site.objects.visible_to(actor).filter(code=envelope.site).first()
        if site is None:
            raise InputError("", f"you have no site with the code '{envelope.site}'")
        author = _find_author(envelope.author, actor)
        if not actor.can("record" if author == actor else "review"):
            whose = "your role no longer records" if author == actor else f"this is the work of {author}"
            raise InputError("", f"{whose}; ask an engineer or a manager to import it")
        receipt = receive(site=site, submission=submission, actor=actor, author=author)
    except InputError as error:
        return Imported(submission, problem=str(error))
    problems = []
    for uid in receipt.missing:
        try:
            with within(f"photo {uid}"):
                if uid not in photos:
                    raise InputError("", "is not in this file")
                receive_photo(site=site, uid=uid, content=photos[uid], actor=actor)
        except InputError as error:
            problems.append(str(error))
    more = f" (and {len(problems) - 1} more)" if len(problems) > 1 else ""
    return Imported(submission, receipt, len(envelope.photos) - len(problems), problems[0] + more if problems else "")


def _find_author(author: Author, actor: User) -> User:
    """By the device's key, or else by username, which serves when the server has been set up afresh."""
    people = User.objects.visible_to(actor)
    found = next((each for each in people if person_key(each) == author.key), None)
    if found := found or people.filter(username=author.username).first():
        return found
    raise InputError("", f"nobody here has the username '{author.username}'; add that person, then import again")
