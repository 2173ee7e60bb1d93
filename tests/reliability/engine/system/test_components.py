"""Studies of one component: its measures of performance, its six states, and its test interval."""

import datetime as dt
import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from apps.errors import InputError
from apps.reliability.engine.forecast import forecast
from apps.reliability.engine.system import (
    Focus,
    component_intervals,
    component_performance,
    node_intervals,
    state_probabilities,
)
from apps.reliability.engine.system.copies import copies_of
from tests.reliability.engine.system.sites import STAGES, assessor_of, eventful, node, site_of, stored, wearing

EXPOSED = {"k": [2, 4, 1.3], "duty": 0.1}  # Kalantarnia (2013), section 5.4
GEARS = {"shape": 3, "handbook": {"life_years": 40, **EXPOSED}}
MOTOR_CONTROL = {"handbook": {"life_years": 1 / 0.012, **EXPOSED}}


def alone(day=dt.date(2000, 1, 1), **fields):
    return assessor_of(site_of([node("dam"), wearing("part", "dam", 20, **fields)]), day)


@pytest.mark.parametrize("code", eventful().hierarchy.components)
@pytest.mark.parametrize("day", [dt.date(2005, 7, 1), dt.date(2013, 1, 1)])
def test_a_copy_of_a_component_has_the_same_future_as_in_its_site(code, day):
    history = assessor_of(eventful(), day).history
    for model in ("condition", "handbook"):
        whole, copy = forecast(history, model, 12), forecast(copies_of(history, code), model, 12)
        expected = whole.unavailability[history.parts.row[code]] @ whole.weights
        assert copy.unavailability[0] @ copy.weights == pytest.approx(expected, rel=1e-5)


def test_an_exponential_part_follows_equations_3_8_to_3_12():
    """The wire ropes of table 3-2, with the 96% of start-ups that succeed in section 3.4."""
    fields = {"start_failure": 0.04, "test_hours": {"lift": 8}, "repair_hours": 720}
    result = component_performance(alone(handbook={"life_years": 1 / 0.056}, **fields), "part")
    (period,), survives = result.periods, math.exp(-0.056)
    assert period.failure_rate_per_year == pytest.approx(0.056)
    assert period.mttf_years == pytest.approx((1 - survives) / (0.056 * (1 - 0.96 * survives)))
    assert period.mtbr_years == pytest.approx(1 / (1 - 0.96 * survives))
    assert period.pssd == pytest.approx(0.96 * (1 - survives) / 0.056)
    assert period.mean_availability == pytest.approx((1 - survives) / 0.056 / (1 + (8 + 720 * (1 - survives)) / 8766))
    assert stored(result) == result


@pytest.mark.parametrize(("shape", "year"), [(3, 2020), (0.5, 2000)])
def test_a_weibull_part_is_taken_at_its_age(shape, year):
    (period,) = component_performance(alone(dt.date(year, 1, 1), shape=shape), "part", intervals=(5,)).periods
    age = year - 2000
    surviving = quad(lambda years: math.exp((age / 20) ** shape - (years / 20) ** shape), age, age + 5)[0]
    assert period.mean_availability == pytest.approx(surviving / 5, rel=1e-7)


def test_a_part_without_data_never_fails_and_says_so():
    result = component_performance(alone(handbook=None, detects={}), "part")
    assert (result.periods[0].pssd, result.periods[0].mttf_years, result.subject.incomplete) == (1, None, True)


@pytest.mark.parametrize("repair_to", [1, 5])
def test_the_six_states_follow_equations_4_7_to_4_12(repair_to):
    lives, shapes = np.array(STAGES).T

    def slope(age, states):
        leaving = shapes * age ** (shapes - 1) / lives**shapes * states[:5]
        one_down, two_down = np.r_[0, leaving * [0.95, 0.95, 0.95, 0.95, 1]], np.r_[0, 0, 0.05 * leaving[:4]]
        return one_down + two_down - np.r_[leaving, 0]

    states = np.eye(6)[0]
    for year in range(40):
        found = 0.3 * states[5]
        states = states + found * (np.eye(6)[repair_to - 1] - np.eye(6)[5])
        states = solve_ivp(slope, (year, year + 1), states, rtol=1e-9, atol=1e-12).y[:, -1]
    assessor = alone(handbook={"stages": STAGES}, detects={"lift": 0.3})
    result = state_probabilities(assessor, "part", years=40, repair_to=repair_to)
    assert [each.probabilities[-1] for each in result.states] == pytest.approx(states, rel=1e-4)
    assert np.sum([each.probabilities for each in result.states], axis=0) == pytest.approx(1, abs=1e-4)
    assert len(result.days) == len(result.states[0].probabilities)
    assert stored(result) == result


