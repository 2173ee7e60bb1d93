"""What tests need from outside the repository, and what happens when it is not there."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = ROOT.parent / "shared" / "reference"


def unavailable(what):
    """Skip for want of a program or a server. CI provides them all, so there the skip is a failure."""
    if os.environ.get("CI"):
        pytest.fail(f"{what}, and CI must not skip", pytrace=False)
    pytest.skip(what)


def third_party(name):
    """A third-party reference file. Their licences keep them out of the repository, so tests skip without them."""
    path = REFERENCE / name
    if not path.exists():
        pytest.skip(f"third-party reference file {name} is not beside the repository")
    return path
