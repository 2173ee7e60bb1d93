"""Load rejection and dam-safety functions, against closed forms."""

import datetime as dt
import math

import numpy as np
import pytest

from apps.errors import InputError
from apps.reliability.engine.system import assess_scenarios, scenario_results
from tests.reliability.engine.system.sites import START, assessor_of, fixed, flood, node, site_of, stored, wearing

HEATERS = {f"heater-{index}": True for index in range(4)}


def four_gates(*scenarios, **more):
    nodes = [node("dam"), node("gates", "dam"), node("power", "dam", needs="any", essential=False)]
    nodes += [fixed("grid", "power", 0.05), fixed("diesel", "power", 0.02)]
    for index in range(4):
        gate = f"gate-{index}"
        nodes += [node(gate, "gates", depends_on=["power"], **more.pop(gate.replace("-", "_"), {}))]
        nodes += [fixed(f"hoist-{index}", gate, 0.1), fixed(f"heater-{index}", gate, 0.2, essential=False)]
    return site_of(nodes, scenarios=scenarios, **more)


def rejection(**more):
    return {"code": "rejection", "name": "Load rejection", "kind": "load-rejection", "gate_group": "gates", **more}


def results_of(site, day=START, years=None):
    assessor = assessor_of(site, day)
    return assess_scenarios(assessor, assessor.assess(years))


@pytest.mark.parametrize(
    ("fields", "power", "gates"),
    [
        ({}, 0.05 * 0.02, 0.1**4),
        ({"essential": HEATERS}, 0.05 * 0.02, (1 - 0.9 * 0.8) ** 4),
        ({"essential": HEATERS, "parked_on": "gate-2"}, 0.05 * 0.02, 1 - 0.9 * 0.8),
        ({"lost": ["grid"]}, 0.02, 0.1**4),
        ({"lost": ["gate-0"]}, 0.05 * 0.02, 0.1**3),
        ({"needs": {"gates": 2}}, 0.05 * 0.02, 0.1**4 + 4 * 0.9 * 0.1**3),
    ],
)
def test_load_rejection_needs_power_and_one_gate(fields, power, gates):
    (result,) = results_of(four_gates(rejection(**fields)))
    for figures in (result.condition, result.handbook):
        assert figures.mean_unavailability == pytest.approx(1 - (1 - power) * (1 - gates), rel=1e-10)
        assert not figures.incomplete


def test_a_crane_parked_on_a_gate_that_is_not_in_service_passes_nothing():
    (result,) = results_of(four_gates(rejection(parked_on="gate-3"), gate_3={"added": "2010-01-01"}))
    assert result.condition.mean_unavailability == 1
    assert "in service" in result.notes[0]


def test_the_mean_and_peak_of_a_winter_demand_cover_the_winter_only():
    nodes = [node("dam"), node("gates", "dam"), wearing("gate", "gates", 10)]
    tests = [{"code": "lift", "name": "Lift", "interval_years": 1, "first_date": "2000-11-15"}]
    (result,) = results_of(site_of(nodes, tests=tests, scenarios=[rejection(months=[12])]), years=1.5)
    since_test = np.array([16, 47]) / 365.25  # 1 December and 1 January
    mean = 1 + np.diff(np.exp(-since_test / 10))[0] * 10 / np.diff(since_test)[0]
    assert result.handbook.mean_unavailability == pytest.approx(mean, rel=1e-8)
    assert result.handbook.peak_unavailability == pytest.approx(-math.expm1(-since_test[1] / 10), rel=1e-8)


def test_a_function_has_its_own_logic_weights_and_warnings():
    nodes = [node("dam"), fixed("hoist", "dam", 0.1, table="machine"), fixed("brake", "dam", 0.2, table="machine")]
    close = {"code": "close", "name": "Failure to close", "essential": {"hoist": False, "unknown": False}}
    site = site_of(
        [*nodes, node("unknown", "dam")],
        inspections=[{"date": START, "ratings": {"hoist": {"wear": "poor"}, "brake": {"wear": "good"}}}],
        scenarios=[{**close, "weights": {"brake": 3}}, {"code": "drawdown", "name": "Drawdown"}],
    )
    closing, drawdown = results_of(site)
    assert closing.ci_mean == pytest.approx((39.5 + 3 * 92.5) / 4)
    assert closing.ci_sd == pytest.approx(math.hypot(14.5, 3 * 7.5) / 1.959964 / 4)
    assert drawdown.ci_mean == pytest.approx((39.5 + 92.5) / 2)
    assert closing.handbook.mean_unavailability == pytest.approx(0.2)
    assert drawdown.handbook.mean_unavailability == pytest.approx(1 - 0.9 * 0.8)
    assert (closing.red_flags, closing.condition.incomplete) == (0, False)
    assert (drawdown.red_flags, drawdown.condition.incomplete) == (1, True)


def test_scenarios_follow_the_records_from_date_to_date():
    failed = {"date": "2001-01-01", "test": "lift", "nodes": ["gate-1"], "passed": False}
    site = four_gates(rejection(), tests_performed=[failed], repairs=[{"date": "2002-01-01", "node": "gate-1"}])
    assessor = assessor_of(site)
    for year, gates in [(2000, 4), (2001, 3), (2002, 4)]:
        assessor.history.advance_to(dt.date(year, 6, 1))
        (result,) = assess_scenarios(assessor, assessor.assess())
        assert result.condition.unavailability == pytest.approx(1 - 0.999 * (1 - 0.1**gates), rel=1e-10)


def test_an_assessment_that_the_history_has_left_behind_is_refused():
    assessor = assessor_of(four_gates(rejection()))
    assessment = assessor.assess()
    assessor.history.advance_to(dt.date(2001, 1, 1))
    with pytest.raises(ValueError, match="the history is at 2001"):
        assess_scenarios(assessor, assessment)


@pytest.mark.parametrize("years", [0, 0.01, 5])
def test_results_come_back_from_storage_unchanged(years):
    site = four_gates(rejection(parked_on="gate-0", lost=["grid"], months=[12]), flood({"gate-0": 1.5, "gate-1": 2}))
    assessor = assessor_of(site)
    results = scenario_results(assessor, assessor.assess(years))
    assert stored(results) == results
    assert (results.scenarios[0].parked_on.label, results.scenarios[0].lost[0].label) == ("Gate 0", "Grid")


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (rejection(design_flow=5), "design_flow: applies to a flood"),
        (rejection(months=[1, 1]), "month '1' is given twice"),
        (flood({"gate-0": 1}, months=[1]), "months: a flood scenario gives"),
    ],
)
def test_a_field_that_does_not_fit_the_scenario_is_refused(scenario, message):
    with pytest.raises(InputError, match=message):
        four_gates(scenario)
