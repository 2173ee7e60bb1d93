"""What the commands share: reading the files that they are given, and printing what those files say."""

import datetime as dt
import re
import sys
from pathlib import Path

from apps.description.scalars import to_date
from apps.errors import InputError, within


def read_file(path: Path, most_bytes: int) -> bytes:
    """One byte more than the limit at most, so that the reader can tell that the file is too large."""
    try:
        with path.open("rb") as file:
            return file.read(most_bytes + 1)
    except OSError as error:
        raise InputError("", f"cannot be read: {error.strerror}") from None


def as_of_date(text: str | None) -> dt.date | None:
    with within("--as-of"):
        return None if text is None else to_date(text)


def printable(text: str) -> str:
    """A name in a file may hold control characters, or letters that the terminal's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    plain = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)
    return plain.encode(encoding, "replace").decode(encoding)
