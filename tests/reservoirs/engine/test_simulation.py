import datetime as dt
import json
import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from apps.config.demo.synthetic import synthetic_site
from apps.description import schema
from apps.errors import ConflictError, InputError
from apps.reservoirs.engine import demo
from apps.reservoirs.engine.estimates import Sample
from apps.reservoirs.engine.proposal import propose_setup
from apps.reservoirs.engine.results import SimulationResult
from apps.reservoirs.engine.simulation import Chunk, Study, chunk_count, combine, run_chunk, simulate
from tests.reservoirs.engine import dams
from tests.reservoirs.engine.dams import AREA, AS_OF, dam, fixed, group
from tests.reservoirs.engine.plain_loop import plain_peaks


def stored(value):
    return schema.load(type(value), json.loads(json.dumps(schema.dump(value), allow_nan=False)))


def one_flood_a_year(peaks):
    """Calendar years from 2001, each dry but for ten days from 1 May."""
    days = [dt.date(2001, 1, 1) + dt.timedelta(days=n) for n in range(366 * len(peaks) - 1)]
    return dams.record([peaks[(day.year - 2001) % len(peaks)] * (day.month == 5 and day.day <= 10) for day in days])


@pytest.fixture(scope="module")
def little_long():
    site = synthetic_site(code=demo.SITE_CODE, gates=10, years=3, seed=1, today=AS_OF)
    return {"sites": {site.code: site}, "records": {demo.RECORD_CODE: demo.little_long_record()}, "as_of": AS_OF}


@pytest.fixture(scope="module")
def troubled():
    """Two gates, of which the flood needs both. One has failed its test, and the other is unreliable."""
    tests = [{"code": "lift", "name": "Lift", "interval_years": 1}]
    failed = [{"date": "2024-12-01", "test": "lift", "nodes": ["gate-2"], "passed": False}]
    site = dams.site(2, part={"handbook": {"life_years": 10}}, tests=tests, tests_performed=failed)
    plans = [{"name": "Mend gate 2", "work": [{"node": "gate-2", "action": "repair"}]}]
    data = dam(site="site", groups=[group(2, linked=True)], repair=fixed(200), levels=[{"name": "Alert", "pool": 9.5}])
    setup = dams.setup(data, years=4100, repairs=plans)
    given = {"sites": {"site": site}, "records": {"river": one_flood_a_year([300, 1100, 200, 100])}, "as_of": AS_OF}
    return setup, given, simulate(setup, **given)


def test_repairs_lie_between_todays_gates_and_perfect_ones(troubled):
    perfect, today, mended = troubled[2].dams[0].cases
    assert [case.label for case in (perfect, today, mended)] == ["Perfect gates", "Today's gates", "Mend gate 2"]
    assert perfect.overtopping.events == 0 < mended.overtopping.events < today.overtopping.events
    assert today.overtopping.value > 0.25 - 4 * math.sqrt(0.25 * 0.75 / 4100)  # the year of 1,100 m³/s, at least
    # With common random numbers no year is the worse for the repair.
    assert mended.change.differing_years == today.overtopping.events - mended.overtopping.events
    assert mended.change.low < mended.change.value < mended.change.high < 0
    assert (perfect.gates[1].availability, today.gates[1].availability) == (1, 0)
    assert dams.within_sampling(perfect.gates[1].called, 0.25, 4100)


def test_what_was_never_seen_gets_an_upper_bound_and_no_zero(troubled):
    unseen = troubled[2].dams[0].cases[0].overtopping
    assert unseen.value is None
    assert unseen.high == pytest.approx(3 / 4100, rel=0.005)
    assert "not seen in 4,100 simulated years: below 7.3 × 10⁻⁴" in unseen.text


def test_the_exceedance_curve_falls_and_passes_through_the_overtopping_probability(troubled):
    today = troubled[2].dams[0].today
    curve = today.exceedance
    assert np.all(np.diff(curve.pools) > 0)
    assert np.all(np.diff(curve.probabilities) <= 0)
    assert (curve.probabilities[0], curve.probabilities[-1] > 0) == (pytest.approx(1), True)
    assert curve.probabilities[curve.pools.index(10.3)] == today.overtopping.value
    assert [level.name for level in today.levels] == ["Alert", "Crest"]


def test_bands_show_the_flood_season(troubled):
    seasons = troubled[2].dams[0].cases[0].seasons
    fifth_of_may = 124
    assert (seasons.spill.p5[fifth_of_may], seasons.spill.p95[fifth_of_may]) == pytest.approx((100, 1100), rel=1e-4)
    assert seasons.spill.mean[fifth_of_may] == pytest.approx(425, abs=4 * 396 / math.sqrt(seasons.years))
    assert (seasons.gates_open[fifth_of_may], seasons.gates_open[30], seasons.spill.highest[30]) == (1, 0, 0)
    assert seasons.pool.median == pytest.approx([9] * 365, abs=1e-3)


