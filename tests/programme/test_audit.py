import csv
import io

from apps.accounts import audit
from apps.accounts.models import AuditEvent
from apps.inspections.services import review_record
from apps.programme.trail import differences
from tests.factories import brake, days_ago


def test_a_records_history_shows_before_and_after_and_exports(weir, people, client_of, enter):
    review_record(stored=enter(weir, brake(id="walk")), actor=people.manager, comment="=Agreed <b>")
    client, query = client_of(people.inspector), "/audit/?site=weir&subject_id=walk"
    page = client.get(query)
    assert [event.action for event in page.context["page"]] == ["reviewed", "submitted"]
    assert "Review comment: =Agreed &lt;b&gt;" in page.text
    rows = list(csv.DictReader(io.StringIO(client.get(f"{query}&export=audit-trail.csv").content.decode("utf-8-sig"))))
    assert [(row["Who"], row["After"]) for row in rows if row["What"] == "Status"] == [("Test manager", "reviewed")]
    assert not any(row["After"].startswith("=") for row in rows)
    assert client.get(f"{query}&export=audit-trail.xlsx").status_code == 200
    event = f"/audit/{page.context['page'][0].pk}/"
    assert "/sites/weir/records/walk/" in client.get(event).text
    for stranger in map(client_of, (people.outsider, people.limited)):
        assert [stranger.get(url).status_code for url in (query, event)] == [404, 404]
        assert "Weir" not in stranger.get("/audit/").text


def test_the_trail_filters_by_person_kind_and_date(weir, people, client_of):
    client = client_of(people.manager)

    def count(**query):
        return client.get("/audit/", query).context["page"].paginator.count

    assert count(subject="gate test", person="ENGINEER", since=days_ago(0), until=days_ago(0)) == 4
    assert count(until=days_ago(1)) == count(person="inspector") == 0
    assert [client.get("/audit/", wrong).status_code for wrong in ({"since": "x"}, {"person": "\0"})] == [400, 400]


def test_other_peoples_accounts_are_shown_only_to_administrators(people, client_of):
    audit.log(people.manager, "created", "API token", key=1, label="Nightly export")
    roles = (people.inspector, people.manager, people.administrator)
    assert ["Nightly export" in client_of(each).get("/audit/").text for each in roles] == [False, True, True]


def test_only_the_values_that_differ_are_listed_however_deep():
    before = {"rules": [{"code": "a", "months": 12}], "essential": True, "k": [1, 2], "weight": 0}
    after = {"rules": [{"code": "new", "months": 1}, {"code": "a", "months": 12}], "essential": False, "weight": 1}
    assert [str(each) for each in differences(AuditEvent(before=before, after=after))] == [
        "Essential: yes → no",
        "K: 1, 2 → nothing",
        "Weight: 0 → 1",
        "Rules › new › months: 1",
    ]
