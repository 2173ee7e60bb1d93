"""The field app on a ten-gate site with ten years of inspections, in Chromium with its CPU slowed four times."""

import datetime as dt
import gzip
import random
import statistics
import threading
from dataclasses import replace

from tests.benchmarks.setting import one_computer

SLOWDOWN, STARTS, GATES, INSPECTIONS = 4, 5, 10, 10

# Milliseconds from the start of the navigation to the frame after the site's list is in the page.
WATCH_START = """window.started = new Promise((resolve) => new MutationObserver((_, observer) => {
    if (!document.querySelector(".dock")) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
}).observe(document, { childList: true, subtree: true }));"""

# Milliseconds from the finger lifting until the frame with the chosen card and the new CI is on the screen, by the
# browser's Event Timing API. It rounds to 8 ms and reports nothing under 16 ms.
WATCH_TAPS = """() => {
    window.taps = new Map();
    addEventListener("click", (event) => taps.set(event.timeStamp, 16), true);
    const note = ({ name, startTime, duration }) => name === "click" && taps.set(startTime, duration);
    const observer = new PerformanceObserver((list) => list.getEntries().forEach(note));
    observer.observe({ type: "event", durationThreshold: 16 });
}"""
SCROLL_TO_CARD = "(n) => document.querySelectorAll('[type=radio]')[n].scrollIntoView({ block: 'center' })"
MIDDLE_OF_CARD = """(n) => {
    const { x, y, width, height } = document.querySelectorAll("[type=radio]")[n].getBoundingClientRect();
    return [x + width / 2, y + height / 2];
}"""
AIM_MILLISECONDS = 250  # between a scroll and a tap, and a tap and the next scroll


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


def tap_cards(page):
    """A finger, not a locator, taps: a locator's own checks run in the slowed page and would be timed with it."""
    page.wait_for_timeout(500)
    for position in range(min(16, page.evaluate("document.querySelectorAll('[type=radio]').length"))):
        page.evaluate(SCROLL_TO_CARD, position)
        page.wait_for_timeout(AIM_MILLISECONDS)
        page.touchscreen.tap(*page.evaluate(MIDDLE_OF_CARD, position))
        page.wait_for_timeout(AIM_MILLISECONDS)


def tap_times(page):
    page.evaluate(WATCH_TAPS)
    for code in ("gate-1-brake", "gate-5-motor", "generator"):  # the last has the most indicators
        page.goto(f"/field/#/sites/mill/nodes/{code}")
        tap_cards(page)
    return page.evaluate("[...taps.values()]")


def bare_tap_times(page):
    """What the browser and the machine take by themselves: radio buttons with no script."""
    page.goto("about:blank")
    page.set_content("<input type=radio name=state style='display: block; width: 100%; height: 80px'>" * 16)
    page.evaluate(WATCH_TAPS)
    tap_cards(page)
    return page.evaluate("[...taps.values()]")


def spread(taps):
    return f"median {statistics.median(taps):.0f} ms, 95th percentile {statistics.quantiles(taps, n=20)[-1]:.0f} ms"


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
        link.up, starts, taps, bare = False, [], [], []
        for _ in range(STARTS):
            with browser() as deck:
                page = slowed(deck)
                page.add_init_script(WATCH_START)
                page.wait_for_timeout(1500)  # for the browser's own start-up work to end
                page.goto("/field/#/sites/mill", wait_until="commit")
                starts.append(page.evaluate("started") / 1000)
                taps += tap_times(page)
                bare += bare_tap_times(page)
    return pack, starts, taps, bare


def main():
    with one_computer() as folder:
        store_site()
        pack, starts, taps, bare = measure(folder)
    start = statistics.median(starts)
    size, compressed = len(pack) / 1e6, len(gzip.compress(pack)) / 1e6
    print(f"Offline start, in a new browser: median {start:.2f} s, worst {max(starts):.2f} s of {STARTS} (target 2 s)")
    print(f"Tap to feedback: {spread(taps)} of {len(taps)} (target 100 ms)")
    print(f"  a bare radio button in the same browser: {spread(bare)} of {len(bare)}")
    print(f"The site's download: {size:.2f} MB, {compressed:.3f} MB compressed (target 1 MB)")


if __name__ == "__main__":
    main()
