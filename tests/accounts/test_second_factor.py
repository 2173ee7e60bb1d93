import base64
import datetime as dt
import re
from types import SimpleNamespace

import pytest
from django.test import Client
from django.utils import timezone

from apps.accounts import passwords, totp
from apps.accounts.models import SecondFactor
from tests.factories import PASSWORD

# RFC 6238, appendix B, the SHA-1 rows. A six-digit code is the last six of its eight.
RFC_6238 = {
    59: "94287082",
    1111111109: "07081804",
    1111111111: "14050471",
    1234567890: "89005924",
    2000000000: "69279037",
    20000000000: "65353130",
}


@pytest.mark.parametrize(("seconds", "code"), RFC_6238.items())
def test_codes_are_those_of_the_standard_and_last_a_step_either_way(seconds, code):
    secret = base64.b32encode(b"12345678901234567890").decode()
    found = [totp.step_of(secret, code[2:], unix_seconds=seconds + late) for late in (0, 30, 60)]
    assert found == [seconds // 30, seconds // 30, None]


@pytest.fixture
def phone(people, client_of, later):
    """The inspector's app, set up through the pages a minute ago."""
    later(dt.timedelta(0))  # the clock stands still from here
    browser = client_of(people.inspector)
    secret = re.search(r'class="secret">([A-Z2-7 ]+)<', browser.get("/account/two-step/").text)[1].replace(" ", "")

    def code():
        return totp.code_at(secret, int(timezone.now().timestamp() // 30))

    for wrong in ({"code": "12345", "current": PASSWORD}, {"code": code(), "current": "a guess"}):
        browser.post("/account/two-step/", wrong)
        assert not SecondFactor.objects.exists()
    recovery = browser.post("/account/two-step/", {"code": code(), "current": PASSWORD}).context["codes"]
    later(dt.timedelta(minutes=1))
    return SimpleNamespace(code=code, recovery=recovery, browser=browser)


@pytest.fixture
def gets_in(sign_in):
    def attempt(code, **extra):
        browser = sign_in("inspector", **extra)
        browser.post("/sign-in/code/", {"code": code})
        return browser.is_in()

    return attempt


def test_the_password_alone_is_not_enough_and_the_code_leads_back_to_the_field_app(phone, sign_in):
    browser = sign_in("inspector", to="/sign-in/?next=/field/%23outbox")
    assert (browser.last.url, browser.is_in()) == ("/sign-in/code/", False)
    assert browser.get("/api/v1/sites/").status_code == 401
    assert browser.post("/sign-in/code/", {"code": phone.code()}).url == "/field/#outbox"
    assert browser.is_in()


def test_the_code_alone_is_not_enough(phone, gets_in):
    assert not gets_in(phone.code(), password="a guess")


def test_a_code_and_a_recovery_code_each_work_once(phone, gets_in):
    assert [gets_in(phone.code()) for _ in range(2)] == [True, False]
    assert [gets_in(phone.recovery[0].upper()) for _ in range(2)] == [True, False]
    assert phone.recovery[1].replace("-", "") not in str(SecondFactor.objects.values().get())
    renewed = phone.browser.post("/account/two-step/recovery-codes/", {"current": PASSWORD}).context["codes"]
    assert (gets_in(phone.recovery[1]), gets_in(renewed[0])) == (False, True)


def test_wrong_codes_pause_the_account_from_any_address_for_longer_each_time(phone, gets_in, later):
    assert not any(gets_in("wrong", REMOTE_ADDR=f"192.0.2.{number}") for number in range(5))
    assert not gets_in(phone.code())
    later(dt.timedelta(seconds=61))
    gets_in("wrong")
    later(dt.timedelta(seconds=61))
    assert not gets_in(phone.code())
    later(dt.timedelta(seconds=61))
    assert gets_in(phone.code())


def test_a_password_link_is_no_way_round_it(phone, people, sign_in):
    halfway, browser = sign_in("inspector"), Client()
    secret = passwords.invite(actor=people.administrator, person=people.inspector)
    browser.post(f"/sign-in/link/{secret}/", {"password": "gates open in spring", "again": "gates open in spring"})
    assert browser.get("/account/").status_code == 302
    assert sign_in("inspector", "gates open in spring").last.url == "/sign-in/code/"
    assert halfway.post("/sign-in/code/", {"code": phone.code()}).url == "/sign-in/"


def test_its_owner_turns_it_off_with_their_password(phone, sign_in):
    phone.browser.post("/account/two-step/off/", {"current": "a guess"})
    assert not sign_in("inspector").is_in()
    phone.browser.post("/account/two-step/off/", {"current": PASSWORD})
    assert sign_in("inspector").is_in()


def test_an_administrator_turns_it_off_for_a_lost_phone(phone, people, client_of, sign_in):
    client_of(people.administrator).post(f"/people/{people.inspector.pk}/two-step/off/")
    assert sign_in("inspector").is_in()
