import datetime as dt
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from apps.config.demo.stories import story_site
from apps.description import schema
from apps.description.records import Repair
from apps.errors import InputError
from apps.exchange.sitefile import site_from_data
from apps.planning.engine.forecast import yearly_hazard
from apps.planning.engine.rehabilitation import first_full_year, load_study, site_curves
from apps.planning.engine.rehabilitation.hazards.history import Life, failure_rate, fit_lives, survivor_curve
from tests.planning.engine.rehabilitation.studies import FIRST_YEAR, component, draft, run

AS_OF = dt.date(FIRST_YEAR, 1, 1)
HANDBOOK = {"life_years": 40, "k": [2, 1.5], "duty": 0.5}


def hazard_of(**changes):
    return run(draft(component(**changes))).components[0].hazard


def site_with(node, **changes):
    nodes = [{"code": "hoist", "name": "Hoist"}, {"code": "part", "name": "Part", "parent": "hoist"} | node]
    data = {"format": "gatewatch-site/1", "code": "dam", "name": "Dam", "commissioned": "2000-01-01", "nodes": nodes}
    return site_from_data(data | changes, as_of=AS_OF)


def curve_of(site, **changes):
    return site_curves(load_study(draft(component(installed_year=2000, **changes))), site, AS_OF)["part"]


def annual(cumulative_hazard):
    reliability = np.exp(-cumulative_hazard)
    return 1 - reliability[1:] / reliability[:-1]


@pytest.mark.parametrize(("reading", "factor"), [("hazard", 3), ("life", 9)])
def test_a_handbook_curve_takes_the_sites_k_factors_and_duty(reading, factor):
    site = site_with({"shape": 2, "handbook": HANDBOOK}, assumptions={"k_factors": reading})
    assert curve_of(site).existing == pytest.approx(annual(factor * (0.5 * np.arange(41) / 40) ** 2), rel=1e-9)


def test_operating_cycles_and_k_factors_of_the_study_replace_the_sites():
    operation = {"cycle_seconds": 3153.6, "cycles_per_year": 1000, "counted": [{"year": 2000, "cycles": 4000}]}
    curve = curve_of(site_with({"shape": 2, "handbook": HANDBOOK}), k=[5], operation=operation)
    run_time = 0.1 * np.arange(41)
    assert curve.renewed == pytest.approx(annual(5 * (run_time / 40) ** 2), rel=1e-8)
    assert curve.existing == pytest.approx(annual(5 * ((run_time + 0.3 * (run_time > 0)) / 40) ** 2), rel=1e-8)


def test_a_six_state_structure_with_equal_stages_fails_by_the_erlang_distribution():
    curve = curve_of(site_with({"handbook": {"stages": [[10, 1]] * 5, "skip": 0}}))
    assert curve.existing == pytest.approx(annual(-stats.gamma.logsf(np.arange(41), 5, scale=10)), rel=1e-4, abs=1e-8)


def test_a_condition_curve_is_the_forecast_from_the_parts_present_age():
    site = site_with({"table": "hoist-brake"})
    indicator = site.table_index["hoist-brake"].indicators[0]
    states = sorted(indicator.states, key=lambda state: state.ci, reverse=True)
    visits = [("2005-06-01", states[0]), ("2020-06-01", states[1]), ("2029-06-01", states[1])]
    inspections = [{"date": day, "ratings": {"part": {indicator.code: state.code}}} for day, state in visits]
    site = site_with({"table": "hoist-brake"}, inspections=inspections)
    curve = curve_of(site, source="condition")
    assert curve.existing[30:] == pytest.approx(yearly_hazard(site, AS_OF, "part", 10), rel=2e-3)  # leap days
    assert np.all(np.diff(curve.existing) >= 0)
    assert curve.renewed[0] < curve.existing[30] / 100


def test_a_new_parts_curve_is_the_forecast_of_a_site_that_has_recorded_its_replacement():
    site = story_site("alder-creek", AS_OF)
    group = site.hierarchy.nodes["gate-1-brake"].parent
    codes = [group, "gate-1-brake", "gate-2-brake", "generator"]  # the group first: it must not renew the brake
    study = load_study(draft(*(component(code=code, source="condition", installed_year=2000) for code in codes)))
    for code, curve in site_curves(study, site, AS_OF).items():
        replaced = replace(site, repairs=(*site.repairs, Repair(date=AS_OF, node=code, replaced=True)))
        assert curve.renewed == pytest.approx(yearly_hazard(replaced, AS_OF, code, 40), rel=1e-12)
        assert curve.existing[30:] == pytest.approx(yearly_hazard(site, AS_OF, code, 40)[:10], rel=2e-3)


@pytest.mark.parametrize(
    ("changes", "place", "cause"),
    [
        ({}, "source", "has no handbook curve"),
        ({"source": "condition"}, "node", "has no rating"),
        ({"node": "prat"}, "node", "unknown node 'prat'"),
    ],
)
def test_what_the_site_cannot_give_is_refused_at_the_component(changes, place, cause):
    with pytest.raises(InputError, match=cause) as caught:
        curve_of(site_with({}), **changes)
    assert caught.value.place == f"components, entry 1 (part), {place}"


