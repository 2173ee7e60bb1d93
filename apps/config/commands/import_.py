"""Import a spreadsheet, a site file or an archive, all or nothing."""

import argparse
import contextlib
import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from django.core.exceptions import PermissionDenied
from django.db import connection

from apps.config.installation import require_prepared, start_django
from apps.description import schema
from apps.errors import InputError
from apps.exchange.sheets import KINDS
from apps.tabular import LIMITS

if TYPE_CHECKING:
    from apps.accounts.models import User
    from apps.assets.models import Site
    from apps.exchange.imports.outcomes import Outcome

_ANSWERS = ("date_order", "sheet", "code", "name", "commissioned", "time_zone")
_PRINTED = ("rows", "new", "changed", "present", "imported", "sites", "errors", "notes", "question", "sample")
_ERRORS_SHOWN = 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = [*KINDS, "site"]
    parser.add_argument("kind", metavar="KIND", choices=kinds, help=f"{', '.join(kinds)} (a site file or archive)")
    parser.add_argument("file", metavar="FILE", type=Path)
    parser.add_argument("--site", metavar="CODE", help="the site to import into")
    parser.add_argument("--dry-run", action="store_true", help="check the file and add nothing")
    parser.add_argument("--json", action="store_true", help="print the outcome as JSON")
    parser.add_argument("--date-order", choices=["dmy", "mdy", "ymd"], help="where the file's dates do not show it")
    parser.add_argument("--sheet", metavar="NAME", help="where several sheets have the columns")
    parser.add_argument("--organisation", metavar="NAME", help="where the installation has several")
    parser.add_argument("--user", metavar="USERNAME", help="for the audit trail (default: the first administrator)")
    new = parser.add_argument_group("a new site, from a site file or from a hierarchy without --site")
    new.add_argument("--code")
    new.add_argument("--name")
    new.add_argument("--commissioned", metavar="YYYY-MM-DD", help="for a hierarchy")
    new.add_argument("--time-zone", metavar="ZONE", help="for a hierarchy (default: UTC)")


def run(args: argparse.Namespace) -> None:
    try:
        outcome = _import(args)
    except InputError as error:
        if args.json:
            print(json.dumps({"rows": 0, "errors": [{"row": None, "column": "", "cause": str(error)}]}, indent=1))
        raise
    if args.json:
        print(json.dumps({name: schema.dump(getattr(outcome, name), defaults=True) for name in _PRINTED}, indent=1))
    else:
        _print(args, outcome)
    if outcome.errors:
        more = f" (and {len(outcome.errors) - 1:,} more)" if outcome.errors[1:] else ""
        flag = f"; give it with --{outcome.question.option.replace('_', '-')}" if outcome.question else ""
        raise InputError(str(args.file), f"{outcome.errors[0]}{more}{flag}")


def _import(args: argparse.Namespace) -> "Outcome":
    start_django()
    from apps.exchange.imports.outcomes import ImportOptions, Source, storable
    from apps.exchange.imports.running import check_file, import_file

    try:
        options = schema.load(ImportOptions, {name: getattr(args, name) for name in _ANSWERS})
    except InputError as error:
        raise InputError(f"--{error.place.replace('_', '-')}", error.cause) from None
    actor = _actor(args)
    if actor is None and (args.site or not args.dry_run):
        raise InputError("GATEWATCH_DATA_DIR", "holds no installation yet; run `gatewatch init` first")
    site = _site(args, actor) if actor else None
    try:
        with _regular(args.file) as path:
            name = storable(args.file.name)
            source = Source(kind=args.kind, path=path, name=name, actor=actor, site=site, options=options)
            return (check_file if args.dry_run else import_file)(source, _progress)
    except PermissionDenied as error:
        raise InputError("--user", str(error)) from None
    except InputError as error:
        raise InputError("--site" if error.place == "site" else error.place, error.cause) from None
    except OSError as error:
        raise InputError(str(error.filename or args.file), error.strerror or str(error)) from None
    finally:
        _progress(1, "")


@contextlib.contextmanager
def _regular(path: Path) -> Iterator[Path]:
    """The file is read more than once, which a pipe does not allow."""
    if path.is_file():
        yield path
        return
    with path.open("rb") as pipe, tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "piped")
        copy.write_bytes(pipe.read(LIMITS.bytes + 1))
        yield copy


def _actor(args: argparse.Namespace) -> "User | None":
    """Who the audit trail names; nobody in an empty installation, which a dry run leaves as it is."""
    from apps.accounts.models import Organisation, User
    from apps.accounts.roles import roles_with

    if Organisation._meta.db_table not in connection.introspection.table_names():
        return None
    require_prepared()
    owners = Organisation.objects.order_by("name")
    if args.organisation:
        names = list(owners.values_list("name", flat=True))
        if args.organisation not in names:
            raise InputError("--organisation", schema.unknown("organisation", args.organisation, names))
        owners = owners.filter(name=args.organisation)
    users = User.objects.filter(organisation__in=owners, is_active=True)
    if args.user:
        if user := users.filter(username=args.user).first():
            return user
        raise InputError("--user", schema.unknown("user", args.user, users.values_list("username", flat=True)))
    if args.site and owners.filter(sites__code=args.site).exists():
        owners = owners.filter(sites__code=args.site)
    if not owners:
        return None
    if len(owners) > 1:
        raise InputError("--organisation", f"say which: {', '.join(each.name for each in owners[:12])}")
    able = users.filter(organisation=owners[0], role__in=roles_with("design")).order_by("-all_sites", "role", "pk")
    if not able:
        raise InputError("--user", f"{owners[0]} has no active engineer or administrator")
    return able[0]


def _site(args: argparse.Namespace, actor: "User") -> "Site | None":
    from apps.assets.models import Site

    sites = Site.objects.visible_to(actor)
    if not args.site:
        return None
    if site := sites.filter(code=args.site).first():
        return site
    raise InputError("--site", schema.unknown("site", args.site, sites.values_list("code", flat=True)))


def _progress(share: float, message: str) -> None:
    if sys.stderr.isatty():
        print(f"\r{f'{share:4.0%} {message}' if message else '':<70}\r", end="", file=sys.stderr, flush=True)


def _print(args: argparse.Namespace, outcome: "Outcome") -> None:
    from apps.exchange.presenting import headline

    print(f"Rows read: {outcome.rows:,}. {headline(args.kind, outcome)}")
    for line in (*outcome.errors[:_ERRORS_SHOWN], *outcome.notes):
        print(f"  {line}")
    if outcome.errors[_ERRORS_SHOWN:]:
        print(f"Those are the first {_ERRORS_SHOWN} errors. --json prints them all.")
    if args.dry_run and outcome.adds:
        print("This was a dry run, so nothing is stored yet.")
