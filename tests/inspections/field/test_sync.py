import pytest
from django.test import Client

from apps.inspections.field.models import HeldRecord, Photo
from apps.inspections.field.photos import add_photo, missing_photos, photos_of
from apps.inspections.services import save_draft, submit_record, withdraw_record
from tests.factories import brake, days_ago
from tests.inspections.field.samples import portrait, send, send_photo, submission


@pytest.fixture
def tablet(site, people, client_of):
    return client_of(people.inspector)


def test_photos_are_checked_against_the_manifest(site, people, tablet, client_of):
    photos = {"a": portrait(), "b": portrait(grain=9)}
    sent = submission(people.inspector, photos=photos)
    assert send_photo(tablet, "a", photos["a"]).status_code == 400
    assert send(tablet, sent).json()["missing"] == ["a", "b"]
    record = site.records.get(uid="from-tablet")

    assert "did not arrive whole" in send_photo(tablet, "a", photos["a"][:-1]).json()["error"]
    assert [send_photo(tablet, "a", photos["a"]).status_code for _ in range(2)] == [200, 200]
    assert send(tablet, sent).json()["missing"] == ["b"]
    assert [each.uid for each in missing_photos(record)] == ["b"]
    assert [(each.uid, each.indicator) for each in photos_of(record)] == [("a", "holding")]
    assert send_photo(client_of(people.outsider), "b", photos["b"]).status_code == 404

    other = submission(people.inspector, photos={"a": photos["b"]}, id="another")
    assert send(tablet, other).status_code == 409 and not site.records.filter(uid="another").exists()


def test_a_manifest_cannot_pass_off_something_that_is_no_image(people, tablet):
    send(tablet, submission(people.inspector, photos={"a": b"words"}))
    assert "not a whole JPEG" in send_photo(tablet, "a", b"words").json()["error"]
    assert not Photo.objects.exists()


def test_an_invalid_record_is_held_once_with_its_cause(site, people, tablet):
    for record, cause in [
        ({"date": str(days_ago(-3))}, "in the future"),
        ({"ratings": {"gate-9-brake": {"holding": "slips"}}}, "unknown node"),
        ({"comment": "half a pair \ud83d and a NUL \0"}, "cannot be stored"),
        ({"\0": [[[[[[[1]]]]]]]}, "unknown key"),
    ]:
        first, second = (send(tablet, submission(people.inspector, record=record)).json() for _ in range(2))
        assert first == second and cause in first["held"]["cause"]
        assert tablet.get(first["url"]).status_code == 200
    assert HeldRecord.objects.count() == 4 and not site.records.filter(uid="from-tablet").exists()


def test_a_record_with_the_id_of_a_colleagues_draft_is_held(site, people, tablet):
    save_draft(site=site, record=brake(id="from-tablet"), actor=people.engineer)
    assert send(tablet, submission(people.inspector)).json()["held"]["reason"] == "conflict"


def test_a_bad_envelope_is_refused_with_its_place(people, tablet):
    for changes, place in [
        ({"format": 2}, "upgrade the server"),
        ({"id": "no spaces"}, "id: "),
        ({"kind": "audit"}, "kind: "),
        ({"site": "elsewhere"}, "site: "),
    ]:
        reply = send(tablet, submission(people.inspector, **changes))
        assert reply.status_code == 400 and place in reply.json()["error"]
    assert send(tablet, [1]).status_code == 400


def test_only_its_author_can_send_a_record(site, people, client_of):
    for user, status in [(people.manager, 403), (people.outsider, 404), (people.limited, 404)]:
        assert send(client_of(user), submission(user)).status_code == status
    assert send(client_of(people.engineer), submission(people.inspector)).status_code == 403
    assert send(Client(), submission(people.inspector)).status_code == 401
    strict = Client(enforce_csrf_checks=True)
    strict.cookies = client_of(people.inspector).cookies
    assert send(strict, submission(people.inspector)).status_code == 403
    assert not site.records.filter(uid="from-tablet").exists() and not HeldRecord.objects.exists()


def test_a_device_learns_only_of_its_persons_sites(site, people, client_of):
    for user, codes, status in [(people.manager, ["mill"], 200), (people.limited, [], 404), (people.outsider, [], 404)]:
        client = client_of(user)
        assert [each["code"] for each in client.get("/field/sync/").json()["sites"]] == codes
        assert client.get("/field/sync/mill/").status_code == status
    assert [Client().get(address).status_code for address in ("/field/sync/", "/field/sync/mill/")] == [401, 401]


def test_a_pack_has_the_latest_photos_that_still_count(site, people, tablet):
    actor, stamps = people.inspector, set()
    for uid, days in [("old", 5), ("new", 3), ("mistake", 1)]:
        stored, _ = submit_record(site=site, record=brake(id=uid, days=days, comment=uid), actor=actor)
        stamps.add(tablet.get("/field/sync/").json()["sites"][0]["stamp"])
        add_photo(site=site, record_uid=uid, uid=uid, content=portrait(), component="gate-1-brake", actor=actor)
        stamps.add(tablet.get("/field/sync/").json()["sites"][0]["stamp"])
    withdraw_record(stored=stored, reason="Wrong gate", actor=actor)
    submit_record(site=site, record=brake(days=3, comment="amended", amends="new", reason="Wording"), actor=actor)
    pack = tablet.get("/field/sync/mill/").json()
    assert [photo["id"] for photo in pack["photos"]] == ["new"] and len(stamps) == 6
    last = pack["findings"]["gate-1-brake"]["holding"][-1]
    assert (last["comment"], last["author"], last["since"]) == ("amended", "Test inspector", str(days_ago(5)))
