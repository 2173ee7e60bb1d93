import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from apps.description import schema
from apps.planning.engine.rehabilitation import limit_state_templates
from apps.planning.engine.rehabilitation.limit_state.inputs import LimitState
from apps.planning.engine.rehabilitation.limit_state.model import Model
from apps.planning.engine.rehabilitation.limit_state.sampling import Sampler
from apps.planning.engine.rehabilitation.limit_state.simulation import Survival, simulate
from apps.planning.engine.rehabilitation.limit_state.snapshot import point_estimates, taylor_series
from apps.planning.engine.rehabilitation.limit_state.variables import Variable
from tests.planning.engine.rehabilitation.studies import component, corroding_bar, draft, limit_state, run, variable

METHODS = pytest.mark.parametrize("method", ["monte-carlo", "latin-hypercube"])
TEMPLATES = {template.code: template.limit_state for template in limit_state_templates()}
SHARES = np.linspace(0.001, 0.999, 41)
ONE = np.ones(1, dtype=bool)


def simulated(state, years, seed=1):
    return simulate(state, years=years, random=np.random.default_rng(seed))


def drawn(state, count):
    return Sampler(state.variables, state.scores, drawn="once", method=state.sampling).draw(
        np.random.default_rng(1), count
    )


@pytest.mark.parametrize("limits", [(None, None), (3, None), (None, 6), (3, 6)])
@pytest.mark.parametrize(
    ("given", "peer"),
    [
        (variable("x", mean=5, sd=2), stats.norm(5, 2)),
        (variable("x", "lognormal", mean=5, sd=2), stats.lognorm(math.sqrt(math.log(1.16)), scale=5 / math.sqrt(1.16))),
        (variable("x", "uniform", low=1, high=9), stats.uniform(1, 8)),
        (variable("x", "triangular", low=1, mode=4, high=9), stats.triang(3 / 8, 1, 8)),
        (variable("x", "triangular", low=1, mode=1, high=9), stats.triang(0, 1, 8)),
    ],
)
def test_a_truncated_distribution_matches_scipys(given, peer, limits):
    ours = schema.load(Variable, given | {"truncate_below": limits[0], "truncate_above": limits[1]})
    low, high = peer.cdf(limits[0] or -np.inf), peer.cdf(limits[1] or np.inf)
    values = peer.ppf(low + SHARES * (high - low))
    assert ours.quantile(SHARES) == pytest.approx(values, rel=1e-9)
    dense = peer.ppf(low + (np.arange(50_000) + 0.5) / 50_000 * (high - low))
    assert ours.moments == pytest.approx((dense.mean(), dense.std()), rel=2e-4)


def test_an_empirical_variable_draws_its_kept_values_by_their_weights():
    given = variable(
        "x", "empirical", values=[30, 10, 20, 40, 25], weights=[1, 9, 3, 5, 0], truncate_below=15, truncate_above=35
    )
    ours = schema.load(Variable, given)
    assert ours.quantile(np.array([0, 0.74, 0.76, 1])).tolist() == [20, 20, 30, 30]
    assert ours.moments == pytest.approx((22.5, 10 * math.sqrt(0.75 * 0.25)))


@METHODS
def test_draws_have_the_correlations_asked_for(method):
    state = limit_state(
        "a",
        "b",
        variable("a", "lognormal", mean=1, sd=0.6),
        variable("free", "uniform", low=0, high=1),
        variable("b", "uniform", low=0, high=1),
        variable("c", "empirical", values=[1, 2, 3, 7]),
        correlations=[
            {"first": "a", "second": "b", "coefficient": -0.7},
            {"first": "c", "second": "b", "coefficient": 0.4},
        ],
        sampling=method,
    )
    wanted = [[1, 0, -0.7, 0], [0, 1, 0, 0], [-0.7, 0, 1, 0.4], [0, 0, 0.4, 1]]
    assert np.corrcoef(list(drawn(state, 200_000).values())) == pytest.approx(np.array(wanted), abs=0.01)


