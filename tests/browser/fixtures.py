"""Real Chromium against a live server. Tasks run inside the request that queues them."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from tests.factories import PASSWORD
from tests.support import unavailable

TABLET, DESKTOP = {"width": 820, "height": 1180}, {"width": 1366, "height": 900}
_FEATURES_OFF = [
    # Each window would otherwise start pages for an address bar that nobody sees, at a second of CPU.
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup", "SpareRendererForSitePerProcess"),
    # This list replaces Playwright's own, which keeps the browser predictable and off the internet.
    *("AimEnabled", "AvoidCorsURLLoaderRestartOnRedirect", "AvoidUnnecessaryBeforeUnloadCheckSync"),
    *("DestroyProfileOnBrowserClose", "HttpsFirstBalancedModeAutoEnable", "HttpsUpgrades", "LensOverlay"),
    *("MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints", "PaintHolding", "PreconnectToSearch"),
    *("SkipListAccountsWithoutGaiaCookies", "ThirdPartyStoragePartitioning", "Translate"),
]
QUIET = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"),
    *("--disable-gpu", f"--disable-features={','.join(_FEATURES_OFF)}"),
]


def chromium_path():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@pytest.fixture(scope="module")
def playwright():
    if not chromium_path():
        unavailable("Chromium is not on the PATH")
    # Playwright keeps an event loop running, which Django takes for a reason to refuse queries.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as started:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        yield started


@pytest.fixture(scope="module")
def browser(playwright):
    launched = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
    yield launched
    launched.close()


@pytest.fixture
def page_of(browser, live_server):
    """A page signed in as a user. An error in a script, or a breach of the content security policy, fails the test."""
    contexts, errors = [], []

    def signed_in(user, then="", **options):
        contexts.append(browser.new_context(**{"base_url": live_server.url, "viewport": DESKTOP, **options}))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and errors.append(line.text))
        sign_in(page, user.username, then=then)
        return page

    yield signed_in
    for context in contexts:
        context.close()
    assert not errors


def sign_in(page, username, password=PASSWORD, then=""):
    page.goto(f"/sign-in/?next={then}" if then else "/sign-in/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_url(lambda url: "/sign-in/" not in url)


def serious_axe_findings(page):
    violations = Axe().run(page).response["violations"]
    serious = (each for each in violations if each["impact"] in ("serious", "critical"))
    return [f"{each['id']}: {each['nodes'][0]['html'][:200]}" for each in serious]
