"""The twelve checks of docs/reservoir-method.md, in its order. Expected values are closed forms or HEC-HMS's."""

import math

import numpy as np
import pytest
from scipy import special, stats

from apps.reliability.engine.assessment import assess
from apps.reservoirs.engine import autoregressive
from apps.reservoirs.engine.draws import Stream
from apps.reservoirs.engine.faults import BLACKOUT
from apps.reservoirs.engine.inputs import HydrographPoint
from apps.reservoirs.engine.readers import read_hydrograph, read_reservoir
from apps.reservoirs.engine.routing import ReservoirTable, route
from apps.reservoirs.engine.simulation import Study, simulate
from tests.reservoirs.engine import dams
from tests.reservoirs.engine.dams import (
    AREA,
    AS_OF,
    ROUTING,
    B,
    C,
    dam,
    fixed,
    group,
    model,
    pools,
    run,
    within_sampling,
)

GAMMA = {"distribution": "gamma", "mean_hours": 10, "sd_hours": 8}


def test_water_is_conserved_at_each_dam_and_down_a_cascade_with_water_in_transit():
    troubles = {"power": {"outages": {"per_year": 30, "duration": GAMMA}}, "turbines": {"flow": 300}}
    upper = dam(
        code="upper",
        groups=[group(2, bypass=True), group(2, code="river", first=3, control="local")],
        river={"dam": "middle", "lag_hours": 2.5},
        bypass={"dam": "lower", "lag_hours": 30},
        **troubles,
    )
    middle = dam(code="middle", area=5e6, groups=[group(3)], river={"dam": "lower"}, inflow_share=0.1, **troubles)
    crest = {"weir": {"crest": 10, "width": 200, "coefficient": 1.7}}
    lower = dam(code="lower", area=3e6, groups=[group(4)], free_outlets=[crest], **troubles)
    setup = dams.setup(upper, middle, lower, years=6, inflow={"mode": "replay", "record": "river"})
    given = {"sites": {}, "records": {"river": dams.record(1100 + 1000 * np.sin(np.arange(1100) / 9))}, "as_of": AS_OF}
    study, runs = Study(setup, **given), np.arange(3)
    flows = study.source.flows(runs)
    top, mid, low = (routing for routing, _ in study.route(study.cases[1], runs, flows))

    def change(routing):
        return routing.out.years["end"][-1] - routing.out.years["start"][0]

    for each in (top, mid):
        assert each.inflow.sum() - each.out.river.sum() - each.out.bypass.sum() == pytest.approx(
            change(each), abs=1e-9 * flows.sum()
        )
    river, bypass = top.out.river.ravel(), top.out.bypass.ravel()
    in_transit = river[-2:].sum() + river[-3] / 2 - 2.5 * river[0] + bypass[-30:].sum() - 30 * bypass[0]
    assert abs(in_transit) > 1e-5 * flows.sum()
    assert 1.1 * flows.sum() - low.out.years["river"].sum() == pytest.approx(
        change(top) + change(mid) + change(low) + in_transit, abs=1e-9 * flows.sum()
    )
    assert simulate(setup, **given).mass_balance_error < 1e-9


def test_with_outlets_shut_the_pool_reaches_the_crest_after_area_times_rise_over_inflow():
    result = simulate(dams.setup(dam(), years=1), sites={}, records={"river": dams.record([4942] * 365)}, as_of=AS_OF)
    assert result.dams[0].today.highest_pool == pytest.approx(9 + 4942 * 8760 * 3600 / AREA, rel=1e-9)
    shut = model(dam(), steps=12)
    assert np.interp(10.3, pools(shut, run(shut, [4942] * 12)), np.arange(1, 13)) == pytest.approx(
        AREA * 1.3 / 4942 / 3600, rel=1e-9
    )


def linear_by_route(step):
    table = ReservoirTable(pool=(0, 10), storage=(0, 1000 * 5 * 3600), outflow=(0, 1000))
    inflow = [HydrographPoint(hours=hours, flow=600) for hours in (0, 12)]
    return route(table, inflow, start_pool=1, units="si", step_hours=step).outflow[-1]


def linear_by_simulator(step):
    outlet = {"points": [{"pool": 0, "flow": 0}, {"pool": 10, "flow": 1000}]}
    linear = model(
        dam(area=100 * 5 * 3600, free_outlets=[outlet], start_pool=1), steps=round(12 / step), step_hours=step
    )
    return 100 * pools(linear, run(linear, [600] * round(12 / step)))[-1]


