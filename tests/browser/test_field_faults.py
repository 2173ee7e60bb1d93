"""Nine things that have each broken a well-known field app."""

import contextlib
import datetime as dt
import io
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest
from django.contrib.sessions.models import Session
from django.urls import reverse
from PIL import Image
from playwright.sync_api import Error, expect
from pypdf import PdfReader

from apps.accounts.models import User
from apps.assets import edits
from apps.assets.selectors import structure_of
from apps.assets.services import change_site
from apps.assets.tables import edit_table
from apps.conditions.services import create_table
from apps.inspections.field.models import HeldRecord
from apps.inspections.field.photos import missing_photos, photos_of
from apps.inspections.field.views import shell
from apps.inspections.field.views import sync as sync_views
from apps.inspections.services import submit_record
from apps.reports.requests import ReportRequest
from apps.reports.services import draft_report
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
from tests.browser.fixtures import serious_axe_findings, sign_in
from tests.factories import PASSWORD, brake, days_ago
from tests.inspections.field.samples import HEIC_HEADER, is_upright, portrait

link, tablet, tablet_of = field.link, field.tablet, field.tablet_of


def queue_offline(page, link, state=SLIPS):
    link.up = False
    rate_brake(page, state)
    submit(page)
    shows(page, "Waiting to send")
    field.settle(page)


def test_a_record_whose_reply_is_lost_ten_times_is_stored_once(tablet, link, site):
    link.fault = lambda method, path: "lose reply" if method == "POST" else None
    rate_brake(tablet)
    submit(tablet)
    while len(link.sent("POST")) < 10:
        field.sync(tablet)
    shows(tablet, "Waiting to send")
    link.fault = lambda method, path: None
    field.sync(tablet)
    shows(tablet, RECEIVED)
    assert len(new_records(site)) == 1 and not HeldRecord.objects.exists()


def test_the_same_id_with_other_content_is_a_conflict_and_both_are_kept(tablet, link, site, people, page_of):
    queue_offline(tablet, link)
    (uid,) = field.on_disk(tablet, "entries")
    submit_record(site=site, record=brake("creeps", id=uid), actor=people.inspector)
    link.up = True
    field.sync(tablet)
    shows(tablet, "Conflict: both versions kept")
    assert [brake_rating(each).state for each in new_records(site)] == ["creeps"]

    office = page_of(people.manager, "/field-uploads/")
    assert serious_axe_findings(office) == []
    tap(office, "Inspection by Test inspector")
    expect(office.get_by_role("row", name="Holding the gate")).to_contain_text(CREEPS)
    expect(office.get_by_role("row", name="Holding the gate")).to_contain_text(SLIPS)
    assert serious_axe_findings(office) == []
    office.get_by_label("Submit it as an amendment").check()
    office.get_by_label("Why").fill("The tablet is right")
    tap(office, "Settle")
    shows(office, "Submitted as an amendment")
    assert [(brake_rating(each).state, each.superseded) for each in new_records(site)] == [
        ("creeps", True),
        ("slips", False),
    ]


def test_a_killed_tab_loses_nothing(tablet, link):
    link.up = False
    rate_brake(tablet)
    tablet.get_by_label("Comment", exact=True).press_sequentially("Glazed lin")
    field.saved(tablet)
    with tablet.expect_event("crash"), contextlib.suppress(Error):
        tablet.goto("chrome://kill")
    again = tablet.context.new_page()
    field.open_brake(again)
    expect(again.get_by_role("radio", name=SLIPS)).to_be_checked()
    expect(again.get_by_label("Comment", exact=True)).to_have_value("Glazed lin")


