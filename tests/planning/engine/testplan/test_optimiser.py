import datetime as dt
import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from apps.errors import InputError
from apps.planning.engine.outlook import Outlook
from apps.planning.engine.testplan import METHODS, PlanInputs, adopted_tests, optimise_tests
from apps.planning.engine.testplan.problem import Problem
from apps.reliability.engine.assessment import assess
from tests.planning.engine import small_sites as sites
from tests.planning.engine.small_sites import TODAY, lift, random_part, two_gates

QUICK = PlanInputs(failure_cost=5e6, years=30, evaluations=1500, charts=False)
FLOOD = {
    "code": "flood",
    "name": "Flood",
    "kind": "flood",
    "gate_group": "gates",
    "capacities": {"gate-1": 100, "gate-2": 100},
    "seasons": [
        {"name": "Dry", "location": 20, "scale": 10, "months": [5, 6, 7, 8, 9, 10]},
        {"name": "Wet", "location": 90, "scale": 30, "months": [1, 2, 3, 4, 11, 12]},
    ],
}


def optimise(site, **changes):
    return optimise_tests(site, TODAY, replace(QUICK, **changes))


@pytest.fixture(scope="module")
def result():
    return optimise(two_gates(scenarios=[FLOOD]), charts=True)


def closed_form(interval, life=200, years=30):
    """Mean U of a constant-rate part that is renewed at each test: whole sawteeth, and a part of one."""
    teeth, rest = divmod(years, interval)
    return (teeth * (interval + life * np.expm1(-interval / life)) + rest + life * np.expm1(-rest / life)) / years


@pytest.mark.parametrize("method", METHODS)
def test_each_method_finds_the_closed_form_optimum_of_one_part(method):
    intervals = np.linspace(0.5, 10, 200_000)
    best = (30 * 2000 / intervals + 5e6 * closed_form(intervals)).min()
    found = optimise(sites.site([random_part("pump", 200)], tests=[lift()]), method=method, evaluations=1000).optimum
    assert found.cost == pytest.approx(best, rel=1e-3)
    assert found.mean_unavailability == pytest.approx(closed_form(found.intervals_years["lift"]), rel=1e-6)


def test_a_limit_that_binds_is_met_and_barely():
    longest = minimize_scalar(lambda each: abs(closed_form(each) - 0.002), bounds=(0.1, 2), method="bounded").x
    found = optimise(sites.site([random_part("pump", 200)], tests=[lift()]), failure_cost=0, limit=0.002).optimum
    assert found.mean_unavailability <= 0.002
    assert found.intervals_years["lift"] == pytest.approx(longest, rel=1e-3)


@pytest.mark.parametrize(("model", "limit"), [("condition", 1), ("handbook", 1), ("condition", 0.006)])
def test_no_point_of_a_grid_is_cheaper_by_a_tenth_of_a_percent(model, limit):
    inputs = replace(QUICK, model=model, limit=limit)
    problem = Problem(Outlook(two_gates(), TODAY, model), inputs)
    grid = np.array(list(itertools.product(np.geomspace(0.2, 10, 60), np.geomspace(1, 30, 60))))
    means = problem.evaluate(grid)
    best = (30 * (2000 / grid[:, 0] + 50_000 / grid[:, 1]) + 5e6 * means)[means <= limit].min()
    for seed in range(3):
        found = optimise_tests(two_gates(), TODAY, replace(inputs, seed=seed)).optimum
        assert found.cost <= best * 1.001
        assert found.mean_unavailability <= limit


def test_the_saving_is_against_todays_plan_as_the_assessment_sees_it(result):
    mean = assess(two_gates(), TODAY, years=30).root.mean_unavailability
    assert result.today.cost == pytest.approx(30 * (2000 + 50_000 / 15) + 5e6 * mean, rel=1e-9)
    assert result.optimum.saving == pytest.approx(result.today.cost - result.optimum.cost)
    assert result.optimum.saving > 0


def test_the_crew_tests_in_the_month_before_the_wet_season_every_year(result):
    assert result.flood_month == 11
    for test in result.crew.tests:
        months = round(test.interval_years * 12)
        assert test.interval_years == pytest.approx(months / 12)
        assert 12 % months == 0 or months % 12 == 0
        assert test.first_date > TODAY
        assert (test.first_date.month - 10) % min(months, 12) == 0


@pytest.mark.parametrize("plan", ["crew", "optimum"])
def test_an_adopted_plan_gives_the_availability_that_was_promised(result, plan):
    site, plan = two_gates(), getattr(result, plan)
    assert not any(test.lapses for test in plan.tests)
    adopted = replace(site, tests=adopted_tests(site, plan, TODAY))
    assert assess(adopted, TODAY, years=30).root.mean_unavailability == pytest.approx(plan.mean_unavailability)
    yesterday = TODAY - dt.timedelta(days=1)
    assert [past.interval_years for past in adopted.test_index["full"].past_intervals] == [15]
    assert assess(adopted, yesterday).root.unavailability == assess(site, yesterday).root.unavailability


