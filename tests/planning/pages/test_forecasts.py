import pytest

from apps.planning.analyses.forecast import REPLACEMENT
from apps.planning.engine.forecast import Consequence
from apps.planning.presenting.replacement import event_tree
from apps.presentation.blocks import Table
from tests.factories import form_values
from tests.planning import stored

BASE = "/sites/dam/planning/"
APPRAISAL = {
    "replacement_cost": 100_000,
    "consequences.0.probability": 90,
    "consequences.0.cost": 20_000,
    "consequences.1.probability": 10,
    "consequences.1.cost": 3_000_000,
}


def test_the_forecast_lists_every_rated_part_and_flags_the_one_that_fell(people, add_site, client_of, run):
    add_site(stored.dam(availability_limit=0.9))
    client = client_of(people.engineer)
    job = run(client, f"{BASE}forecast/")
    page = client.get(job.get_absolute_url())
    faster, every = (block.cells for block in page.context["blocks"] if isinstance(block, Table))
    assert faster[0][0].text == "gears-1"  # from good to poor in four years
    assert {"generator", "gears-1", "gears-2", "wheels-1", "wheels-2"} <= {row[0].text for row in every}
    assert "Falls below 90% available" in page.text
    assert "Long availability forecast" in page.text
    assert "Actual against expected: gears-1" in client.get(faster[0][0].url).text
    assert client.get(f"/jobs/{job.pk}/pdf/").content.startswith(b"%PDF")


def test_a_site_with_no_rating_says_so(people, add_site, client_of, run):
    add_site(stored.dam(inspections=[]))
    client = client_of(people.engineer)
    assert "Nothing has been rated yet" in client.get(run(client, f"{BASE}forecast/").get_absolute_url()).text
    assert "It has not been rated" in client.get(f"{BASE}forecast/gears-1/").text


def test_a_components_page_leads_to_the_appraisal_of_its_replacement(people, dam, client_of, run):
    client, form = client_of(people.manager), f"{BASE}replacement/?node=gears-1"
    assert f"{BASE}forecast/gears-1/" in client.get("/sites/dam/nodes/gears-1/").text
    assert form in client.get(f"{BASE}forecast/gears-1/").text
    job = run(client, form, APPRAISAL)
    result = REPLACEMENT.result_of(job)
    assert result.expected_failure_cost == pytest.approx(0.9 * 20_000 + 0.1 * 3_000_000)  # equation 4.20
    page = client.get(job.get_absolute_url()).text
    for title in ("Hazard and its Weibull fit", "Event tree", "Annualised cost 6,344"):  # 6% over 50 years
        assert title in page
    assert result.summary in client.get(f"{BASE}forecast/gears-1/").text
    assert form_values(client.get(form))["replacement_cost"] == ["100000"]
    assert client.get(f"/jobs/{job.pk}/pdf/").content.startswith(b"%PDF")


def test_an_event_tree_that_does_not_add_up_is_refused_in_the_form(people, dam, client_of, submit):
    page = submit(client_of(people.manager), f"{BASE}replacement/", APPRAISAL | {"consequences.1.probability": 30})
    assert "must add up to 1, not 1.2" in page.text


def test_each_path_of_a_drawn_event_tree_ends_with_its_chance_and_whole_cost():
    drawing = event_tree(
        [
            Consequence(name="Dry", probability=0.8, cost=10),
            Consequence(name="Flood", probability=0.2, cost=100),
            Consequence(name="Holds", probability=0.75, after="Flood"),
            Consequence(name="Breach", probability=0.25, cost=5000, after="Flood"),
        ]
    )
    assert [label.text for label in drawing.labels[-3:]] == ["80%: 10", "15%: 100", "5%: 5,100"]


def test_a_parts_forecast_is_for_those_who_see_the_site(people, dam, client_of):
    statuses = [
        client_of(who).get(f"{BASE}forecast/gears-1/").status_code for who in (people.inspector, people.outsider)
    ]
    assert statuses == [200, 404]
    assert client_of(people.engineer).get(f"{BASE}forecast/nothing/").status_code == 404
