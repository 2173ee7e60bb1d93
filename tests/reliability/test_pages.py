import math
import re
from dataclasses import replace
from statistics import NormalDist

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.assets import edits
from apps.assets.selectors import structure_of
from apps.assets.services import change_site
from apps.config.demo.synthetic import synthetic_site
from apps.inspections.services import submit_record
from apps.reliability.recompute import recompute
from tests.factories import brake, days_ago


@pytest.fixture
def slipping(site, people):
    submit_record(site=site, record=brake(comment="Slid <b 3 mm"), actor=people.inspector)
    recompute(site.pk)
    return site


def test_the_site_page_leads_with_the_verdict_and_names_the_brake(slipping, people, client_of):
    page = client_of(people.manager).get("/sites/mill/").text
    headline = page[page.index('aria-label="Headline"') : page.index("</section>")]
    assert "Below its limit of 99.9%, with 1 open red flag" in headline
    assert "lowered availability from" in headline
    assert re.search("at (over 99|9.)% of the unavailability: Gate 1 › Hoist brake", headline)
    assert "Slid &lt;b 3 mm" in page


def test_a_page_that_is_behind_says_so_until_the_worker_has_run(site, people, client_of):
    client = client_of(people.manager)

    def state():
        return "Recomputing" in client.get("/sites/mill/").text, client.get("/sites/mill/progress/").json()["done"]

    assert state() == (False, True)
    submit_record(site=site, record=brake(), actor=people.inspector)
    assert state() == (True, False)
    recompute(site.pk)
    assert state() == (False, True)


def test_a_component_shows_each_step_with_the_values_of_the_closed_form(slipping, people, client_of):
    sd = 14.5 / NormalDist().inv_cdf(0.975)  # "slips" is CI 10-39
    beta = (24.5 - 25) / math.hypot(sd, 25 / 1.96)
    pf = NormalDist().cdf(-beta)
    scale = 5 / (-math.log(1 - pf)) ** (1 / structure_of(slipping).hierarchy.nodes["gate-1-brake"].shape)
    page = client_of(people.manager).get("/sites/mill/nodes/gate-1-brake/").text
    for step in (f"= 24.50, with sd {sd:.2f}", f"= {beta:.3f}", f"= {pf:.4g}", f"= {scale:.4g} years"):
        assert step in page
    assert f"1 − (1 − {pf:.4g}) × exp(−0) = {pf:.4g}" in page


def test_a_retired_part_keeps_its_page_and_an_unknown_one_has_none(site, people, client_of):
    retired = replace(structure_of(site).hierarchy.nodes["gate-2-brake"], retired=days_ago(1))
    change_site(site=site, change=edits.put("nodes", retired.code, retired), actor=people.engineer)
    client = client_of(people.inspector)
    assert "This part is retired" in client.get("/sites/mill/nodes/gate-2-brake/").text
    assert client.get("/sites/mill/nodes/gate-3/").status_code == 404
    assert "Its parts" in client.get("/sites/mill/nodes/gate-2/").text


def test_a_search_of_the_parts_keeps_their_ancestors_and_exports(site, people, client_of):
    rows = client_of(people.manager).get("/sites/mill/nodes/", {"q": "gate-2-brake", "export": "all-parts.csv"}).text
    assert [row.split(",")[0] for row in rows.splitlines()][-3:] == ["Gate 2", "Hoist", "Hoist brake"]


def test_the_site_pages_queries_do_not_grow_with_the_site(site, add_site, people, client_of):
    add_site(synthetic_site(code="large", gates=5, years=4, seed=1, today=days_ago(1)))
    client = client_of(people.manager)

    def queries(code):
        client.get(f"/sites/{code}/")
        with CaptureQueriesContext(connection) as captured:
            assert client.get(f"/sites/{code}/").status_code == 200
        return len(captured)

    assert queries("large") == queries("mill")
