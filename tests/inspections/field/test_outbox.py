import base64
import json
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.errors import InputError
from apps.inspections.field.models import HeldRecord
from apps.inspections.field.outbox import import_outbox, read_outbox
from apps.inspections.field.photos import missing_photos, photos_of
from tests.inspections.field.samples import portrait, send, submission

# Written by the app in format 1. It is never regenerated: every later release must read it.
FORMAT_1 = Path(__file__).with_name("outbox-format-1.json")


def outbox_file(*submissions, photos=None, **changes):
    encoded = {uid: base64.b64encode(content).decode() for uid, content in (photos or {}).items()}
    return json.dumps(
        {"gatewatch": "outbox", "format": 1, "submissions": submissions, "photos": encoded, **changes}
    ).encode()


def upload(client, content):
    return client.post("/field-uploads/", {"file": SimpleUploadedFile("outbox.json", content)})


def test_a_file_of_format_1_is_imported_under_its_authors_name_once(site, people, client_of):
    people.inspector.is_active = False
    people.inspector.save()
    manager, before = client_of(people.manager), site.records.count()
    assert upload(manager, FORMAT_1.read_bytes()).text.count("Imported") == 3
    assert upload(manager, FORMAT_1.read_bytes()).text.count("Already here") == 3
    repair, test, inspection = site.records.order_by("-pk")[:3]
    assert site.records.count() == before + 3 and {repair.author_name, test.author_name} == {"Test inspector"}
    rating = inspection.description.ratings["gate-1-brake"]["holding"]
    assert (rating.state, rating.score, rating.comment) == ("slips", 21.5, "Garniture usée")
    assert (test.passed, test.description.readings[0].value, repair.description.replaced) == (False, 1.5, True)
    assert [photo.added_by for photo in photos_of(inspection)] == [people.inspector]
    assert HeldRecord.objects.get().reason == "draft"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_on_windows_reads_the_same(encoding):
    saved = FORMAT_1.read_text("utf-8").replace("\n", "\r\n").encode(encoding)
    assert read_outbox(saved) == read_outbox(FORMAT_1.read_bytes())


def test_a_file_in_a_legacy_code_page_is_refused_and_not_guessed_at():
    with pytest.raises(InputError, match="not UTF-8"):
        read_outbox(FORMAT_1.read_text("utf-8").encode("cp1252"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[: len(text) // 2], r"line \d+, column \d+: this is not a whole outbox file"),
        (lambda text: "", "not a whole outbox file"),
        (lambda text: "[" * 100_000, "not an outbox file"),
        (lambda text: '{"code": "mill"}', "not an outbox file"),
        (lambda text: text.replace('"format": 1', '"format": 2', 1), "format: .* upgrade the server"),
        (lambda text: text.replace("/9j/", "/9k/"), "submission 1, photo .* is damaged"),
        (lambda text: text.replace("/9j/", "é"), "submission 1, photo .* is damaged"),
        (lambda text: text.replace('"kind": "test"', '"kind": 7'), "submission 2, kind"),
    ],
)
def test_a_damaged_file_is_refused_with_the_place(change, cause):
    with pytest.raises(InputError, match=cause):
        read_outbox(change(FORMAT_1.read_text("utf-8")).encode())


def test_an_inspector_imports_only_their_own_work_and_an_outsider_none(site, people, client_of):
    content = outbox_file(submission(people.engineer, id="theirs"), submission(people.inspector, id="mine"))
    for user in (people.outsider, people.limited):
        assert upload(client_of(user), content).text.count("you have no site") == 2
    assert "this is the work of Test engineer" in upload(client_of(people.inspector), content).text
    assert [record.uid for record in site.records.filter(uid__in=["theirs", "mine"])] == ["mine"]
    assert (
        "nobody here has the username"
        in upload(client_of(people.manager), outbox_file(submission(people.outsider))).text
    )
    assert upload(client_of(people.manager), b"words").status_code == 400


def test_the_parts_of_a_split_export_add_up(site, people):
    photos = {"a": portrait(), "b": portrait(grain=9)}
    sent = submission(people.inspector, photos=photos)
    parts = (read_outbox(outbox_file(sent, photos={uid: photos[uid]})) for uid in "ba")
    first, second = (import_outbox(outbox=part, actor=people.engineer)[0] for part in parts)
    assert (first.photos, first.problem, second.photos, second.problem) == (1, "photo a: is not in this file", 2, "")
    assert not missing_photos(site.records.get(uid="from-tablet"))


def test_an_imported_draft_gives_way_when_the_device_finishes_it(site, people, client_of):
    photos = {"a": portrait()}
    draft = outbox_file(submission(people.inspector, "creeps", photos=photos, draft=True), photos=photos)
    assert "Held for a reviewer" in upload(client_of(people.engineer), draft).text
    receipt = send(client_of(people.inspector), submission(people.inspector, "slips", photos=photos)).json()
    assert (receipt["held"], receipt["missing"], HeldRecord.objects.get().outcome) == (None, [], "overtaken")
    assert len(photos_of(site.records.get(uid="from-tablet"))) == 1