def test_the_first_full_year_follows_the_last_replacement_of_the_part_or_its_group():
    site = site_with(
        {}, repairs=[{"date": "2015-08-01", "node": "hoist", "replaced": True}, {"date": "2020-01-05", "node": "part"}]
    )
    assert [first_full_year(site, "part", dt.date(year, 1, 1)) for year in (2010, 2025)] == [2000, 2016]
    assert first_full_year(replace(site, commissioned=None, repairs=()), "part", AS_OF) is None


@pytest.mark.parametrize(("idle", "share"), [(0, 0.001), (0.5, 0.5005), (1, 1)])
def test_machinery_ages_while_idle_only_if_asked_and_warns_otherwise(idle, share):
    hazard = hazard_of(
        source="machinery",
        machinery={"parts": [{"name": "Brake", "quantity": 2, "failures_per_million_hours": 10, "k1": 2}]},
        operation={"cycle_seconds": 315.36, "cycles_per_year": 100, "idle_ageing": idle},
    )
    assert hazard.annual_probability == pytest.approx([1 - math.exp(-40e-6 * 8760 * share)] * 10, rel=1e-9)
    assert bool(hazard.warnings) == (idle == 0)


def test_a_hazard_factor_multiplies_the_rate_so_the_probability_stays_below_one():
    assert hazard_of(hazard_factor=30).annual_probability[0] == pytest.approx(1 - 0.9**30)


def panel(*answers, **changes):
    return [
        {"expert": number, "probabilities": each, "reasons": f"Reason {number}"} | changes
        for number, each in enumerate(answers, 1)
    ]


def test_the_second_rounds_medians_give_the_hazard_and_both_rounds_are_kept():
    first = panel([0.1, 0.5], [0.5, 0.9], [0.3, 0.6], [0.2, 0.7], [0.4, 1])
    second = panel([0.1, 0.5], [0.2, 0.6], [0.2, 0.6], [0.3, 0.7], [0.9, 1], confidence="high")
    hazard = hazard_of(
        source="elicitation", elicitation={"ages_years": [2, 4], "first_round": first, "second_round": second}
    )
    assert hazard.annual_probability[:6] == pytest.approx([0.1, 0.1 / 0.9, 0.2 / 0.8, 0.2 / 0.6, 0.2 / 0.6, 0.2 / 0.6])
    before, after = hazard.rounds
    assert (before.lower_quartile, before.median, before.upper_quartile) == ((0.2, 0.6), (0.3, 0.7), (0.4, 0.9))
    assert (after.opinions[4].reasons, after.opinions[4].confidence) == ("Reason 5", "high")
    assert hazard.warnings == ("The panel was not asked about ages above 4; the hazard there is extrapolated.",)


def test_a_weibull_fit_recovers_the_curve_that_the_panel_described():
    answers = stats.weibull_min.cdf([5, 10, 20], 2.5, scale=15).tolist()
    hazard = hazard_of(
        source="elicitation",
        elicitation={"ages_years": [5, 10, 20], "fit": "weibull", "first_round": panel(answers, answers)},
    )
    assert hazard.annual_probability == pytest.approx(annual((np.arange(11) / 15) ** 2.5), rel=1e-9)
    assert "provisional" in hazard.warnings[0]


def test_the_panels_branch_medians_are_renormalised_and_can_set_the_tree():
    splits = [[0.6, 0.2, 0.2], [0.2, 0.6, 0.2], [0.1, 0.1, 0.8]]
    opinions = [each | {"branch_probabilities": split} for each, split in zip(panel(*[[0.5]] * 3), splits, strict=True)]
    branches = [
        {"name": "Any", "probability": chance, "repair_cost": cost} for chance, cost in [(1, 900), (0, 0), (0, 0)]
    ]
    elicitation = {"ages_years": [10], "first_round": opinions, "sets_branches": True}
    (result,) = run(
        draft(component(source="elicitation", elicitation=elicitation, tree={"branches": branches}))
    ).components
    assert result.alternatives[0].cost_by_year[0] == pytest.approx(0.05 * 900 / 3)


def test_censored_lives_give_the_weibull_fit_that_scipy_finds():
    random = np.random.default_rng(1)
    lives, seen = 30 * random.weibull(2.5, 60), random.uniform(10, 50, 60)
    ages, failed = np.minimum(lives, seen), lives < seen
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(ages, ~failed), floc=0)
    assert fit_lives(
        [Life(age_years=age, failed=each) for age, each in zip(ages, failed, strict=True)]
    ) == pytest.approx((scale, shape), rel=1e-4)


def test_the_survivor_curve_counts_working_parts_for_as_long_as_they_were_seen():
    rows = [
        {"age_years": 5},
        {"age_years": 7, "failed": False, "count": 2},
        {"age_years": 9},
        {"age_years": 9, "failed": False},
    ]
    assert np.array(survivor_curve([schema.load(Life, row) for row in rows])) == pytest.approx(
        np.array([[5, 9], [0.8, 0.4]])
    )


def test_a_failure_rate_has_its_poisson_limits():
    assert failure_rate(5, unit_years=200) == pytest.approx([0.025, 3.940 / 400, 21.026 / 400], rel=1e-4)  # χ² tables


def test_a_record_without_failures_does_not_make_a_part_perfect():
    hazard = hazard_of(source="history", history={"failures": 0, "units": 10, "years_observed": 5})
    assert hazard.annual_probability[0] == pytest.approx(1 - math.exp(-0.01))
    assert "half of one" in hazard.warnings[0]
