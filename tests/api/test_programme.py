from apps.inspections.services import submit_record
from apps.reliability.recompute import recompute
from tests.factories import brake, days_ago


def test_a_finding_is_followed_from_the_portfolio_to_its_closing(site, people, api):
    submit_record(site=site, record=brake(), actor=people.inspector)
    recompute(site.pk)
    client, one = api(people.manager), "sites/mill/deficiencies/1/"
    (row,) = client.get("portfolio/?show=flags").json()["results"]
    assert (row["code"], row["red_flags"], row["open_deficiencies"], row["compliance"]) == ("mill", 1, 1, "met")
    assert client.get("deficiencies/?owner=manager").json()["results"][0]["node"] == "gate-1-brake"
    for stranger in map(api, (people.outsider, people.limited)):
        assert [stranger.get(url).json()["count"] for url in ("portfolio/", "due/", "deficiencies/")] == [0, 0, 0]
        assert stranger.get(one).status_code == 404
    plan = {"owner": "engineer", "due_on": "2030-01-01", "decision": "accept"}
    assert api(people.engineer).put(f"{one}plan/", plan).status_code == 403
    assert client.put(f"{one}plan/", plan).status_code == 400
    assert client.post(f"{one}close/", {"evidence": "Memo"}).status_code == 409
    assert client.put(f"{one}plan/", plan | {"reason": "Spare gate"}).json()["plan"]["owner"] == "engineer"
    assert client.post(f"{one}close/", {"evidence": "Memo"}).json()["closed_on"] == str(days_ago(0))
    assert client.post(f"{one}reopen/").json()["closing"] is None
    assert client.get("sites/mill/deficiencies/x/").status_code == 404
    latest = client.get("audit/?site=mill&subject_id=D-1").json()["results"][1]
    assert (latest["action"], latest["changes"][0]["after"]) == ("closed", "Memo")


def test_due_work_is_assigned_and_mail_is_chosen(site, people, api):
    client = api(people.manager)
    (item,) = client.get(f"due/?until={days_ago(-40)}").json()["results"]
    assert client.post("due/assign/", {"items": [item["id"]], "assignee": "inspector"}).status_code == 204
    assert client.post("due/assign/", {"items": [1e30], "assignee": "inspector"}).status_code == 400
    assert [each["code"] for each in client.get("due/?assignee=inspector").json()["results"]] == ["generator-load"]
    assert client.put("notifications/", {"topics": ["limit"]}).json() == {"topics": ["limit"]}


def test_compliance_follows_the_setup_and_the_rules(site, people, api):
    client, url = api(people.manager), "sites/mill/compliance/"
    assert client.get(url).json()["standings"][0]["last"]["record"]["date"] == str(days_ago(10))
    assert client.get(f"{url}?inspection={days_ago(10)}").json()["overall"] == "missed"
    rules = {"code": "own", "name": "Own", "rules": [{"code": "a", "name": "A", "test": "load"}]}
    assert [client.put(f"rules/{code}/", rules).status_code for code in ("other", "own")] == [400, 200]
    setup = client.get(f"{url}setup/").json() | {"exempt_from": ["fema", "ferc-part-12"]}
    assert api(people.engineer).put(f"{url}setup/", setup).status_code == 403
    assert client.put(f"{url}setup/", setup).json() == setup
    assert [each["rule_set"] for each in client.get(url).json()["standings"]] == ["own"]
    assert api(people.outsider).delete("rules/own/").status_code == 404
    assert client.delete("rules/own/").status_code == 204
    assert (client.get("rules/").json()["count"], client.get(url).json()["overall"]) == (2, "exempt")
