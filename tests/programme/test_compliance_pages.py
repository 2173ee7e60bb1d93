import pytest

from apps.accounts.models import AuditEvent
from apps.programme.compliance.selectors import compliance_today, rule_sets_of
from apps.programme.models import Summary
from apps.programme.people import lead_of
from tests.factories import days_ago, form_values

PAGE, SETUP = "/sites/weir/compliance/", "/sites/weir/compliance/setup/"


def test_the_page_shows_each_gate_with_a_link_to_its_evidence(weir, people, client_of):
    client = client_of(people.inspector)
    text = client.get(PAGE).text
    assert "Every rule is met" in text
    assert "/sites/weir/records/first-partial-lift/" in text
    assert "Operated to spill water: Gate 1, Gate 2." in client.get(PAGE, {"inspection": days_ago(10)}).text
    assert "Not a test that spills water" in client.get(PAGE, {"export": "tests-on-record.csv"}).text
    assert client.get(SETUP).status_code == 403
    assert [client_of(each).get(PAGE).status_code for each in (people.outsider, people.limited)] == [404, 404]


def test_a_bad_period_says_why(weir, people, client_of):
    client = client_of(people.manager)
    for query in ({"inspection": "soon"}, {"start": "2024-01-01"}, {"start": "2024-02-01", "end": "2024-01-01"}):
        assert "That period cannot be shown" in client.get(PAGE, query).text
    assert client.get(PAGE, {"start": "1700-01-01", "end": "3000-12-31"}).status_code == 200


def test_a_manager_says_what_counts_and_the_portfolio_follows(weir, people, client_of, worker):
    client = client_of(people.manager)
    values = form_values(client.get(SETUP))
    assert values["gates"] == ["gate-1", "gate-2"]
    with worker():
        assert client.post(SETUP, values | {"load_tests": [], "lead": "engineer"}).status_code == 302
    assert (Summary.objects.get().compliance, lead_of(weir)) == ("missed", people.engineer)
    assert AuditEvent.objects.get(subject="compliance setup").before["load_tests"] == ["generator-load"]
    for wrong in ({"gates": ["nowhere"]}, {"lead": "outsider"}, {"exempt_from": ["x"]}, {"spill_tests": ["stoplog"]}):
        assert "Please correct this first" in client.post(SETUP, values | wrong).text


def test_edited_rules_apply_to_their_organisation_alone_and_can_be_restored(add_weir, people, client_of, worker):
    weir, client = add_weir(days=100), client_of(people.manager)
    values = form_values(client.get("/rules/ferc-part-12/edit/")) | {"rules.1.every_months": "3"}
    with worker():
        assert client.post("/rules/ferc-part-12/edit/", values).status_code == 302
    assert Summary.objects.get().compliance == "missed"
    assert rule_sets_of(people.outsider.organisation_id)["ferc-part-12"].rules[1].every_months == 12
    assert "Rules › standby-load › every months: 12 → 3" in client.get("/audit/").text
    assert "Restore as shipped" in client.get("/rules/").text
    client.post("/rules/ferc-part-12/remove/")
    assert compliance_today(weir).status == "met"
    assert client.post("/rules/ferc-part-12/remove/").status_code == 409


@pytest.mark.parametrize(("who", "status"), [("manager", 302), ("engineer", 403), ("limited", 403)])
def test_only_a_manager_of_every_site_adds_rules(people, client_of, who, status):
    rule = {"rules.0.code": "monthly", "rules.0.name": "Monthly run", "rules.0.test": "load"}
    values = form_values(client_of(people.manager).get("/rules/new/")) | rule | {"code": "state", "name": "State"}
    assert client_of(getattr(people, who)).post("/rules/new/", values).status_code == status
    assert ("state" in rule_sets_of(people.organisation.pk)) == (status == 302)
