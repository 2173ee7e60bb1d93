"""Putting the demo into the database."""

import json

from django.conf import settings
from django.db import transaction

from apps.accounts.models import Organisation, User
from apps.accounts.roles import Role
from apps.accounts.services import create_user, generate_password
from apps.config.demo.deficiencies import add_deficiencies
from apps.config.demo.reports import issue_demo_report
from apps.config.demo.reservoir import add_reservoir
from apps.config.demo.sites import demo_sites
from apps.config.demo.studies import add_study
from apps.config.demo.worksheets import add_worksheets
from apps.config.environment import write_private
from apps.description.site import today_in
from apps.errors import InputError
from apps.exchange.services import import_site

ORGANISATION = "Gatewatch demo"
_EARLIEST_ZONE = "Etc/GMT+12"  # its today is in no site's future


def load_demo() -> dict[str, str]:
    """Each role's password. They are kept in the data folder, so that the next start can print them again."""
    path = settings.DATA_DIR / "demo-passwords.json"
    if Organisation.objects.exclude(name=ORGANISATION).exists():
        raise InputError("GATEWATCH_DATA_DIR", "holds a real installation; give the demo a folder of its own")
    if Organisation.objects.exists() and path.exists():
        return json.loads(path.read_text(encoding="utf-8"))
    passwords = {str(role): generate_password() for role in Role}
    with transaction.atomic():
        organisation, new = Organisation.objects.get_or_create(name=ORGANISATION)
        if new:
            print("Loading the demo…", flush=True)
            _fill(organisation)
        for user in User.objects.filter(username__in=passwords):
            user.set_password(passwords[user.username])
            user.save()
        write_private(path, json.dumps(passwords))
    return passwords


def _fill(organisation: Organisation) -> None:
    users = {
        role: create_user(organisation=organisation, username=role, role=role, name=f"Demo {role}", password=None)
        for role in Role.values
    }
    for description in demo_sites(today_in(_EARLIEST_ZONE)):
        import_site(description=description, actor=users[Role.ENGINEER])
    add_reservoir(users[Role.ENGINEER], today_in(_EARLIEST_ZONE))
    add_deficiencies(users)
    add_study(users[Role.ENGINEER])
    add_worksheets(users[Role.ENGINEER])
    issue_demo_report(users[Role.MANAGER])
