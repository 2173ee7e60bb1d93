import datetime as dt
import re

from django.test import Client

from apps.accounts.models import ApiToken, PasswordLink
from tests.factories import PASSWORD
from tests.installation import wait_for

CHOSEN = {"password": "gates open in spring", "again": "gates open in spring"}


def test_changing_the_password_needs_the_old_one_and_signs_out_other_devices(people, sign_in):
    here, there = sign_in("inspector"), sign_in("inspector")
    assert "not your password" in here.post("/account/password/", CHOSEN | {"current": "a guess"}).text
    assert there.is_in()
    here.post("/account/password/", CHOSEN | {"current": PASSWORD})
    assert (here.is_in(), there.is_in()) == (True, False)
    assert (sign_in("inspector").is_in(), sign_in("inspector", CHOSEN["password"]).is_in()) == (False, True)


def test_a_token_is_shown_once_stored_hashed_and_revoked_only_by_its_owner(people, client_of):
    owner = client_of(people.inspector)
    secret = re.search(r"gw_[\w-]{40,}", owner.post("/account/", {"name": "Export"}).text)[0]
    assert secret not in owner.get("/account/").text + str(list(ApiToken.objects.values()))
    script = Client(headers={"Authorization": f"Bearer {secret}"})
    revoke = f"/account/tokens/{ApiToken.objects.get().pk}/revoke/"
    assert client_of(people.manager).post(revoke).status_code == 404
    assert script.get("/api/v1/sites/").status_code == 200
    owner.post(revoke)
    assert script.get("/api/v1/sites/").status_code == 401


def test_a_forgotten_password_is_reset_by_email_within_the_hour(people, sign_in, mailoutbox, later):
    def ask(name):
        return Client().post("/sign-in/forgotten/", {"name": name}, follow=True)

    old = sign_in("inspector")
    known, unknown = ([str(each) for each in ask(name).context["messages"]] for name in ("INSPECTOR@example.org", "x"))
    assert known == unknown != []
    [letter] = wait_for(lambda: mailoutbox, "the email")
    Client().post(re.search(r"/sign-in/link/\S+", letter.body)[0], CHOSEN)
    assert (old.is_in(), sign_in("inspector", CHOSEN["password"]).is_in()) == (False, True)
    for _ in range(10):
        ask("engineer")
    assert PasswordLink.objects.count() == 3
    wait_for(lambda: len(mailoutbox) == 4, "the emails")
    later(dt.timedelta(minutes=61))
    assert Client().get(re.search(r"/sign-in/link/\S+", mailoutbox[-1].body)[0]).status_code == 404


def test_without_email_the_page_says_whom_to_ask(db, settings):
    settings.EMAIL_FILE_PATH = "mail"
    assert "Ask an administrator" in Client().get("/sign-in/forgotten/").text


def test_eight_wrong_passwords_pause_that_name_at_that_address_only(people, sign_in):
    for number in range(8):
        sign_in("inspector", "a guess", headers={"X-Forwarded-For": f"192.0.2.{number}"})
    paused = sign_in("inspector")
    assert (paused.last.status_code, paused.is_in()) == (429, False)
    assert sign_in("engineer").is_in()
    assert sign_in("inspector", REMOTE_ADDR="192.0.2.1").is_in()
