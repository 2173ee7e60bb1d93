"""Schemathesis, on the published OpenAPI schema and against the WSGI application, finds no 500.

    SCHEMATHESIS_EXAMPLES=100 pytest tests/api/test_schemathesis.py    # a deeper search

Each request is rolled back, so no job that it queues ever runs.
"""

import os
import re

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode

from tests.access.asking import rolled_back
from tests.access.fixtures import _module_world, world  # noqa: F401
from tests.access.visits import API, cases, routes

pytestmark = pytest.mark.one_database

EXAMPLES = int(os.environ.get("SCHEMATHESIS_EXAMPLES", 3))
DEEP = "SCHEMATHESIS_EXAMPLES" in os.environ
# Inventing a study or a reservoir set-up takes longer than all the rest, so only a deeper search does it.
SLOW_BODIES = {"rehabilitation": "(studies|rehabilitation)", "reservoir": "(reservoir-setups|reservoir|cascade)"}


@pytest.fixture
def application():
    """The end of a request would otherwise close the connection that holds the world."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield get_wsgi_application()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def answers(operation, headers, mode, **fixed):
    found = []

    @seed(1)
    @settings(
        max_examples=EXAMPLES,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=[*HealthCheck],
    )
    @given(operation.as_strategy(generation_mode=mode, **fixed))
    def send(case):
        with rolled_back():
            found.append((case.call(headers=headers).status_code, case))

    try:
        send()
    except (Unsatisfiable, schemathesis.core.control.SkipTest):
        assert mode == GenerationMode.NEGATIVE, operation.label  # there is no wrong way to ask it
    return found


def test_no_request_that_the_schema_suggests_gives_a_500(world, application):  # noqa: F811
    headers = {"Authorization": f"Bearer {world.tokens['administrator'][1]}"}
    document = schemathesis.openapi.from_wsgi("/api/schema/", application, headers=headers)
    document.config.generation.update(with_security_parameters=False)
    by_key, reached, faults = {route.key: route for route in routes()}, set(), []
    operations = [each.ok() for each in document.get_all_operations()]
    for operation in operations:
        route = by_key[re.sub(r"{(\w+)}", r"<\1>", operation.path.removeprefix(API))]
        values = cases(world, route, operation.method.upper(), "administrator")[0]
        real = {"path_parameters": {part: str(values[part]) for part in route.parts}} if route.parts else {}
        given_body = {}
        for kind, segment in SLOW_BODIES.items():
            if operation.body and not DEEP and re.search(f"/{segment}/", operation.path):
                given_body = {"body": world.inputs[kind], "media_type": "application/json"}
        found = answers(operation, headers, GenerationMode.POSITIVE, **real, **given_body)
        if (operation.body or operation.query) and not given_body:
            found += answers(operation, headers, GenerationMode.NEGATIVE, **real)
        if route.parts[1:] or route.parts[:1] not in ([], ["site"]):
            site = {"path_parameters": {"site": values["site"]}} if "site" in route.parts else {}
            found += answers(operation, headers, GenerationMode.POSITIVE, **site, **given_body)
        reached |= {operation.label for status, _ in found if status not in (401, 403, 404)}
        faults += [f"{operation.label}: {case!r:.600}" for status, case in found if status >= 500]
    assert not faults, "\n".join(faults)
    assert reached == {operation.label for operation in operations}
