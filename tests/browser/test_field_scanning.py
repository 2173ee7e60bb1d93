"""Reading our own QR labels, as printed and as a camera sees them."""

import base64
import io
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter
from playwright.sync_api import expect
from reportlab.graphics.barcode import qrencoder
from reportlab.lib.units import mm

from apps.inspections.field import labels
from tests.browser import field
from tests.inspections.field.samples import image_bytes
from tests.support import unavailable

link, tablet, tablet_of = field.link, field.tablet, field.tablet_of

READ = """async (pictures) => {
    const { readCode } = await import("/static/field/qr/read.js");
    const texts = [];
    for (const picture of pictures) {
        const image = await createImageBitmap(new Blob([Uint8Array.from(atob(picture), (each) => each.charCodeAt())]));
        const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
        context.drawImage(image, 0, 0);
        texts.push(readCode(context.getImageData(0, 0, image.width, image.height)));
    }
    return texts;
}"""
CAMERA = """async (picture) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(picture), (each) => each.charCodeAt())]));
    const canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
    setInterval(() => canvas.getContext("2d").drawImage(image, 0, 0), 100);
    navigator.mediaDevices.getUserMedia = async () => (window.camera = canvas.captureStream());
}"""


def encoded(image):
    return base64.b64encode(image_bytes(image, quality=80)).decode()


def printed(pdf):
    """The first label of a sheet, at 200 dots an inch."""
    if not shutil.which("pdftoppm"):
        unavailable("pdftoppm is not on the PATH")
    page = subprocess.run(
        ["pdftoppm", "-r", "200", "-gray", "-l", "1", "-"], input=pdf, capture_output=True, check=True
    )
    box = (10 * mm, 20 * mm, 10 * mm + labels.WIDTH, 20 * mm + labels.HEIGHT)
    return Image.open(io.BytesIO(page.stdout)).crop([round(each * 200 / 72) for each in box])


def photographed(label, *, turn=0, tilt=(0, 0), size=330, seed=0):
    """Through a pinhole camera: turned and tilted by degrees, the code `size` pixels wide, in uneven light."""
    spin, pitch, yaw = np.radians([turn, *tilt])
    rotation = (
        np.array([[np.cos(yaw), 0, np.sin(yaw)], [0, 1, 0], [-np.sin(yaw), 0, np.cos(yaw)]])
        @ np.array([[1, 0, 0], [0, np.cos(pitch), -np.sin(pitch)], [0, np.sin(pitch), np.cos(pitch)]])
        @ np.array([[np.cos(spin), -np.sin(spin), 0], [np.sin(spin), np.cos(spin), 0], [0, 0, 1]])
    )
    focal, half = 800, label.height / 2
    lens = np.array([[focal, 0, 400], [0, focal, 300], [0, 0, 1]])
    pose = np.column_stack([rotation[:, :2], [0, 0, focal * label.height / size]])
    inverse = np.linalg.inv(lens @ pose @ np.array([[1, 0, -half], [0, 1, -half], [0, 0, 1]]))
    coefficients = (inverse / inverse[2, 2]).ravel()[:8]
    seen = label.transform(
        (800, 600), Image.Transform.PERSPECTIVE, coefficients, Image.Resampling.BILINEAR, fillcolor=110
    )
    light = np.linspace(0.35, 0.8, 800)
    noise = np.random.default_rng(seed).normal(0, 5, (600, 800))
    return Image.fromarray(
        np.clip(30 + np.asarray(seen.filter(ImageFilter.GaussianBlur(0.9))) * light + noise, 0, 255).astype("uint8")
    )


def drawn(modules):
    pixels = np.pad(~np.array(modules), 4, constant_values=True)
    return Image.fromarray(pixels.repeat(5, 0).repeat(5, 1)).convert("L")


@pytest.fixture
def read(browser, live_server):
    with browser.new_context(base_url=live_server.url) as context:
        page = context.new_page()
        page.goto("/sign-in/")
        yield lambda images: page.evaluate(READ, [encoded(image) for image in images])


def test_printed_labels_are_read_turned_tilted_far_and_scratched(read):
    address = labels.label_address("https://gatewatch.example.org/field/", "alder-creek", "gate-1-brake")
    label = printed(labels.label_sheet("Alder Creek", [labels.Label("Hoist brake", "Gate 1", "gate-1-brake", address)]))
    scratched = label.copy()
    ImageDraw.Draw(scratched).line([(130, 60), (260, 350)], fill=255, width=12)
    ImageDraw.Draw(scratched).ellipse([(270, 270), (330, 330)], fill=0)  # over the alignment pattern
    views = {f"turned {turn}": photographed(label, turn=turn, seed=turn) for turn in range(0, 360, 33)}
    for turn, tilt in enumerate([(35, 0), (0, -35), (-25, 25), (25, 25), (-40, 0), (0, 40)]):
        views[f"tilted {tilt}"] = photographed(label, turn=turn * 50, tilt=tilt)
    views |= {"far": photographed(label, turn=10, size=190), "near": photographed(label, size=600)}
    views |= {
        "scratched": photographed(scratched, turn=20),
        "sheared": label.transform((600, 400), 0, (1, -0.25, 0, 0, 1, 0), fillcolor=255),
    }
    assert dict(zip(views, read(views.values()), strict=True)) == dict.fromkeys(views, address)


def test_every_size_and_mask_of_code_is_read(read, monkeypatch):
    texts, images = [], []
    for version in range(2, 21):
        blocks = qrencoder.QRRSBlock.getRSBlocks(version, qrencoder.QRErrorCorrectLevel.Q)
        texts.append(("https://example.org/field/#/" * 20)[: sum(block.dataCount for block in blocks) - 3])
        monkeypatch.setattr(labels, "_MASK", version % 8)
        modules = labels.qr_modules(texts[-1])
        assert len(modules) == 17 + 4 * version
        images.append(drawn(modules))
    assert read(images) == texts


def test_a_ruined_label_or_none_reads_as_nothing(read):
    modules = np.array(labels.qr_modules("https://example.org/field/#/sites/mill/nodes/gate-1-brake"))
    modules[9:-9] = np.random.default_rng(0).random(modules[9:-9].shape) < 0.5
    noise = np.random.default_rng(1).integers(0, 256, (300, 400), dtype="uint8")
    assert read([drawn(modules), Image.fromarray(noise), Image.new("L", (400, 300))]) == [None] * 3


def test_a_label_opens_its_component_offline_by_camera_or_by_photo(tablet, link):
    first, second = (
        printed(tablet.request.get(f"/field/labels/mill/?node=gate-{gate}-brake").body()) for gate in (1, 2)
    )
    link.up = False
    tablet.reload()
    field.tap(tablet, "Scan")
    photo = {"name": "label.jpg", "mimeType": "image/jpeg", "buffer": image_bytes(photographed(first, turn=100))}
    tablet.get_by_label("Photograph the label").set_input_files(photo)
    expect(tablet.get_by_role("heading", level=1)).to_have_text("Gate 1 › Hoist Hoist brake")

    tablet.evaluate(CAMERA, encoded(photographed(second, turn=15, tilt=(20, 0))))
    field.tap(tablet, "Scan")
    expect(tablet.get_by_role("heading", level=1)).to_have_text("Gate 2 › Hoist Hoist brake")
    tablet.wait_for_function("() => !camera.active")
