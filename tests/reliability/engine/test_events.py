"""What each kind of record does, in cases small enough to work by hand."""

import datetime as dt
import math

import pytest

from apps.errors import InputError
from apps.exchange.sitefile import site_from_data
from apps.reliability.engine.trend import follow
from tests.reliability.engine.sites import RANGES, assessed, one_part, rated, site, table

PF_ROUGH = pytest.approx(0.09769, abs=1e-5)  # as ERDC/CERL TR-05-40 prints it for CI 25-69
STAGES = {"stages": [[22, 2], [18, 2.2], [18, 2.2], [17, 3], [15, 3]], "duty": 0.5}
START = [{"date": "2020-01-01"}]


def gates(gate_2=None, **keys):
    """Two gates on shared power. Every part fails at 0.1 a year."""
    part = {"handbook": {"life_years": 10}, "detects": {"weak": 0.5, "full": 1}, "table": "machine"}
    nodes = [
        part | {"code": "power"},
        {"code": "gate-1", "depends_on": ["power"]},
        part | {"code": "brake", "parent": "gate-1"},
        part | {"code": "rope", "parent": "gate-1"},
        {"code": "gate-2"} | (gate_2 or {}),
        part | {"code": "motor", "parent": "gate-2"},
    ]
    tests = [{"code": code, "name": code, "interval_years": 1} for code in ("weak", "full")]
    return site(nodes, **{"tests": tests, "inspections": START} | keys)


def performed(date, test="full", **keys):
    return {"date": date, "test": test} | keys


def point(data, as_of, code="part"):
    return assessed(data, as_of, 0).nodes[code].unavailability


def lapsed(data, as_of):
    outlook = follow(site_from_data(data), dt.date.fromisoformat(as_of))
    return {test.code: test.lapsed_components for test in outlook.findings.tests}


def test_a_test_covers_what_is_under_its_node_and_what_that_depends_on():
    data = gates(tests_performed=[performed("2024-01-01", nodes=["gate-1"])])
    computed = [point(data, "2024-01-01", code) for code in ("brake", "power", "motor")]
    assert computed == pytest.approx([0, 0, -math.expm1(-0.4)])


@pytest.mark.parametrize(
    ("failed", "later", "cleared"),
    [
        ("weak", {"test": "weak", "nodes": ["gate-1"]}, True),
        ("weak", {"test": "full"}, True),
        ("full", {"test": "weak"}, False),
        ("full", {"test": "full", "nodes": ["gate-2"]}, False),
        ("full", {"test": "full", "nodes": ["brake"]}, False),
        ("full", {"node": "gate-1"}, True),
        ("full", {"node": "top"}, True),
        ("full", {"node": "brake"}, True),
        ("full", {"node": "power"}, False),
        ("full", {"node": "gate-2"}, False),
    ],
)
def test_a_failed_test_stands_until_a_retest_as_searching_or_a_repair_in_its_line(failed, later, cleared):
    data = gates(tests_performed=[performed("2020-02-01", failed, nodes=["gate-1"], passed=False)], repairs=[])
    data["tests_performed" if "test" in later else "repairs"].append({"date": "2020-03-01"} | later)
    assert assessed(data, "2020-02-15").nodes["gate-1"].mean_unavailability == 1
    assert (assessed(data, "2020-03-01").nodes["gate-1"].mean_unavailability < 0.5) == cleared


@pytest.mark.parametrize(("test_time", "repair_time", "after"), [(None, None, 0), ("15:00", "09:00", 1)])
def test_tests_and_repairs_of_one_day_apply_by_their_times_else_tests_first(test_time, repair_time, after):
    data = gates(
        tests_performed=[performed("2020-02-01", passed=False, cause="brake", time=test_time)],
        repairs=[{"date": "2020-02-01", "node": "brake", "time": repair_time}],
    )
    assert point(data, "2020-02-01", "brake") == after


def test_a_lapse_is_per_component():
    data = gates(tests_performed=[performed("2021-01-01", nodes=["gate-1"])])
    assert lapsed(data, "2021-03-30") == {"weak": 0, "full": 0}
    assert lapsed(data, "2021-04-05") == {"weak": 4, "full": 1}
    nodes = assessed(data, "2021-04-05").nodes
    assert nodes["brake"].peak_unavailability == pytest.approx(-math.expm1(-0.1))
    assert nodes["motor"].peak_unavailability == pytest.approx(-math.expm1(-0.1 * (460 / 365.25 + 5)))


@pytest.mark.parametrize(("changed", "count"), [("2021-01-01", 0), ("2021-06-01", 4)])
def test_lengthening_an_interval_does_not_undo_a_lapse(changed, count):
    data = gates()
    data["tests"][1] |= {"interval_years": 10, "past_intervals": [{"until": changed, "interval_years": 1}]}
    assert lapsed(data, "2022-01-01")["full"] == count


def test_staggered_first_dates_move_each_gates_planned_tests():
    data = gates()
    data["tests"] = [
        data["tests"][0] | {"interval_years": 9},
        data["tests"][1] | {"first_dates": {"gate-2": "2020-07-02"}},
    ]
    nodes = assessed(data, "2020-01-01", 1).nodes
    assert nodes["brake"].peak_unavailability == pytest.approx(-math.expm1(-0.1))
    assert nodes["motor"].peak_unavailability == pytest.approx(-math.expm1(-0.1 * 183 / 365.25))


