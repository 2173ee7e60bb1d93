"""The README's story, on the demo as `gatewatch demo` starts it, through a real worker."""

import io
import os
import re

import pypdf
import pytest
from playwright.sync_api import expect

from tests.browser.fixtures import DESKTOP, TABLET, sign_in
from tests.installation import Installation

PATIENCE = 180_000  # milliseconds; the worker has the whole demo to assess first


@pytest.fixture
def demo(tmp_path):
    """On PostgreSQL and Redis when the tests are."""
    with Installation(tmp_path) as installation:
        if os.environ.get("DATABASE_URL"):
            installation.use_postgresql()
            installation.use_redis()
        installation.serve("demo")
        yield installation


@pytest.mark.database
def test_a_slipping_brake_reaches_the_managers_page_and_pdf(demo, browser):
    def open_alder_creek(role, viewport):
        page = browser.new_context(base_url=demo.url, viewport=viewport).new_page()
        page.set_default_timeout(PATIENCE)
        sign_in(page, role, demo.passwords[role])
        page.get_by_role("link", name="Alder Creek", exact=True).click()
        return page

    manager = open_alder_creek("manager", DESKTOP)
    headline = manager.get_by_role("region", name="Headline")
    expect(headline).to_contain_text("Meets its limit", timeout=PATIENCE)

    inspector = open_alder_creek("inspector", TABLET)
    inspector.get_by_role("link", name="Record an inspection").click()
    inspector.get_by_role("button", name="Continue").click()
    inspector.locator("section", has_text="Gate 1 › Hoist").get_by_role("link", name="Hoist brake").click()
    inspector.get_by_text("Slipping is limited").click()
    inspector.get_by_label("Comment").fill("Slid <30 mm after the stop")
    inspector.get_by_role("button", name="Save", exact=True).click()
    inspector.get_by_role("button", name="Submit").click()
    expect(inspector.get_by_text("Awaits review")).to_be_visible(timeout=PATIENCE)

    manager.reload()
    expect(headline).to_contain_text("Below its limit", timeout=PATIENCE)
    expect(headline).to_contain_text("of the unavailability: Gate 1 › Hoist brake")
    fall = re.search(r"lowered availability from \S+% to \S+%", headline.inner_text())[0]

    manager.get_by_role("link", name="Get a PDF report").click()
    manager.get_by_role("button", name="Make the PDF: condition and availability").click()
    with manager.expect_download() as download:
        manager.get_by_role("link", name="Download").first.click()
    pages = pypdf.PdfReader(io.BytesIO(download.value.path().read_bytes())).pages
    opening = " ".join(" ".join(page.extract_text() for page in pages[:4]).split())
    for words in ("Below its limit of 99.9%", fall, "Gate 1 › Hoist brake", "Slid <30 mm after the stop"):
        assert words in opening
    assert "Traceback" not in demo.output
