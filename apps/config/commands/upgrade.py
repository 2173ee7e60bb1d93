"""Back up the database, and then bring it up to this release."""

import argparse

from apps.config.installation import prepare_database, require_installed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--without-files", action="store_true", help="leave photos and reports out of the backup")


def run(args: argparse.Namespace) -> None:
    require_installed()
    prepare_database(with_files=not args.without_files)
    print("The database is up to date.")
