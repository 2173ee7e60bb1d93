import io

import pytest
from django.core.management import call_command

from apps.accounts.tokens import revoke_token
from tests.factories import days_ago

INSPECTIONS = "sites/mill/inspections/"


def slipping(**fields):
    return {"date": str(days_ago(0)), "ratings": {"gate-1-brake": {"holding": "slips"}}, **fields}


def test_an_inspection_sent_twice_counts_once_and_lowers_the_headline(site, people, api, worker):
    inspector = api(people.inspector)
    before = inspector.get("sites/mill/").json()["headline"]
    with worker():
        statuses = [inspector.post(INSPECTIONS, slipping(id="a")).status_code for _ in range(2)]
    assert statuses == [201, 200]
    assert inspector.post(INSPECTIONS, slipping(id="a", comment="Other")).status_code == 409
    outlook = inspector.get("sites/mill/outlook/").json()
    assert (before["status"], outlook["headline"]["status"]) == ("meets", "misses")
    assert outlook["findings"]["drivers"][0]["code"] == "gate-1-brake"
    node = inspector.get("sites/mill/nodes/gate-1-brake/outlook/").json()
    stored = inspector.get(f"sites/mill/assessments/{days_ago(0)}/").json()["nodes"]["gate-1-brake"]
    assert (node["indicators"][0]["ci_mean"], node["result"]) == (24.5, stored)


def test_a_record_goes_from_draft_to_reviewed_to_withdrawn(site, people, api):
    inspector, manager = api(people.inspector), api(people.manager)

    def effective():
        return [each["id"] for each in manager.get(INSPECTIONS, {"effective": "true"}).json()["results"]]

    assert inspector.post(INSPECTIONS, slipping(id="a", status="draft")).json()["status"] == "draft"
    assert effective() == ["first"]
    inspector.post(INSPECTIONS, slipping(id="a"))
    assert inspector.post(f"{INSPECTIONS}a/review/", {}).status_code == 403
    assert manager.post(f"{INSPECTIONS}a/review/", {"comment": "Seen"}).json()["reviewer"] == "Test manager"
    assert (inspector.delete(f"{INSPECTIONS}a/").status_code, effective()) == (409, ["a", "first"])
    assert inspector.post(f"{INSPECTIONS}a/withdraw/", {"reason": "Wrong dam"}).json()["amends"] == "a"
    assert effective() == ["first"]


@pytest.mark.parametrize(
    ("body", "place"),
    [
        ('{"date": "2020-01-01", "ratings": {"gate-1-brake": {"holding": "x"}}}', "ratings, gate-1-brake, holding"),
        ('{"date": "2020-01-01", "ratings": {"gate-1-brake": {"holding": {"score": NaN}}}}', "ratings, gate-1-brake"),
        ('{"date": "2999-01-01"}', "date"),
        ("[]", "body"),
        ("{", "body"),
        ("[" * 100_000, "body"),
    ],
    ids=range(6),
)
def test_bad_input_names_its_place(site, people, api, body, place):
    answer = api(people.inspector).post(INSPECTIONS, body, content_type="application/json")
    assert (answer.status_code, answer.json()["place"].startswith(place)) == (400, True)


def test_lists_are_paged_and_filtered_and_a_misspelt_filter_is_refused(site, people, api):
    client = api(people.inspector)
    page = client.get("sites/mill/nodes/", {"search": "hoist brake", "page_size": 1}).json()
    assert (page["count"], page["results"][0]["code"], "page=2" in page["next"]) == (2, "gate-1-brake", True)
    assert client.get("sites/", {"red_flags": "true"}).json()["count"] == 0
    assert "did you mean 'red_flags'" in client.get("sites/", {"redflags": "true"}).json()["detail"]


def test_an_engineer_builds_a_site_edits_it_and_moves_it_through_its_file(people, api):
    engineer = api(people.engineer)
    new = {"code": "weir", "name": "Weir", "commissioned": "1990-01-01", "layout": {"gates": 1}}
    assert engineer.post("sites/", new).status_code == 201
    table = engineer.get("tables/hoist-brake/").json() | {"code": "our-brake"}
    assert engineer.post("tables/", table).status_code == 201
    assert engineer.patch("sites/weir/nodes/gate-1-brake/", {"table": "our-brake"}).status_code == 200
    assert engineer.post("tables/our-brake/versions/", table | {"name": "Brake"}).json()["version"] == 2
    assert engineer.get("sites/weir/nodes/gate-1-brake/").json()["table"] == "our-brake@2"
    assert engineer.patch("sites/weir/", {"dam_class": "High"}).json()["dam_class"] == "High"
    assert engineer.patch("sites/weir/", {"nodes": []}).status_code == 400
    assert engineer.delete("sites/weir/scenarios/drawdown/").status_code == 204
    file = engineer.get("sites/weir/file/").json()
    outsider = api(people.outsider)
    assert outsider.post("site-files/", file).status_code == 201
    assert outsider.get("sites/weir/file/").json() == file


def test_nothing_is_served_without_a_live_token_or_to_another_organisation(site, people, api, client):
    assert [client.get(path).status_code for path in ("/api/v1/sites/", "/api/schema/")] == [401, 401]
    assert api(people.outsider).get("sites/mill/").status_code == 404
    assert api(people.outsider).get("sites/").json()["count"] == 0
    inspector = api(people.inspector)
    revoke_token(token=people.inspector.tokens.get(), actor=people.inspector)
    assert inspector.get("me/").status_code == 401


def test_the_schema_is_valid_openapi_and_the_docs_page_loads_nothing_from_elsewhere(people, client_of):
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=io.StringIO())
    page = client_of(people.inspector).get("/api/docs/").text
    assert "/api/v1/sites/{site}/inspections/" in page
    assert 'src="http' not in page and 'href="http' not in page
