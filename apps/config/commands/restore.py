"""Fill an empty installation from a backup."""

import argparse
import sys
from pathlib import Path

from apps.config.installation import start_django
from apps.operations.backup.archive import verified


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, help="a file from `gatewatch backup`")
    parser.add_argument("--check", action="store_true", help="only verify its checksums, and change nothing")


def run(args: argparse.Namespace) -> None:
    if args.check:
        with verified(args.path) as (_, manifest):
            print(f"The backup of {manifest.created_at} is whole: {manifest.summary}.")
        faults = list(manifest.faults)
    else:
        start_django()
        from apps.operations.backup.restoring import restore_backup

        manifest, missing = restore_backup(args.path)
        print(f"Restored {manifest.summary}, as they were at {manifest.created_at}.")
        faults = [
            *(each for each in manifest.faults if each.endswith("damaged")),
            *(f"{m} is missing" for m in missing),
        ]
    if faults:
        sys.exit("\n".join(["gatewatch: put these into the data folder's files/ from another copy:", *faults]))