def test_saving_goes_on_after_the_database_connection_closes(tablet):
    tablet.evaluate("""() => {
        const begin = IDBDatabase.prototype.transaction;
        window.closures = 0;
        IDBDatabase.prototype.transaction = function (...given) {
            const transaction = begin.apply(this, given);
            this.close();
            window.closures += 1;
            return transaction;
        };
    }""")
    rate_brake(tablet, CREEPS)
    rate_brake(tablet, SLIPS, gate=2)
    field.saved(tablet)
    assert tablet.evaluate("closures") >= 2
    tablet.reload()
    expect(tablet.get_by_role("radio", name=SLIPS)).to_be_checked()
    field.open_brake(tablet)
    expect(tablet.get_by_role("radio", name=CREEPS)).to_be_checked()


def test_full_storage_shows_loudly_and_the_work_is_saved_once_there_is_room(site, people, page_of, link):
    page = page_of(people.inspector, "/field-uploads/", base_url=link.url)
    browser = page.context.new_cdp_session(page)
    # Set first, because Chromium goes by its last look at the free space for half a minute.
    browser.send("Storage.overrideQuotaForOrigin", {"origin": link.url, "quotaSize": 1})
    page.goto("/field/")
    tap(page, "Mill Dam")
    rate_brake(page)
    field.add_photo(page, portrait())
    expect(page.get_by_alt_text("Photo 1")).to_be_visible()
    expect(page.locator("#alarm")).to_contain_text("NOT SAVED. This device's storage is full.")
    assert serious_axe_findings(page) == []
    rescued = field.exported(page).read_text()
    assert '"state": "slips"' in rescued and "/9j/" in rescued

    browser.send("Storage.overrideQuotaForOrigin", {"origin": link.url})
    expect(page.locator("#alarm")).to_be_empty()
    field.saved(page)
    page.reload()
    expect(page.get_by_role("radio", name=SLIPS)).to_be_checked()
    assert len(field.on_disk(page, "photos")) == 1


def test_signing_in_again_sends_the_queue(tablet, link, site):
    queue_offline(tablet, link)
    Session.objects.all().delete()
    link.up = True
    tablet.reload()
    shows(tablet, "Your sign-in has ended")
    tablet.get_by_role("link", name="Sign in", exact=True).click()
    tablet.get_by_label("Username").fill("inspector")
    tablet.get_by_label("Password").fill(PASSWORD)
    tap(tablet, "Sign in")
    shows(tablet, RECEIVED)
    assert len(new_records(site)) == 1


def test_revoked_access_gives_a_message_and_no_loop_and_the_work_exports(tablet, link, site, people, client_of):
    link.up = False
    tablet.clock.install()
    rate_brake(tablet)
    field.add_photo(tablet, portrait())
    submit(tablet)
    field.settle(tablet)
    for change, message in [
        ({"all_sites": False}, "You no longer have access to Mill Dam"),
        ({"role": "manager"}, "Your role does not let you record"),
        ({"is_active": False}, "Your sign-in has ended"),
    ]:
        User.objects.filter(pk=people.inspector.pk).update(**change)
        link.up = True
        field.sync(tablet)
        shows(tablet, message)
        link.seen.clear()
        tablet.clock.fast_forward("10:00")
        field.settle(tablet)
        assert not link.sent("GET") + link.sent("POST") and not new_records(site)

    with field.exported(tablet).open("rb") as file:
        assert "Imported" in client_of(people.engineer).post("/field-uploads/", {"file": file}).text
    (record,) = new_records(site)
    assert (record.author_name, len(photos_of(record))) == ("Test inspector", 1)


def test_nothing_is_sent_under_the_name_of_the_next_person_to_sign_in(tablet, link, site):
    queue_offline(tablet, link)
    tablet.goto("about:blank")
    link.up = True
    sign_in(tablet, "engineer", then="/field-uploads/")
    link.up = False
    tablet.goto("/field/#/outbox")
    shows(tablet, "Someone has signed in on this browser since the last sync")
    link.up = True
    field.sync(tablet)
    shows(tablet, "also holds 1 record by Test inspector")
    rate_brake(tablet, HOLDS, gate=2)
    submit(tablet)
    shows(tablet, RECEIVED)
    assert [each.author_name for each in new_records(site)] == ["Test engineer"]

    sign_in(tablet, "inspector", then="/field/%23/outbox")
    shows(tablet, RECEIVED)
    theirs = new_records(site)[1]
    assert (theirs.author_name, brake_rating(theirs).state) == ("Test inspector", "slips")


