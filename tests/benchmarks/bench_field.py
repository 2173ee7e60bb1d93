"""The field app on a ten-gate site with ten years of inspections, in Chromium with its CPU slowed four times."""

import datetime as dt
import gzip
import os
import random
import statistics
import tempfile
import threading
from dataclasses import replace

import django

SLOWDOWN, STARTS, GATES, INSPECTIONS = 4, 5, 10, 10

# Milliseconds from the start of the navigation to the frame after the site's list is in the page.
WATCH_START = """window.started = new Promise((resolve) => new MutationObserver(() => {
    if (document.querySelector(".dock")) requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
}).observe(document, { childList: true, subtree: true }));"""

# Milliseconds from the finger lifting to the end of the frame that shows the card chosen and the new CI.
WATCH_TAPS = """() => {
    window.taps = [];
    let lifted;
    addEventListener("pointerup", (event) => (lifted = event.timeStamp), true);
    const note = () => taps.push(performance.now() - lifted);
    addEventListener("change", () => requestAnimationFrame(() => setTimeout(note)));
}"""


def store_site():
    """Every indicator is rated each year, and one rating in five has a comment."""
    from django.core.management import call_command

    from apps.accounts.models import Organisation
    from apps.accounts.services import create_user
    from apps.assets.builder import Layout, build_site
    from apps.description.records import Inspection, Rating
    from apps.exchange.services import import_site
    from tests.factories import PASSWORD, days_ago

    call_command("migrate", verbosity=0)
    organisation = Organisation.objects.create(name="Benchmark")
    user = create_user(organisation=organisation, username="engineer", role="engineer", name="E", password=PASSWORD)
    layout = Layout(gates=GATES, operations=True, security=True)
    site, rng = build_site(layout, code="mill", name="Mill Dam", commissioned=dt.date(1990, 1, 1)), random.Random(0)

    def rating(indicator):
        comment = " ".join(rng.choices(["worn", "lining", "north", "side", "rust", "noted"], k=20))
        return Rating(state=rng.choice(indicator.states[:2]).code, comment=comment * (rng.random() < 0.2))

    tables = {node.code: site.table_index[node.table] for node in site.nodes if node.table}
    inspections = tuple(
        Inspection(
            date=days_ago(365 * year),
            author="A. Inspector",
            ratings={code: {each.code: rating(each) for each in table.indicators} for code, table in tables.items()},
        )
        for year in range(1, INSPECTIONS + 1)
    )
    import_site(description=replace(site, inspections=inspections), actor=user)
    print(f"{len(tables)} components, {sum(len(table.indicators) for table in tables.values())} indicators")


def serve():
    from django.core.wsgi import get_wsgi_application
    from waitress.server import create_server

    server = create_server(get_wsgi_application(), host="127.0.0.1", port=0)
    threading.Thread(target=server.run, daemon=True).start()
    return f"http://127.0.0.1:{server.effective_port}"


def slowed(context):
    page = context.pages[0]
    context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": SLOWDOWN})
    return page


def tap_times(page):
    page.evaluate(WATCH_TAPS)
    for code in ("gate-1-brake", "gate-5-motor", "generator"):  # the last has the most indicators
        page.goto(f"/field/#/sites/mill/nodes/{code}")
        page.wait_for_timeout(500)
        for card in page.get_by_role("radio").all()[:16]:
            card.tap()
    page.wait_for_timeout(500)
    return page.evaluate("taps")


def measure(folder):
    from playwright.sync_api import sync_playwright

    from tests.browser.field import Link, take_offline
    from tests.browser.fixtures import QUIET, TABLET, chromium_path, sign_in

    with Link(serve()) as link, sync_playwright() as playwright:
        options = {"executable_path": chromium_path(), "args": QUIET, "viewport": TABLET, "has_touch": True}

        def browser():
            return playwright.chromium.launch_persistent_context(f"{folder}/profile", base_url=link.url, **options)

        with browser() as office:
            sign_in(office.pages[0], "engineer", then="/field/")
            take_offline(office.pages[0])
            pack = office.request.get("/field/sync/mill/").body()
        link.up, starts = False, []
        for run in range(STARTS):
            with browser() as deck:
                page = slowed(deck)
                page.add_init_script(WATCH_START)
                page.wait_for_timeout(1500)  # for the browser's own start-up work to end
                page.goto("/field/#/sites/mill", wait_until="commit")
                starts.append(page.evaluate("started") / 1000)
                taps = tap_times(page) if run == STARTS - 1 else []
    return pack, starts, taps


def main():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name in ("DATABASE_URL", "CELERY_BROKER_URL", "GATEWATCH_URL"):
            os.environ.pop(name, None)
        os.environ.update(GATEWATCH_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="apps.config.settings")
        django.setup()
        store_site()
        pack, starts, taps = measure(folder)
    start, tap, slow_tap = statistics.median(starts), statistics.median(taps), statistics.quantiles(taps, n=20)[-1]
    size, compressed = len(pack) / 1e6, len(gzip.compress(pack)) / 1e6
    print(f"Offline start, in a new browser: median {start:.2f} s, worst {max(starts):.2f} s of {STARTS} (target 2 s)")
    print(f"Tap to feedback: median {tap:.0f} ms, 95th percentile {slow_tap:.0f} ms of {len(taps)} (target 100 ms)")
    print(f"The site's download: {size:.2f} MB, {compressed:.3f} MB compressed (target 1 MB)")


if __name__ == "__main__":
    main()
