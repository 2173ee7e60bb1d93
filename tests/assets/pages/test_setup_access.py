import datetime as dt

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.assets.builder import Layout, build_site
from apps.assets.services import create_site
from apps.exchange.sitefile import read_site
from apps.resources import FIXTURES

LISTS = ["", "nodes/gates/", "nodes/gate-1-brake/", "facts/", "tests/", "common-causes/", "scenarios/", "history/"]
EDITS = [
    *("nodes/spillway/edit/", "nodes/gate-1/edit/", "nodes/gate-1-brake/edit/", "facts/edit/", "assumptions/"),
    *("tests/generator-load/", "efficiencies/", "common-causes/hoist-brake/"),
    *("scenarios/load-rejection-grid-lost/", "scenarios/failure-to-close/"),
]
OTHERS = [
    *("new-node/", "new-test/", "new-common-cause/", "new-scenario/"),
    *("nodes/gate-1/move/", "nodes/gate-1/copy/", "nodes/gate-1/retire/"),
]


def test_a_teammate_reads_every_page_and_changes_nothing_and_an_outsider_sees_none(dam, people, client_of):
    manager, outsider, limited = (client_of(each) for each in (people.manager, people.outsider, people.limited))
    for path in [*LISTS, *EDITS, *OTHERS]:
        url = f"/sites/dam/structure/{path}"
        page = manager.get(url)
        assert page.status_code == 200, path
        assert b'class="primary"' not in page.content
        assert {outsider.get(url).status_code, limited.get(url).status_code} == {404}, path
    for path in [*EDITS, *OTHERS, "nodes/gate-1/restore/"]:
        url = f"/sites/dam/structure/{path}"
        assert (manager.post(url).status_code, outsider.post(url).status_code) == (403, 404), path
    for url in ["/new-site/", "/new-table/", "/tables/hoist-brake/copy/"]:
        assert (manager.get(url).status_code, manager.post(url).status_code) == (200, 403)


def test_saving_an_untouched_form_makes_no_version(dam, visit):
    for path in EDITS:
        assert visit(path).send().saved, path
    assert dam.structures.count() == 1


def test_untouched_six_state_and_flood_forms_make_no_version_either(people, visit):
    description = read_site((FIXTURES / "demo" / "thesis-shared-crane.yaml").read_bytes())
    stored = create_site(description=description, actor=people.engineer)
    paths = ["nodes/gate-1-structure/edit/", *(f"scenarios/{each.code}/" for each in description.scenarios)]
    for path in [*paths, *(f"tests/{each.code}/" for each in description.tests)]:
        assert visit(f"/sites/{stored.code}/structure/{path}").send().saved, path
    assert stored.structures.count() == 1


@pytest.mark.parametrize(
    "path", ["?version=9", "?version=x", "?under=nowhere", "nodes/nowhere/", "new-scenario/?kind=x", "/tables/%00/"]
)
def test_an_address_that_names_nothing_is_refused(dam, visit, path):
    assert visit(path).response.status_code in (400, 404)


def test_a_large_site_opens_at_its_upper_levels_with_no_more_queries(dam, people, client_of):
    large = build_site(Layout(gates=20), code="large", name="Large", commissioned=dt.date(1990, 1, 1))
    create_site(description=large, actor=people.engineer)
    client, counts = client_of(people.engineer), []
    for code in ("dam", "large"):
        with CaptureQueriesContext(connection) as queries:
            page = client.get(f"/sites/{code}/structure/").content
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert b"?under=gate-20-hoist" in page
    assert b"gate-20-brake" not in page
    for query in ("under=gate-20-hoist", "q=gate+20+brake", "export=hierarchy.csv"):
        assert b"Hoist brake" in client.get(f"/sites/large/structure/?{query}").content
