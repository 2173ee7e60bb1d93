import contextlib
import io
import json
import random
import zipfile

import pytest
from PIL import Image

from apps.assets.models import Site
from apps.errors import InputError
from apps.exchange import archive
from apps.exchange.exports import archive_download
from apps.exchange.imports.running import import_file
from apps.inspections.field.models import Photo
from apps.inspections.field.photos import add_photo
from apps.inspections.selectors import describe
from apps.inspections.services import review_record, save_draft, submit_record
from apps.web.files import checksum, stored_path
from tests.factories import brake

PHOTO = "photos/00001-gate-1-brake.jpg"
KEPT = ("uid", "record_uid", "component", "indicator", "caption", "sha256", "sent_sha256", "size", "width", "added_at")


@pytest.fixture
def zipped(weir, people):
    first, _ = submit_record(site=weir, record=brake(id="a", days=3, comment="=é"), actor=people.inspector)
    review_record(stored=first, actor=people.manager)
    submit_record(site=weir, record=brake(id="b", days=2, amends="a", reason="Wrong day"), actor=people.inspector)
    save_draft(site=weir, record=brake(id="c"), actor=people.inspector)
    picture = io.BytesIO()
    Image.radial_gradient("L").save(picture, "PNG")
    place = {"record_uid": "a", "component": "gate-1-brake", "indicator": "holding", "caption": "Łining"}
    add_photo(site=weir, content=picture.getvalue(), actor=people.inspector, **place)
    return b"".join(archive_download(weir))


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def zip_of(files):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as opened:
        for name, content in files.items():
            if content is not None:
                opened.writestr(name, content)
    return output.getvalue()


def test_an_archive_loads_into_another_installation_without_loss(zipped, weir, load, people, settings, tmp_path):
    original = stored_path(Photo.objects.get().file.name).read_bytes()
    settings.MEDIA_ROOT = tmp_path / "elsewhere"
    assert load("site", zipped, actor=people.outsider).sites == ("weir",)
    copy = Site.objects.visible_to(people.outsider).get()
    assert describe(copy, drafts=True) == describe(weir, drafts=True)
    was, now = Photo.objects.values_list(*KEPT)
    photo = Photo.objects.get(site=copy)
    assert was == now and stored_path(photo.file.name).read_bytes() == original
    assert stored_path(photo.thumbnail.name).exists() and not list(stored_path(".uploads").iterdir())
    again = load("site", zip_of({f"weir/{k}": v for k, v in members(zipped).items()}), actor=people.outsider)
    assert (again.errors, again.present, again.imported) == ((), 1, False)


def test_an_archive_whose_import_is_undone_leaves_no_photo(zipped, source, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "elsewhere"
    with pytest.raises(ZeroDivisionError):
        import_file(source("site", zipped, code="copy"), lambda *_: None, before_commit=lambda outcome: 1 / 0)
    assert (Site.objects.count(), list(settings.MEDIA_ROOT.rglob("*.jpg"))) == (1, [])


def test_a_lost_photo_is_listed_and_the_rest_still_loads(zipped, weir, load):
    stored_path(Photo.objects.get().file.name).unlink()
    outcome = load("site", b"".join(archive_download(weir)), code="copy")
    assert outcome.imported and "already lost" in outcome.notes[0]


def test_a_faulty_archive_names_its_fault_and_adds_nothing(zipped, load, monkeypatch):
    files = members(zipped)
    manifest = json.loads(files["photos.json"])

    def listing(**changes):
        return json.dumps(manifest | {"photos": [manifest["photos"][0] | changes]})

    faults = [
        (zipped[:-50], "cut short"),
        (zip_of(files | {"site.json": None}), "no site.json"),
        (zip_of(files | {"site.json": b" " * 30_000_001}), "site.json: is larger than the limit of 30 MB"),
        (zip_of(files | {PHOTO: None}), f"{PHOTO}: is missing"),
        (zip_of(files | {PHOTO: b"other"}), "checksum"),
        (zip_of(files | {PHOTO: b"<p>", "photos.json": listing(sha256=checksum(b"<p>"))}), "not a whole JPEG"),
        (zip_of(files | {"photos.json": listing(component="nowhere")}), "unknown node"),
        (zip_of(files | {"photos.json": listing(added_at="soon")}), "not a date"),
    ]
    for content, cause in faults:
        assert cause in load("site", content, code="copy").errors[0].cause
    monkeypatch.setattr(archive, "_MOST_GROWTH", 0)
    padded = zip_of(files | {"site.json": files["site.json"] + b" " * 1_000_000})
    assert "when it is unzipped" in load("site", padded, code="copy").errors[0].cause
    assert Site.objects.count() == 1


def test_a_damaged_byte_is_reported_or_harmless(zipped, source):
    chance, file = random.Random(1), source("site", zipped)
    with archive.open_archive(file.path) as opened:
        whole = opened.site(), opened.manifest()
    for _ in range(60):
        damaged = bytearray(zipped)
        damaged[chance.choice([chance.randrange(len(zipped)), -chance.randrange(1, 600)])] ^= 1 << chance.randrange(8)
        file.path.write_bytes(damaged)
        with contextlib.suppress(InputError), archive.open_archive(file.path) as opened:
            assert (opened.site(), opened.manifest()) == whole
            assert opened.photo(whole[1].photos[0]) == members(zipped)[PHOTO]