def test_the_worst_years_timeline_tells_what_failed_when(troubled):
    today = troubled[2].dams[0].today
    worst = today.worst[0]
    assert (worst.peak_pool, worst.overtopped, len(today.worst)) == (today.highest_pool, True, 5)
    assert worst.inflow_label == "The record's year from 2002-01-01"
    assert max(worst.pool) == pytest.approx(worst.peak_pool, abs=0.06)  # an hour's rise
    texts = [event.text for event in worst.events]
    order = [
        "Known to have failed: Gate 2",
        "A hidden fault: Gate 1",
        "The fault is found: Gate 1",
        "The crew arrives",
        "The pool rises above 10.3 m (Crest)",
        "Repaired: Gate 1",
    ]
    assert [text for text in texts if text in order] == order


def test_chunks_give_the_same_answer_in_any_order_through_storage_and_on_threads(troubled):
    setup, given, whole = troubled
    assert chunk_count(Study(setup, **given)) == 3
    chunks = [stored(run_chunk(Study(setup, **given), index)) for index in (2, 0, 1, 2)]
    assert isinstance(chunks[0], Chunk)
    assert combine(Study(setup, **given), chunks) == whole
    assert simulate(setup, **given, threads=3) == whole
    assert stored(whole) == whole
    with pytest.raises(ValueError, match=r"chunks \[1\] have not been run"):
        combine(Study(setup, **given), chunks[:2])
    reseeded = Study(replace(setup, seed=2), **given)
    with pytest.raises(ConflictError, match="inputs changed"):
        combine(reseeded, chunks)
    assert run_chunk(reseeded, 2).tallies != chunks[0].tallies


def test_progress_rises_to_one_and_may_cancel(troubled):
    setup, given, _ = troubled
    shares = []
    simulate(replace(setup, years=10), **given, progress=lambda share, _: shares.append(share))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)

    def cancel(share, _):
        if share:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        simulate(replace(setup, years=1_000_000), **given, progress=cancel)


def test_replay_keeps_the_records_order_and_carries_the_pool_over():
    setup = dams.setup(dam(), years=5, inflow={"mode": "replay", "record": "river", "scale": 2})
    study = Study(setup, sites={}, records={"river": one_flood_a_year([10, 30, 5])}, as_of=AS_OF)
    rises = np.array([10, 40, 45, 10, 40]) * 2 * 10 * 86400 / AREA
    assert run_chunk(study, 0).tallies[1][0].peak_pools == pytest.approx(9 + rises, abs=1e-6)


def test_a_pool_beyond_the_table_is_extrapolated_and_flagged():
    result = simulate(dams.setup(dam(), years=2), sites={}, records={"river": dams.record([100] * 365)}, as_of=AS_OF)
    today = result.dams[0].today
    assert today.highest_pool == pytest.approx(9 + 100 * 365 * 86400 / AREA)
    assert today.years_above_tables == 2
    assert any("rose above 20 m" in warning for warning in result.warnings)


def test_us_units_give_the_same_pools_as_si():
    foot, river = 0.3048, one_flood_a_year([900])
    weir = {"weir": {"crest": 0, "width": dams.B / foot, "coefficient": dams.C / foot**0.5}}
    us = dam(
        storage={"points": [{"pool": 0, "storage": 0}, {"pool": 20 / foot, "storage": 20 * AREA / 1233.48183754752}]},
        overtopping={"name": "Crest", "pool": 10.3 / foot},
        rule={"points": [{"spill_pool": 9 / foot}]},
        groups=[group(1, rating=weir)],
    )
    metres, feet = (
        simulate(dams.setup(data, years=1, units=units), sites={}, records={"river": river}, as_of=AS_OF).dams[0].today
        for data, units in ((dam(groups=[group(1)]), "si"), (us, "us"))
    )
    assert metres.highest_pool > 10
    assert feet.highest_pool * foot == pytest.approx(metres.highest_pool, abs=1e-5)


@pytest.mark.parametrize("minutes", [60, 10])
def test_a_scaled_flood_has_its_peak_its_volume_and_its_season(minutes):
    setup = dams.setup(dam(), inflow=dams.floods({2: 100, 100: 400}, months=[5]), years=100, step_minutes=minutes)
    source = Study(setup, sites={}, records={}, as_of=AS_OF).source
    assert source.peak_flows(np.array([0.5, 0.01])) == pytest.approx([100, 400])
    flows = source.flows(np.arange(40))
    assert flows.sum(axis=1) * minutes / 60 == pytest.approx(72 * flows.max(axis=1))
    days = (flows > 0.999 * flows.max(axis=1, keepdims=True)).argmax(axis=1) * minutes / 1440
    assert 117 <= days.min() < days.max() <= 151


def test_an_autoregressive_run_has_the_records_median_flow():
    flows = 200 * np.exp(np.random.default_rng(1).normal(0, 0.3, 3660))
    setup = dams.setup(dam(), inflow={"mode": "autoregressive", "record": "river"})
    source = Study(setup, sites={}, records={"river": dams.record(flows)}, as_of=AS_OF).source
    generated = source.flows(np.arange(50))
    assert np.median(generated[:, 12::24]) == pytest.approx(200, rel=0.02)
    assert len(np.unique(generated[:, 4000])) == 50