@pytest.mark.parametrize("outflow", [linear_by_route, linear_by_simulator])
def test_a_linear_reservoir_relaxes_exponentially_and_half_the_step_gives_a_quarter_of_the_error(outflow):
    exact = 600 + (100 - 600) * math.exp(-12 / 5)
    hourly, half, quarter = (outflow(step) - exact for step in (1, 0.5, 0.25))
    assert abs(hourly) < 1e-3 * exact
    assert (hourly / half, half / quarter) == pytest.approx((4, 4), abs=0.02)


@pytest.mark.parametrize(("step", "tolerance"), [(1, 5e-4), (0.25, 5e-5)])
def test_eight_open_gates_draw_the_pool_down_as_a_weir_does(step, tolerance):
    steps = round(24 / step)
    draining = model(
        dam(groups=[group(8)], start_pool=9.14, rule={"points": [{"spill_pool": 0}]}), steps=steps, step_hours=step
    )
    exact = (9.14**-0.5 + C * 8 * B * 24 * 3600 / (2 * AREA)) ** -2
    assert exact == pytest.approx(5.3842, abs=5e-5)
    assert pools(draining, run(draining, [0] * steps))[-1] == pytest.approx(exact, abs=tolerance)


@pytest.mark.parametrize("gates", [1, 3, 10])
def test_steady_flow_through_k_gates_settles_at_the_weir_head(gates):
    steady = model(dam(area=5e6, groups=[group(gates)], rule={"points": [{"spill_pool": 0}]}), steps=600)
    assert pools(steady, run(steady, [900] * 600))[-1] == pytest.approx((900 / (gates * C * B)) ** (2 / 3), rel=5e-5)


@pytest.mark.parametrize(("per_day", "expected"), [(0.01, 0.004149), (0.017, 0.007034), (1, 10 / 34)])
def test_a_repairable_supply_is_out_for_its_long_run_share_of_the_time(per_day, expected):
    power = {"outages": {"per_year": 365 * per_day, "duration": GAMMA}, "stops_turbines": False}
    years = round(400 / per_day)  # about 146,000 outages: a standard error of 0.34%
    outages, _ = model(dam(power=power), steps=1).draws.draw(np.arange(years))
    share = (np.minimum(outages["end"], 8760) - outages["start"]).sum() / (8760 * years)
    assert share == pytest.approx(expected, rel=0.012)


def test_an_outage_overtops_the_dam_when_it_outlasts_the_buffer():
    buffered, count = (
        model(dam(groups=[group(10)], power={"outages": {"per_year": 15, "duration": GAMMA}}), steps=12),
        8000,
    )
    # Each year's first outage is moved to the moment when the flood meets the shut gates.
    drawn, causes = buffered.draws.draw(np.arange(count))
    blackouts = drawn[drawn["node"] == buffered.wiring.index[BLACKOUT]]
    first = blackouts[np.unique(blackouts["run"], return_index=True)[1]]
    first["end"], first["start"] = first["end"] - first["start"], 0
    buffered.draws.draw = lambda runs: (first, causes)
    overtopped = buffered.hydraulics.pool_at(run(buffered, [4942] * 12, runs=count).out.years["highest"]) > 10.3
    assert np.array_equal(overtopped, first["end"] > AREA * 1.3 / 4942 / 3600)
    assert within_sampling(overtopped.mean(), 0.652, count)


def test_a_dormant_fault_is_present_for_the_textbook_share_of_the_test_interval():
    rate, interval, count = 2, 0.25, 40_000
    part = {"handbook": {"life_years": 1 / rate}, "detects": {"lift": 1}}
    site = dams.site(1, part=part, tests=[{"code": "lift", "name": "Lift", "interval_years": interval}])
    dormant = model(dam(groups=[group(1, linked=True)], repair=fixed(0)), steps=1, the_site=site)
    faults, _ = dormant.draws.draw(np.arange(count))
    moments = 8760 * Stream("moments").uniform(np.arange(count))[faults["run"]]
    down = np.unique(faults["run"][(faults["start"] <= moments) & (moments < faults["end"])])
    assert within_sampling(len(down) / count, 1 + math.expm1(-rate * interval) / (rate * interval), count)


def k_work(gates, own, shared):
    return (1 - shared) * stats.binom.pmf(np.arange(gates + 1), gates, 1 - own) + shared * (np.arange(gates + 1) == 0)


