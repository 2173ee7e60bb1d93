"""The fast evaluator against the reliability engine's own forecaster."""

import numpy as np
import pytest

from apps.config.demo.published import published_site
from apps.planning.engine.outlook import Outlook
from apps.planning.engine.testplan import PlanInputs
from apps.planning.engine.testplan.problem import Problem
from tests.planning.engine.small_sites import TODAY, lift, two_gates

STAGES = [[22, 2], [18, 2.2], [18, 2.2], [17, 3], [15, 3]]
STAGGERED = [lift(first_dates={"gate-1": "2025-03-01", "gate-2": "2025-07-01"}), lift("full", 15, 50_000)]
SITES = {
    "plain": lambda: two_gates(),
    "all gates needed": lambda: two_gates(gates={"needs": "all"}),
    "coverage": lambda: two_gates(assumptions={"test_reading": "coverage"}),
    "age basis": lambda: two_gates(assumptions={"scale_basis": "age"}),
    "start failure": lambda: two_gates({"start_failure": 0.02}),
    "replaced at an age": lambda: two_gates({"replace_at_age_years": 13}),
    "stages": lambda: two_gates({"handbook": {"stages": STAGES}}),
    "stages, replaced": lambda: two_gates({"handbook": {"stages": STAGES}, "replace_at_age_years": 33}),
    "outages": lambda: two_gates({"test_hours": {"lift": 8, "full": 48}, "repair_hours": 100}),
    "staggered": lambda: two_gates(tests=STAGGERED),
    "scoped": lambda: two_gates(tests=[lift(scope=["gate-1"]), lift("full", 15, 50_000)]),
    "common cause": lambda: two_gates(
        common_causes=[{"code": "gears", "name": "Gears", "members": ["gears-1", "gears-2"], "beta": 0.1}]
    ),
    "failed gate": lambda: two_gates(
        tests_performed=[{"date": "2024-06-01", "test": "lift", "nodes": ["gate-1"], "passed": False}]
    ),
}


def both_ways(site, model, years, count):
    """Half of the plans have first dates of their own."""
    problem = Problem(Outlook(site, TODAY, model), PlanInputs(failure_cost=1, years=years))
    random = np.random.default_rng(1)
    intervals = problem.today * np.exp(random.uniform(-0.9, 0.9, (count, len(site.tests))))
    firsts = random.integers(1, 300, intervals.shape) / 365.25
    firsts[::2] = np.nan
    fast = problem.means(intervals, firsts)
    problem.start_afresh(quick=False)
    return fast, problem.means(intervals, firsts)


@pytest.mark.parametrize("model", ["condition", "handbook"])
@pytest.mark.parametrize("name", SITES)
def test_it_agrees_with_the_engine(name, model):
    fast, exact = both_ways(SITES[name](), model, 40, 4)
    assert exact.min() > 0
    # Parts in series are given their mean repair time, which is the one approximation among these.
    assert fast == pytest.approx(exact, rel=2e-3 if name == "outages" else 1e-4)


def test_it_agrees_on_the_thesis_site_with_its_six_test_types():
    fast, exact = both_ways(published_site("thesis-shared-crane", TODAY), "handbook", 8, 2)
    assert fast == pytest.approx(exact, rel=1e-4)
