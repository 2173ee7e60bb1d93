import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from apps.inspections.services import submit_record
from tests.factories import brake, days_ago, form_values

RECORDS = "/sites/mill/records/"


@pytest.fixture
def inspector(site, people, client_of):
    return client_of(people.inspector)


def fill(client, url, **changes):
    """Post a page's form as it was shown, with some changes, and follow where it leads."""
    page = client.get(url, follow=True)
    url = page.redirect_chain[-1][0] if page.redirect_chain else url
    return client.post(url, form_values(page) | changes, follow=True)


def address(response):
    return response.request["PATH_INFO"]


def test_an_inspection_is_drafted_rated_and_submitted(site, inspector):
    draft = address(fill(inspector, f"{RECORDS}+inspection/", node="gate-1"))
    rate = draft.replace("draft/", "rate/gate-1-brake/")
    assert "Rate at least one indicator" in inspector.post(draft).text
    assert "Last time" in inspector.get(rate).text
    assert "say in the comment what you saw" in fill(inspector, rate, **{"holding:state": "slips"}).text
    typed = {"holding:state": "slips", "holding:comment": "Slid <30 mm"}
    assert "50 is outside the range" in fill(inspector, rate, **typed, **{"holding:score": "50"}).text
    assert "Slid &lt;30 mm" in fill(inspector, rate, **typed, **{"holding:score": "21,5"}).text
    assert inspector.get(draft.replace("draft/", "rate/gate-2-brake/")).status_code == 404
    for _ in range(2):
        assert "Awaits review" in inspector.post(draft, follow=True).text
    rating = site.records.get(author_name="Test inspector").description.ratings["gate-1-brake"]["holding"]
    assert (rating.state, rating.score, rating.comment) == ("slips", 21.5, "Slid <30 mm")


def test_a_future_date_is_refused_at_its_field_and_a_repeated_post_makes_one_draft(site, inspector):
    url = f"{RECORDS}+inspection/?id=once"
    assert "is in the future" in fill(inspector, url, date=days_ago(-3)).text
    assert not site.records.filter(uid="once").exists()
    for _ in range(2):
        fill(inspector, url)
    assert site.records.filter(status="draft").count() == 1


def test_a_failed_gate_test_is_recorded_with_its_cause_and_readings(site, inspector):
    reading = {"readings:entries": "0", "readings.0.name": "Motor current", "readings.0.value": "12,5"}
    failure = {"test": "partial-lift", "nodes": "gate-2", "passed": "false", "cause": "gate-2-brake"}
    inspector.post(address(fill(inspector, f"{RECORDS}+test/", **failure, **reading)))
    test = site.records.get(passed=False, status="submitted").description
    assert (test.nodes, test.cause, test.readings[0].value) == (("gate-2",), "gate-2-brake", 12.5)
    assert "failed: Gate 2 › Hoist brake" in inspector.get(RECORDS, {"kind": "test"}).text


def test_a_gate_test_is_not_assumed_to_have_passed_and_its_draft_keeps_the_answer(site, inspector):
    assert "Outcome: is required" in fill(inspector, f"{RECORDS}+test/", test="partial-lift").text
    draft = address(fill(inspector, f"{RECORDS}+test/", test="partial-lift", passed="true"))
    fill(inspector, draft.replace("draft/", "details/"), comment="Smooth")
    test = site.records.get(status="draft").description
    assert (test.passed, test.comment) == (True, "Smooth")


def test_the_repair_of_a_failed_part_is_sent_back_for_its_rating(site, people, inspector):
    submit_record(site=site, record=brake("failed", days=1), actor=people.inspector)
    draft = address(fill(inspector, f"{RECORDS}+repair/?node=gate-1-brake"))
    assert "must carry the new rating" in inspector.post(draft).text
    fill(inspector, draft.replace("draft/", "rate/gate-1-brake/"), **{"holding:state": "holds"})
    inspector.post(draft)
    assert site.records.get(kind="repair").status == "submitted"


def test_an_amendment_corrects_a_copy_and_a_withdrawal_leaves_nothing(site, people, inspector):
    submit_record(site=site, record=brake(id="a", days=1, comment="Slid"), actor=people.inspector)
    assert "Is required" in fill(inspector, f"{RECORDS}a/amend/").text
    draft = address(fill(inspector, f"{RECORDS}a/amend/", reason="Wrong day"))
    fill(inspector, draft.replace("draft/", "details/"), date=days_ago(2))
    inspector.post(draft)
    amendment = site.records.get(amends__uid="a")
    assert (amendment.date, amendment.rating_count) == (days_ago(2), 1)
    assert "no longer counts" in inspector.get(f"{RECORDS}a/").text
    fill(inspector, f"{RECORDS}{amendment.uid}/amend/", reason="Another dam", withdraw="true")
    assert site.records.effective().filter(kind="inspection").count() == 1


def test_the_reviewer_is_asked_when_two_inspectors_disagree(site, people, client_of):
    submit_record(site=site, record=brake("creeps", id="a"), actor=people.inspector)
    submit_record(site=site, record=brake("slips", id="b"), actor=people.engineer)
    manager = client_of(people.manager)
    assert manager.get(RECORDS).text.count("Ratings disagree") == 2
    assert manager.get(f"{RECORDS}a/", {"export": "rated-differently-on-the-same-day.csv"}).text.endswith(
        "The other\r\n"
    )
    assert manager.post(f"{RECORDS}a/review/").status_code == 400
    manager.post(f"{RECORDS}a/review/", {"comment": "It slips: I saw it too"})
    assert site.records.get(uid="a").status == "reviewed"


def test_a_draft_is_edited_only_by_its_author_and_discarded_also_by_a_reviewer(site, people, inspector, client_of):
    draft = address(fill(inspector, f"{RECORDS}+inspection/?id=a"))
    assert client_of(people.engineer).post(draft).status_code == 403
    assert client_of(people.outsider).post(f"{RECORDS}a/discard/").status_code == 404
    client_of(people.manager).post(f"{RECORDS}a/discard/")
    assert not site.records.filter(uid="a").exists()


def test_a_photo_is_added_to_a_component_and_a_bad_one_loses_no_rating(site, inspector):
    rate = address(fill(inspector, f"{RECORDS}+inspection/?id=a")).replace("draft/", "rate/gate-1-brake/")
    page = fill(inspector, rate, photo=SimpleUploadedFile("a.jpg", b"text"), **{"holding:state": "creeps"})
    assert "The photo was not added" in page.text
    assert site.records.get(uid="a").rating_count == 1
    picture = io.BytesIO()
    Image.new("RGB", (40, 30)).save(picture, "JPEG")
    page = fill(inspector, rate, photo=SimpleUploadedFile("a.jpg", picture.getvalue()), caption="Lining")
    assert 'alt="Gate 1 › Hoist brake: Lining"' in page.text
