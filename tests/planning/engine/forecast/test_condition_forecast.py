"""Numbers are from ERDC/CERL TR-05-40, chapter 4, unless a test says otherwise."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from apps.errors import InputError
from apps.planning.engine.forecast import (
    AvailabilityInputs,
    Consequence,
    ForecastInputs,
    ReplacementInputs,
    appraise_replacement,
    forecast_availability,
    forecast_condition,
    yearly_hazard,
)
from apps.planning.engine.forecast.hazard import (
    WeibullFit,
    annualised_cost,
    fit_weibull,
    hazard_rates,
    outcomes,
    yearly_benefit,
)
from apps.reliability.engine.assessment import assess
from tests.planning.engine import small_sites as sites
from tests.planning.engine.small_sites import RANGES, TODAY, inspection, lift, table

BUILT = dt.date(2000, 1, 1)
TABLES = [
    table("a", {"new": [70, 100], "worn": [25, 69], "bad": [10, 24]}),
    table("b", RANGES),
    table("c", {"new": [70, 100], "worn": [10, 54]}),
]
FIGURE_4_12 = tuple(
    Consequence(name=f"Outcome {cost:g}", probability=probability, cost=cost)
    for probability, cost in [(0.5, 1e5), (0.25, 4e5), (0.15, 2e6), (0.08, 25e6), (0.02, 110e6)]
)


def day(age):
    return BUILT + dt.timedelta(days=int(age * 365.25))


def structure(pace=1, until=0, **more):
    """Figure 4.4, inspected every two years until an age, with every part ageing at a multiple of its design pace."""
    nodes = [{"code": "a", "needs": "any", "weight": 0.2}, {"code": "b", "table": "b", "weight": 0.6}]
    nodes += [{"code": "c", "table": "c", "weight": 0.2}]
    nodes += [{"code": code, "parent": "a", "table": "a"} for code in ("a1", "a2", "a3")]

    def state(index, years_in_state, age):
        states = TABLES[index]["indicators"][0]["states"]
        return states[min(int(age * pace / years_in_state), len(states) - 1)]["code"]

    inspections = [
        inspection(
            day(age),
            **dict.fromkeys(("a1", "a2", "a3"), state(0, 30, age)),
            b=state(1, 12.5, age),
            c=state(2, 37.5, age),
        )
        for age in range(0, until + 1, 2)
    ]
    return sites.site(nodes, tables=TABLES, inspections=inspections, **more)


def as_printed():
    """The report gives subsystem A the standard deviation of one of its parts (equation 4.8), so here it is one."""
    site = structure()
    return replace(
        site, nodes=tuple(replace(node, weight=0) if node.code in ("a2", "a3") else node for node in site.nodes)
    )


def at(curve, age):
    return curve.values[curve.dates.index(day(age))]


def by_code(site, as_of, **inputs):
    found = forecast_condition(site, as_of, ForecastInputs(availability=False, **inputs))
    return {node.code: node for node in found.nodes}


def appraised(node=None, years=76, site=None, as_of=BUILT, **more):
    inputs = ReplacementInputs(node=node, consequences=FIGURE_4_12, replacement_cost=2e6, years=years, step_years=2)
    return appraise_replacement(site or as_printed(), as_of, replace(inputs, **more))


def test_a_new_structure_follows_equations_4_7_to_4_9():
    nodes = by_code(structure(), BUILT, step_years=2)
    expected = [("a1", 2, 84.0), ("a1", 4, 82.9), ("b", 2, 91.2), ("site", 0, 89.5), ("site", 2, 88.3)]
    for code, age, ci in expected:
        assert at(nodes[code].projected, age) == pytest.approx(ci, abs=0.06)
    assert nodes["site"].expected.values == nodes["site"].projected.values


@pytest.mark.parametrize(("node", "printed"), [("a1", 0.1984), ("b", 0.0583), ("c", 0.3665), ("site", 0.1076)])
def test_year_40_matches_table_4_1(node, printed):
    assert at(appraised(node).failure_probability, 40) == pytest.approx(printed, abs=3e-4)  # it rounds n


def test_the_projection_gives_the_hazards_of_equations_4_12_to_4_14():
    found = appraised()
    assert [at(found.failure_probability, age) for age in (42, 44)] == pytest.approx([0.1263, 0.1473], abs=2e-4)
    assert [at(found.hazard, age) for age in (42, 44)] == pytest.approx([0.01075, 0.01228], rel=2e-3)


def test_the_weibull_fit_is_the_least_squares_line_of_equation_4_17():
    """The report's shape comes back. Its scale of 62.5 years does not: the line through these points gives 71.4."""
    found = appraised()
    x = np.log(np.arange(2, 77, 2))
    y = np.log(np.log(1 / (1 - np.array(found.failure_probability.values[1:]))))
    slope = ((x - x.mean()) * y).sum() / ((x - x.mean()) ** 2).sum()
    scale = np.exp(x.mean() - y.mean() / slope)
    assert (found.weibull.shape, found.weibull.scale_years) == pytest.approx((slope, scale), rel=1e-4)
    assert found.weibull.shape == pytest.approx(5.483, rel=0.01)
    hazards = yearly_hazard(as_printed(), BUILT, "site", 76)
    assert hazards[41] == pytest.approx(
        (42 / scale) ** slope - (41 / scale) ** slope, rel=0.2
    )  # a fit to yearly points
    assert list(hazards) == sorted(hazards)


