"""The world of `tests.access.world`, built once for a module inside a transaction that is never committed."""

import pytest
from django.db import transaction
from django.test import override_settings

from tests.access.world import build_world


@pytest.fixture(scope="module")
def _module_world(django_db_setup, django_db_blocker, tmp_path_factory):
    files = tmp_path_factory.mktemp("world")
    with django_db_blocker.unblock(), transaction.atomic():
        with override_settings(MEDIA_ROOT=files):
            built = build_world()
        yield built, files
        transaction.set_rollback(True)


@pytest.fixture
def world(_module_world, db, settings):
    built, settings.MEDIA_ROOT = _module_world
    return built
