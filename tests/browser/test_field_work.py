"""A day's work in the field app."""

import json
import re
from pathlib import Path

from playwright.sync_api import expect

from apps.inspections.field.photos import add_photo, photos_of
from apps.inspections.selectors import describe
from apps.inspections.services import submit_record
from apps.reliability.engine.history import History
from tests.browser import field
from tests.browser.field import (
    CREEPS,
    HOLDS,
    RECEIVED,
    SLIPS,
    brake_rating,
    new_records,
    rate_brake,
    shows,
    submit,
    tap,
)
from tests.browser.fixtures import QUIET, TABLET, chromium_path, serious_axe_findings, sign_in
from tests.factories import PASSWORD, brake, days_ago
from tests.inspections.field.samples import portrait

link, tablet, tablet_of = field.link, field.tablet, field.tablet_of

# What a device held in version 1 of its stored format. It is never regenerated: every later release must open it.
STORED_1 = Path(__file__).with_name("field-storage-1.json")

SMALL_TARGETS = """() => [...document.querySelectorAll("a, button, .button, summary, input:not(.unseen), select")]
    .map((each) => [each, each.getBoundingClientRect()])
    .filter(([each, box]) => each.checkVisibility() && Math.min(box.width, box.height) < 48)
    .map(([each]) => each.outerHTML.slice(0, 120))"""


def server_ci(site, component):
    return History(describe(site), as_of=site.today).advance_to(site.today).condition(component).ci[0]


def test_an_inspector_signs_in_rates_a_brake_and_submits(site, people, browser, live_server):
    with browser.new_context(base_url=live_server.url, viewport=TABLET, has_touch=True) as context:
        page = context.new_page()
        page.goto("/field/")
        page.get_by_label("Username").fill("inspector")
        page.get_by_label("Password").fill(PASSWORD)
        for name in ("Sign in", "Mill Dam"):
            tap(page, name)
        page.locator("summary", has_text="Gate 1").tap()
        tap(page, "Hoist brake")
        expect(page.get_by_role("radio", name=HOLDS)).to_have_accessible_name(re.compile("Last time"))
        expect(page.get_by_role("radio", checked=True)).to_have_count(0)
        page.get_by_role("radio", name=SLIPS).tap()
        expect(page.locator(".verdict")).to_contain_text("CI 24")  # the middle of 10 to 39
        shows(page, "Below 40. Say what you saw.")
        tap(page, "Review and submit")
        for heading in ("Red flags (1)", "Worse than last time (1)", "Unrated (37)"):
            shows(page, heading)
        page.get_by_label("What did you see?").fill("<b>Oil</b> on the lining")
        tap(page, "Submit inspection")
        shows(page, RECEIVED)
    (record,) = new_records(site)
    assert (record.rating_count, record.node, record.author_name) == (1, "gate-1-brake", "Test inspector")
    assert (brake_rating(record).comment, server_ci(site, "gate-1-brake")) == ("<b>Oil</b> on the lining", 24.5)


def test_the_app_opens_from_a_cold_start_with_no_network(site, people, playwright, link, tmp_path):
    actor = people.inspector
    submit_record(site=site, record=brake("creeps", days=2, comment="<i>Hums</i>", id="first-2"), actor=actor)
    place = {"component": "gate-1-brake", "indicator": "holding", "caption": "The lining"}
    add_photo(site=site, record_uid="first-2", content=portrait(), actor=actor, **place)
    options = {"executable_path": chromium_path(), "args": QUIET, "base_url": link.url}
    with playwright.chromium.launch_persistent_context(tmp_path, **options) as office:
        page = office.pages[0]
        sign_in(page, "inspector", then="/field/")
        field.take_offline(page)
        assert office.new_cdp_session(page).send("Page.getInstallabilityErrors") == {"installabilityErrors": []}
    link.up = False
    with playwright.chromium.launch_persistent_context(tmp_path, offline=True, **options) as deck:
        page = deck.pages[0]
        field.open_brake(page)
        shows(page, "<i>Hums</i>")
        expect(page.get_by_alt_text("The lining")).to_have_js_property("naturalHeight", 320)
        tap(page, "Same as last time")
        submit(page)
        shows(page, "Waiting to send")
        field.settle(page)
        link.up = True
        deck.set_offline(False)  # reconnecting is enough
        shows(page, RECEIVED)
    assert (brake_rating(new_records(site)[0]).state, brake_rating(new_records(site)[0]).comment) == ("creeps", "")


