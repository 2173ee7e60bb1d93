from dataclasses import replace

import numpy as np
import pytest

from apps.description import schema
from apps.description.resolution import resolve_site
from apps.errors import InputError
from apps.planning.engine.whatif import Change, WhatIfInputs, changed_site, try_changes
from apps.reliability.engine.assessment import assess
from tests.planning.engine import small_sites as sites
from tests.planning.engine.small_sites import TODAY, lift, random_part, two_gates

TIMES = (np.arange(20_000) + 0.5) / 20_000
TO_THE_DAY = 2e-3  # a twin's first test has a date, so it falls up to a day before its original's


def attempt(site, *changes, **inputs):
    return try_changes(site, TODAY, WhatIfInputs(changes=changes, **inputs))


def mean_of(site):
    return assess(site, TODAY).root.mean_unavailability


def generator_alone(**more):
    nodes = [random_part("generator", 10, essential=False), {"code": "gate", "depends_on": ["generator"]}]
    return sites.site(nodes, **{"tests": [lift()], **more})


@pytest.mark.parametrize(
    ("change", "record"),
    [
        (Change(kind="replace", node="gate-1"), {"replaced": True}),
        (Change(kind="repair", node="gears-1"), {"ratings": {"gears-1": {"wear": "new"}}}),
        (Change(kind="repair", node="gears-1", states={"wear": "fair"}), {"ratings": {"gears-1": {"wear": "fair"}}}),
    ],
)
def test_a_tried_repair_gives_what_recording_it_would(change, record):
    site = two_gates()
    untouched = schema.dump(site)
    found = attempt(site, change)
    recorded = two_gates(repairs=[{"date": TODAY, "node": change.node, **record}])
    assert found.before.mean_unavailability == pytest.approx(mean_of(site), rel=1e-12)
    assert found.after.mean_unavailability == pytest.approx(mean_of(recorded), rel=1e-12)
    assert found.after.mean_unavailability < found.before.mean_unavailability
    assert schema.dump(site) == untouched
    assert sites.stored(found) == found


def test_another_interval_gives_its_closed_form():
    found = attempt(generator_alone(), Change(kind="interval", test="lift", interval_years=0.5))
    assert found.after.mean_unavailability == pytest.approx(np.mean(-np.expm1(-TIMES / 20)), rel=1e-6)
    assert (found.before.yearly_test_cost, found.after.yearly_test_cost) == (2000, 4000)
    assert found.changes == ("lift every 6 months",)


@pytest.mark.parametrize("node", [None, "generator"])
@pytest.mark.parametrize("share", [0, 0.1])
def test_a_second_generator_backs_up_the_first_for_all_that_depends_on_it(share, node):
    """Either will do, and a share of each one's faults takes both."""
    alone = -np.expm1(-TIMES / 10)
    common = share * alone
    both = common + (alone - common) ** 2 / (1 - common)
    found = attempt(generator_alone(), Change(kind="twin", node="generator", common_share=share), node=node)
    assert found.after.mean_unavailability == pytest.approx(both.mean(), rel=TO_THE_DAY)


def test_a_twin_is_tested_on_the_same_days_as_its_original_and_by_tests_scoped_to_it():
    site = generator_alone(tests=[lift(scope=["generator"])], tests_performed=[{"date": "2024-07-02", "test": "lift"}])
    curve = attempt(site, Change(kind="twin", node="generator")).after.curve
    values = np.array(curve.values)
    assert {curve.dates[at].month for at in np.flatnonzero(np.diff(values) < -1e-4)} == {7}
    assert values.max() == pytest.approx(np.expm1(-0.1) ** 2, rel=0.01)


def test_a_twin_of_a_gate_is_one_more_gate():
    nodes = [{"code": "site", "needs": 2}, *(random_part(f"gate-{each}", 10) for each in "123")]
    u = -np.expm1(-TIMES / 10)
    found = attempt(sites.site(nodes, tests=[lift()]), Change(kind="twin", node="gate-1"))
    assert found.after.mean_unavailability == pytest.approx(np.mean(u**4 + 4 * u**3 * (1 - u)), rel=TO_THE_DAY)


def test_many_changes_together_leave_a_valid_site():
    twins = [Change(kind="twin", node=node) for node in ("gears-1", "gate-1", "power", "generator", "generator")]
    copy = changed_site(two_gates(), TODAY, [*twins, Change(kind="replace", node="wheels-2")])
    assert mean_of(resolve_site(copy, today=TODAY)) < mean_of(two_gates()) / 100


def test_a_repair_puts_a_failed_gate_back():
    failed = two_gates(tests_performed=[{"date": "2024-06-01", "test": "lift", "passed": False}])
    found = attempt(replace(failed, availability_limit=0.9), Change(kind="repair", node="gate-1"))
    assert (found.before.mean_unavailability, found.before.meets_limit) == (pytest.approx(1), False)
    assert found.after.meets_limit


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (Change(kind="repair"), "entry 1, node: is required"),
        (Change(kind="repair", node="gate-9"), "entry 1, node: unknown node"),
        (Change(kind="repair", node="gears-1", states={"wear": "shiny"}), "unknown state"),
        (Change(kind="twin", node="site"), "whole site cannot have a twin"),
        (Change(kind="replace", node="grid", test="lift"), "test: does not apply"),
        (Change(kind="interval", test="dive", interval_years=1), "test: unknown test type"),
    ],
)
def test_a_bad_change_is_refused_with_its_place(change, message):
    with pytest.raises(InputError, match=message):
        attempt(two_gates(), change)
