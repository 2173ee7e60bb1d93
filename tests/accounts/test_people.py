import datetime as dt
import re

import pytest
from django.test import Client

from apps.accounts import services
from apps.accounts.models import AuditEvent, PasswordLink, User
from apps.accounts.tokens import create_token, user_of_token
from apps.errors import ConflictError

NEW = {"name": "Zoë <b>Łoś</b>", "username": "zoe", "role": "inspector", "access": "all"}
CHOSEN = {"password": "gates open in spring", "again": "gates open in spring"}


def link_in(text):
    return re.search(r"/sign-in/link/[\w-]+/", text)[0]


@pytest.fixture
def admin(people, client_of):
    return client_of(people.administrator)


def test_an_invitation_works_once_and_without_email(admin, sign_in, mailoutbox):
    page = admin.post("/people/new/", NEW)
    link = link_in(page.text)
    assert "<b>" not in page.text and not mailoutbox
    assert link.split("/")[-2] not in str(list(PasswordLink.objects.values()))
    assert "too short" in Client().post(link, {"password": "short", "again": "short"}).text
    assert "differ" in Client().post(link, CHOSEN | {"again": "something else"}).text
    assert Client().post(link, CHOSEN).url == "/sign-in/"
    assert sign_in("zoe", CHOSEN["password"]).is_in()
    assert Client().post(link, CHOSEN).status_code == 404


def test_an_invitation_is_emailed_and_lapses_after_a_week(admin, mailoutbox, later):
    admin.post("/people/new/", NEW | {"email": "zoe@example.org"})
    [letter] = mailoutbox
    assert letter.to == ["zoe@example.org"] and NEW["name"] in letter.body
    later(dt.timedelta(days=6))
    assert Client().get(link_in(letter.body)).status_code == 200
    later(dt.timedelta(days=1, minutes=1))
    assert Client().get(link_in(letter.body)).status_code == 404


def test_a_mail_server_that_is_down_still_leaves_the_link(admin, monkeypatch):
    def refuse(*args):
        raise ConnectionRefusedError

    monkeypatch.setattr("apps.accounts.letters.send_mail", refuse)
    page = admin.post("/people/new/", NEW | {"email": "zoe@example.org"})
    assert "could not be sent" in page.text and Client().get(link_in(page.text)).status_code == 200


def test_a_new_link_replaces_the_last(admin, people):
    first, second = (link_in(admin.post(f"/people/{people.inspector.pk}/link/").text) for _ in range(2))
    assert [Client().get(link).status_code for link in (first, second)] == [404, 200]


def test_a_username_is_taken_in_any_case(admin):
    assert "Is taken" in admin.post("/people/new/", NEW | {"username": "OUTSIDER"}).text


def test_limiting_a_person_to_sites_takes_effect_at_once_and_is_audited(admin, people, site, client_of):
    inspector, form = client_of(people.inspector), {"name": "Ines", "role": "engineer", "access": "some"}
    admin.post(f"/people/{people.inspector.pk}/", form)
    assert inspector.get("/sites/mill/").status_code == 404
    admin.post(f"/people/{people.inspector.pk}/", form | {"sites": ["mill"]})
    assert inspector.get("/sites/mill/").status_code == 200
    assert AuditEvent.objects.filter(subject="user").first().after == {"sites": ["mill"]}
    assert "Mill Dam" in admin.get("/people/?export=people.csv").text
    assert "Mill Dam" not in client_of(people.limited).get("/people/").text
    foreign = client_of(people.outsider).post("/people/new/", NEW | {"access": "some", "sites": ["mill"]})
    assert "valid choice" in foreign.text


def test_deactivating_ends_sessions_tokens_and_links_for_good(admin, people, sign_in):
    address, browser = f"/people/{people.inspector.pk}", sign_in("inspector")
    secret, link = create_token(user=people.inspector, name="Script")[1], link_in(admin.post(f"{address}/link/").text)
    admin.post(f"{address}/deactivate/")
    assert not sign_in("inspector").is_in()
    admin.post(f"{address}/reactivate/")
    assert (browser.is_in(), user_of_token(secret), Client().get(link).status_code) == (False, None, 404)
    assert sign_in("inspector").is_in()


def test_the_last_administrator_who_can_sign_in_stays(admin, people):
    me, address = people.administrator, f"/people/{people.administrator.pk}/"
    admin.post("/people/new/", NEW | {"role": "administrator"})  # invited, but without a password yet
    demotion = {"name": "Me", "role": "manager", "access": "all"}
    assert "last administrator" in admin.post(address, demotion).text
    assert "sees every site" in admin.post(address, demotion | {"role": "administrator", "access": "some"}).text
    with pytest.raises(ConflictError):
        services.set_active(actor=me, person=me, active=False)
    assert User.objects.filter(pk=me.pk, role="administrator", is_active=True, all_sites=True).exists()
    admin.post(f"/people/{people.manager.pk}/", demotion | {"role": "administrator"})
    assert admin.post(address, demotion).url == "/account/"


@pytest.mark.parametrize("action", ["", "link/", "deactivate/", "reactivate/", "two-step/off/"])
def test_only_an_administrator_of_all_sites_changes_people(people, client_of, action):
    users = (people.engineer, people.limited, people.outsider)
    answers = [client_of(user).post(f"/people/{people.manager.pk}/{action}").status_code for user in users]
    assert answers == [403, 403, 404]


def test_the_list_takes_the_same_queries_however_many_people(admin, people, django_assert_max_num_queries):
    for number in range(20):
        services.create_user(organisation=people.organisation, username=f"u{number}", role="inspector", password=None)
    with django_assert_max_num_queries(7):
        page = admin.get("/people/")
    assert page.text.count("Invited") == 20 and "outsider" not in page.text


def test_the_organisation_is_renamed_but_not_to_another(admin, people):
    assert "already exists" in admin.post("/organisation/", {"name": "Other Owner"}).text
    admin.post("/organisation/", {"name": "Hydro Nord"})
    assert "Hydro Nord" in admin.get("/account/").text
