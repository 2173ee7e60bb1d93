"""Let someone in again when no administrator can."""

import argparse

from django.db import transaction

from apps.config.installation import require_prepared
from apps.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("username")


def run(args: argparse.Namespace) -> None:
    require_prepared()
    from apps.accounts import passwords, second_factor
    from apps.accounts.models import User
    from apps.accounts.roles import Role
    from apps.accounts.services import generate_password

    active = User.objects.filter(is_active=True)
    user = active.filter(username=args.username).first()
    if user is None:
        known = ", ".join(active.filter(role=Role.ADMINISTRATOR).values_list("username", flat=True))
        raise InputError(args.username, f"no active account has this username; the administrators are: {known}")
    password = generate_password()
    with transaction.atomic():
        passwords.set_password(user=user, password=password)
        second_factor.turn_off(actor=user, person=user)
    print(f"Two-step sign-in is off, and this password is shown only now:\n\n  {user.username}  {password}")
