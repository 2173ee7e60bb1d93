"""Curves, means and histograms, against closed forms."""

import datetime as dt
import math

import numpy as np
import pytest

from apps.errors import InputError
from apps.reliability.engine.system import Focus, assess_scenarios, profile
from apps.reliability.engine.system.charting import points_to_draw
from tests.reliability.engine.system.sites import (
    Enumeration,
    assessor_of,
    demo,
    eventful,
    fixed,
    node,
    site_of,
    spillway,
    stored,
    tangled,
    wearing,
)


def test_a_part_tested_yearly_has_the_profile_of_its_exponential_tooth():
    result = profile(Focus(assessor_of(site_of([node("dam"), wearing("part", "dam", 10)])), years=50))
    assert result.mean_unavailability == pytest.approx(1 + 10 * math.expm1(-0.1), rel=1e-9)
    assert result.peak_unavailability == pytest.approx(-math.expm1(-0.1), rel=1e-9)
    assert max(result.curve) == pytest.approx(result.peak_unavailability, rel=1e-4)
    assert (result.days[0], result.days[-1]) == (10957, 10957 + 50 * 365.25)
    time_below = [min(-10 * math.log1p(-each.high), 1) for each in result.histogram]
    assert np.cumsum([each.share for each in result.histogram]) == pytest.approx(time_below, abs=3e-4)
    assert stored(result) == result


@pytest.mark.parametrize(("chance", "years"), [(0, 5), (0.25, 5), (1, 5), (0.25, 0)])
def test_a_flat_curve_falls_in_one_bin(chance, years):
    part = fixed("part", "dam", chance) if chance else node("part", "dam")
    result = profile(Focus(assessor_of(site_of([node("dam"), part])), years=years))
    (filled,) = (each for each in result.histogram if each.share > 1e-9)
    assert filled.low <= chance <= filled.high
    assert result.subject.incomplete == (chance == 0)


@pytest.mark.parametrize("seed", range(12))
def test_the_fault_tree_of_a_flood_matches_enumeration_at_every_flow(seed):
    site = tangled(seed)
    assessor, capacities = assessor_of(site), site.scenarios[0].capacities
    every = Enumeration(assessor)
    discharge = every.discharge(capacities)
    for flow in range(500, int(sum(capacities.values())) + 1000, 750):
        result = profile(Focus(assessor, scenario="flood", flow=flow, years=0))
        assert result.unavailability == pytest.approx(every.weights @ (discharge < flow), abs=1e-12)


def test_a_winter_profile_agrees_with_the_stored_scenario_and_peaks_in_winter():
    assessor = assessor_of(spillway(2, parts=3))
    result = profile(Focus(assessor, scenario="rejection"))
    figures = assess_scenarios(assessor, assessor.assess())[0].condition
    assert result.mean_unavailability == pytest.approx(figures.mean_unavailability, rel=1e-12)
    assert result.peak_date.month in (12, 1, 2)
    assert sum(each.share for each in result.histogram) == pytest.approx(1)


def test_the_tainter_gate_of_the_thesis_has_the_availability_of_its_series():
    """Table 3-2 and equation 3-10, for the drive on the left side: the thesis gives the result only as a curve."""
    site = demo("thesis-tainter-gate")
    rates = [1 / site.hierarchy.nodes[code].handbook.life_years for code in site.hierarchy.children["left-drive"]]
    result = profile(Focus(assessor_of(site, site.commissioned), "left-drive", model="handbook"))
    assert 1 - result.mean_unavailability == pytest.approx(-math.expm1(-sum(rates)) / sum(rates), rel=1e-9)


def test_thinning_keeps_the_ends_and_every_lone_spike():
    values = np.random.default_rng(0).uniform(1, 2, 50_000)
    values[::997], values[500::997] = 3, 0
    kept = points_to_draw(values)
    assert len(kept) <= 3000
    assert {0, 49_999, *np.flatnonzero((values == 3) | (values == 0))} <= set(kept)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"node": "nowhere"}, "node: unknown node 'nowhere'"),
        ({"node": "frame"}, "node: Frame is not in service on 2002-06-01"),
        ({"model": "best"}, "model: unknown model"),
        ({"scenario": "quake"}, "scenario: unknown scenario"),
        ({"flow": 5}, "flow: applies to a flood"),
        ({"years": math.nan}, "years: must be between"),
    ],
)
def test_a_question_that_has_no_answer_is_refused_by_name(asked, message):
    with pytest.raises(InputError, match=message):
        profile(Focus(assessor_of(eventful(), dt.date(2002, 6, 1)), **asked))
