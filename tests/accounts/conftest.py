import pytest
from django.test import Client
from django.utils import timezone

from tests.factories import PASSWORD


@pytest.fixture(autouse=True)
def _mail_server(settings):
    settings.EMAIL_FILE_PATH = None


@pytest.fixture
def sign_in():
    """A new browser after it has posted a name and a password, with the answer as its `last`."""

    def attempt(username, password=PASSWORD, *, to="/sign-in/", **extra):
        browser = Client(**extra)
        browser.last = browser.post(to, {"username": username, "password": password})
        browser.is_in = lambda: browser.get("/account/").status_code == 200
        return browser

    return attempt


@pytest.fixture
def later(monkeypatch):
    """Move Django's clock on."""

    def move(interval):
        moment = timezone.now() + interval
        monkeypatch.setattr(timezone, "now", lambda: moment)

    return move