def test_parts_that_came_with_a_later_gate_start_their_age_and_their_tests_then():
    tested = [performed("2023-12-01", test, nodes=["gate-1"]) for test in ("weak", "full")]
    data = gates({"added": "2024-01-01"}, tests_performed=tested)
    assert "motor" not in assessed(data, "2023-12-31").nodes
    assert point(data, "2024-01-01", "motor") == 0
    assert lapsed(data, "2024-02-01") == {"weak": 0, "full": 0}


def test_a_retired_gate_counts_until_the_day_that_it_goes():
    data = gates({"retired": "2024-01-01"}, inspections=[rated("2020-01-01", motor={"wear": "broken"})])
    assert point(data, "2023-12-31", "top") == 1
    assert point(data, "2024-01-01", "top") == pytest.approx(-math.expm1(-3 * 0.4))


def test_of_two_ratings_on_one_day_the_worse_applies():
    for states in (["smooth", "rough"], ["rough", "not-applicable"]):
        data = gates(inspections=[rated("2020-01-01", brake={"running": state}) for state in states])
        assert point(data, "2020-01-01", "brake") == PF_ROUGH


def test_drafts_and_superseded_or_withdrawn_records_do_not_count():
    wrong = rated("2020-01-01", brake={"running": "seized"}) | {"id": "first"}
    right = rated("2020-01-01", brake={"running": "rough"}) | {"amends": "first"}
    assert point(gates(inspections=[wrong, right]), "2020-01-01", "brake") == PF_ROUGH
    assert point(gates(inspections=[wrong, right | {"status": "draft"}]), "2020-01-01", "brake") == 1
    assert point(gates(inspections=[wrong, right | {"withdrawn": True}]), "2020-01-01", "brake") == 0


def test_a_repair_that_rates_a_neighbour_does_not_lose_that_rating_or_mend_the_neighbour():
    data = gates(repairs=[rated("2020-01-01", rope={"running": "rough"}) | {"node": "brake"}])
    assert point(data, "2020-01-01", "rope") == PF_ROUGH


def test_a_score_feeds_the_lowest_score_and_nothing_else():
    result = assessed(
        gates(inspections=[rated("2020-01-01", brake={"running": {"state": "rough", "score": 30}})]), "2020-01-01"
    ).root
    assert (result.lowest_score, result.ci_mean, result.red_flags) == (30, 47, 0)


def test_a_new_table_version_ends_the_indicators_that_it_drops():
    second = table("machine", {"running": RANGES["running"]}) | {"version": 2}
    inspections = [
        rated("2020-01-01", part={"wear": {"state": "broken", "table": "machine"}}),
        rated("2021-01-01", part={"running": "rough"}),
    ]
    data = one_part(
        table="machine@2", site_keys={"tables": [table("machine", RANGES), second], "inspections": inspections}
    )
    assert (point(data, "2020-06-01"), point(data, "2021-01-01")) == (1, PF_ROUGH)


def test_a_part_with_no_data_is_never_silently_perfect():
    result = assessed(one_part(table="machine"), "2020-01-01")
    assert (result.nodes["part"].basis, result.root.incomplete, result.root.mean_unavailability) == ("missing", True, 0)


def test_an_old_structure_does_not_start_as_new_at_its_first_record():
    def since(first_record):
        keys = {"inspections": [{"date": first_record}], "tests_performed": [performed("2050-01-01", "lift")]}
        return assessed(one_part(every=5, handbook=STAGES, site_keys=keys), "2050-01-01").root

    late, whole_life = since("2050-01-01"), since("2000-01-01")
    assert late.unavailability == 0
    assert late.mean_unavailability == pytest.approx(whole_life.mean_unavailability, rel=1e-6)


def test_an_old_structure_does_not_become_new_when_its_ratings_end():
    def with_ratings(*states):
        inspections = [rated(f"2050-01-0{day}", part={"wear": state}) for day, state in enumerate(states, 1)]
        keys = {"inspections": inspections, "tests_performed": [performed("2050-01-02", "lift")]}
        return assessed(one_part(every=5, table="machine", handbook=STAGES, site_keys=keys), "2050-01-02").root

    ended, never = with_ratings("none", "not-applicable"), with_ratings("not-inspected")
    assert ended.mean_unavailability == pytest.approx(never.mean_unavailability, rel=0.01)


def test_the_age_basis_favours_the_older_of_two_parts_rated_alike():
    nodes = [{"code": code, "table": "machine", "shape": 3, "installed": f"{code}-01-01"} for code in ("1960", "2010")]
    inspection = {"date": "2020-01-01", "ratings": {node["code"]: {"running": "rough"} for node in nodes}}
    results = assessed(site(nodes, inspections=[inspection], assumptions={"scale_basis": "age"}), "2020-01-01").nodes
    assert results["1960"].mean_unavailability < results["2010"].mean_unavailability


def test_a_test_every_day_or_so_gives_the_closed_form():
    data = one_part(every=0.002, handbook={"life_years": 1})
    assert assessed(data, "2020-01-01", 3).root.mean_unavailability == pytest.approx(
        1 + math.expm1(-0.002) / 0.002, rel=1e-6
    )


@pytest.mark.parametrize("years", [-1, 501, math.nan])
def test_a_span_that_cannot_be_forecast_is_refused(years):
    with pytest.raises(InputError, match="years: must be between 0 and 500"):
        assessed(gates(), "2020-01-01", years)