def test_a_model_whose_floods_dwarf_the_records_is_flagged():
    # A freshet of one size that comes at varying dates, which a model of daily scatter mistakes for wild floods.
    days, lateness = np.arange(365), np.random.default_rng(1).uniform(-30, 30, 8)
    flows = np.concatenate([10 + 1000 * np.exp(-(((days - 130 - late) / 12) ** 2)) for late in (*lateness, 0)])
    setup = dams.setup(dam(), inflow={"mode": "autoregressive", "record": "river"}, years=200)
    result = simulate(setup, sites={}, records={"river": dams.record(flows)}, as_of=AS_OF)
    assert any("seems to overstate floods" in warning for warning in result.warnings)


def test_a_change_that_rests_on_a_few_years_is_not_called_clear():
    sample, years = Sample(1000, np.ones(1)), np.arange(1000)
    few, many = sample.change(years < 48, years < 50), sample.change(years < 10, years < 50)
    assert few.low < -0.002 < 0 < few.high
    assert "within the sampling error" in few.text
    assert (many.value, many.high - many.value) == pytest.approx((-0.04, 1.96 * math.sqrt(0.04 * 0.96 / 999)), rel=1e-4)


def test_the_interval_of_plain_years_is_clopper_and_pearsons():
    estimate = Sample(1000, np.ones(1)).estimate(np.arange(1000) < 7)
    assert (estimate.low, estimate.high) == pytest.approx(tuple(stats.binomtest(7, 1000).proportion_ci()))


def test_the_interval_of_weighted_years_covers_the_truth():
    masses, chances = np.array([0.9, 0.09, 0.009, 0.001]), np.array([0.001, 0.01, 0.1, 0.9])
    sample, rng = Sample(2000, masses), np.random.default_rng(1)
    estimates = [sample.estimate(rng.random(2000) < np.tile(chances, 500)) for _ in range(500)]
    assert np.mean([each.value for each in estimates]) == pytest.approx(masses @ chances, rel=0.06)
    assert np.mean([each.low < masses @ chances < each.high for each in estimates]) >= 0.94


def test_the_compiled_loop_agrees_with_a_plain_python_loop(little_long):
    setup = demo.little_long_setup()
    first = setup.dams[0]
    stormy = replace(
        first,
        disturbances=tuple(replace(each, per_year=15) for each in first.disturbances),
        sensor=replace(first.sensor, outages=replace(first.sensor.outages, per_year=15)),
    )
    study, runs = Study(replace(setup, dams=(stormy,), model="handbook", repairs=()), **little_long), np.arange(4)
    model, flows = study.cases[1].dams[0], study.source.flows(runs)
    peaks = model.hydraulics.pool_at(model.route(runs, flows).out.years["highest"])
    assert np.ptp(peaks) > 0.1
    assert peaks == pytest.approx(plain_peaks(model, runs, flows), abs=0.001)


def test_the_demo_runs_and_says_that_it_is_synthetic(little_long):
    result = simulate(replace(demo.little_long_setup(), years=50), **little_long)
    assert isinstance(stored(result), SimulationResult)
    assert result.synthetic
    assert "The inflows are synthetic" in result.warnings[0]
    bases = {each.name: each.basis for each in result.inputs}
    assert bases["Little Long › Turbines"] == "published"
    assert bases["Little Long › Stage-storage table"] == "assumed"
    assert np.mean(demo.little_long_record().spells[0].flows) == pytest.approx(412, abs=0.1)  # Komey, table 8.1


@pytest.mark.parametrize("units", ["si", "us"])
def test_a_proposed_set_up_links_the_gates_runs_and_warns_of_its_placeholders(little_long, units):
    setup = propose_setup(little_long["sites"][demo.SITE_CODE], units=units)
    assert [gate.node for _, gate in setup.dams[0].gates] == [f"gate-{n}" for n in range(1, 11)]
    assert setup.dams[0].power.node == "grid"
    result = simulate(replace(stored(setup), years=100), **little_long)
    assert "still placeholders" in result.warnings[0]
    assert 0 < result.dams[0].cases[0].overtopping.value < 0.01
    assert not any("step is too long" in warning for warning in result.warnings)


def test_gates_are_proposed_by_name_where_no_scenario_names_them():
    assert [gate.node for _, gate in propose_setup(dams.site(2)).dams[0].gates] == ["gate-1", "gate-2"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sites": {}}, "dams, dam, site: unknown site 'site'"),
        ({"sites": {"site": dams.site(1)}}, "dams, dam: unknown node 'gate-2'"),
        ({"records": {}}, "inflow, record: unknown inflow record 'river'"),
        ({"records": {"river": dams.record([1] * 200)}}, "inflow, record: has 0 whole years from 1 January"),
    ],
)
def test_a_set_up_that_does_not_fit_its_site_or_record_is_refused(troubled, change, message):
    with pytest.raises(InputError, match=message):
        Study(troubled[0], **(troubled[1] | change))


def test_what_the_pages_and_commands_import_does_not_load_the_compiler():
    modules = ", ".join(f"apps.reservoirs.engine.{name}" for name in ("results", "record_files", "proposal", "demo"))
    code = f"import sys, {modules}, apps.config.commands.route; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