def test_the_scores_of_two_lognormals_follow_the_closed_form():
    pair = [variable(name, "lognormal", mean=1, sd=0.5) for name in "ab"]
    state = limit_state("a", "b", *pair, correlations=[{"first": "a", "second": "b", "coefficient": 0.6}])
    assert state.scores[0, 1] == pytest.approx(math.log(1 + 0.6 * 0.25) / math.log(1.25), abs=1e-5)


def test_a_latin_hypercube_puts_one_draw_in_each_stratum_even_when_fully_correlated():
    uniforms = [variable(name, "uniform", low=0, high=100) for name in "abc"]
    draws = drawn(
        limit_state("a", "b", *uniforms, correlations=[{"first": "a", "second": "b", "coefficient": -1}]), 100
    )
    assert all(sorted(values.astype(int)) == list(range(100)) for values in draws.values())
    assert set(draws["a"].astype(int) + draws["b"].astype(int)) == {99}


@METHODS
def test_the_stated_sampling_error_is_the_scatter_between_seeds(method):
    state = schema.load(LimitState, corroding_bar(trials=2000, sampling=method))
    runs = [simulated(state, 9, seed) for seed in range(80)]
    found = np.array([each.survival.reliability[-1] for each in runs])
    stated = np.mean([each.reliability_error[-1] for each in runs])
    assert stated == pytest.approx(found.std(ddof=1), rel=0.25)  # three standard errors of a deviation from 80
    assert found.mean() == pytest.approx(0.879485802, abs=4 * stated / math.sqrt(80))  # by quadrature


def test_an_accumulator_sums_yearly_draws_and_formulas_see_its_new_value():
    state = limit_state(
        "left",
        "0",
        variable("wear", "uniform", "yearly", low=0, high=1),
        formulas=[{"name": "left", "expression": "2 - worn"}],
        accumulators=[{"name": "worn", "start": "1", "yearly_increase": "wear"}],
    )
    # n uniform draws sum to less than 1 with probability 1/n!.
    assert simulated(state, 4).survival.reliability == pytest.approx([1, 1 / 2, 1 / 6, 1 / 24], abs=0.01)


def test_a_lookup_table_is_interpolated():
    table = {"name": "strength", "x": [0, 4], "y": [1, 0.2]}
    state = limit_state("strength(t)", "load", variable("load", "uniform", low=0, high=1), lookups=[table])
    assert simulated(state, 6).survival.reliability == pytest.approx([0.8, 0.6, 0.4, 0.2, 0.2, 0.2], abs=1e-3)


def test_influences_rank_the_variables_with_their_signs():
    variables = [variable("idle", mean=0, sd=1), variable("b", mean=0, sd=3), variable("a", mean=40, sd=4)]
    found = {
        each.variable: each.correlation for each in simulated(limit_state("a - b", "t", *variables), 80).influences
    }
    assert list(found) == ["a", "b", "idle"]
    assert list(found.values()) == pytest.approx([0.8, -0.6, 0], abs=0.025)  # the life is a - b, with a deviation of 5


def test_a_yearly_load_is_correlated_with_surviving_its_year():
    (found,) = simulated(limit_state("0", "load", variable("load", drawn="yearly", mean=0, sd=1)), 5).influences
    assert (found.against, found.correlation) == (
        "surviving the year",
        pytest.approx(-math.sqrt(2 / math.pi), abs=0.01),
    )


def test_the_hazard_ends_with_the_last_survivor_and_the_study_says_so():
    data = {"capacity": "life", "demand": "t", "variables": [variable("life", "uniform", low=1, high=3)]}
    assert simulated(schema.load(LimitState, data), 10).survival.hazard == pytest.approx([0, 0.5, 1])
    result = run(draft(component(source="limit-state", limit_state=data)))
    assert result.components[0].hazard.annual_probability[2:] == (1,) * 8
    assert "No trial reaches the age of 3" in result.warnings[0]


def test_the_hazard_band_is_wilsons_interval():
    peer = stats.binomtest(3, 50).proportion_ci(method="wilson")
    assert np.ravel(Survival(50, np.array([3.0])).hazard_band()) == pytest.approx(list(peer), rel=1e-6)


