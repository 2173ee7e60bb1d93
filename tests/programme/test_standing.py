"""Expected statuses and dates are worked out by hand from the rules' wording, and are exact."""

import datetime as dt
import random
from dataclasses import replace

import pytest

from apps.description.nodes import Node, TestType
from apps.description.records import GateTest, Reading
from apps.errors import InputError
from apps.programme.compliance.equipment import Equipment, brought_up_to_date, default_equipment
from apps.programme.compliance.periods import twelve_months_before
from apps.programme.compliance.rules import builtin_rule_sets
from apps.programme.compliance.standing import assess, assess_today

D = dt.date.fromisoformat
TODAY = D("2025-06-15")


def run(date, test="partial-lift", *nodes, **fields):
    return GateTest(date=D(date), test=test, nodes=nodes, **fields)


@pytest.fixture
def judge(small_site):
    def found(*tests, period=None, site=None):
        site = replace(site or small_site(), tests_performed=tests)
        given = (site, default_equipment(site), builtin_rule_sets().values())
        if period is None:
            return assess_today(*given, today=TODAY)
        return assess(*given, start=period[0], end=period[1], today=TODAY)

    return found


def of(found, rule="gate-operation", node="gate-1"):
    return next(each for each in found.standings if (each.rule.code, each.node) == (rule, node))


@pytest.mark.parametrize(
    ("date", "status"),
    [
        ("2025-06-15", "met"),
        ("2024-08-16", "met"),
        ("2024-08-15", "due"),
        ("2024-06-15", "due"),
        ("2024-06-14", "missed"),
    ],
)
def test_a_gate_is_due_two_months_before_its_year_ends_and_missed_the_day_after(judge, date, status):
    standing = of(judge(run(date)))
    assert (standing.status, standing.due_on) == (status, D(date).replace(year=D(date).year + 1))


@pytest.mark.parametrize(
    ("test", "why"),
    [
        (run("2025-05-01", "stoplog"), "Not a test that spills water"),
        (run("2025-05-01", passed=False), "The test failed"),
        (run("2025-05-01", opening_percent=0), "The gate did not open"),
    ],
)
def test_a_dry_failed_or_motionless_test_is_shown_and_does_not_count(judge, test, why):
    standing = of(judge(test))
    assert (standing.status, [each.why_not for each in standing.evidence]) == ("missed", [why])


@pytest.mark.parametrize(
    "test",
    [
        run("2025-05-01", "partial-lift", "gate-2"),
        run("2025-05-01", "partial-lift", "gate-1-brake"),
        run("2025-05-01", status="draft"),
    ],
)
def test_another_gate_one_part_or_a_draft_proves_nothing(judge, test):
    assert of(judge(test)).status == "missed"


def test_a_withdrawn_test_no_longer_counts(judge):
    tests = run("2025-05-01", id="a"), run("2025-05-01", id="b", amends="a", withdrawn=True)
    assert of(judge(*tests)).status == "missed"


@pytest.mark.parametrize(
    ("test", "status"),
    [
        (run("2025-05-01", "generator-load"), "met"),
        (run("2025-05-01", "start-only"), "missed"),
        (run("2025-05-01", "generator-load", readings=(Reading(name="Load", value=0),)), "missed"),
        (run("2025-05-01", "generator-load", power_source="grid"), "missed"),
        (run("2025-05-01", "partial-lift", power_source="standby"), "missed"),
    ],
)
def test_only_a_run_under_load_counts_for_standby_power(judge, small_site, test, status):
    site = small_site()
    site = replace(site, tests=(*site.tests, TestType(code="start-only", name="Start", interval_years=1)))
    assert of(judge(test, site=site), "standby-load", "generator").status == status


@pytest.mark.parametrize(("date", "status"), [("2020-06-16", "met"), ("2016-01-01", "due"), ("2015-06-14", "missed")])
def test_full_travel_behind_stoplogs_is_due_after_five_years_and_missed_after_ten(judge, date, status):
    assert of(judge(run(date, "stoplog")), "full-travel").status == status