def test_the_number_of_working_gates_is_binomial_but_for_the_shared_outage():
    count = 5000
    site = dams.site(4, part={"start_failure": 0.2}, shared={"start_failure": 0.1})
    called = model(dam(groups=[group(4, linked=True)]), steps=1, the_site=site)
    out = run(called, [10_000], runs=count).out
    assert (out.demands == 1).all()
    shares = np.bincount(4 - out.failures.sum(axis=1), minlength=5) / count
    assert all(map(within_sampling, shares, k_work(4, 0.2, 0.1), [count] * 5))


def test_without_storage_or_repair_overtopping_matches_the_static_fault_tree():
    part, shared = {"start_failure": 0.15}, {"start_failure": 0.004}
    chances = k_work(3, 0.15, 0.004)
    by_tree = [assess(dams.site(3, part=part, shared=shared, needs=k), AS_OF).root.unavailability for k in (1, 2, 3)]
    assert by_tree == pytest.approx(np.cumsum(chances)[:3], rel=1e-9)
    median, sigma = 500, 0.45
    capacities = np.arange(1, 4) * C * B * 10.3**1.5
    exact = chances[0] + chances[1:] @ stats.norm.sf(np.log(capacities / median) / sigma)

    inflow = dams.floods({2: median, 100: median * math.exp(sigma * special.ndtri(0.99))})
    small = dam(area=1e6, site="site", groups=[group(3, linked=True)], repair=fixed(80_000))
    sites = {"site": dams.site(3, part=part, shared=shared)}
    result = simulate(dams.setup(small, inflow=inflow, years=10_000), sites=sites, records={}, as_of=AS_OF)
    perfect, today = (case.overtopping for case in result.dams[0].cases)
    assert today.relative_error < 0.2
    assert today.value == pytest.approx(exact, rel=3 * today.relative_error)
    assert today.low < exact < today.high
    assert perfect.value == pytest.approx(stats.norm.sf(math.log(capacities[-1] / median) / sigma), rel=0.06)


def test_the_autoregressive_model_has_the_stationary_variance_and_correlation_and_is_fitted_back():
    phi, sigma = 0.9, 0.2
    variance = sigma**2 / (1 - phi**2)
    season = 5 + np.sin(np.arange(365) * 2 * np.pi / 365)
    truth = autoregressive.SeasonalModel(season, np.full(365, math.sqrt(variance)), np.full(365, phi))
    flows = truth.generate(special.ndtri(Stream("ar").uniform(np.arange(2000)[:, None], np.arange(365))))
    y = np.log(flows) - season
    assert y.var() == pytest.approx(variance, rel=0.02)
    assert (y[:, 1:] - phi * y[:, :-1]).std() == pytest.approx(sigma, rel=0.005)
    assert np.corrcoef(y[:, 1:].ravel(), y[:, :-1].ravel())[0, 1] == pytest.approx(phi, abs=0.003)
    fitted = autoregressive.fit(flows)
    assert fitted.mean == pytest.approx(season, abs=0.04)
    assert fitted.sd**2 == pytest.approx(np.full(365, variance), rel=0.1)
    assert fitted.correlation == pytest.approx(np.full(365, phi), abs=0.012)


def test_both_solvers_reproduce_the_whole_hec_hms_series():
    table, _ = read_reservoir((ROUTING / "cherry_cricket_resmodel.csv").read_bytes(), units="us")
    inflow, _ = read_hydrograph((ROUTING / "cherry_cricket_inflow.csv").read_bytes(), units="us")
    _, flows, pool, storage, outflow = np.loadtxt(
        ROUTING / "cherry_cricket_hms_results.csv", delimiter=",", skiprows=1
    ).T
    routed = route(table, inflow, start_pool=5565, units="us")
    assert routed.pool == pytest.approx(pool, abs=0.001)
    assert routed.outflow == pytest.approx(outflow, abs=0.001)
    assert routed.storage == pytest.approx(storage, abs=0.001)
    assert not routed.warnings

    cherry = dam(
        storage={"points": [{"pool": h, "storage": s} for h, s in zip(table.pool, table.storage, strict=True)]},
        free_outlets=[{"points": [{"pool": h, "flow": q} for h, q in zip(table.pool, table.outflow, strict=True)]}],
        rule={"points": [{"spill_pool": 5565}]},
        overtopping={"name": "Top", "pool": 5600},
    )
    simulated = model(cherry, steps=len(flows) - 1, units="us")
    assert pools(simulated, run(simulated, (flows[1:] + flows[:-1]) / 2)) == pytest.approx(pool[1:], abs=0.001)
