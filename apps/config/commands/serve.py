"""Serve the pages and the API."""

import argparse

from apps.config import serving
from apps.config.installation import prepare_database, require_installed
from apps.errors import InputError

add_arguments = serving.add_arguments


def run(args: argparse.Namespace) -> None:
    require_installed()  # an empty database stays empty, so that a backup can still be restored to it
    prepare_database()
    from apps.accounts.models import Organisation

    if not Organisation.objects.exists():
        raise InputError("", "nobody could sign in yet: run `gatewatch init` first, or `gatewatch demo` to look around")
    serving.serve(args)