def test_a_small_opening_spills_water_but_is_neither_a_partial_lift_nor_full_travel(judge):
    found = judge(run("2025-05-01", "full-travel", opening_percent=5))
    rules = ("gate-operation", "partial-lift", "full-travel")
    assert [of(found, rule).status for rule in rules] == ["met", "missed", "missed"]


@pytest.mark.parametrize(
    ("inspection", "first", "last"),
    [
        ("2025-03-10", "2024-03-10", "2025-03-09"),
        ("2025-03-01", "2024-03-01", "2025-02-28"),
        ("2024-03-01", "2023-03-01", "2024-02-29"),
        ("2024-02-29", "2023-03-01", "2024-02-28"),
    ],
)
def test_the_twelve_months_end_on_the_eve_of_the_inspection(inspection, first, last):
    assert twelve_months_before(D(inspection)) == (D(first), D(last))


@pytest.mark.parametrize(
    ("date", "status"),
    [("2024-03-09", "missed"), ("2024-03-10", "met"), ("2025-03-09", "met"), ("2025-03-10", "missed")],
)
def test_a_statement_counts_only_tests_within_its_twelve_months(judge, date, status):
    assert of(judge(run(date), period=twelve_months_before(D("2025-03-10")))).status == status


def test_before_a_coming_inspection_a_test_that_will_be_too_old_is_due(judge):
    assert of(judge(run("2024-09-01"), period=twelve_months_before(D("2025-10-01")))).status == "due"


def test_a_long_period_agrees_with_a_search_of_every_twelve_months(judge):
    rng, start, end = random.Random(1), D("2021-01-01"), D("2023-12-31")  # no leap day, so a year has 365 days
    statuses = set()
    for _ in range(40):
        days = sorted(rng.sample(range(1095), rng.randint(3, 7)))
        covered = all(any(first <= each < first + 365 for each in days) for first in range(1095 - 364))
        found = of(judge(*(run(str(start + dt.timedelta(each))) for each in days), period=(start, end)))
        assert found.status == ("met" if covered else "missed")
        statuses.add(found.status)
    assert statuses == {"met", "missed"}


def test_a_failure_after_a_pass_is_pointed_out(judge):
    standing = of(judge(run("2025-04-01"), run("2025-05-01", "stoplog", "gate-1-brake", passed=False)))
    assert (standing.status, standing.failed_since.record.date) == ("met", D("2025-05-01"))


def test_standby_intervals_start_at_the_last_test_before_the_period(judge):
    tests = [run(date, "generator-load") for date in ("2023-12-01", "2024-01-31", "2024-03-01", "2025-01-05")]
    (intervals,) = judge(*tests, period=(D("2024-01-01"), D("2024-12-31"))).standby_intervals
    assert (intervals.days, intervals.planned_years) == ([61, 30], 0.25)


def test_a_new_gate_has_a_year_and_gets_no_credit_for_earlier_tests(judge, small_site):
    site = small_site()
    site = replace(site, nodes=(*site.nodes, Node(code="gate-3", name="New", parent="gates", added=D("2025-03-01"))))
    standing = of(judge(run("2025-02-01"), site=site), node="gate-3")
    assert (standing.status, standing.due_on, standing.last) == ("due", D("2026-03-01"), None)


def test_a_site_that_has_not_named_its_equipment_is_never_met(judge, small_site):
    found = judge(site=small_site(nodes=(Node(code="dam", name="Dam"),), tests=()))
    assert (found.status, len(found.problems)) == ("unknown", 2)


def test_a_gate_added_after_the_setup_comes_under_the_rules_and_one_left_out_stays_out(small_site):
    site = small_site()
    grown = replace(site, nodes=(*site.nodes, Node(code="third", name="Third", parent="gates")))
    assert brought_up_to_date(Equipment(gates=("gate-1",)), default_equipment(site), grown).gates == ("gate-1", "third")


def test_the_dry_test_cannot_be_said_to_spill_water():
    with pytest.raises(InputError, match="dry"):
        Equipment(spill_tests=("stoplog",)).check()
