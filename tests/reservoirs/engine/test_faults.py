"""The faults that are drawn, against the exact fault tree and the stated rates."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from apps.config.demo.synthetic import synthetic_site
from apps.description import schema
from apps.errors import InputError
from apps.reliability.engine.assessment import Assessor
from apps.reliability.engine.forecast import forecast
from apps.reliability.engine.history import History
from apps.reservoirs.engine.draws import Stream, quantile_hours
from apps.reservoirs.engine.inputs import Duration
from tests.reservoirs.engine import dams
from tests.reservoirs.engine.dams import AS_OF, dam, fixed, group, model, run, within_sampling

TESTS = [{"code": "lift", "name": "Lift", "interval_years": 0.25}]
STAGES = [[0.5, 1]] * 5


def worn_site():
    """A built site, with its common causes and standby power, whose parts fail often enough to count."""
    site = synthetic_site(code="site", gates=3, years=3, seed=4, today=AS_OF)
    return replace(site, assumptions=replace(site.assumptions, failure_ci_mean=52))


def staged_site():
    part = {"handbook": {"stages": STAGES}, "detects": {"lift": 0.6}}
    shared = {"handbook": {"life_years": 3}, "detects": {"lift": 0.5}, "test_reading": "coverage"}
    passed = [{"date": f"{year}-12-01", "test": "lift"} for year in (2023, 2024)]
    return dams.site(3, part=part, shared=shared, tests=TESTS, tests_performed=passed)


@pytest.mark.parametrize(
    ("build", "faults_by"), [(worn_site, "condition"), (worn_site, "handbook"), (staged_site, "handbook")]
)
@pytest.mark.parametrize("day", [1, 200])
def test_the_first_demand_finds_the_gates_as_the_sites_forecast_has_them(build, faults_by, day):
    site, count = build(), 4000
    history = History(site, as_of=AS_OF).advance_to(AS_OF)
    outlook = forecast(history, faults_by, 1)
    curve = Assessor(history).logic().evaluate(outlook.unavailability, history.parts.row)[site.hierarchy.root]
    expected = np.interp(day / 365.25, outlook.times - outlook.times[0], curve)
    assert 0.01 < expected < 0.95

    data = dam(area=1e12, groups=[group(3, linked=True)], repair=fixed(0))
    the_model = model(data, steps=day + 1, step_hours=24, the_site=site, faults_by=faults_by)
    failures = run(the_model, [0] * day + [1e4], runs=count).out.failures
    failed = failures.all(axis=1) if site.hierarchy.nodes["gates"].needs == "any" else failures.any(axis=1)
    assert within_sampling(failed.mean(), expected, count)


def test_a_part_that_failed_its_test_is_out_all_year():
    failed = [{"date": "2024-12-01", "test": "lift", "nodes": ["gate-2"], "passed": False}]
    site = dams.site(2, part={"detects": {"lift": 1}}, tests=TESTS, tests_performed=failed)
    steps = run(model(dam(groups=[group(2, linked=True)]), steps=8760, the_site=site), [900] * 8760).out.steps
    assert (steps["able"] == 1).all()


def test_a_fault_found_by_a_test_takes_the_components_own_repair_time():
    part = {"handbook": {"life_years": 0.5}, "detects": {"lift": 1}, "repair_hours": 100}
    the_model = model(dam(groups=[group(1, linked=True)]), steps=1, the_site=dams.site(1, part=part, tests=TESTS))
    faults, _ = the_model.draws.draw(np.arange(200))
    tested = faults[np.isfinite(faults["found"])]
    assert np.unique(tested["end"].round(3)) == pytest.approx(np.arange(1, 4) * 8766 / 4 + 100)


def test_a_cause_that_the_outage_rate_stands_for_is_not_drawn_again():
    site = dams.site(1, shared={"handbook": {"life_years": 0.5}})

    def drawn(replaces):
        power = {"outages": {"per_year": 0, "duration": fixed(1), "replaces": replaces}}
        return len(
            model(dam(groups=[group(1, linked=True)], power=power), steps=1, the_site=site).draws.draw(np.arange(500))[
                0
            ]
        )

    assert drawn([]) == pytest.approx(1000, abs=130)  # Poisson, 4 standard deviations
    assert drawn(["supply"]) == 0


def test_a_grid_node_that_the_gates_do_not_rely_on_is_refused():
    site = dams.site(1, shared={"essential": False})
    power = {"outages": {"per_year": 1, "duration": fixed(1)}, "node": "supply"}
    with pytest.raises(InputError, match="Gate 1 does not rely on 'supply'"):
        model(dam(groups=[group(1, linked=True)], power=power), steps=1, the_site=site)


def test_a_gate_left_out_of_the_set_up_does_not_stop_the_others():
    site = worn_site()
    wiring = model(dam(groups=[group(2, linked=True)]), steps=1, the_site=site).wiring
    assert "gate-3" not in wiring.index
    assert "generator" in wiring.index


def test_a_disturbance_keeps_to_its_season_its_rate_and_its_gates():
    ice = {"name": "Ice", "per_year": 2, "months": [12, 1], "duration": fixed(5), "groups": ["b"], "probability": 0.25}
    the_model = model(
        dam(groups=[group(1), group(2, code="b", first=2)], disturbances=[ice]), steps=1, as_of=dt.date(2025, 6, 1)
    )
    jams, causes = the_model.draws.draw(np.arange(4000))
    assert len(jams) == pytest.approx(4000 * 2 * 2 * 0.25, abs=290)  # 4 standard deviations
    assert {(dt.date(2025, 6, 1) + dt.timedelta(hours=hour)).month for hour in jams["start"]} == {12, 1}
    assert {causes[index].begins for index in jams["cause"]} == {"Ice jams Gate 2", "Ice jams Gate 3"}


SIGMA = np.sqrt(np.log(1.25))


@pytest.mark.parametrize(
    ("data", "law"),
    [
        ({"distribution": "exponential"}, stats.expon(scale=3)),
        ({"distribution": "gamma", "sd_hours": 1.5}, stats.gamma(4, scale=0.75)),
        ({"distribution": "lognormal", "sd_hours": 1.5}, stats.lognorm(SIGMA, scale=3 / np.sqrt(1.25))),
    ],
)
def test_durations_follow_their_truncated_distribution(data, law):
    duration = schema.load(Duration, {**data, "mean_hours": 3, "shortest_hours": 2, "longest_hours": 24})
    shares = np.linspace(0.001, 0.999, 50)
    assert quantile_hours(duration, shares) == pytest.approx(law.ppf(law.cdf(2) + shares * (law.cdf(24) - law.cdf(2))))


def test_draws_are_uniform_and_unrelated_across_years_counters_and_purposes():
    draws = Stream(1, "a").uniform(np.arange(400)[:, None], np.arange(400))
    other = Stream(1, "b").uniform(np.arange(400)[:, None], np.arange(400))
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 0.001
    upper = np.triu_indices(400, 1)
    pairs = [(draws[1:], draws[:-1]), (draws[:, 1:], draws[:, :-1]), (draws, other), (draws[upper], draws.T[upper])]
    for one, two in pairs:
        assert abs(np.corrcoef(one.ravel(), two.ravel())[0, 1]) < 4 / np.sqrt(one.size)
