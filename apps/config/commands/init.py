"""Prepare an empty installation, or add an organisation to one."""

import argparse

from django.db import transaction

from apps.config.installation import prepare_database
from apps.description import schema
from apps.description.scalars import Name
from apps.errors import InputError, within


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--organisation", metavar="NAME", help="the dam owner; a second name adds a second owner")
    parser.add_argument("--username", default="administrator", help="of its first administrator")
    parser.add_argument("--email", default="", help="of its first administrator")


def run(args: argparse.Namespace) -> None:
    prepare_database()
    from apps.accounts.models import Organisation
    from apps.accounts.roles import Role
    from apps.accounts.services import create_user, generate_password

    with within("--organisation"):
        name: str = schema.load(Name, args.organisation or "My organisation")
    existing = Organisation.objects.filter(name=name) if args.organisation else Organisation.objects.all()
    if existing.exists():
        print("This installation is already prepared. Start it with `gatewatch serve`.")
        return
    password = generate_password()
    try:
        with transaction.atomic():
            organisation = Organisation.objects.create(name=name)
            create_user(
                organisation=organisation,
                username=args.username,
                email=args.email,
                role=Role.ADMINISTRATOR,
                password=password,
            )
    except InputError as error:
        raise InputError(f"--{error.place}", error.cause) from None
    print(f"Prepared {name}. This password is shown only now:\n\n  {args.username}  {password}\n")
    print("Start with `gatewatch serve`, then add the other people on the People page.")
