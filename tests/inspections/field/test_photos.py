import hashlib
import io
import struct
import sys
import zlib
from pathlib import Path

import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client
from PIL import Image

from apps.errors import ConflictError, InputError
from apps.inspections.field import images
from apps.inspections.field.models import Photo
from apps.inspections.field.photos import add_photo, photos_of
from apps.inspections.services import submit_record
from tests.factories import brake
from tests.inspections.field.samples import HEIC_HEADER, image_bytes, is_upright, portrait


def opened(content):
    return Image.open(io.BytesIO(content))


def png_claiming(width, height):
    content = bytearray(image_bytes(Image.new("1", (1, 1)), "PNG"))
    content[16:24] = struct.pack(">II", width, height)
    content[29:33] = struct.pack(">I", zlib.crc32(content[12:29]))
    return bytes(content)


def test_a_portrait_photo_is_stored_upright_and_without_its_tags():
    prepared = images.prepare(portrait())
    assert (prepared.width, prepared.height) == (300, 400)
    assert is_upright(opened(prepared.jpeg)) and is_upright(opened(prepared.thumbnail))
    assert not opened(prepared.jpeg).getexif()


def test_a_large_photo_is_reduced():
    prepared = images.prepare(image_bytes(Image.new("L", (5120, 100))))
    assert (opened(prepared.jpeg).size, opened(prepared.thumbnail).width) == ((2560, 50), 320)


@pytest.mark.parametrize(
    ("mode", "colour", "kind", "grey"),
    [("RGBA", (0, 0, 0, 0), "PNG", 255), ("I;16", 0x8080, "PNG", 128), ("CMYK", (0, 0, 0, 255), "JPEG", 0)],
)
def test_other_kinds_of_pixel_keep_their_shade(mode, colour, kind, grey):
    prepared = images.prepare(image_bytes(Image.new(mode, (8, 8), colour), kind))
    assert opened(prepared.jpeg).getpixel((4, 4)) == pytest.approx((grey,) * 3, abs=2)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "is not a whole JPEG"),
        (lambda: b"<svg xmlns='http://www.w3.org/2000/svg'/>", "is not a whole JPEG"),
        (lambda: portrait(grain=40)[:20_000], "is not a whole JPEG"),
        (lambda: image_bytes(Image.new("RGB", (8, 8)), "TIFF"), "is not a whole JPEG"),
        (lambda: png_claiming(9000, 8000), "64 megapixels"),
        (lambda: png_claiming(90_000, 90_000), "64 megapixels"),
        (lambda: portrait() + bytes(images.MOST_BYTES), "25 MB"),
    ],
)
def test_what_is_not_a_sound_image_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        images.prepare(make())


def test_heic_is_refused_with_the_remedy_where_it_cannot_be_read(monkeypatch):
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    monkeypatch.setattr(images, "_reads_heic", images._reads_heic.__wrapped__)
    with pytest.raises(InputError, match=r"HEIC photo.*Most Compatible.*gatewatch\[heic\]"):
        images.prepare(HEIC_HEADER)


def test_heic_is_converted_when_the_extra_is_installed():
    heif = pytest.importorskip("pillow_heif", reason="the heic extra is not installed")
    heif.register_heif_opener()
    sideways = opened(portrait())
    assert is_upright(opened(images.prepare(image_bytes(sideways, "HEIF", exif=sideways.getexif().tobytes())).jpeg))


def test_a_photo_is_kept_once_and_follows_its_record_through_amendments(site, people, settings):
    actor = people.inspector
    submit_record(site=site, record=brake(id="one"), actor=actor)
    details = {"site": site, "record_uid": "one", "actor": actor, "uid": "p", "component": "gate-1-brake"}
    photo = add_photo(content=portrait(), **details)
    assert add_photo(content=portrait(), **details) == photo
    with pytest.raises(ConflictError, match="another photo"):
        add_photo(content=portrait(grain=9), **details)
    amended, _ = submit_record(site=site, record=brake("creeps", amends="one", reason="Looked again"), actor=actor)
    assert list(photos_of(amended)) == [photo]
    stored = Path(settings.MEDIA_ROOT, photo.file.name).read_bytes()
    assert (hashlib.sha256(stored).hexdigest(), len(stored)) == (photo.sha256, photo.size)


def test_a_refused_photo_leaves_nothing_behind(site, people, settings):
    details = {"site": site, "record_uid": "first"}
    with pytest.raises(InputError, match=r"notes\.jpg: is not a whole"):
        add_photo(content=b"notes", name="notes.jpg", actor=people.inspector, **details)
    with pytest.raises(InputError, match="unknown node"):
        add_photo(content=portrait(), component="gate-9", actor=people.inspector, **details)
    with pytest.raises(PermissionDenied):
        add_photo(content=portrait(), actor=people.manager, **details)
    assert not Photo.objects.exists() and not list(Path(settings.MEDIA_ROOT).iterdir())


def test_photos_are_served_only_to_those_who_may_see_the_site(site, people, client_of):
    photo = add_photo(site=site, record_uid="first", content=portrait(), actor=people.inspector)
    clients = [*map(client_of, [people.inspector, people.manager, people.limited, people.outsider]), Client()]
    for address in (photo.get_absolute_url(), photo.thumbnail_url):
        reply = clients[0].get(address)
        assert is_upright(opened(reply.getvalue())) and reply["Cache-Control"] == "private, no-cache"
        again = [client.get(address, headers={"If-None-Match": reply["ETag"]}).status_code for client in clients]
        assert again == [304, 304, 404, 404, 302]
