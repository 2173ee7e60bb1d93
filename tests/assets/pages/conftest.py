import datetime as dt
import html
import re

import pytest

from apps.assets.builder import Layout, build_site
from apps.assets.selectors import structure_of
from apps.assets.services import create_site
from tests.factories import form_values


class Visit:
    """A form as someone opened it. It can be sent later, after others have changed things."""

    def __init__(self, client, url, response=None):
        self.client, self.url = client, url
        self.response = response or client.get(url)
        self.saved = self.response.status_code == 302
        self.text = html.unescape(self.response.content.decode())

    def send(self, typed=None, **more):
        values = form_values(self.response) | (typed or {}) | more
        return Visit(self.client, self.url, self.client.post(self.url, values))

    def error(self, field):
        found = re.search(rf'id="n-{re.escape(field)}"><p class="error">(.*?)</p>', self.text)
        return found[1] if found else ""


@pytest.fixture
def dam(people):
    """Two radial gates, with no records."""
    layout = Layout(gate_type="radial", gates=2)
    description = build_site(layout, code="dam", name="Dam", commissioned=dt.date(1990, 1, 1))
    return create_site(description=description, actor=people.engineer)


@pytest.fixture
def visit(people, client_of):
    """Open an address, or one under the structure of `dam`."""

    def opened(path, user=None):
        url = path if path.startswith("/") else f"/sites/dam/structure/{path}"
        return Visit(client_of(user or people.engineer), url)

    return opened


@pytest.fixture
def now(dam):
    """The latest structure of `dam`."""

    def latest():
        dam.refresh_from_db()
        return structure_of(dam)

    return latest
