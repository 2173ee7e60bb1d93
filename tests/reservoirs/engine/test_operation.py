"""Rules, gates, crew and faults, one scripted incident at a time. Expected values are water balances done by hand."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from apps.reservoirs.engine import faults, kernel
from apps.reservoirs.engine.incidents import _incidents
from tests.reservoirs.engine import dams
from tests.reservoirs.engine.dams import AREA, FULL, B, C, dam, fixed, group, model, pools, run

RISE = 3600 / AREA  # metres in an hour, for each m³/s that is held back


class Scripted:
    def __init__(self, the_model, incidents):
        self.crew_delays = the_model.draws.crew_delays
        rows = [_incidents(np.zeros(1), node=the_model.wiring.index[node], **more) for node, more in incidents]
        self.draw = lambda runs: (np.concatenate(rows), [])


def play(data, flows, *incidents, the_site=None, **options):
    """The pools, and the log as (hour, what)."""
    the_model = model(data, steps=len(flows), the_site=the_site, **options)
    routing = run(replace(the_model, draws=Scripted(the_model, incidents)) if incidents else the_model, flows)
    log = [entry[:2] for entry in routing.out.log.tolist() if entry[1]]
    return pools(the_model, routing), log, routing.out


def test_gates_open_in_their_order_and_hold_the_pool_on_the_rule():
    levels, _, out = play(dam(groups=[group(2), group(2, code="next", first=3)]), [2.5 * FULL] * 24)
    assert levels == pytest.approx(9, abs=1e-6)
    assert out.demands.tolist() == [[1, 1, 1, 0]]


def test_the_pool_follows_a_seasonal_rule_from_the_as_of_date():
    rule = {"points": [{"month": 3, "day": 1, "spill_pool": 9}, {"month": 3, "day": 11, "spill_pool": 8}]}
    levels, _, _ = play(dam(groups=[group(4)], rule=rule), [500] * 240, as_of=dt.date(2025, 3, 1))
    assert levels[5 * 24 - 1] == pytest.approx(8.5 + 3 * 0.1 / 24, abs=0.001)  # three hours behind


def test_turbines_draw_down_to_their_level_and_then_pass_the_inflow():
    rule = {"points": [{"spill_pool": 9, "turbine_pool": 8.5}]}
    levels, _, out = play(dam(rule=rule, turbines={"flow": 600}), [100] * 100)
    assert levels[9] == pytest.approx(9 - 10 * 500 * RISE)
    assert (levels[-1], out.steps["outflow"][-1]) == pytest.approx((8.5, 100))


def test_a_local_gate_waits_for_the_crew_who_leave_once_it_is_shut():
    levels, log, _ = play(dam(groups=[group(2, control="local")], crew={"delay": fixed(2.5)}), [500] * 30 + [0] * 300)
    assert levels[1] == pytest.approx(9 + 2 * 500 * RISE)
    assert log[:2] == [(0, kernel.DISPATCHED), (2.5, kernel.ARRIVED)]
    assert levels[29] == pytest.approx(9, abs=1e-4)
    assert log[2][1] == kernel.LEFT
    assert log[2][0] >= 29 + 12


def test_a_closed_road_holds_the_crew_back():
    _, log, _ = play(dam(groups=[group(1, control="local")]), [100] * 24, (faults.ROAD, {"start": 0, "end": 10}))
    assert (13, kernel.ARRIVED) in log


def test_a_reserve_group_opens_only_above_its_own_level():
    levels, _, _ = play(dam(groups=[group(1), group(2, code="last", first=2, above_pool=9.5)]), [2 * FULL] * 100)
    assert levels[-1] == pytest.approx(9.5, abs=1e-6)


def test_a_slow_gate_opens_no_faster_than_it_travels():
    _, _, out = play(dam(area=1e12, groups=[group(1, travel_minutes=240)]), [5000] * 5)
    assert out.steps["outflow"] / FULL == pytest.approx([0.25, 0.5, 0.75, 1, 1], rel=1e-4)


def test_a_hidden_fault_waits_for_a_demand_and_lasts_until_the_crew_has_repaired_it():
    fault = ("gate-1:fault", {"start": 5, "repair": 20})
    levels, log, out = play(dam(groups=[group(1, linked=True)]), [0] * 100 + [300] * 60, fault, the_site=dams.site(1))
    assert log[:3] == [(100, kernel.REFUSED), (100, kernel.DISPATCHED), (103, kernel.ARRIVED)]
    assert (123, kernel.MOVES_AGAIN) in log
    assert levels.max() == pytest.approx(9 + 23 * 300 * RISE)
    assert (out.demands.tolist(), out.failures.tolist()) == ([[1]], [[1]])


def test_a_gate_that_jams_open_stays_open_and_drains_the_pool():
    jam = (faults.gate_node(0), {"start": 10})
    levels, _, _ = play(dam(groups=[group(1)]), [FULL / 2] * 10 + [0] * 48, jam)
    assert levels[-1] == pytest.approx((9**-0.5 + C * B / 2 * 48 * 3600 / (2 * AREA)) ** -2, abs=1e-4)


def test_water_flows_over_a_gate_that_will_not_open():
    overflow = {"weir": {"crest": 9.2, "width": B, "coefficient": C}}
    levels, _, _ = play(dam(area=1e5, groups=[group(1, overflow=overflow)]), [50] * 48, (faults.BLACKOUT, {"start": 0}))
    assert levels[-1] == pytest.approx(9.2 + (50 / (C * B)) ** (2 / 3), abs=1e-3)


def test_debris_leaves_a_gate_a_share_of_its_flow():
    block = (faults.gate_node(0), {"start": 0, "gate": 0, "share": 0.5})
    levels, _, _ = play(dam(area=1e6, groups=[group(1)]), [400] * 200, block)
    assert levels[-1] == pytest.approx((400 / (0.5 * C * B)) ** (2 / 3), abs=1e-3)


def test_a_step_is_split_where_an_outage_ends():
    _, _, out = play(dam(groups=[group(10)]), [1000] * 6, (faults.BLACKOUT, {"start": 0, "end": 2.25}))
    assert out.years["highest"][0] * RISE == pytest.approx(9 + 2.25 * 1000 * RISE)


def test_without_remote_control_the_gates_wait_for_the_crew():
    levels, _, out = play(dam(groups=[group(4)]), [1000] * 24, (faults.CONTROL, {"start": 0}))
    assert levels.max() == pytest.approx(9 + 3 * 1000 * RISE)
    assert out.failures[0, 0] == 1


def test_a_frozen_sensor_leaves_the_gates_shut_until_the_alarm_brings_the_crew():
    frozen, flows = (faults.SENSOR, {"start": 1}), [0] * 2 + [1000] * 40
    unwarned, _, _ = play(dam(groups=[group(4)]), flows, frozen)
    assert unwarned[-1] == pytest.approx(9 + 40 * 1000 * RISE)
    crew = {"delay": fixed(3), "alarm_pool": 9 + 4.5 * 1000 * RISE}
    warned, log, _ = play(dam(groups=[group(4)], crew=crew), flows, frozen)
    assert log[0] == (7, kernel.ALARM)
    assert warned.max() == pytest.approx(9 + 8 * 1000 * RISE)


@pytest.mark.parametrize(
    ("backup", "hours_without_power"),
    [
        (None, 10),
        ({}, 0),
        ({"start_hours": 0.5}, 0.5),
        ({"start_hours": 0.5, "needs_crew": True}, 3.5),
        ({"start_failure": 1}, 10),
        ({"start_failure": 1, "recovery": fixed(2)}, 5),
    ],
)
def test_backup_power_shortens_an_outage(backup, hours_without_power):
    power = {"outages": {"per_year": 1, "duration": fixed(10)}, "backup": backup}
    the_model = model(dam(groups=[group(10)], turbines={"flow": 500}, power=power), steps=8760)
    routing = run(the_model, [500] * 8760, runs=30)
    rises = the_model.hydraulics.pool_at(routing.out.years["highest"]) - 9
    assert np.median(rises[np.unique(routing.incidents["run"])]) == pytest.approx(
        hours_without_power * 500 * RISE, abs=1e-6
    )


@pytest.mark.parametrize(("generator_failed", "hours_without_power"), [(False, 0), (True, 8)])
def test_the_sites_own_logic_decides_whether_standby_power_carries_the_gates(generator_failed, hours_without_power):
    sources = [{"code": code, "name": code, "parent": "supply"} for code in ("grid", "generator")]
    site = dams.site(1, shared={"needs": "any"}, nodes=sources)
    incidents = [
        ("grid", {"start": 0, "end": 8}),
        *[("generator:fault", {"start": 0, "repair": 99})] * generator_failed,
    ]
    levels, _, _ = play(dam(groups=[group(1, linked=True)]), [300] * 24, *incidents, the_site=site)
    assert levels.max() == pytest.approx(9 + hours_without_power * 300 * RISE, abs=1e-6)


def test_a_failure_to_start_is_drawn_once_for_each_demand_and_not_for_each_step():
    site = dams.site(1, part={"start_failure": 0.3})
    the_model = model(dam(groups=[group(1, linked=True)], repair=fixed(1)), steps=1500, the_site=site)
    out = run(the_model, ([100] * 100 + [0] * 200) * 5, runs=1000).out
    assert (out.demands == 5).all()
    assert dams.within_sampling(out.failures.mean() / 5, 0.3, 5000)
    assert out.failures.var() == pytest.approx(5 * 0.3 * 0.7, rel=0.15)
