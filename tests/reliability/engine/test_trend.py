"""Following a site through its history, and the findings behind its headline."""

import datetime as dt
import math

import numpy as np
import pytest

from apps.description import schema
from apps.exchange.sitefile import read_site, site_from_data
from apps.reliability.engine.assessment import assess
from apps.reliability.engine.findings import Findings
from apps.reliability.engine.trend import follow
from tests.reliability.engine.bruteforce import Spillway
from tests.reliability.engine.sites import DATA, one_part, random_site, rated, site

TODAY = dt.date(2024, 6, 1)


def figures(assessment):
    return [each for node in assessment.nodes.values() for each in vars(node).values() if isinstance(each, float)]


@pytest.mark.parametrize("seed", range(12))
def test_each_point_of_the_trend_is_what_that_date_gives_by_itself(seed):
    data, _ = random_site(seed)
    data["nodes"][-1] |= {"added": "2011-06-01"}
    described, kept = site_from_data(data), []
    outlook = follow(described, dt.date(2025, 12, 31), keep=kept.append)
    assert [each.as_of for each in kept] == sorted({record.date for record in described.records})
    for each in [*kept, outlook.assessment]:
        alone = assess(described, each.as_of)
        assert list(each.nodes) == list(alone.nodes)
        assert figures(each) == pytest.approx(figures(alone), rel=1e-4, abs=1e-11)  # six states step differently
    assert schema.load(Findings, schema.dump(outlook.findings)) == outlook.findings


def test_only_the_dates_from_since_are_kept():
    kept = []
    follow(
        read_site((DATA / "sites" / "one-brake.yaml").read_bytes()), TODAY, since=dt.date(2023, 3, 1), keep=kept.append
    )
    assert [each.as_of.isoformat() for each in kept] == ["2023-03-01", "2023-09-01"]


def test_a_slipping_brake_is_named_as_the_cause_of_the_fall():
    nodes = [{"code": code, "table": "machine"} for code in ("brake", "rope")]
    first = rated("2020-06-01", brake={"wear": "none"}, rope={"wear": "light"})
    second = rated("2024-06-01", brake={"wear": {"state": "heavy", "comment": "Slips"}}, rope={"wear": "light"})
    found = follow(site_from_data(site(nodes, inspections=[first, second])), TODAY).findings
    second["ratings"]["brake"]["wear"] = "heavy"
    without, after = (
        Spillway(site(nodes, inspections=each), "2024-06-01", "condition").forecast(5)
        for each in ([first], [first, second])
    )
    effect = found.last_inspection
    assert (effect.before, effect.after) == pytest.approx((without["top"][1], after["top"][1]), rel=1e-6)
    assert (effect.previous, effect.ratings) == (dt.date(2020, 6, 1), 2)
    assert [(each.code, each.direction, each.comment) for each in effect.changes] == [("brake", "worse", "Slips")]
    assert [each.code for each in found.drivers] == ["brake", "rope"]
    assert found.drivers[0].cost == pytest.approx(after["top"][1] - after["rope"][1], rel=1e-6)
    assert [(flag.code, flag.ci_mean) for flag in found.red_flags] == [("brake", 32)]
    assert (found.indicators_never_rated, found.inspection_due) == (2, dt.date(2029, 6, 1))


def test_two_parts_out_of_action_are_both_drivers_though_mending_one_gains_nothing():
    nodes = [{"code": code, "table": "machine"} for code in ("brake", "rope")]
    data = site(nodes, inspections=[rated("2024-01-01", brake={"wear": "broken"}, rope={"wear": "broken"})])
    drivers = follow(site_from_data(data), TODAY).findings.drivers
    assert [(each.code, each.cost, each.out_of_action) for each in drivers] == [("brake", 0, True), ("rope", 0, True)]


@pytest.mark.parametrize("every", [1, 0.004])
def test_the_curve_keeps_the_teeth_of_recorded_and_planned_tests_however_it_is_thinned(every):
    keys = {"tests_performed": [{"date": date, "test": "lift"} for date in ("2020-06-01", "2024-06-01")]}
    curve = follow(site_from_data(one_part(every=every, handbook={"life_years": 10}, site_keys=keys)), TODAY).curves()
    days, values = (np.array(curve["handbook"][key]) for key in ("days", "unavailability"))
    today = (TODAY - dt.date(1970, 1, 1)).days
    assert len(days) <= 4000
    assert (np.diff(days) >= 0).all()
    assert (days[0], days[-1]) == (today - 1461, today + 1826.25)
    assert values.max() == pytest.approx(-math.expm1(-0.4), rel=1e-3)
    ahead = values[days > today]
    assert (ahead.min(), ahead.max()) == pytest.approx((0, -math.expm1(-0.1 * every)), rel=1e-3)
