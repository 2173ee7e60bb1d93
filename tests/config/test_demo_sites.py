import datetime as dt
import itertools
import math
from dataclasses import replace
from functools import cache

import pytest
from scipy.integrate import quad

from apps.config.demo.published import PUBLISHED
from apps.config.demo.sites import demo_sites
from apps.config.demo.stories import STORIES
from apps.config.demo.synthetic import synthetic_site
from apps.description import nodes
from apps.description.records import Inspection, Rating
from apps.description.resolution import resolve_site
from apps.errors import InputError
from apps.exchange.sitefile import read_site, write_site
from apps.reliability.engine.assessment import assess
from apps.reliability.engine.trend import follow

TODAY = dt.date(2025, 9, 15)
# Among the spring visits, on a leap day, and just after the visits of a year far ahead.
DAYS = [dt.date(2027, 4, 12), dt.date(2028, 2, 29), dt.date(2061, 5, 1)]
any_day = pytest.mark.parametrize("today", DAYS, ids=str)


@cache
def sites(today=TODAY):
    return {site.code: site for site in demo_sites(today)}


def meets_limit(site, day):
    return 1 - assess(site, day).root.mean_unavailability >= site.availability_limit


def test_the_same_day_gives_the_same_sites():
    assert demo_sites(TODAY) == list(sites().values())


@pytest.mark.parametrize("code", [*STORIES, *PUBLISHED])
def test_every_site_is_labelled_complete_and_survives_export(code):
    site = sites()[code]
    assert site.credit if code in PUBLISHED else site.synthetic and site.description.startswith("Synthetic")
    assert not assess(site, TODAY).root.handbook_incomplete
    assert read_site(write_site(site, syntax="json"), as_of=TODAY) == site


@any_day
def test_only_the_overdue_site_is_late_with_anything(today):
    for code, site in sites(today).items():
        findings = follow(site, today).findings
        late_inspection = (findings.inspection_due or today) < today - dt.timedelta(days=3)
        assert (bool(findings.lapsed_tests), late_inspection) == (code == "dunlin-lake",) * 2, code


@any_day
def test_a_slipping_brake_takes_the_sound_site_below_its_limit_and_is_named_as_the_cause(today):
    site = sites(today)["alder-creek"]
    assert meets_limit(site, today)
    assert not follow(site, today).findings.red_flags

    inspection = Inspection(date=today, ratings={"gate-1-brake": {"holding": Rating(state="slips")}})
    after = follow(resolve_site(replace(site, inspections=(*site.inspections, inspection)), today=today), today)
    assert after.assessment.root.mean_unavailability > 0.05
    assert after.findings.drivers[0].code == "gate-1-brake"
    assert after.findings.drivers[0].share > 0.9


def test_the_sound_site_met_its_limit_at_every_inspection_of_twenty_years():
    site = sites()["alder-creek"]
    assert site.inspections[-1].date.year - site.inspections[0].date.year == 20
    assert all(meets_limit(site, inspection.date) for inspection in site.inspections)


@any_day
def test_the_declining_site_falls_through_its_limit_because_of_its_crane(today):
    site = sites(today)["birch-rapids"]
    trend = [assess(site, inspection.date).root.mean_unavailability for inspection in site.inspections[::5]]
    assert all(before < after for before, after in itertools.pairwise(trend))
    assert trend[0] < 1 - site.availability_limit < trend[-1]
    assert follow(site, today).findings.drivers[0].code.startswith("crane-")


@any_day
def test_the_repaired_site_fails_a_test_under_a_red_flag_and_recovers(today):
    site = sites(today)["cedar-gorge"]
    (failed,) = [test for test in site.tests_performed if not test.passed]
    then, now = follow(site, failed.date).findings, follow(site, today).findings
    assert {each.code for each in then.red_flags} == {each.code for each in then.failed_tests} == {"gate-2-gears"}
    assert not meets_limit(site, failed.date)
    assert (now.red_flags, now.failed_tests) == ((), ())
    assert meets_limit(site, today)


@any_day
def test_the_overdue_site_met_its_limit_until_the_tests_stopped(today):
    site = sites(today)["dunlin-lake"]
    assert meets_limit(site, site.inspections[-1].date)
    assert not meets_limit(site, today)


