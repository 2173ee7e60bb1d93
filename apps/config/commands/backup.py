"""Write the database, the photos and the reports to one file."""

import argparse
import re
import sys
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from apps.config.installation import backups_folder, require_installed
from apps.errors import InputError

_OWN_NAME = re.compile(r"gatewatch-\d{8}T\d{6}Z\.zip")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path", nargs="?", type=Path, help="a new file, or a folder (default: the data folder's backups)"
    )
    parser.add_argument("--keep", type=int, metavar="N", help="in a folder, then delete all but the latest N backups")
    parser.add_argument("--without-files", action="store_true", help="the database alone, if you copy files/ yourself")


def run(args: argparse.Namespace) -> None:
    require_installed()
    from apps.operations.backup.archive import stamp, verified
    from apps.operations.backup.writing import write_backup

    target: Path = args.path or backups_folder()
    if args.keep is not None and (args.keep < 1 or not target.is_dir()):
        raise InputError("--keep", "needs a number of at least 1, and a folder to back up to")
    path = target / f"gatewatch-{stamp(timezone.now())}.zip" if target.is_dir() else target
    if path.exists():
        raise InputError(str(path), "exists already; give a new name, or a folder")
    if path.resolve().is_relative_to(settings.MEDIA_ROOT.resolve()):
        raise InputError(str(path), "is among the files that are backed up; choose another folder")
    write_backup(path, with_files=not args.without_files)
    with verified(path) as (_, manifest):
        print(f"Backed up {manifest.summary} to {path}")
    if manifest.faults:  # and no older backup is deleted, since it may hold the only good copy
        sys.exit("\n".join(["gatewatch: take these files from an earlier backup:", *manifest.faults]))
    if args.keep:
        earlier = sorted(each for each in target.iterdir() if _OWN_NAME.fullmatch(each.name) and each != path)
        for each in earlier[::-1][args.keep - 1 :]:
            each.unlink()
