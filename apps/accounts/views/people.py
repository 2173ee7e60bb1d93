"""The administrator's pages: people and the organisation."""

from django.contrib import messages
from django.db import transaction
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from apps.accounts import letters, passwords, second_factor, selectors, services
from apps.accounts.access import Request, requires
from apps.accounts.forms import OrganisationForm, PersonForm
from apps.accounts.models import User
from apps.errors import InputError
from apps.presentation.blocks import Cell, Table, Tone
from apps.presentation.text import day
from apps.web.responses import paginate
from apps.web.tables import requested_table

_TONES: dict[str, Tone] = {"active": "good", "invited": "warning", "deactivated": "muted"}


@requires("administer")
def people(request: Request) -> HttpResponse:
    words = request.GET.get("q", "").replace("\0", "").strip()
    matching = Q(name__icontains=words) | Q(username__icontains=words) | Q(email__icontains=words)
    found = selectors.people(request.user).filter(matching)
    page = paginate(request, found)
    manages = services.manages_people(request.user)
    table = Table(
        title="People",
        columns=["Name", "Email", "Role", "Sites", "Status", "Last signed in"],
        rows=[_row(person, linked=manages) for person in (found if "export" in request.GET else page)],
        empty="Nobody matches. Search for part of a name, a username or an email address.",
    )
    context = {"table": table, "page": page, "words": words, "manages": manages}
    return requested_table(request, [table]) or render(request, "accounts/people.html", context)


@requires("administer")
@never_cache
def add_person(request: Request) -> HttpResponse:
    services.require_people_manager(request.user)
    form = PersonForm(request.POST or None, organisation=request.user.employer)
    if form.is_valid():
        with form.catching():
            with transaction.atomic():
                person = services.add_person(actor=request.user, **form.details())
                secret = passwords.invite(actor=request.user, person=person)
            return _link_page(request, person, secret)
    intro = "You will get a link for them to choose their own password."
    context = {"form": form, "title": "Invite a person", "intro": intro, "submit": "Invite", "back": reverse("people")}
    return render(request, "accounts/form.html", context)


@requires("administer")
def person_page(request: Request, person: int) -> HttpResponse:
    found = _person(request, person)
    initial = {"name": found.name, "email": found.email, "role": found.role, "sites": services.site_codes(found)}
    initial["access"] = "all" if found.all_sites else "some"
    form = PersonForm(request.POST or None, organisation=request.user.employer, initial=initial)
    if form.is_valid():
        with form.catching():
            changed = services.change_person(actor=request.user, person=_person(request, person), **form.details())
            messages.success(request, f"Saved {changed}.")
            return redirect("account" if changed == request.user else "people")
    context = {"form": form, "title": str(found), "back": reverse("people"), "person": found}
    return render(request, "accounts/person.html", context | {"two_step": second_factor.is_on(found)})


@requires("administer")
@require_POST
@never_cache
def new_link(request: Request, person: int) -> HttpResponse:
    found = _person(request, person)
    return _link_page(request, found, passwords.invite(actor=request.user, person=found))


@requires("administer")
@require_POST
def set_active(request: Request, person: int, active: bool) -> HttpResponse:
    found = _person(request, person)
    try:
        services.set_active(actor=request.user, person=found, active=active)
    except InputError as error:
        messages.error(request, f"Not deactivated: {error}.")
    else:
        messages.success(request, f"{found} {'can sign in again' if active else 'can no longer sign in'}.")
    return redirect("person", found.pk)


@requires("administer")
@require_POST
def reset_two_step(request: Request, person: int) -> HttpResponse:
    found = _person(request, person)
    second_factor.turn_off(actor=request.user, person=found)
    messages.success(request, f"{found} can sign in with their password alone, and set up the app again.")
    return redirect("person", found.pk)


@requires("administer")
def organisation(request: Request) -> HttpResponse:
    form = OrganisationForm(request.POST or None, initial={"name": request.user.employer.name})
    if form.is_valid():
        with form.catching():
            services.rename_organisation(actor=request.user, name=form.cleaned_data["name"])
            messages.success(request, "Saved.")
            return redirect("organisation")
    return render(request, "accounts/organisation.html", {"form": form, "title": "Organisation"})


def _person(request: Request, person: int) -> User:
    found = get_object_or_404(User.objects.visible_to(request.user), pk=person)
    services.require_people_manager(request.user, found)
    return found


def _link_page(request: Request, person: User, secret: str) -> HttpResponse:
    address = letters.link_address(request, secret)
    context = {
        "person": person,
        "address": address,
        "sent": letters.send_link(person, address, sender=request.user),
        "tried": bool(person.email and letters.can_send()),
    }
    return render(request, "accounts/link.html", context)


def _row(person: User, *, linked: bool) -> list[Cell | str]:
    status = selectors.status_of(person)
    names = [site.name for site in person.sites.all()]
    sites = ", ".join(names) if 0 < len(names) <= 3 else f"{len(names)} sites"
    last = person.last_login.date() if person.last_login else None
    return [
        Cell(str(person), detail=person.username, url=reverse("person", args=[person.pk]) if linked else ""),
        person.email,
        person.get_role_display(),
        "All" if person.all_sites else sites,
        Cell(status.capitalize(), tone=_TONES[status], detail="Two-step" if hasattr(person, "second_factor") else ""),
        Cell(day(last), last) if last else "Never",
    ]
