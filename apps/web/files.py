"""Files under MEDIA_ROOT. Each is named by its checksum, so it never changes."""

import hashlib
import os
import tempfile
from pathlib import Path

from django.conf import settings


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def stored_path(name: str) -> Path:
    return Path(settings.MEDIA_ROOT, name)


def store(content: bytes, folder: str, extension: str) -> str:
    """The file's name under MEDIA_ROOT. It appears whole or not at all, even when the disk is full."""
    digest = checksum(content)
    name = f"{folder}/{digest[:2]}/{digest}.{extension}"
    path = stored_path(name)
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as scratch:
            partial = Path(scratch, path.name)
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
    return name