def test_smoothing_brings_a_noisy_hazard_nearer_to_the_true_one():
    lives = np.ceil(40 * np.random.default_rng(1).weibull(3, 3000)).astype(int)
    survival, true = (
        Survival(3000, np.bincount(lives)[1:51].astype(float)),
        1 - np.exp(-np.diff((np.arange(51) / 40) ** 3)),
    )
    smoothed, r_squared = survival.smoothed_hazard()
    assert r_squared > 0.98
    assert np.abs(smoothed - true).mean() < np.abs(survival.hazard - true).mean() / 2


def test_memory_does_not_grow_with_the_trials():
    peaks = []
    for trials in (50_000, 500_000):
        state = schema.load(LimitState, corroding_bar("yearly", trials=trials))
        tracemalloc.start()
        simulated(state, 2)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize("method", [taylor_series, point_estimates])
def test_a_snapshot_of_a_linear_limit_state_is_exact(method):
    pair = variable("c", mean=50, sd=4), variable("d", mean=30, sd=3)
    state = limit_state("c - t", "d", *pair, correlations=[{"first": "c", "second": "d", "coefficient": 0.375}])
    found = method(state, age_years=8)
    assert found.normal_index == pytest.approx(12 / math.sqrt(16 + 9 - 2 * 0.375 * 12))
    assert found.normal_probability == pytest.approx(stats.norm.sf(3))


def test_point_estimates_catch_the_product_term_that_a_taylor_series_drops():
    state = limit_state("a * b", "20", variable("a", mean=10, sd=3), variable("b", mean=5, sd=2))
    taylor = taylor_series(state, age_years=1)
    assert taylor.capacity_sd**2 == pytest.approx(15**2 + 20**2)
    assert [share.value for share in taylor.variance_shares] == pytest.approx([0.36, 0.64])
    assert point_estimates(state, age_years=1).capacity_sd ** 2 == pytest.approx(15**2 + 20**2 + 6**2)


def test_a_snapshot_that_cannot_be_taken_leaves_the_study_standing():
    variables = [variable(f"x{index}", mean=1, sd=1) for index in range(13)]
    data = {"capacity": "x0", "demand": "x1", "variables": variables, "trials": 100}
    hazard = run(draft(component(source="limit-state", limit_state=data))).components[0].hazard
    assert [each.label for each in hazard.snapshots] == ["Taylor series"]
    assert "up to 12 variables" in hazard.warnings[0]


def test_the_fatigue_template_fails_in_the_year_that_paris_law_gives():
    def growth(year, length):
        return 6000 * 7e-12 * (1.25 * 120 * np.sqrt(np.pi * length)) ** 3

    def critical(year, length):
        return length[0] - 0.025

    critical.terminal = True
    life = solve_ivp(growth, (0, 500), [0.001], events=critical, rtol=1e-9, atol=1e-12).t_events[0][0]
    model = Model(TEMPLATES["fatigue-crack"])
    model.start({"first_length": 0.001, "critical_length": 0.025, "C": 7e-12, "Q": 1.25, "stress_range": 120.0}, 1)
    assert next(age for age in range(1, 500) if np.less(*model.step(age, {}, ONE))) == math.ceil(life)


def test_the_corrosion_template_loses_nothing_until_the_paint_has_failed():
    model = Model(TEMPLATES["corrosion-loss"])
    model.start({"yield_strength": 240.0, "A": 140.0, "concentration": 1.25, "stress": 100.0}, 1)
    assert np.ravel(model.step(20, {}, ONE)) == pytest.approx([240, 125])
    assert model.step(47, {}, ONE)[0] == pytest.approx(240 * (12 - 2 * 0.14 * 9) / 12, rel=1e-3)  # 27^0.667 is 9.01


@pytest.mark.parametrize("code", TEMPLATES)
def test_a_template_runs_as_it_is_and_its_hazard_rises(code):
    hazard = simulated(replace(TEMPLATES[code], trials=4000), 70).survival.hazard
    assert hazard[:15].mean() < hazard[55:].mean() / 10
