"""Every page of the walk in Chromium, at a tablet's width, with markup in every name.

The suite opens one page for each set of templates. With EVERY_PAGE=1 it opens them all.
"""

import os

import pytest

from tests.access.asking import Visitor
from tests.access.rules import RULES
from tests.access.visits import API, cases, routes
from tests.access.world import build_world
from tests.browser.fixtures import TABLET, serious_axe_findings

pytestmark = pytest.mark.one_database


def pages(world):
    visitor, found = Visitor(world, "administrator"), {}
    for route in routes():
        if "GET" in RULES[route.key] and not route.path.startswith(API) and not route.key.endswith("pdf"):
            listed = cases(world, route, "GET", "administrator")
            for case in listed if os.environ.get("EVERY_PAGE") else listed[:1]:
                answer, address = visitor.visit(route, "GET", case), route.address(case)
                if (answer.status, answer.type) == (200, "text/html"):
                    template = next((each.name for each in answer.response.templates), address)
                    found.setdefault(address if os.environ.get("EVERY_PAGE") else template, address)
    return [*found.values(), "/sites/nowhere/"]


def test_every_page_is_accessible_fits_a_tablet_and_keeps_markup_as_text(page_of):
    """`page_of` fails the test on an error in a script, or a breach of the content security policy."""
    world, faults = build_world(), []
    addresses = pages(world)
    assert len(addresses) > 30
    page = page_of(world.users["administrator"], viewport=TABLET, service_workers="block")
    for address in addresses:
        page.goto(address)
        found = serious_axe_findings(page)
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            found.append("it overflows sideways")
        if page.locator("[onx], script:not([src]):not([type='application/json'])").count():
            found.append("a name has become markup")
        faults += [f"{address}: {each}" for each in found]
    assert not faults, "\n".join(faults)
