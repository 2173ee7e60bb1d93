import pytest

from tests.planning import stored


@pytest.fixture
def dam(add_site):
    return add_site(stored.dam())


@pytest.fixture
def analyse(worker):
    """Run an analysis, and give the address of its result."""

    def run(client, kind, body, under="sites/dam/"):
        with worker():
            started = client.post(f"{under}analyses/{kind}/", body)
        assert started.status_code == 202, started.json()
        return f"analyses/{kind}/{started.json()['id']}/"

    return run


def test_a_plan_keeps_within_the_rules_unless_told_otherwise(people, dam, api, analyse):
    client, body = api(people.engineer), stored.QUICK | {"failure_cost": 1000}
    maxima = client.get("sites/dam/maximum-intervals/").json()["results"]
    assert {each["test"]: each["years"] for each in maxima} == {"partial-lift": 1, "full-travel": 10}

    def intervals(**more):
        result = client.get(analyse(client, "test-plan", body | more)).json()
        return [test["interval_years"] for test in result["optimum"]["tests"]]

    # A failure costs less than any test, so each goes to the longest interval that it may have.
    assert intervals(max_intervals_years={"full-travel": 30}) == pytest.approx([1, 10], rel=0.01)
    assert intervals(respect_rules=False) == pytest.approx([20, 20], rel=0.01)


def test_a_manager_previews_and_adopts_a_plan_once(people, dam, api, analyse):
    client = api(people.manager)
    address = analyse(client, "test-plan", stored.QUICK | {"max_intervals_years": {"full-travel": 2}}) + "adoption/"
    preview = client.get(f"{address}?plan=optimum").json()["tests"][1]
    assert (preview["lapsed_before"], preview["lapses"]) == (False, True)
    assert [api(who).post(address, {}).status_code for who in (people.engineer, people.outsider)] == [403, 404]
    assert client.post(address, {"plan": "optimum"}).json()["tests"][1]["interval_years"] == preview["interval_years"]
    assert client.post(address, {}).status_code == 409


def test_a_what_if_is_done_by_the_time_it_is_answered(people, dam, api):
    client = api(people.manager)
    job = client.post("sites/dam/analyses/what-if/", {"changes": [{"kind": "twin", "node": "generator"}]}).json()
    result = client.get(f"analyses/what-if/{job['id']}/").json()
    assert result["after"]["mean_unavailability"] < result["before"]["mean_unavailability"]


def test_an_unknown_code_is_refused_before_a_job_starts(people, dam, api):
    client = api(people.engineer)
    for route, body in [
        ("sites/dam/analyses/test-plan/", {"failure_cost": 1, "test_costs": {"nothing": 1}}),
        ("sites/dam/analyses/forecast/", {"node": "nothing"}),
        ("sites/dam/analyses/what-if/", {"changes": [{"kind": "interval", "test": "nothing", "interval_years": 1}]}),
        ("sites/dam/analyses/criticality/", {"classes": {"nothing": "1/1"}}),
        ("analyses/budget/", {"budget": 1, "options": [{"site": "dam", "nodes": ["nothing"], "cost": 1}]}),
        ("analyses/calibration/", {"sites": ["nothing"]}),
    ]:
        response = client.post(route, body)
        assert (response.status_code, "unknown" in response.text) == (400, True), route


def test_proposed_repairs_go_into_a_budget_but_not_an_outsiders(people, dam, api, analyse):
    client = api(people.manager)
    first = client.get("sites/dam/repair-candidates/").json()["results"][0]
    assert first["node"] == "gears-1"
    body = {"budget": 10, "options": [{"site": "dam", "nodes": [first["node"]], "cost": 10}]}
    assert client.get(analyse(client, "budget", body, under="")).json()["spent"] == 10
    refused = api(people.outsider).post("analyses/budget/", body)
    assert (refused.status_code, "unknown site" in refused.text) == (400, True)


def test_a_worksheet_is_stored_and_reset(people, dam, api):
    client, address = api(people.engineer), "sites/dam/worksheets/gears-1/"
    starter = client.get(address).json()
    body = {"component": "gears-1", "modes": [{"name": "Seizes"}], "rate_per_hour": 1e-6}
    assert [api(who).put(address, body).status_code for who in (people.manager, people.outsider)] == [403, 404]
    assert client.put(address, body | {"component": "gears-2"}).status_code == 400
    assert client.put(address, body).json() in client.get("sites/dam/worksheets/").json()["results"]
    assert client.delete(address).status_code == 204
    assert client.get(address).json() == starter


def test_an_engineer_previews_and_adopts_a_calibration(people, add_site, api, analyse):
    add_site(stored.failing_dam())
    client, choice = api(people.engineer), {"threshold": True, "sites": ["dam"]}
    address = analyse(client, "calibration", {}, under="")
    (preview,) = client.post(f"{address}preview/", choice).json()["sites"]
    assert preview["changes"][0]["before"] == 25 < preview["changes"][0]["after"]
    assert api(people.manager).post(f"{address}adoption/", choice).status_code == 403
    assert client.post(f"{address}adoption/", choice).json() == {"changed_sites": ["dam"]}
    assert client.post(f"{address}adoption/", choice).json() == {"changed_sites": []}