def test_the_gear_assembly_has_the_longest_intervals_of_figure_5_1():
    """Section 5.4 reads these off its figure, to one or two digits."""
    assessor = alone(dt.date(2020, 1, 1), **GEARS)
    asked = {"new": True, "intervals": (0.2, 1, 3, 5), "efficiencies": (0.1, 0.2, 0.5, 1)}
    loose, tight = (component_intervals(assessor, "part", limit=limit, **asked) for limit in (0.0025, 0.001))
    assert [each.longest_interval_years for each in loose.curves[:2]] == pytest.approx([1.2, 2.4], rel=0.1)
    assert [each.meets for each in loose.curves] == ["some", "some", "all", "all"]
    assert 3 <= tight.curves[0].longest_interval_years * 12 < 4  # "every 3 months"
    assert tight.curves[3].meets == "all"
    assert stored(loose) == loose


def test_replacement_every_five_years_makes_all_five_yearly_tests_alike():
    """Figure 5-1(b). The mean is then that of the first five years, H(5)/4 while H is small."""
    study = component_intervals(alone(**GEARS), "part", intervals=(5,), replace_at_age_years=5)
    means = [each.mean_unavailability[0] for each in study.curves]
    assert means == pytest.approx([10.4 * (0.5 / 40) ** 3 / 4] * 5, rel=1e-4)


def test_the_motor_control_of_figure_5_2_meets_its_limit_only_with_good_tests():
    """With every fault found the mean is 1 - (1 - exp(-λT))/λT, but for the part of a period at the horizon's end."""
    study = component_intervals(alone(**MOTOR_CONTROL), "part", years=10, limit=0.001)
    assert [each.meets for each in study.curves] == ["none", "none", "none", "some", "some"]
    expected = brentq(lambda years: 0.999 + math.expm1(-0.01248 * years) / (0.01248 * years), 0.01, 1)
    assert study.curves[4].longest_interval_years == pytest.approx(expected, rel=0.01)


def test_testing_too_often_misses_the_limit_when_tests_take_time():
    asked = {"years": 10, "efficiencies": (1,), "test_hours": 48, "intervals": (0.1, 0.5, 2), "limit": 0.03}
    (curve,) = component_intervals(alone(), "part", **asked).curves
    assert curve.mean_unavailability[0] > 0.03 > curve.mean_unavailability[1]
    assert 0.9 < curve.longest_interval_years < 1.1  # T/40 + 48/8766/T = 0.03 at T = 0.96


def test_a_node_against_one_test_type_keeps_the_others_and_forgives_a_lapse():
    tests = [{"code": code, "name": code, "interval_years": 1} for code in ("lift", "run")]
    nodes = [node("dam"), wearing("gate", "dam", 1e5), wearing("diesel", "dam", 2e5, detects={"run": 1})]
    focus, reports = Focus(assessor_of(site_of(nodes, tests=tests)), years=12), []
    study = node_intervals(focus, "lift", intervals=(0.5, 2, 4), limit=1.75e-5, progress=lambda *it: reports.append(it))
    (curve,) = study.curves
    assert curve.mean_unavailability == pytest.approx([(years + 0.5) / 2e5 for years in (0.5, 2, 4)], rel=1e-4)
    assert curve.longest_interval_years == pytest.approx(3, rel=0.005)
    assert [share for share, _ in reports] == [0, 0.25, 0.5, 0.75, 1]

    lapsed = site_of(nodes[:2], inspections=[{"date": "2000-01-01"}])
    (curve,) = node_intervals(Focus(assessor_of(lapsed, dt.date(2004, 1, 1)), years=4), "lift", intervals=(1,)).curves
    assert curve.mean_unavailability[0] == pytest.approx((4.5 + 3 * 0.5) / 4 / 1e5, rel=1e-4)


@pytest.mark.parametrize(
    ("study", "asked", "message"),
    [
        (component_performance, {"component": "dam"}, "Dam is a group"),
        (component_performance, {"intervals": (0,)}, "intervals, entry 1: must be at least"),
        (state_probabilities, {}, "Part has no six-state model"),
        (component_intervals, {"efficiencies": (1.5,)}, "efficiencies, entry 1: must be at most 1"),
        (component_intervals, {"limit": 0}, "limit: must be above 0"),
        (component_intervals, {"years": math.inf}, "years: expected a finite number"),
    ],
)
def test_a_study_that_cannot_be_made_is_refused_by_name(study, asked, message):
    with pytest.raises(InputError, match=message):
        study(alone(), **{"component": "part", **asked})