def test_plain_http_says_that_it_cannot_work_offline_and_still_sends(site, people, playwright, link, settings):
    settings.ALLOWED_HOSTS = ["office.test"]
    args = [*QUIET, "--no-proxy-server", "--host-resolver-rules=MAP office.test 127.0.0.1"]
    with playwright.chromium.launch(executable_path=chromium_path(), args=args) as browser:
        page = browser.new_page(base_url=f"http://office.test:{link.server_port}")
        sign_in(page, "inspector", then="/field/")
        shows(page, "This address is plain HTTP")
        rate_brake(page)
        field.add_photo(page, portrait())
        submit(page)
        shows(page, RECEIVED)
    assert len(photos_of(new_records(site)[0])) == 1


def test_walking_by_search_and_in_order_with_the_keyboard(tablet, site):
    field.go(tablet, "/sites/mill", "Mill Dam")
    tablet.get_by_label("Find a component").fill("MOTOR lift gate 2")
    shows(tablet, "1 component found")
    tablet.keyboard.press("Tab")
    tablet.keyboard.press("Enter")
    expect(tablet.get_by_role("heading", name="Lifting motor")).to_be_focused()
    tablet.get_by_role("group", name="Ventilation").get_by_label("Not applicable").check()
    tablet.get_by_role("group", name="Insulation").get_by_label("Not inspected").check()
    tap(tablet, "The rest as last time")
    shows(tablet, "6 of 6 rated")
    tap(tablet, "Next: Hoist brake")
    expect(tablet.get_by_role("heading", name="Hoist brake")).to_be_focused()
    for key in ("Tab", "Tab", "Space", "ArrowDown"):
        tablet.keyboard.press(key)
    expect(tablet.get_by_role("radio", name=CREEPS)).to_be_checked()
    tap(tablet, "Comment, score, photo")
    tablet.get_by_label("Score, 40 to 84").fill("90")
    field.go(tablet, "/sites/mill", "Mill Dam")
    expect(tablet.locator("summary", has_text="Gate 2")).to_contain_text("2 of 14")
    tap(tablet, "Review and submit")
    tap(tablet, "Submit inspection")
    shows(tablet, "Holding the gate, score: Type a number from 40 to 84")
    rate_brake(tablet, HOLDS, gate=2)
    submit(tablet)
    shows(tablet, RECEIVED)
    (record,) = new_records(site)
    motor = {code: rating.state for code, rating in record.description.ratings["gate-2-motor"].items()}
    assert (motor["ventilation"], motor["insulation"], motor["bearings"]) == (
        "not-applicable",
        "not-inspected",
        "lubricated",
    )
    assert (record.rating_count, record.node, brake_rating(record, 2).score) == (7, "gate-2-hoist", 90)


def test_a_failed_test_and_its_repair_are_recorded_offline(tablet, link, site):
    link.up = False
    rate_brake(tablet, field.SEIZED)
    submit(tablet)
    tap(tablet, "Back to Mill Dam")
    tap(tablet, "Record a gate test")
    tap(tablet, "Submit gate test")
    shows(tablet, "Choose the outcome")
    for choice in ("Partial lift", "Gate 1", "Failed", "Standby generator"):
        tablet.get_by_role("radio", name=choice).or_(tablet.get_by_role("checkbox", name=choice)).check()
    tablet.get_by_label("Part at fault").select_option("gate-1-brake")
    tap(tablet, "Add a reading")
    for label, text in [("Opening (%)", "10"), ("Reading", "Oil"), ("Value", "-4"), ("Unit", "°C")]:
        tablet.get_by_label(label, exact=True).fill(text)
    field.saved(tablet)
    tablet.reload()
    submit(tablet, "gate test")

    field.open_brake(tablet)
    tap(tablet, "Record a repair of this part")
    tablet.get_by_label("Repaired").check()
    tap(tablet, "Submit repair")
    shows(tablet, "Hoist brake was rated failed on “Holding the gate”")
    tablet.get_by_role("radio", name=HOLDS).check()
    submit(tablet, "repair")
    link.up = True
    field.sync(tablet)
    expect(tablet.get_by_text(RECEIVED)).to_have_count(3)
    _, test, repair = new_records(site)
    assert {key: test.content[key] for key in ("test", "nodes", "passed", "cause", "power_source", "readings")} == {
        "test": "partial-lift",
        "nodes": ["gate-1"],
        "passed": False,
        "cause": "gate-1-brake",
        "power_source": "standby",
        "readings": [{"name": "Oil", "value": -4, "unit": "°C"}],
    }
    assert (repair.node, brake_rating(repair).state, test.description.opening_percent) == ("gate-1-brake", "holds", 10)