def test_replacement_is_not_justified_at_year_42_as_in_equations_4_20_to_4_22():
    found = appraised()
    assert found.expected_failure_cost == pytest.approx(4_650_000)
    assert found.annualised_cost == pytest.approx(126_890, abs=2)
    shape, scale = found.weibull.shape, found.weibull.scale_years
    even = scale * (126_890 / 4_650_000 * scale / shape) ** (1 / (shape - 1))
    assert even > 42
    assert found.justified_year == day(2 * np.ceil(even / 2)).year
    assert sites.stored(found) == found


def test_the_formulas_reproduce_the_printed_steps():
    rates = hazard_rates(np.array([40.0, 42, 44]), np.array([0.1075, 0.1263, 0.1473]))
    assert rates == pytest.approx([0.01075, 0.01228], rel=3e-3)
    fit = WeibullFit(shape=5.483, scale_years=62.5, r_squared=1)
    # The report calls the last of these the hazard of year 1. It is that of year 2.
    assert fit.hazard(np.array([42, 44, 2])) == pytest.approx([0.01477, 0.01819, 1.74e-8], rel=3e-3)
    assert yearly_benefit(fit, np.array([42]), 4_650_000) == pytest.approx([68_680], rel=1e-3)
    ages = np.arange(2.0, 72, 2)
    line = fit_weibull(ages, -np.expm1(-np.exp(-22.67 + 5.483 * np.log(ages))))
    assert (line.shape, line.scale_years) == pytest.approx((5.483, 62.5), rel=1e-3)
    assert annualised_cost(100, discount_rate=0, years=50) == 2


def test_an_event_tree_multiplies_probabilities_and_adds_costs_along_each_path():
    tree = [
        Consequence(name="Flood", probability=0.1, cost=10),
        Consequence(name="Calm", probability=0.9, cost=1),
        Consequence(name="Breach", after="Flood", probability=0.2, cost=1000),
        Consequence(name="Holds", after="Flood", probability=0.8),
    ]
    assert sum(each.expected_cost for each in outcomes(tree)) == pytest.approx(0.9 + 0.02 * 1010 + 0.08 * 10)
    with pytest.raises(InputError, match=r"after 'Flood' must add up to 1, not 0\.2"):
        outcomes(tree[:3])
    with pytest.raises(InputError, match="not a branch listed before it"):
        outcomes(tree[::-1])


@pytest.mark.parametrize(("pace", "until", "ageing"), [(2, 20, "faster"), (1, 40, "as-expected"), (0.5, 52, "slower")])
def test_the_pace_of_section_4_8_is_recovered_from_the_ratings(pace, until, ageing):
    node = by_code(structure(pace, until), day(until))["b"]
    assert node.ageing == ageing
    assert node.pace == pytest.approx(pace, rel=0.06)  # ratings two years apart bound it no closer
    # B reaches CI 40 at the end of its fourth state, or when it has drifted there.
    reaches = min(50 / pace, 37.5 / pace + 11.5)
    assert node.threshold_year == pytest.approx(2000 + reaches, abs=2)
    assert node.expected_threshold_year == pytest.approx(2050, abs=1)


def test_doubled_ageing_is_flagged_within_the_first_decade():
    found = forecast_condition(structure(2, 8), day(8), ForecastInputs())
    assert found.ageing_faster == ("b",)
    assert found.nodes[0].ci < found.nodes[0].expected_ci
    assert found.nodes[0].actual.dates == tuple(day(age) for age in range(0, 9, 2))
    assert sites.stored(found) == found


def test_a_replaced_part_starts_again_and_lifts_its_group_only_part_way():
    site = structure(2, 22, repairs=[{"date": day(23), "node": "a3", "replaced": True}])
    nodes = by_code(site, day(23))
    assert (nodes["a3"].ci, nodes["a3"].expected_ci, nodes["a3"].pace) == pytest.approx((85, 85, 1))
    assert nodes["a"].ci == pytest.approx((85 + 2 * nodes["a1"].ci) / 3)
    assert nodes["a3"].actual.values[-2] < 50


