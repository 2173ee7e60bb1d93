"""Photos and submissions, as cameras and devices make them."""

import hashlib
import io
import json

import numpy as np
from PIL import Image

from apps.inspections.field.submissions import person_key
from tests.factories import days_ago

HEIC_HEADER = b"\0\0\0\x18ftypheic\0\0\0\0mif1heic" + bytes(200)
_ORIENTATION, _TURN_CLOCKWISE = 0x0112, 6


def image_bytes(image, kind="JPEG", **options):
    output = io.BytesIO()
    image.save(output, kind, **options)
    return output.getvalue()


def portrait(size=(400, 300), *, grain=0, seed=0):
    """As a camera held upright stores it: on its side, with a tag. Upright, it is red above and blue below."""
    width, height = size
    pixels = np.full((height, width, 3), 40, dtype=np.uint8)
    pixels[:, : width // 2, 0] = pixels[:, width // 2 :, 2] = 170
    pixels += np.random.default_rng(seed).integers(0, grain + 1, (height, width, 1), dtype=np.uint8)
    exif = Image.Exif()
    exif[_ORIENTATION] = _TURN_CLOCKWISE
    return image_bytes(Image.fromarray(pixels), exif=exif, quality=97)


def is_upright(image):
    image = image.convert("RGB")
    top, bottom = (image.getpixel((image.width // 2, image.height * quarter // 4)) for quarter in (1, 3))
    return image.height > image.width and top[0] > top[2] + 60 and bottom[2] > bottom[0] + 60


def submission(user, state="slips", *, photos=None, record=None, **changes):
    """An inspection of gate 1's brake at the `site` fixture. `photos` maps ids to bytes."""
    place = {"component": "gate-1-brake", "indicator": "holding"}
    ratings = {"gate-1-brake": {"holding": {"state": state, "table": "hoist-brake"}}}
    return {
        "format": 1,
        "id": "from-tablet",
        "kind": "inspection",
        "site": "mill",
        "structure_version": 1,
        "author": {"key": person_key(user), "username": user.username, "name": str(user)},
        "record": {"date": str(days_ago(0)), "ratings": ratings, **(record or {})},
        "photos": [
            {"id": uid, **place, "size": len(content), "sha256": hashlib.sha256(content).hexdigest()}
            for uid, content in (photos or {}).items()
        ],
        **changes,
    }


def send(client, data):
    return client.post("/field/sync/mill/records/", json.dumps(data), content_type="application/json")


def send_photo(client, uid, content):
    return client.put(f"/field/sync/mill/photos/{uid}/", content, content_type="image/jpeg")
