"""The flood scenario, against enumeration, closed forms and Kalantarnia (2013), section 5.5.3."""

import numpy as np
import pytest
from scipy.stats import binom, gumbel_r

from apps.reliability.engine.system import assess_scenarios, losses
from tests.reliability.engine.system.sites import (
    SEASONS,
    Enumeration,
    assessor_of,
    fixed,
    flood,
    node,
    site_of,
    tangled,
    wearing,
)

WET, DRY = gumbel_r(5700, 1050), gumbel_r(2250, 767)


def result_of(site, years=None):
    assessor = assessor_of(site)
    return assess_scenarios(assessor, assessor.assess(years))[0]


def gates_of(flows, chance, *, power=0.0, scenario=None, **more):
    capacities = {f"gate-{index}": flow for index, flow in enumerate(flows)}
    nodes = [node("dam"), node("gates", "dam"), fixed("power", "dam", power, essential=False)]
    nodes += [fixed(code, "gates", chance, depends_on=["power"]) for code in capacities]
    return site_of(nodes, scenarios=[flood(capacities, **scenario or {})], **more)


def test_four_gates_of_the_thesis_follow_equation_5_4():
    risk = result_of(gates_of([2000] * 4, 0.017)).handbook.flood  # 0.017: one gate, in section 5.5.2.1
    too_few = binom.cdf(np.arange(4), 4, 1 - 0.017)
    joint = [too_few * np.diff(season.cdf([0, 2000, 4000, 6000, 8000])) for season in (WET, DRY)]
    assert [(level.gates, level.flow) for level in risk.levels] == [(count, 2000 * count) for count in range(5)]
    assert [level.mean_unavailability for level in risk.levels] == pytest.approx([0, *too_few], rel=1e-9, abs=0)
    for season, expected in zip(risk.seasons, joint, strict=True):
        assert season.joint_probabilities == pytest.approx([0, *expected], rel=1e-9, abs=0)
        assert sum(season.flood_probabilities) + season.beyond_capacity == pytest.approx(1)
    assert risk.annual_failure_probability == pytest.approx(1 - (1 - joint[0].sum()) * (1 - joint[1].sum()), rel=1e-9)
    assert risk.seasons[0].beyond_capacity == pytest.approx(0.106, abs=5e-4)
    assert risk.annual_beyond_capacity == pytest.approx(1 - WET.cdf(8000) * DRY.cdf(8000), rel=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_the_discharge_of_gates_that_share_parts_matches_enumeration(seed):
    site = tangled(seed)
    (scenario,) = site.scenarios
    every = Enumeration(assessor_of(site))
    discharge = every.discharge(scenario.capacities)
    figures = result_of(site, 0.1).handbook
    for level in figures.flood.levels:
        assert level.probability == pytest.approx(every.weights @ (discharge == level.flow), abs=1e-12)
        assert level.mean_unavailability == pytest.approx(every.weights @ (discharge < level.flow), abs=1e-12)
    assert figures.mean_unavailability == pytest.approx(every.weights @ (discharge < scenario.design_flow), abs=1e-12)
    failing = every.weights @ (WET.cdf(sum(scenario.capacities.values())) - WET.cdf(discharge))
    assert figures.flood.seasons[0].failure_probability == pytest.approx(failing, abs=1e-12)
    assert figures.flood.expected_discharge == pytest.approx(every.weights @ discharge, rel=1e-10)


def test_forty_gates_with_shared_power_and_a_common_cause_are_a_binomial_mixture():
    like = {"code": "like", "name": "Like gates", "members": [f"gate-{index}" for index in range(40)], "beta": 0.1}
    risk = result_of(gates_of([200] * 40, 0.05, power=0.001, common_causes=[like])).handbook.flood
    none_shared = 0.999 * 0.995
    relief = 0.05 * 1.1 / 40  # so large a group takes (1 + β) / 40 off each member's own event: docs/method.md
    expected = none_shared * binom.pmf(np.arange(41), 40, 0.95 / (1 - relief))
    expected[0] += 1 - none_shared
    assert [level.probability for level in risk.levels] == pytest.approx(expected, rel=1e-9, abs=0)


def hoists_shared_in_pairs():
    nodes = [node("dam"), node("gates", "dam")]
    nodes += [fixed(f"hoist-{index}", "dam", 0.1, essential=False) for index in range(20)]
    nodes += [fixed(f"gate-{index}", "gates", 0.05, depends_on=[f"hoist-{index // 2}"]) for index in range(40)]
    return site_of(nodes, scenarios=[flood({f"gate-{index}": 200 for index in range(40)})])


def test_forty_gates_that_share_hoists_in_pairs_are_the_power_of_one_pair():
    pair = np.polynomial.Polynomial(0.9 * binom.pmf([0, 1, 2], 2, 0.95) + [0.1, 0, 0])
    risk = result_of(hoists_shared_in_pairs()).handbook.flood
    assert [level.probability for level in risk.levels] == pytest.approx((pair**20).coef, rel=1e-9, abs=0)


def test_logic_too_tangled_to_solve_is_reported_and_does_not_stop_the_assessment(monkeypatch):
    monkeypatch.setattr(losses, "MOST_STEPS", 10)
    result = result_of(hoists_shared_in_pairs())
    assert (result.condition, result.handbook) == (None, None)
    assert result.notes[0].startswith("Not assessed: the gates share parts in too many")


@pytest.mark.parametrize(
    ("flows", "exact"), [([100, 175, 400, 250] * 10, True), ([100 + 7 * index for index in range(40)], False)]
)
def test_forty_unequal_gates_are_exact_or_a_little_on_the_safe_side(flows, exact):
    working = np.ones(1)
    for flow in flows:
        working = np.convolve(working, [0.05, *[0] * (flow - 1), 0.95])
    expected = working @ (WET.cdf(sum(flows)) - WET.cdf(np.arange(len(working))))
    result = result_of(gates_of(flows, 0.05), 0)
    risk = result.handbook.flood
    assert (risk.rounded_to is None, not result.notes) == (exact, exact)
    assert 1 - 1e-9 < risk.seasons[0].failure_probability / expected < 1 + (1e-9 if exact else 0.01)
    assert sum(level.probability for level in risk.levels) == pytest.approx(1)
    assert len(risk.levels) <= 64


def test_a_test_just_before_the_wet_season_lowers_its_risk():
    """Section 5.5.3.1 advises this. The gate's chance grows from its test, at a rate small enough to be linear."""
    seasons = [{**SEASONS[0], "months": [4, 5]}]
    nodes = [node("dam"), node("gates", "dam"), wearing("gate", "gates", 1e6)]
    for first, days_to_mid_season in [("2000-04-01", 30.5), ("2000-01-31", 91.5)]:
        tests = [{"code": "lift", "name": "Lift", "interval_years": 1, "first_date": first}]
        risk = result_of(site_of(nodes, tests=tests, scenarios=[flood({"gate": 8000}, seasons=seasons)]), 1)
        expected = days_to_mid_season / 365.25 / 1e6 * WET.cdf(8000)
        assert risk.handbook.flood.annual_failure_probability == pytest.approx(expected, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [({"design_flow": 0.3}, 0.1**2), ({"design_flow": 0.6}, 0.19), ({"design_flow": 1}, 1), ({"lost": ["gate-0"]}, 1)],
)
def test_the_headline_of_a_flood_is_for_its_design_flow(fields, expected):
    result = result_of(gates_of([0.3, 0.3], 0.1, scenario=fields))
    assert result.condition.mean_unavailability == pytest.approx(expected, rel=1e-10)
    assert bool(result.notes) == (fields.get("design_flow") == 1)