def test_two_inspectors_split_a_site_and_the_worse_rating_applies(tablet, tablet_of, link, site, people, client_of):
    other = tablet_of(people.engineer)
    link.up = False
    rate_brake(tablet, SLIPS)
    rate_brake(other, CREEPS)
    rate_brake(other, CREEPS, gate=2)
    link.up = True
    for page in (tablet, other):
        submit(page)
        shows(page, RECEIVED)
    assert [brake_rating(each).state for each in new_records(site)] == ["slips", "creeps"]
    assert [server_ci(site, f"gate-{gate}-brake") for gate in (1, 2)] == [24.5, 62]  # the middles of the two states
    assert "Ratings disagree" in client_of(people.manager).get("/sites/mill/records/").text
    field.sync(tablet)
    field.go(tablet, "/sites/mill/nodes/gate-2-hoist", "Hoist")
    shows(tablet, "Rated today by Test engineer")


def test_two_tabs_add_to_one_draft(tablet, site):
    """The camera app opens each label in a new tab. A sleeping tab hears nothing of the others."""
    rate_brake(tablet, CREEPS)
    field.saved(tablet)
    second = tablet.context.new_page()
    second.add_init_script("delete window.BroadcastChannel")
    field.open_brake(second, gate=2)
    field.settle(second)
    tablet.get_by_role("radio", name=SLIPS).check()
    field.saved(tablet)
    second.get_by_role("radio", name=HOLDS).check()
    field.saved(second)
    submit(tablet)
    shows(tablet, RECEIVED)
    (record,) = new_records(site)
    assert [brake_rating(record, gate).state for gate in (1, 2)] == ["slips", "holds"]

    second.get_by_role("radio", name=CREEPS).check()  # too late for that record, so it begins another
    field.saved(second)
    tablet.reload()
    submit(tablet)
    expect(tablet.get_by_text(RECEIVED)).to_have_count(2)
    assert (new_records(site)[1].rating_count, brake_rating(new_records(site)[1], 2).state) == (1, "creeps")


def test_work_stored_in_format_1_is_opened_and_sent(site, people, page_of):
    page = page_of(people.inspector, "/field-uploads/")
    key = page.request.get("/field/sync/").json()["person"]["key"]
    stores = json.loads(STORED_1.read_text("utf-8").replace("PERSON", key))
    page.evaluate(
        """(stores) => new Promise((resolve) => {
            const decode = (text) => Uint8Array.from(atob(text), (each) => each.charCodeAt()).buffer;
            const request = indexedDB.open("gatewatch-field", 1);
            request.onupgradeneeded = () => Object.entries(stores).forEach(([name, rows]) => {
                const store = request.result.createObjectStore(name, { keyPath: "id" });
                for (const row of rows) store.put(row.bytes ? { ...row, bytes: decode(row.bytes) } : row);
            });
            request.onsuccess = () => resolve(request.result.close());
        })""",
        stores,
    )
    field.open_brake(page, gate=2)
    expect(page.get_by_role("radio", name=CREEPS)).to_be_checked()
    submit(page)
    expect(page.get_by_text(RECEIVED)).to_have_count(4)
    inspection, _, _, finished = new_records(site)
    assert (brake_rating(inspection).score, len(photos_of(inspection))) == (21.5, 1)
    assert brake_rating(finished, 2).state == "creeps" and finished.date < days_ago(0)


def test_every_screen_is_accessible_and_fits_a_phone(tablet):
    def check():
        for size in ({"width": 340, "height": 700}, {"width": 740, "height": 360}, TABLET):
            tablet.set_viewport_size(size)
            assert tablet.evaluate("document.documentElement.scrollWidth <= innerWidth"), tablet.url
            assert tablet.evaluate(SMALL_TARGETS) == []
        assert serious_axe_findings(tablet) == []

    check()
    rate_brake(tablet)
    field.add_photo(tablet, portrait())
    expect(tablet.get_by_alt_text("Photo 1")).to_be_visible()
    check()
    tap(tablet, "Photo 1")
    check()
    tap(tablet, "Close")
    tap(tablet, "Record a repair of this part")
    tablet.get_by_label("Repaired").check()
    check()
    field.go(tablet, "/sites/mill", "Mill Dam")
    tablet.locator("summary", has_text="Gate 1").click()
    check()
    tap(tablet, "Record a gate test")
    for choice in ("Partial lift", "Failed"):
        tablet.get_by_role("radio", name=choice).check()
    check()
    field.go(tablet, "/sites/mill/review", "Review")
    check()
    submit(tablet)
    shows(tablet, RECEIVED)
    check()
    field.go(tablet, "/scan", "Scan")
    shows(tablet, "The live camera is not available")
    check()