def test_the_charts_hold_what_their_names_say(result):
    costs, means = zip(*((point.test_cost, point.mean_unavailability) for point in result.frontier), strict=True)
    assert len(costs) > 10
    assert list(costs) == sorted(costs)
    assert list(means) == sorted(means, reverse=True)
    swept = [point.mean_unavailability for point in result.sweep]
    assert swept[0] > 3 * swept[-1]
    assert all(dearer <= cheaper * 1.001 for cheaper, dearer in itertools.pairwise(swept))
    (surface,) = result.surfaces
    x, y = surface.x_years[2], surface.y_years[-1]
    assert surface.test_cost[-1][2] == pytest.approx(30 * (2000 / x + 50_000 / y), rel=1e-4)
    assert np.min(surface.cost) == pytest.approx(result.optimum.cost, rel=1e-3)


def test_a_result_can_be_stored_and_repeats_from_its_seed(result):
    assert sites.stored(result) == result
    assert optimise_tests(two_gates(scenarios=[FLOOD]), TODAY, result.inputs) == result


def test_maximum_intervals_bind_every_plan_but_todays():
    found = optimise(two_gates(), failure_cost=1000, max_intervals_years={"lift": 0.75, "full": 4.5}, flood_month=4)
    assert found.optimum.intervals_years == {"lift": 0.75, "full": 4.5}
    assert found.crew.intervals_years == {"lift": 0.5, "full": 4}
    assert all(test.above_maximum for test in found.today.tests)
    assert "exceeds a maximum interval" in found.summary
    assert any("full is due by 2023-11" in note for note in found.notes)
    assert [test.lapses for test in found.crew.tests] == [False, True]


def test_a_limit_out_of_reach_names_the_parts_in_the_way():
    nodes = [
        random_part("pump", 200),
        random_part("anchor", 100, detects={}),
        random_part("relay", 900, start_failure=0.01),
    ]
    found = optimise(sites.site(nodes, tests=[lift()], availability_limit=0.999), years=10)
    assert not found.feasible
    assert [(each.code, each.reason[:15]) for each in found.obstacles] == [
        ("anchor", "No test finds i"),
        ("relay", "It fails to sta"),
    ]
    assert found.summary.startswith("No test plan meets the limit")
    assert sites.stored(found) == found


def test_two_failed_parts_in_series_are_both_named():
    nodes = [random_part(code, 200, table="machine") for code in ("sound", "motor", "brake")]
    rated = [sites.inspection("2024-06-01", sound="new", motor="failed", brake="failed")]
    found = optimise(sites.site(nodes, tests=[lift()], inspections=rated), years=5, limit=0.01)
    assert {each.code for each in found.obstacles} == {"motor", "brake"}


def test_a_site_that_the_fast_evaluator_misjudges_is_searched_by_the_engine():
    worn = random_part("pump", 30, shape=3, replace_above=0.03)
    site = sites.site([worn], tests=[lift()])
    found = optimise(site, years=20, model="handbook", evaluations=600)
    assert any("slower, exact" in note for note in found.notes)
    costs = [
        20 * 2000 / each
        + 5e6 * Outlook(site, TODAY, "handbook").mean(20, [replace(site.tests[0], interval_years=each)])
        for each in np.geomspace(0.2, 5, 25)
    ]
    assert found.optimum.cost <= min(costs) * 1.001


def test_a_test_without_a_cost_keeps_its_interval():
    found = optimise(two_gates(tests=[lift(cost=0), lift("full", 15, 50_000)]), evaluations=300)
    assert found.optimum.intervals_years["lift"] == found.crew.intervals_years["lift"] == 1
    assert any("for want of a cost" in note for note in found.notes)


def test_a_site_without_data_is_called_incomplete():
    found = optimise(two_gates({"handbook": None}), model="handbook", evaluations=300)
    assert found.incomplete


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"failure_cost": -1}, "failure_cost"),
        ({"failure_cost": float("nan")}, "failure_cost"),
        ({"years": 0}, "years"),
        ({"limit": 0}, "limit"),
        ({"tests": ("dive",)}, "tests"),
        ({"max_intervals_years": {"dive": 1}}, "max_intervals_years"),
        ({"node": "gate-9"}, "node"),
    ],
)
def test_bad_input_names_its_place(changes, place):
    with pytest.raises(InputError) as error:
        optimise(two_gates(), **changes)
    assert error.value.place == place


def test_progress_only_rises_and_can_cancel():
    seen = []
    optimise_tests(two_gates(), TODAY, replace(QUICK, evaluations=300, charts=True), lambda done, _: seen.append(done))
    assert seen == sorted(seen)
    assert seen[-1] == 1
    with pytest.raises(sites.Cancelled):
        optimise_tests(two_gates(), TODAY, QUICK, sites.cancel_after(0.1))