def test_great_falls_gives_the_published_condition_indices():
    site = sites()["great-falls"]
    results = assess(site, site.inspections[0].date).nodes
    # ERDC/CERL TR-05-40, table 5.7, which prints two decimals.
    printed = {
        "operations": 70.26,
        "gathering-information": 76.72,
        "decision-process": 62.10,
        "access-and-operations": 92.50,
        "power-supply": 86.25,
        "hoist-1": 91.85,
        "gate-1": 90.48,
        "bay-1": 91.58,
        "supporting-structure": 92.50,
    }
    assert {code: results[code].ci_mean for code in printed} == pytest.approx(printed, abs=0.006)
    assert results["decision-process"].ci_sd == pytest.approx(4.27, abs=0.005)
    # The report's transformer weights add up to 1.05, and it prints no detail for bays 2 to 4.
    assert results["spillway"].ci_mean == pytest.approx(84.02, abs=0.25)
    # Table 5.12, to within what those bays could change.
    assert results["spillway"].pf_independent == pytest.approx(0.44489, abs=5e-5)
    assert results["spillway"].pf_correlated == pytest.approx(0.09769, abs=5e-6)


def test_the_tainter_gate_gives_the_closed_form_of_its_table():
    # Yearly rates of Kalantarnia (2013), table 3-2, added up by hand: right drive, left drive, electrical, transfer
    # switch, controls, operations, jamming. Equation 3-10, with the two supplies in parallel, is then this integral.
    series = 0.3397 + 0.2453 + 0.0590 + 0.0154 + 0.0284 + 0.13 + 0.02
    grid, standby = 0.0526, 0.0453

    def works(years):
        return 0.96 * math.exp(-series * years) * (1 - math.expm1(-grid * years) * math.expm1(-standby * years))

    unavailability = assess(sites()["thesis-tainter-gate"], TODAY).root.mean_unavailability
    assert 1 - unavailability == pytest.approx(quad(works, 0, 1)[0], rel=1e-4)


def test_the_gears_of_the_thesis_study_give_the_result_of_its_section_5_4():
    # With a perfect test every five years the thesis finds a 50-year mean just within 0.001; recomputed, 0.00096.
    site = sites()["thesis-dedicated-hoists"]
    gears = replace(site.hierarchy.nodes["gate-1-gears"], parent=None, detects={"full-travel": 1})
    test = nodes.TestType(code="full-travel", name="Full travel", interval_years=5)
    alone = replace(site, nodes=(gears,), tests=(test,), scenarios=())
    assert assess(alone, site.commissioned, years=50).root.mean_unavailability == pytest.approx(0.00096, abs=5e-6)


@pytest.mark.parametrize("code", ["thesis-dedicated-hoists", "thesis-shared-crane"])
def test_the_four_gate_studies_hold_the_inputs_of_chapter_5(code):
    site = sites()[code]
    scenarios = {scenario.code: scenario for scenario in site.scenarios}
    flood = scenarios["flood"]
    assert [(season.location, season.scale) for season in flood.seasons] == [(5700, 1050), (2250, 767)]
    assert list(flood.capacities.values()) == [2000] * 4
    assert [(test.interval_years, test.cost) for test in site.tests[:3]] == [(2, 2000), (5, 5000), (15, 50000)]
    assert site.hierarchy.nodes["gate-4-structure"].handbook.stages == ((22, 2), (18, 2.2), (18, 2.2), (17, 3), (15, 3))
    assert scenarios["load-rejection"].parked_on == ("gate-1" if "crane" in code else None)


@pytest.mark.parametrize("seed", range(12))
def test_a_synthetic_site_comes_out_resolved_with_the_history_asked_for(seed):
    today = TODAY + dt.timedelta(days=31 * seed)
    site = synthetic_site(
        code="made-up",
        gates=1 + seed % 4,
        years=1 + 3 * seed,
        seed=seed,
        today=today,
        gate_type=["vertical", "radial"][seed % 2],
        hoists=["dedicated", "dedicated", "shared"][seed % 3],
        operations=seed > 7,
        defects_per_year=seed / 2,
        generator_runs_per_year=1 + seed,
    )
    assert site.synthetic
    assert resolve_site(site, today=today) == site
    assert len(site.inspections) == 1 + 3 * seed
    assert not follow(site, today).findings.lapsed_tests
    lifts = [test for test in site.tests_performed if test.test == "partial-lift"]
    assert len(lifts) == len(site.inspections) * (1 + seed % 4)
    assert all(test.opening_percent and test.power_source and test.readings and test.author for test in lifts)


def test_the_seed_decides_a_synthetic_history():
    first, again, other = (synthetic_site(code="a", gates=2, years=10, seed=seed, today=TODAY) for seed in (1, 1, 2))
    assert first == again
    assert [repair.node for repair in first.repairs] != [repair.node for repair in other.repairs]


@pytest.mark.parametrize("name", ["gates", "years", "generator_runs_per_year"])
def test_a_synthetic_site_refuses_a_count_of_zero(name):
    with pytest.raises(InputError) as error:
        synthetic_site(**{"code": "a", "gates": 2, "years": 3, "seed": 1, "today": TODAY, name: 0})
    assert error.value.place == name
