"""Fixtures for every test that needs people, a site or a signed-in client."""

import copy
import datetime as dt
import os
from types import SimpleNamespace

import pytest
from django.test import Client

from apps.accounts.models import Organisation
from apps.accounts.roles import Role
from apps.accounts.services import create_user
from apps.assets.builder import Layout, build_site
from apps.exchange.services import import_site
from apps.reliability.recompute import compute, recompute, store
from tests.factories import PASSWORD, good_history

pytest_plugins = ["tests.browser.fixtures"]

# These start many real processes, or open every page. Together they take longer than all the others.
SLOW = (
    "tests/api/test_schemathesis.py",
    "tests/browser/test_every_page.py",
    "tests/operations/test_deploy.py",
    "tests/operations/test_limits.py",
    "tests/operations/test_restore.py",
    "tests/survive/",
    *([] if os.environ.get("DATABASE_URL") else ["tests/access/", "tests/browser/test_story.py"]),  # in CI, once
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(SLOW):
            item.add_marker("slow")
        if item.get_closest_marker("one_database") or "playwright" in item.fixturenames:
            continue
        if {"db", "transactional_db", "live_server"} & set(item.fixturenames) or item.get_closest_marker("django_db"):
            item.add_marker("database")


@pytest.fixture(autouse=True)
def _own_files(settings, tmp_path_factory):
    settings.MEDIA_ROOT = tmp_path_factory.mktemp("files", numbered=True)


@pytest.fixture
def people(db):
    """One user for each role; `outsider`, who administers another organisation; and `limited`, who has no site yet."""
    ours, theirs = (Organisation.objects.create(name=name) for name in ("River Power", "Other Owner"))

    def user(name, role, organisation=ours):
        details = {"name": f"Test {name}", "email": f"{name}@example.org", "password": PASSWORD}
        return create_user(organisation=organisation, username=name, role=role, **details)

    found = SimpleNamespace(**{role: user(role, role) for role in Role.values}, organisation=ours)
    found.outsider = user("outsider", Role.ADMINISTRATOR, theirs)
    found.limited = user("limited", Role.ADMINISTRATOR)
    found.limited.all_sites = False
    found.limited.save()
    return found


@pytest.fixture
def add_site(people):
    """Store a site description and assess it."""

    def add(description, actor=None):
        stored = import_site(description=description, actor=actor or people.engineer)
        recompute(stored.pk)
        stored.refresh_from_db()
        return stored

    return add


@pytest.fixture(scope="session")
def _computed():
    return {}


@pytest.fixture
def site(people, _computed):
    """Two vertical gates, rated as new and passing every test ten days ago. Its results are computed once a day."""
    layout = Layout(gate_type="vertical", gates=2, hoists="dedicated")
    description = good_history(build_site(layout, code="mill", name="Mill Dam", commissioned=dt.date(2015, 6, 1)))
    stored = import_site(description=description, actor=people.engineer)
    key = stored.today, description.inspections[0].date
    if key not in _computed:
        _computed[key] = compute(stored)
    described, since, rows, outlook = _computed[key]
    *rows, outlook = map(copy.deepcopy, [*rows, outlook])
    for row in (*rows, outlook):
        row.site = stored
    store(stored, described, since, rows, outlook)
    stored.refresh_from_db()
    return stored


@pytest.fixture
def client_of():
    def signed_in(user):
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        return client

    return signed_in


@pytest.fixture
def worker(django_capture_on_commit_callbacks):
    """`with worker(): ...` runs the tasks that the block queues. Without it a test's transaction never sends them."""
    return lambda: django_capture_on_commit_callbacks(execute=True)