def test_an_old_part_that_is_still_sound_is_not_expected_to_fail_at_once():
    site = sites.site([{"code": "c", "table": "c"}], tables=TABLES, inspections=[inspection(day(60), c="new")])
    node = by_code(site, day(60))["c"]
    assert node.ageing == "slower"
    assert node.threshold_year > day(70).year


def test_a_recent_slide_outweighs_a_long_quiet_life():
    rated = [inspection(day(60), b="new"), inspection(day(65), b="worn")]
    node = by_code(sites.site([{"code": "b", "table": "b"}], tables=TABLES, inspections=rated), day(65))["b"]
    assert node.ageing == "faster"
    assert node.pace >= 2 * 12.5 / 5  # more than two whole states in five years


def test_a_part_of_unknown_age_is_expected_to_decline_from_its_first_rating():
    rated = [inspection(BUILT, b="fair")]
    site = sites.site([{"code": "b", "table": "b"}], tables=TABLES, inspections=rated, commissioned=None)
    node = by_code(site, BUILT)["b"]
    assert (node.ageing, node.threshold_year, node.expected_threshold_year) == (
        "as-expected",
        day(25).year,
        day(25).year,
    )


def test_a_part_without_a_rating_has_no_yearly_hazard():
    with pytest.raises(InputError, match="no rating"):
        yearly_hazard(sites.site([{"code": "pump"}]), TODAY, "pump", 10)


def one_part(pump=None, rated=None, **more):
    node = {"code": "pump", "table": "machine", "detects": {"lift": 1}, **(pump or {})}
    records = {"inspections": rated or [inspection(BUILT, pump="new")], "tests": [lift(interval=5)]}
    return sites.site([node], **{**records, "tests_performed": [{"date": BUILT, "test": "lift"}], **more})


def test_the_long_forecast_rerates_at_each_inspection_and_finds_the_year_of_crossing():
    """By hand: a full test and an inspection every five years, so each period's mean is that of one sawtooth."""
    found = forecast_availability(one_part(availability_limit=0.99), BUILT, AvailabilityInputs(years=45))
    means = []
    for age in range(0, 45, 5):
        low, high = list(RANGES.values())[int(age / 12.5)]
        since = age - np.ceil(int(age / 12.5) * 12.5 / 5) * 5
        mean = (low + high) / 2 - (high - low) / 2 * min(since / 11.5, 1)
        hazard = -np.log(ndtr((mean - 25) / np.hypot((high - low) / 2 / 1.96, 25 / 1.96)))
        means.append(1 + np.expm1(-hazard) / hazard)
    assert found.mean_unavailability == pytest.approx(np.mean(means), rel=1e-3)
    assert found.headline.values[::60][:9] == pytest.approx(means, rel=2e-3)
    assert means[7] < 0.01 < means[8]
    assert 2035 < found.crossing_year <= 2040
    assert found.unchanged_mean_unavailability < 1e-5


def test_without_any_change_of_state_the_long_forecast_is_the_assessments():
    site = sites.two_gates(
        inspections=[inspection("2024-05-20", gears_1="new", wheels_2="new")], commissioned="2024-01-01"
    )
    found = forecast_availability(site, TODAY, AvailabilityInputs(years=6))
    assert found.headline.values[0] == pytest.approx(assess(site, TODAY).root.mean_unavailability, rel=1e-4)
    assert found.unchanged_headline.values == pytest.approx(found.headline.values, rel=2e-3)


def test_a_part_projected_to_fail_stays_failed_unless_it_is_replaced_first():
    inputs = AvailabilityInputs(years=90)
    assert forecast_availability(one_part(), BUILT, inputs).headline.values[-1] == pytest.approx(1)
    assert max(forecast_availability(one_part({"replace_at_age_years": 22}), BUILT, inputs).headline.values) < 1e-3


def test_lapsed_tests_earn_nothing_unless_they_are_taken_to_resume():
    site, inputs = one_part(), AvailabilityInputs(years=20)
    lapsed, resumed = (forecast_availability(site, TODAY, replace(inputs, tests_resume=each)) for each in (False, True))
    assert lapsed.mean_unavailability > 2 * resumed.mean_unavailability
    assert lapsed.notes[0].startswith("Lapsed: lift")


def test_a_site_with_no_rating_says_so():
    found = forecast_condition(sites.site([{"code": "pump"}]), TODAY, ForecastInputs())
    assert found.summary.startswith("Nothing has been rated")
    assert found.availability.incomplete


def test_a_forecast_can_be_cancelled():
    with pytest.raises(sites.Cancelled):
        forecast_condition(structure(), BUILT, ForecastInputs(), sites.cancel_after(0.8))