def test_an_inspection_is_accepted_against_the_version_that_it_was_made_on(site, people, tablet_of, link):
    engineer = people.engineer
    table = replace(structure_of(site).table_index["hoist-brake"], code="our-brake", origin="owner")
    stored = create_table(table=table, actor=engineer)
    change_site(site=site, change=edits.use_table("our-brake", instead_of="hoist-brake"), actor=engineer)
    made_on, page = site.structure_version, tablet_of(people.inspector)
    link.up = False
    rate_brake(page)

    holding = table.indicators[0]
    fewer = replace(holding, states=tuple(state for state in holding.states if state.code != "slips"))
    edit_table(stored=stored, table=replace(table, indicators=(fewer,)), actor=engineer)
    site.refresh_from_db()
    retired = replace(structure_of(site).hierarchy.nodes["gate-2-brake"], retired=days_ago(0))
    change_site(site=site, change=edits.put("nodes", "gate-2-brake", retired), actor=engineer)

    link.up = True
    field.sync(page)
    rate_brake(page, SLIPS, gate=2)  # the draft stays on its version, although the new one has arrived
    submit(page)
    shows(page, RECEIVED)
    (record,) = new_records(site)
    assert (record.structure_version, site.structure_version) == (made_on, made_on + 2)
    assert [(brake_rating(record, gate).state, brake_rating(record, gate).table) for gate in (1, 2)] == [
        ("slips", "our-brake")
    ] * 2
    field.settle(page)
    field.open_brake(page)
    expect(page.get_by_role("radio", name=SLIPS)).to_have_count(0)
    shows(page, "in an earlier table")


def test_a_new_release_keeps_the_drafts(tablet, link, site, monkeypatch):
    rate_brake(tablet)
    field.add_photo(tablet, portrait())
    expect(tablet.get_by_alt_text("Photo 1")).to_be_visible()
    page = shell._page().replace("<body>", '<body data-release="next">')
    monkeypatch.setattr(shell, "_page", lambda: page)
    monkeypatch.setattr(shell, "release", shell.release.__wrapped__)
    field.sync(tablet)
    shows(tablet, "A new release of the app is ready")
    assert tablet.locator("body").get_attribute("data-release") is None
    link.up = False
    tap(tablet, "Update now")
    expect(tablet.locator("body")).to_have_attribute("data-release", "next")
    assert tablet.evaluate("caches.keys()") == [f"gatewatch-field-{shell.release()}"]
    link.up = True
    submit(tablet)
    shows(tablet, RECEIVED)
    (record,) = new_records(site)
    assert (brake_rating(record).state, len(photos_of(record))) == ("slips", 1)


def test_large_photos_survive_a_cut_link_and_heic_is_refused(tablet, link, site, client_of, people, tmp_path):
    originals = [tmp_path / f"{seed}.jpg" for seed in range(3)]
    for seed, path in enumerate(originals):
        assert path.write_bytes(portrait((4000, 3000), grain=70, seed=seed)) > 9_000_000
    rate_brake(tablet)
    field.add_photo(tablet, HEIC_HEADER, name="IMG_1.HEIC")
    shows(tablet, "IMG_1.HEIC is a HEIC photo, which this browser cannot read. Use Take photo")
    tablet.get_by_label("Choose photos").first.set_input_files(originals)
    link.fault = lambda method, path: "cut" if method == "PUT" and len(link.sent("PUT")) > 1 else None
    submit(tablet)
    shows(tablet, "The record has arrived, with 1 of 3 photos")
    shows(tablet, "Waiting to send")
    (record,) = new_records(site)
    assert (len(photos_of(record)), len(missing_photos(record)), len(field.on_disk(tablet, "photos"))) == (1, 2, 3)

    link.fault, link.seen = lambda method, path: None, []
    field.sync(tablet)
    shows(tablet, RECEIVED)
    field.saved(tablet)
    assert len(link.sent("PUT")) == 2 and max(link.sent("PUT")) < 2_000_000 and max(link.sent("POST")) < 2000
    assert (len(missing_photos(record)), field.on_disk(tablet, "photos")) == (0, [])
    assert [(each.width, each.height) for each in photos_of(record)] == [(1536, 2048)] * 3

    tap(tablet, "Open the record")
    shown = tablet.locator("img[src*='/photos/']").first
    assert is_upright(Image.open(io.BytesIO(tablet.request.get(shown.get_attribute("src")).body())))
    report = draft_report(request=ReportRequest(kind="inspection", record=record.uid), actor=people.engineer, site=site)
    pdf = PdfReader(io.BytesIO(client_of(people.engineer).get(reverse("report-pdf", args=[report.pk])).getvalue()))
    assert [is_upright(each.image) for page in pdf.pages for each in page.images] == [True] * 3


