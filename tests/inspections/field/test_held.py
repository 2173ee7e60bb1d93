import pytest

from apps.accounts.models import AuditEvent
from apps.inspections.field.models import HeldRecord
from apps.inspections.field.photos import photos_of
from tests.factories import days_ago
from tests.inspections.field.samples import portrait, send, send_photo, submission


@pytest.fixture
def held(site, people, client_of):
    """The second version of one record, with a photo."""
    tablet = client_of(people.inspector)
    send(tablet, submission(people.inspector, "creeps"))
    send(tablet, submission(people.inspector, "slips", photos={"a": portrait()}, record={"comment": "<b>Worn"}))
    send_photo(tablet, "a", portrait())
    return HeldRecord.objects.get()


def brake_states(site):
    records = site.records.effective().filter(date=days_ago(0))
    return sorted(each.description.ratings["gate-1-brake"]["holding"].state for each in records)


def test_a_reviewer_sees_both_versions(site, held, people, client_of):
    manager = client_of(people.manager)
    assert held.get_absolute_url() in manager.get("/field-uploads/").text
    page = manager.get(held.get_absolute_url()).text
    assert all(words in page for words in ["Creeps a little", "Slipping is limited", "&lt;b&gt;Worn", "/photos/a/"])
    assert "Differs" in manager.get(held.get_absolute_url(), {"export": "the-two-versions.csv"}).text
    assert not photos_of(site.records.get(uid="from-tablet"))


@pytest.mark.parametrize(
    ("outcome", "states"), [("amendment", ["slips"]), ("separate", ["creeps", "slips"]), ("dismissed", ["creeps"])]
)
def test_settling_keeps_the_authors_name_and_the_photos(site, held, people, client_of, outcome, states):
    manager = client_of(people.manager)
    assert manager.post(held.get_absolute_url(), {"outcome": outcome, "note": "Asked her"}).status_code == 302
    held.refresh_from_db()
    assert brake_states(site) == states and held.settled_by == people.manager
    if outcome != "dismissed":
        assert held.record.author_name == "Test inspector" and [each.uid for each in photos_of(held.record)] == ["a"]
    assert AuditEvent.objects.get(action="settled").after["note"] == "Asked her"
    assert "Asked her" in manager.get(held.get_absolute_url()).text

    assert manager.post(held.get_absolute_url(), {"outcome": "separate"}).status_code == 400
    send(client_of(people.inspector), submission(people.inspector, "slips", record={"comment": "<b>Worn"}))
    assert brake_states(site) == states and HeldRecord.objects.count() == 1


def test_only_a_reviewer_of_the_site_settles_and_must_say_why(site, held, people, client_of):
    address = held.get_absolute_url()
    for user, seen, posted in [(people.inspector, 200, 403), (people.limited, 404, 404), (people.outsider, 404, 404)]:
        client = client_of(user)
        assert (client.get(address).status_code, client.post(address, {"outcome": "separate"}).status_code) == (
            seen,
            posted,
        )
        assert (address in client.get("/field-uploads/").text) == (seen == 200)
    assert "say why" in client_of(people.engineer).post(address, {"outcome": "dismissed"}).text
    assert HeldRecord.objects.get().outcome == ""


def test_a_reviewer_corrects_a_date_in_the_future(site, people, client_of):
    address = send(client_of(people.inspector), submission(people.inspector, record={"date": "2999-01-01"})).json()[
        "url"
    ]
    engineer = client_of(people.engineer)
    assert engineer.post(address, {"outcome": "separate"}).status_code == 400
    assert engineer.post(address, {"outcome": "separate", "date": days_ago(0)}).status_code == 302
    assert site.records.get(uid="from-tablet").date == days_ago(0)
