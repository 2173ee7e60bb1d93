import datetime as dt
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from django.conf import settings
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.urls import reverse

from apps.accounts import letters, passwords, selectors, services
from apps.accounts.models import User
from apps.api.endpoints import Changes, Listing, endpoint
from apps.description import schema
from apps.description.scalars import Code, Length, Name

RoleName = Literal["inspector", "engineer", "manager", "administrator"]


@dataclass(frozen=True, kw_only=True)
class PersonDetails:
    """`sites` limits the person to those sites. Without it they see all."""

    name: Annotated[str, Length(0, 200)] = ""
    email: Annotated[str, Length(0, 254)] = ""
    role: RoleName
    sites: tuple[Code, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class NewPerson(PersonDetails):
    username: Name


@dataclass(frozen=True, kw_only=True)
class Person(NewPerson):
    status: selectors.Status
    two_step: bool
    last_signed_in: dt.datetime | None = None


@dataclass(frozen=True, kw_only=True)
class Invitation:
    """Whoever opens `link` within 7 days can choose the person's password. On one computer it is only a path."""

    username: str
    link: str
    emailed: bool


@endpoint("GET", "people/", capability="administer")
def list_people(user: User) -> Listing[Person]:
    """The organisation's people."""
    return Listing(selectors.people(user), _shown)


@endpoint("POST", "people/", capability="administer", status=201)
def invite_person(user: User, body: NewPerson) -> Invitation:
    """Add a person, and get the link with which they choose their password."""
    with transaction.atomic():
        person = services.add_person(actor=user, **vars(body))
        secret = passwords.invite(actor=user, person=person)
    link = settings.PUBLIC_URL + reverse("password-link", args=[secret])
    emailed = bool(settings.PUBLIC_URL) and letters.send_link(person, link, sender=user)
    return Invitation(username=person.username, link=link, emailed=emailed)


@endpoint("GET", "people/<username>/", capability="administer")
def get_person(user: User, username: str) -> Person:
    """One person."""
    return _shown(_find(user, username))


@endpoint("PATCH", "people/<username>/", capability="administer")
def change_person(user: User, username: str, body: Changes) -> Person:
    """Change a person's `name`, `email`, `role` or `sites`. Null for `sites` lets them see all."""
    person = _find(user, username)
    details = schema.revise(PersonDetails(**_details(person)), body)
    services.change_person(actor=user, person=person, **vars(details))
    return get_person(user, username)


@endpoint("POST", "people/<username>/deactivate/", capability="administer")
def deactivate_person(user: User, username: str) -> Person:
    """End a person's access, sessions and tokens. Their records stay."""
    services.set_active(actor=user, person=_find(user, username), active=False)
    return _shown(User.objects.get(username=username))


@endpoint("POST", "people/<username>/reactivate/", capability="administer")
def reactivate_person(user: User, username: str) -> Person:
    """Let a person sign in again."""
    services.set_active(actor=user, person=_find(user, username), active=True)
    return get_person(user, username)


def _find(user: User, username: str) -> User:
    return get_object_or_404(selectors.people(user), username=username)


def _details(person: User) -> dict[str, Any]:
    codes = services.site_codes(person)
    sites = None if codes is None else tuple(codes)
    return {"name": person.name, "email": person.email, "role": person.role, "sites": sites}


def _shown(person: User) -> Person:
    return Person(
        **_details(person),
        username=person.username,
        status=selectors.status_of(person),
        two_step=hasattr(person, "second_factor"),
        last_signed_in=person.last_login,
    )
