import datetime as dt
from dataclasses import replace

import pytest

from apps.assets.builder import Layout, build_site
from apps.description.records import GateTest, Inspection, Rating, Repair
from apps.description.resolution import resolve_site
from apps.presentation.pdf import render
from apps.reliability import wording
from apps.reliability.engine.assessment import assess
from apps.reports.documents.common import Period, year_ending
from apps.reports.documents.condition import condition_document
from tests.factories import brake, days_ago, good_history
from tests.presentation.pdf.samples import page_texts

BARE = build_site(
    Layout(gate_type="vertical", gates=1, hoists="dedicated"),
    code="mill",
    name="Mill Dam",
    commissioned=dt.date(2015, 6, 1),
)
SOUND = good_history(replace(BARE, availability_limit=0.99), days=100)


def site_with(*inspections, **changes):
    return resolve_site(replace(SOUND, inspections=(*SOUND.inspections, *inspections), **changes), today=days_ago(0))


def pages_of(site, start=365, end=0):
    document = condition_document(site, Period(days_ago(start), days_ago(end)), author="Zoë", date=days_ago(0))
    return page_texts(render(replace(document, cover=True)))


def test_the_findings_say_that_the_brake_lowered_availability_and_quote_the_inspector():
    site = site_with(brake(comment="Drops 3 cm <b under load, Łódź"))
    pages = pages_of(site)
    headline = wording.availability(assess(site, days_ago(0)).root.mean_unavailability)
    assert f"expected to be {headline} available" in pages[1]
    assert "Below its limit of 99%, with 1 open red flag." in pages[1]
    assert "lowered availability" in pages[1]
    assert "The main reason is Hoist brake." in pages[1]
    assert "Drops 3 cm <b under load, Łódź" in pages[1]
    assert " ".join(pages).count(wording.CALIBRATION_NOTE) == 1


def test_it_carries_the_scenarios_the_cut_sets_and_the_fault_tree():
    text = " ".join(pages_of(site_with()))
    for words in [
        "Availability in each scenario",
        "single points of failure",
        "Minimal cut sets",
        "Fault tree, sheet 1",
    ]:
        assert words in text


def test_a_period_in_the_past_knows_nothing_of_later_records():
    later = site_with(brake(days=5, comment="Found later"))
    assert pages_of(later, end=6) == pages_of(site_with(), end=6)
    assert "Found later" in " ".join(pages_of(later, end=5))


def test_an_amended_rating_is_reported_as_amended():
    wrong, right = brake(days=5, id="a", comment="Wrong gate"), brake("holds", days=5, amends="a", reason="Slip")
    text = " ".join(pages_of(site_with(wrong, right)))
    assert "Wrong gate" not in text
    assert "No indicator is in a red-flag state." in text


def test_the_period_lists_changed_and_commented_ratings_tests_and_repairs():
    mended = {"gate-1-brake": {"holding": Rating(state="holds")}}
    repair = Repair(date=days_ago(20), node="gate-1-brake", ratings=mended, comment="New linings")
    failed = GateTest(date=days_ago(10), test="partial-lift", passed=False, cause="gate-1-motor", comment="Tripped")
    site = site_with(brake(days=30, comment="Oil on the drum"), repairs=(repair,), tests_performed=(failed,))
    text = " ".join(pages_of(site))
    for words in ["Oil on the drum", "Worse", "Better", "New linings", "Failed: Lifting motor", "Tripped"]:
        assert words in text
    assert "Oil on the drum" not in " ".join(pages_of(site, start=25)).partition("Ratings that changed")[2]


def test_every_rating_in_force_is_listed_and_one_that_does_not_apply_says_so():
    site = site_with(brake("not-applicable", comment="Removed in 2019"))
    listed = " ".join(pages_of(site, start=0)).partition("Ratings in force")[2].partition("The test programme")[0]
    assert (
        listed.count(f" {days_ago(100).day} {days_ago(100):%b %Y}")
        == sum(map(len, SOUND.inspections[0].ratings.values())) - 1
    )
    assert "Not applicable Removed in 2019" in listed


def test_the_first_page_states_unreviewed_incomplete_and_synthetic_data():
    first = pages_of(resolve_site(replace(BARE, inspections=(brake(),), synthetic=True), today=days_ago(0)))[0]
    for words in ["1 record that nobody has reviewed", "Incomplete data.", "not yet rated", "Synthetic data."]:
        assert words in first


def test_reviewed_and_complete_data_needs_no_notice():
    reviewed = tuple(replace(each, status="reviewed") for each in SOUND.inspections)
    site = resolve_site(replace(SOUND, inspections=reviewed, tests_performed=()), today=days_ago(0))
    assert " data." not in pages_of(site)[0]


def test_a_site_without_records_has_a_report():
    assert "Nothing had been inspected" in pages_of(resolve_site(BARE, today=days_ago(0)))[1]


def test_a_long_history_keeps_its_latest_dates_and_says_that_it_left_some_out():
    ratings = brake("holds").ratings
    site = site_with(*(Inspection(date=days_ago(days), ratings=ratings) for days in range(1, 70)))
    assert "The heavy lines use 41 of 71 dates." in " ".join(pages_of(site))  # 10 latest, half of 60 older, today


@pytest.mark.parametrize(
    ("end", "start"), [("2024-05-03", "2023-05-04"), ("2024-02-29", "2023-03-01"), ("2023-12-31", "2023-01-01")]
)
def test_twelve_months_end_on_the_given_day(end, start):
    assert year_ending(dt.date.fromisoformat(end)).start.isoformat() == start