@pytest.mark.parametrize(("site_zone", "device_zone"), [("America/Vancouver", "UTC"), ("UTC", "America/Vancouver")])
def test_an_evening_inspection_west_of_utc_keeps_its_date(site, people, page_of, monkeypatch, site_zone, device_zone):
    evening = dt.datetime(2025, 3, 11, 3, 30, tzinfo=dt.UTC)  # 20:30 on the 10th in Vancouver
    monkeypatch.setattr(sync_views, "time", SimpleNamespace(time=evening.timestamp))
    change_site(site=site, change=lambda old: replace(old, time_zone=site_zone), actor=people.engineer)
    page = page_of(people.inspector, "/field-uploads/", service_workers="block", timezone_id=device_zone)
    page.clock.set_system_time(evening)
    rate_brake(page)
    submit(page)
    shows(page, RECEIVED)
    shows(page, "10 Mar 2025")
    assert new_records(site)[0].date == dt.date(2025, 3, 10)


def test_a_wrong_clock_is_caught(tablet, link, site):
    link.up = False
    tablet.clock.set_system_time(time.time() - 400 * 86_400)
    field.open_brake(tablet)
    shows(tablet, "shows a time before its last sync")

    tablet.clock.set_system_time(time.time() + 3 * 86_400)  # which nothing can show up until the server is reached
    queue_offline(tablet, link)
    link.up = True
    field.sync(tablet)
    shows(tablet, "clock is 3 days fast")
    shows(tablet, "Check the date")
    assert not link.sent("POST")
    tap(tablet, "Use ")
    shows(tablet, RECEIVED)

    rate_brake(tablet, gate=2)  # from now on the error is known, and allowed for
    submit(tablet)
    expect(tablet.get_by_text(RECEIVED)).to_have_count(2)
    assert [record.date for record in new_records(site)] == [days_ago(0)] * 2


def test_a_decimal_comma_is_a_decimal_point(site, people, tablet_of):
    page = tablet_of(people.inspector, locale="en-US")
    field.go(page, "/sites/mill", "Mill Dam")
    tap(page, "Record a gate test")
    for choice in ("Generator run", "Passed"):
        page.get_by_label(choice).check()
    page.get_by_label("Opening").press_sequentially("1,5")
    page.get_by_label("Motor current").press_sequentially("1,500")
    tap(page, "Submit gate test")
    expect(page.locator("#screen").get_by_role("alert")).to_contain_text("write 1500 or 1.500")
    page.get_by_label("Motor current").fill("1,5")
    submit(page, "gate test")
    rate_brake(page, field.SEIZED)
    page.get_by_label("Score, 0 to 9").press_sequentially("1,5")
    submit(page)
    expect(page.get_by_text(RECEIVED)).to_have_count(2)
    test, inspection = new_records(site)
    assert [test.description.opening_percent, test.description.readings[0].value, brake_rating(inspection).score] == [
        1.5
    ] * 3
