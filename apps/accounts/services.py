"""Adding and changing people, and their organisation."""

import secrets
from collections.abc import Iterable
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models, transaction

from apps.accounts import audit, sessions
from apps.accounts.access import require
from apps.accounts.models import Organisation, User
from apps.accounts.roles import Role
from apps.accounts.tokens import revoke_token
from apps.errors import ConflictError, InputError

_PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that look alike, as people type these on tablets


def generate_password() -> str:
    """Four groups of four letters: 79 bits."""
    return "-".join("".join(secrets.choice(_PASSWORD_LETTERS) for _ in range(4)) for _ in range(4))


@transaction.atomic
def create_user(
    *,
    organisation: Organisation,
    username: str,
    role: str,
    password: str | None,
    name: str = "",
    email: str = "",
    actor: User | None = None,
) -> User:
    """Without a password the account cannot be used until one is set."""
    user = User(organisation=organisation, username=username, role=role, name=name, email=email)
    user.set_password(password)
    _save(user)
    audit.log(actor or user, "created", "user", key=user.pk, label=user, after={"username": username, "role": role})
    return user


def manages_people(actor: User) -> bool:
    """One who is limited to some sites could otherwise reach the rest through somebody else's account."""
    return actor.can("administer") and actor.all_sites


def require_people_manager(actor: User, person: User | None = None) -> None:
    require(actor, "administer")
    if not manages_people(actor):
        raise PermissionDenied("This needs an administrator who sees every site.")
    if person is not None and person.organisation_id != actor.organisation_id:
        raise PermissionDenied("This person belongs to another organisation.")


@transaction.atomic
def add_person(*, actor: User, username: str, name: str, email: str, role: str, sites: Iterable[str] | None) -> User:
    """A new person, still without a password. `sites` are the codes that they are limited to, or None for all."""
    require_people_manager(actor)
    _lock(actor)
    if User.objects.filter(username__iexact=User.normalize_username(username)).exists():
        raise ConflictError("username", "is taken; choose another")
    details = {"name": name, "email": email, "role": role}
    person = create_user(organisation=actor.employer, username=username, password=None, actor=actor, **details)
    return change_person(actor=actor, person=person, sites=sites, **details)


@transaction.atomic
def change_person(*, actor: User, person: User, name: str, email: str, role: str, sites: Iterable[str] | None) -> User:
    require_people_manager(actor, person)
    _lock(actor)
    person.refresh_from_db()
    before = _state(person)
    if role == Role.ADMINISTRATOR and sites is not None:
        raise InputError("sites", "an administrator sees every site; choose another role to limit this person")
    if email != person.email:
        person.password_links.all().delete()  # they may have gone to the wrong address
    person.name, person.email, person.role, person.all_sites = name, email, role, sites is None
    _save(person)
    person.sites.set(_sites(actor.employer, sites or ()))
    _keep_an_administrator(actor, "role")
    if (after := _state(person)) != before:
        audit.log(actor, "changed", "user", key=person.pk, label=person, before=before, after=after)
    return person


@transaction.atomic
def set_active(*, actor: User, person: User, active: bool) -> None:
    """People are never deleted, since records name them. Deactivating ends their sessions, tokens and links."""
    require_people_manager(actor, person)
    _lock(actor)
    if not User.objects.filter(pk=person.pk, is_active=not active).update(is_active=active):
        return
    _keep_an_administrator(actor, "")
    person.is_active = active
    if not active:
        sessions.end_all(person)
        person.password_links.all().delete()
        for token in person.tokens.filter(revoked_at=None):
            revoke_token(token=token, actor=actor)
    audit.log(actor, "reactivated" if active else "deactivated", "user", key=person.pk, label=person)


@transaction.atomic
def rename_organisation(*, actor: User, name: str) -> None:
    require_people_manager(actor)
    organisation = _lock(actor)
    before, organisation.name = organisation.name, name
    _save(organisation)
    actor.organisation = organisation
    if name != before:
        names = {"before": {"name": before}, "after": {"name": name}}
        audit.log(actor, "renamed", "organisation", key=organisation.pk, label=name, **names)


def site_codes(person: User) -> list[str] | None:
    """Those that they are limited to, or None if they see all."""
    return None if person.all_sites else sorted(site.code for site in person.sites.all())


def _lock(actor: User) -> Organisation:
    """So that two administrators cannot each remove the other at the same moment."""
    return Organisation.objects.select_for_update(no_key=True).get(pk=actor.employer.pk)


def _keep_an_administrator(actor: User, place: str) -> None:
    """One who was invited and has no password yet does not count: they may never come."""
    left = actor.employer.users.filter(role=Role.ADMINISTRATOR, is_active=True, all_sites=True)
    if not any(each.has_usable_password() for each in left):
        raise ConflictError(place, "this is the last administrator who can sign in; make someone else one first")


def _sites(organisation: Organisation, codes: Iterable[str]) -> list[int]:
    known = dict(organisation.sites.values_list("code", "pk"))
    try:
        return [known[code] for code in codes]
    except KeyError as error:
        raise InputError("sites", f"there is no site {error}") from None


def _state(person: User) -> dict[str, Any]:
    codes = site_codes(person)
    return {"name": person.name, "email": person.email, "role": person.role, "sites": "all" if codes is None else codes}


def _save(row: models.Model) -> None:
    try:
        row.full_clean()
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise InputError(field, messages[0]) from None
    row.save()
